"""Accept-reject."""

from engine.methods.base import Sampler
from engine.methods.rejection.sampler import AcceptReject

METHODS: tuple[type[Sampler], ...] = (AcceptReject,)
