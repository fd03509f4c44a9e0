"""Every target, by name. Each subpackage lists its own families."""

from engine.distributions import built, coins, continuous, discrete
from engine.distributions.family import Family

FAMILIES: dict[str, Family] = {
    family.name: family for part in (discrete, continuous, built, coins) for family in part.FAMILIES
}
