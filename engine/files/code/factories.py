"""The Bernoulli factories, as the bodies of functions that make one draw."""

from engine.distributions.coins import laws
from engine.files.code.draft import Draft, number
from engine.methods.factories.sampler import FactorySampler

_BODIES = {
    "early-exit": """
        for i in range({heads}):
            if {flip}() == 0:
                return 0
        for i in range({tails}):
            if {flip}() == 1:
                return 0
        return 1""",
    "product": """
        y = 1
        for i in range({heads}):
            y *= {flip}()
        for i in range({tails}):
            y *= 1 - {flip}()
        return y""",
    "polynomial": """
        j = {first}
        for i in range({degree}):
            j += {flip}()
        return int(uniform() < {coefficients}[j])""",
    "fair_coin": """
        while True:
            first = {flip}()
            if {flip}() != first:
                return first""",
    "reciprocal": """
        while True:
            if uniform() < 0.5:
                return 1
            if {flip}() == 1:
                return 0""",
    "power": """
        i = 1
        while {flip}() == 0:
            if uniform() < {a} / i:
                return 0
            i += 1
        return 1""",
    "exp_minus": """
        u = uniform()
        lo = 0
        hi = 1
        w = 1
        n = 0
        while True:
            n += 1
            w = w * {flip}() / n
            if n % 2 == 1:
                lo = hi - w
            else:
                hi = lo + w
            if u <= lo:
                return 1
            if u >= hi:
                return 0""",
    "two_coin": """
        while True:
            if uniform() < {share}:
                if {flip}() == 1:
                    return 1
            else:
                if {other}() == 1:
                    return 0""",
    "linear": """
        scale = {c}
        k = 4.6 / {eps}
        eps = min({eps}, 0.644)
        i = 1
        while True:
            if {flip}() == 1:
                i -= 1
            else:
                # G - 1, for a geometric G by inversion.
                i += floor(log1p(-uniform()) / -log(scale))
            if i == 0:
                return 1
            if i >= k:
                if uniform() >= (1 + eps / 2) ** -i:
                    return 0
                scale *= 1 + eps / 2
                eps /= 2
                k *= 2""",
}


def factory_body(draft: Draft, sampler: FactorySampler) -> str | None:
    law = sampler.target
    fields = {name: number(value) for name, value in law.arguments.items() if name != "formula"}
    for name, chance in zip(("flip", "other"), law.chances, strict=False):
        fields[name] = draft.function("flip", "", f"int(uniform() < {number(chance)})")
    if isinstance(law, laws.Polynomial):
        coefficients = draft.constant("bernstein", law.coefficients)
        fields |= {
            "coefficients": coefficients,
            "degree": str(len(law.coefficients) - 1),
            "first": str(draft.first_index),
        }
    if isinstance(law, laws.TwoCoin):
        fields["share"] = number(law.first_share)
    body = _BODIES.get(sampler.name) or _BODIES.get(law.family)
    return body and body.format(**fields)
