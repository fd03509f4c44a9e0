"""Why each method works."""

import inspect
import tomllib
from functools import cache

from engine.methods.base import Sampler
from resources import FOLDER

GENERATOR_PROOF = "Congruential"


@cache
def _proofs() -> dict[str, str]:
    return tomllib.loads((FOLDER / "proofs.toml").read_text("utf-8"))


def proof_named(name: str) -> str:
    return _proofs()[name]


def proof_of(method: type[Sampler]) -> str:
    """The proofs filed under the method's class and its bases, the most general first."""
    found = [_proofs()[cls.__name__] for cls in reversed(method.__mro__) if cls.__name__ in _proofs()]
    return "\n\n".join(found) or inspect.getdoc(method) or ""
