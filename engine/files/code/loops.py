"""Defines, in a program, the function that makes one draw by a given method."""

from engine.distributions.base import Distribution
from engine.distributions.built.mixture import DensityMixture
from engine.distributions.discrete.law import Discrete
from engine.distributions.discrete.named import Geometric
from engine.errors import InputError
from engine.files.code import laws
from engine.files.code.draft import Draft, number
from engine.files.code.expressions import formula_code
from engine.files.code.factories import factory_body
from engine.files.code.searches import Searches
from engine.methods.base import Sampler
from engine.methods.catalogue import build_sampler
from engine.methods.composition import Composition
from engine.methods.continuous.samplers import ChangeOfVariables, Inversion, NegativeLog
from engine.methods.factories.sampler import FactorySampler
from engine.methods.inverse import arrivals, bisection, direct, rearranged, trials, walks
from engine.methods.inverse.search import Search
from engine.methods.rejection.sampler import AcceptReject


def define_draw(draft: Draft, sampler: Sampler) -> str:
    body = (
        _search(draft, sampler)
        if isinstance(sampler, Search)
        else _counting(draft, sampler) or _other(draft, sampler)
    )
    if body is None:
        raise InputError(
            f"There is no program for the method {sampler.name} on {sampler.target.family}. Export the CSV."
        )
    return draft.function("draw", "", body)


def _search(draft: Draft, sampler: Search) -> str | None:
    searches = Searches(draft, sampler.target)
    match sampler:
        case walks.Recursive():
            return searches.recursive()
        case walks.Sequential():
            return searches.sequential()
        case walks.FromMode():
            return searches.from_mode(sampler.expected_cost)
        case walks.Guide():
            return searches.guide(sampler)
        case bisection.Binary():
            return searches.binary("<=" if isinstance(sampler, bisection.MixtureInversion) else "<")
        case rearranged.LargestFirst():
            return searches.largest_first(sampler)
        case rearranged.Alias():
            return searches.alias(sampler)
    return None


def _counting(draft: Draft, sampler: Sampler) -> str | None:
    def success(p: float) -> str:
        return f"uniform() <= {number(p)}" if p else "uniform() < 0"

    match sampler:
        case direct.Indicator():
            return f"int({success(sampler.target.p)})"
        case direct.Scaled():
            return f"{number(sampler.target.first)} + int({number(sampler.target.size)} * uniform())"
        case direct.Logarithm():
            return _by_logarithm(draft, sampler.target)
        case trials.FixedTrials():
            return (
                f"x = 0\nfor i in range({sampler.target.n}):\n"
                f"    if {success(sampler.target.p)}:\n        x += 1\nreturn x"
            )
        case trials.WaitingTrials():
            return f"""
                trials = 0
                successes = 0
                while successes < {sampler.needed}:
                    trials += 1
                    if {success(sampler.target.p)}:
                        successes += 1
                return trials{"" if sampler.target.first else " - successes"}"""
        case arrivals.Arrivals():
            return f"""
                x = 0
                time = 0
                while True:
                    time -= log({draft.positive_uniform}) / {number(sampler.target.rate)}
                    if time >= 1:
                        return x
                    x += 1"""
    return None


def _by_logarithm(draft: Draft, law: Geometric) -> str:
    whole, less = draft.either("int", ""), "" if law.first else " - 1"
    if draft.on_paper or law.q < 1e-3:  # at a tie, the last digit of the divisor decides the draw
        steps = f"{whole}(ceil(log({draft.positive_uniform}) / {number(law.log_q)}))"
        return f"# The divisor is log(1 - p).\nreturn max({steps}, 1){less}"
    return f"{whole}(ceil(log({draft.positive_uniform}) / log1p(-{number(law.p)}))){less}"


def _inverted(draft: Draft, law: Distribution, stem: str) -> str:
    """An expression for one draw by inversion."""
    if isinstance(law, Discrete):
        return f"{draft.function(stem, '', Searches(draft, law).sequential())}()"
    return f"{laws.quantile(draft, law)}({draft.positive_uniform})"


def _other(draft: Draft, sampler: Sampler) -> str | None:
    match sampler:
        case Inversion():
            return _inverted(draft, sampler.target, "draw")
        case NegativeLog():
            return f"-log({draft.positive_uniform}) / {number(sampler.target.rate)}"
        case ChangeOfVariables():
            x = _inverted(draft, sampler.origin.source, "draw_x")
            g = draft.function("g", "x", formula_code(draft, sampler.origin.formula, "x"))
            return f"{g}({x})"
        case AcceptReject():
            return _accept_reject(draft, sampler)
        case Composition():
            return _composition(draft, sampler)
        case FactorySampler():
            return factory_body(draft, sampler)
    return None


def _recoded(draft: Draft, draw: str, part: Distribution, whole: Distribution) -> str:
    """Labels are drawn as their positions in the whole law's list."""
    if not whole.labels or not part.labels or part.labels == whole.labels:
        return draw
    codes = draft.constant("label_number", [whole.labels.index(label) for label in part.labels])
    return f"{codes}[{draw}{' + 1' * draft.is_r}]"


def _atoms(draft: Draft, law: Distribution) -> str:
    """An expression for P(X = y)."""
    if law.kind == "discrete":
        return f"{laws.density(draft, law)}(y)"
    pairs = zip(law.blend.weights, law.blend.parts, strict=True) if isinstance(law, DensityMixture) else ()
    return (
        " + ".join(f"{number(w)} * ({_atoms(draft, part)})" for w, part in pairs if part.kind != "continuous")
        or "0"
    )


def _accept_reject(draft: Draft, sampler: AcceptReject) -> str:
    target, proposal = sampler.target, sampler.aligned
    c = number(sampler.c) if draft.on_paper else f"{sampler.c:.13g}"  # the last digits are only rounding
    with draft.about("target"):
        f = laws.density(draft, target)
    with draft.about("proposal"):
        g = laws.density(draft, proposal)
        propose = _recoded(draft, _inverted(draft, sampler.proposal, "draw"), sampler.proposal, target)
    ratio = f"{f}(y) / ({c} * {g}(y))"
    if proposal.kind == "mixed":
        atom = _atoms(draft, proposal)
        ratio = (
            f"(({_atoms(draft, target)}) / ({c} * ({atom})) if {atom} "
            f"> 0 else {ratio if target.kind != 'discrete' else 0})"
        )
    return f"while True:\n    y = {propose}\n    if uniform() < {ratio}:\n        return y"


def _composition(draft: Draft, sampler: Composition) -> str:
    lines = ["u = uniform()"]
    for j, (part, total) in enumerate(
        zip(sampler.branches.parts, sampler.branches.cumulative, strict=True), 1
    ):
        with draft.about(f"branch{j}"):
            draw = (
                number(part.lo) if part.family == "point" else f"{define_draw(draft, build_sampler(part))}()"
            )
        draw = _recoded(draft, draw, part, sampler.target)
        lines.append(
            f"if u < {number(total)}:\n    return {draw}"
            if j < len(sampler.branches.parts)
            else f"return {draw}"
        )
    return "\n".join(lines)
