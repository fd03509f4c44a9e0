"""The panel for mixtures, sums and random parameters."""

from engine.distributions.base import Distribution
from engine.methods.base import Sampler
from engine.methods.catalogue import methods_for
from gui.forms.target_editor import Offer
from gui.panels.method import MethodPanel

_NAMED = {
    "poisson": ("Poisson, with a random rate", "poisson(gamma(3, 1))"),
    "binomial": ("Binomial, with a random chance", "binomial(10, beta(2, 3))"),
    "normal": ("Normal, with a random parameter", "normal(0, gamma(4, 4))"),
    "exponential": ("Exponential, with a random rate", "exponential(gamma(6, 6))"),
    "gamma": ("Gamma, as a sum", "gamma(3, 1)"),
    "chisq": ("Chi-square, as a sum", "chisq(4)"),
    "negbinomial": ("Negative binomial, as a sum", "negbinomial(3, 0.3)"),
}


class CompositionPanel(MethodPanel):
    name = "composition"
    offer = Offer(
        ("built", "discrete", "continuous"),
        only=("mixture", "zero_inflated", "sum", *_NAMED),
        starters={name: starter for name, (_, starter) in _NAMED.items()},
        titles={name: title for name, (title, _) in _NAMED.items()},
    )

    def offered(self, target: Distribution) -> list[type[Sampler]]:
        """The other ways to draw such a law are here too, for comparison."""
        own = super().offered(target)
        return own and own + [
            method for method in methods_for(target) if method.name in ("inversion", "accept-reject")
        ]
