"""Listens to a program's random calls, and feeds it uniforms."""

import contextlib
import random
import sys
from array import array
from collections.abc import Callable
from functools import wraps
from typing import Any

from .halting import FILE, Halt, own_line

_UNIFORM = {"random", "uniform", "rand", "random_sample", "ranf", "numpy.random.sample"}
_QUIET = {
    "getstate",
    "setstate",
    "get_state",
    "set_state",
    "spawn",
    "get_bit_generator",
    "set_bit_generator",
    "test",
}
_MOST_LOGGED, _MOST_RESEEDS = 5_000_000, 100


class Listener:
    def __init__(self, fed: array) -> None:
        self.listening = self.strict = self._inside = self._hooked = False
        self.random_count = self.uniform_count = 0
        self.uniforms, self._fed, self._fed_so_far = array("d"), fed, 0
        self.others: dict[str, None] = {}
        self.reseeded: list[int | None] = []
        self.unseeded = False
        self.heard: Callable[[str, Any], None] | None = None
        self._places: list[tuple[Any, str, Any, Any]] = []
        self._seeders: list[Callable[[int], None]] = [random.seed]

    def seed(self, seed: int) -> None:
        for seeder in self._seeders:
            seeder(seed)

    def find_functions(self, text: str) -> None:
        self._hook_all(random, "random", random.__all__)
        self._hook_all(
            random.Random, "random", [name for name in random.__all__ if hasattr(random.Random, name)]
        )
        with contextlib.suppress(ImportError):
            import numpy.random

            self._hook_numpy(numpy.random)
            if "rvs" in text:
                from scipy import stats

                for kind in (
                    stats.rv_continuous,
                    stats.rv_discrete,
                    type(stats.multivariate_normal),
                    type(stats.dirichlet),
                ):
                    self._hook_all(kind, "scipy.stats", ["rvs"])

    def _hook_numpy(self, module: Any) -> None:
        make = module.default_rng
        self._seeders.append(module.seed)
        self._hook_all(module, "numpy.random", [name for name in module.__all__ if name != "default_rng"])
        for name in ("Generator", "RandomState"):  # their methods cannot be replaced, so a subclass stands in
            kind = getattr(module, name)
            lenient = type(
                "Lenient", (type,), {"__instancecheck__": lambda _, value, kind=kind: isinstance(value, kind)}
            )
            setattr(module, name, lenient(name, (kind,), {}))
            self._hook_all(getattr(module, name), name, [method for method in dir(kind) if method[0] != "_"])

        def default_rng(seed: Any = None) -> Any:
            self.unseeded |= seed is None and sys._getframe(1).f_code.co_filename == FILE
            if isinstance(seed, int):
                self._note_seed()
            return seed if isinstance(seed, module.Generator) else module.Generator(make(seed).bit_generator)

        module.default_rng = default_rng

    def _hook_all(self, owner: Any, prefix: str, names: list[str]) -> None:
        for name in names:
            plain = getattr(owner, name)
            if callable(plain) and not isinstance(plain, type) and name not in _QUIET:
                self._places.append(
                    (owner, name, plain, self._hook(f"{prefix}.{name}", plain, isinstance(owner, type)))
                )

    def set_hooks(self, wanted: bool, names: dict[str, Any]) -> None:
        """Bulk draws run on the plain functions, at their own speed, even where the program has named one anew."""
        if wanted == self._hooked:
            return
        self._hooked, swaps = wanted, {}
        for owner, name, plain, hook in self._places:
            setattr(owner, name, hook if wanted else plain)
            swaps[id(plain if wanted else hook)] = hook if wanted else plain
        for name, value in names.items():
            if id(value) in swaps:
                names[name] = swaps[id(value)]
            elif (
                type(value).__name__ in ("method", "builtin_function_or_method")
                and value.__self__ is not None
            ):
                method = type(value.__self__), value.__name__
                if any(method == place[:2] for place in self._places):
                    names[name] = getattr(value.__self__, value.__name__)

    def _note_seed(self) -> None:
        if self.listening and not self._inside and len(self.reseeded) < _MOST_RESEEDS:
            self.reseeded.append(own_line(sys._getframe()))

    def _hook(self, name: str, plain: Any, is_method: bool) -> Any:
        short = name.rpartition(".")[2]
        uniform = bool({name, short} & _UNIFORM)

        @wraps(plain)
        def hook(*arguments: Any, **named: Any) -> Any:
            if short == "seed":
                self._note_seed()
            if not self.listening or self._inside or short == "seed":
                return plain(*arguments, **named)
            if self.strict and not uniform:
                raise Halt("other", name)
            self._inside = True
            try:
                value = plain(*arguments, **named)
            finally:
                self._inside = False
            given = arguments[is_method:]
            if uniform:
                ends = _ends(given, named) if short == "uniform" else (0, 1)
                value = self._through_feed(value, *ends)
            else:
                self.others[name] = None
            made = given[0] if short == "shuffle" and given else value
            self.random_count += getattr(made, "size", len(made) if isinstance(made, list) else 1)
            if self.heard:
                self.heard(name, made)
            return value

        return hook

    def _through_feed(self, value: Any, lo: Any, hi: Any) -> Any:
        single = not getattr(value, "shape", ())
        u = (value - lo) / (hi - lo + (hi == lo))
        flat = [float(u)] if single else u.ravel().tolist()
        fed = self._fed[self._fed_so_far : self._fed_so_far + len(flat)]
        if self.strict and len(fed) < len(flat):
            raise Halt("exhausted")
        if fed:
            self._fed_so_far += len(fed)
            flat[: len(fed)] = fed
            if single:
                value = lo + (hi - lo) * fed[0]
            else:
                u.flat[: len(fed)] = fed
                value.flat[: len(fed)] = (lo + (hi - lo) * u).flat[: len(fed)]
        if self.uniform_count < _MOST_LOGGED:
            self.uniforms.extend(flat)
        self.uniform_count += len(flat)
        return value


def _ends(given: tuple[Any, ...], named: dict[str, Any]) -> tuple[Any, Any]:
    lo = given[0] if given else named.get("low", named.get("a", 0))
    hi = given[1] if len(given) > 1 else named.get("high", named.get("b", 1))
    return tuple(
        sys.modules["numpy"].asarray(end) if isinstance(end, list | tuple) else end for end in (lo, hi)
    )
