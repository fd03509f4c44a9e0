"""Continuous inversion and change of variables."""

from engine.methods.base import Sampler
from engine.methods.continuous.samplers import ChangeOfVariables, Inversion, NegativeLog

METHODS: tuple[type[Sampler], ...] = (Inversion, NegativeLog, ChangeOfVariables)
