"""Which stage shows which method."""

from engine.methods.base import Sampler
from engine.methods.composition import Composition
from engine.methods.continuous.change_of_variables import ChangeOfVariables
from engine.methods.factories.factory import Factory
from engine.methods.formula_method import FormulaSampler
from engine.methods.inverse.alias import Alias
from engine.methods.inverse.arrivals import Arrivals
from engine.methods.inverse.guide import Guide
from engine.methods.inverse.largest_first import LargestFirst
from engine.methods.inverse.search import Search
from engine.methods.inverse.trials import Trials
from engine.methods.rejection.sampler import AcceptReject
from gui.stages.alias import AliasStage
from gui.stages.composition import CompositionStage
from gui.stages.counting import ArrivalsStage, TrialsStage
from gui.stages.factory import FactoryStage
from gui.stages.formula import DirectStage, InversionStage
from gui.stages.mapping import MappingStage
from gui.stages.rejection import RejectionStage
from gui.stages.search import GuideStage, LargestFirstStage, SearchStage
from gui.stages.stage import Stage

_STAGES: dict[type, type[Stage]] = {
    Sampler: Stage,
    Search: SearchStage,
    LargestFirst: LargestFirstStage,
    Guide: GuideStage,
    Alias: AliasStage,
    Trials: TrialsStage,
    Arrivals: ArrivalsStage,
    ChangeOfVariables: MappingStage,
    AcceptReject: RejectionStage,
    Composition: CompositionStage,
    Factory: FactoryStage,
}


def stage_for(sampler: Sampler) -> Stage:
    """That of the sampler's nearest listed base, so a new method has a picture from the start."""
    if isinstance(sampler, FormulaSampler):
        return DirectStage(sampler) if sampler.target.kind == "discrete" else InversionStage(sampler)
    return next(_STAGES[base] for base in type(sampler).__mro__ if base in _STAGES)(sampler)
