"""Every method. Each subpackage lists its own; the first that suits a target is its default."""

from engine.distributions.base import Distribution
from engine.distributions.coins.laws import CoinTarget
from engine.errors import InputError, suggest
from engine.methods import composition, continuous, factories, inverse, rejection
from engine.methods.base import Sampler

METHODS: list[type[Sampler]] = [
    method for part in (factories, composition, inverse, continuous, rejection) for method in part.METHODS
]


def methods_for(target: Distribution) -> list[type[Sampler]]:
    """The methods that suit a target, its default first."""
    # Any other method would have to be told f(p), which is what a factory does without.
    coin = isinstance(target, CoinTarget)
    suited = [method for method in METHODS if (method.panel == "factories") == coin and method.suits(target)]
    return sorted(suited, key=lambda method: method.name != target.preferred_method)


def find_method(name: str | None, target: Distribution) -> type[Sampler]:
    """Several methods share a name, such as `direct`; the target tells them apart."""
    suited = methods_for(target)
    if name is None:
        return suited[0]
    wanted = name.strip().lower().replace("_", "-")
    for method in suited:
        if method.name == wanted:
            return method
    choices = f"For this target choose {', '.join(method.name for method in suited)}."
    if namesakes := [method.targets for method in METHODS if method.name == wanted]:
        raise InputError(
            f"The method {wanted} does not suit {target.family}: it is for {'; '.join(namesakes)}. {choices}"
        )
    raise InputError(
        f"Unknown method {name!r}. {suggest(wanted, {method.name for method in METHODS}, choices)}"
    )


def build_sampler(target: Distribution, method: type[Sampler] | None = None) -> Sampler:
    """Bind a method, by default the target's own. Accept-reject is built with its proposal instead."""
    method = method or methods_for(target)[0]
    return method(target, build_sampler) if issubclass(method, composition.Composition) else method(target)
