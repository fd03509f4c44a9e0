"""The panel for mixtures."""

from engine.distributions.base import Distribution
from engine.methods.base import Sampler
from engine.methods.catalogue import methods_for
from gui.forms.target_editor import Offer
from gui.panels.method import MethodPanel


class CompositionPanel(MethodPanel):
    name = "composition"
    offer = Offer(("built",), only=("mixture", "zero_inflated"))

    def offered(self, target: Distribution) -> list[type[Sampler]]:
        """The other ways to draw a mixture are here too, for comparison."""
        wanted = ("composition", "inversion", "accept-reject") if target.branches else ()
        return [method for method in methods_for(target) if method.name in wanted]
