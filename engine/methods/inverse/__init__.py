"""The inverse transform for discrete laws, and its short cuts."""

from engine.methods.base import Sampler
from engine.methods.inverse import arrivals, bisection, direct, rearranged, trials, walks

METHODS: tuple[type[Sampler], ...] = (
    walks.Sequential,
    walks.Recursive,
    walks.FromMode,
    bisection.Binary,
    walks.Guide,
    rearranged.LargestFirst,
    rearranged.Alias,
    direct.Indicator,
    direct.Scaled,
    direct.Logarithm,
    trials.FixedTrials,
    trials.WaitingTrials,
    arrivals.Arrivals,
    bisection.MixtureInversion,
)
