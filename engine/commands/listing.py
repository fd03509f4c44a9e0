"""The list command."""

from argparse import Namespace
from collections.abc import Iterable

from engine.distributions.catalogue import FAMILIES
from engine.lessons.library import built_in_lessons
from engine.methods.catalogue import METHODS
from engine.uniforms.catalogue import GENERATORS, LCG_SIGNATURE

_GROUPS = {
    "discrete": "Discrete targets",
    "continuous": "Continuous targets",
    "built": "Targets built from others",
    "coin": "Coin targets",
}


def _section(title: str, rows: Iterable[tuple[str, str]]) -> str:
    return "\n".join((title, *(f"  {name:<40} {words}" for name, words in rows)))


def list_all(_: Namespace) -> int:
    sections = [
        _section(
            title, ((family.signature, family.title) for family in FAMILIES.values() if family.group == group)
        )
        for group, title in _GROUPS.items()
    ]
    methods: dict[str, list[str]] = {}
    for method in METHODS:
        methods.setdefault(method.name, []).append(method.targets)
    sections.append(_section("Methods", ((name, "; ".join(targets)) for name, targets in methods.items())))
    generators = [(name, generator.description) for name, generator in GENERATORS.items()]
    sections.append(_section("Generators", [*generators, (LCG_SIGNATURE, "x ← (a·x + c) mod m; U = x/m")]))
    sections.append(_section("Lessons", ((lesson.name, lesson.title) for lesson in built_in_lessons())))
    print("\n\n".join(sections))
    return 0
