"""Picks a family from the catalogue, and shows a field for each of its parameters."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QWidget

from engine.distributions.catalogue import FAMILIES
from engine.distributions.family import Family, Group
from engine.errors import InputError, in_field
from engine.language.writing import Typed, is_law_text, join_call, split_call
from engine.limits import MAX_TARGET_DEPTH
from gui.dialogs.import_table import ImportDialog
from gui.forms.arguments import Argument, ChoiceArgument, Given, NumberArgument, QuotedArgument
from gui.forms.branch_editor import BranchesArgument, LawField
from gui.forms.table_editor import TableArgument, TableEditor
from gui.widgets.basics import Choice, Label, column, discard, framed
from gui.widgets.fields import Field, NumberField, TextField

AS_TEXT = ""
_LONGEST_EDITED, _MOST_BRANCHES = 20_000, 60
LAWS: tuple[Group, ...] = ("discrete", "continuous", "built")


@dataclass(frozen=True)
class Offer:
    """The families that an editor lists."""

    groups: tuple[Group, ...]
    inner_groups: tuple[Group, ...] = LAWS
    only: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    starters: Mapping[str, str] = field(default_factory=dict)
    """What a family starts as, where the catalogue's example would not suit."""
    titles: Mapping[str, str] = field(default_factory=dict)


class _Nested(Argument):
    field: "TargetEditor"

    def __init__(self, name: str, editor: "TargetEditor") -> None:
        self.names, self.field = (name,), editor

    def read(self) -> dict[str, Typed]:
        with in_field(self.names[0]):
            return {self.names[0]: self.field.text()}


class TargetEditor(LawField):
    family_chosen = Signal()

    def __init__(self, name: str, offer: Offer, depth: int = 0) -> None:
        """At depth 0 the panel typesets the whole law. Deeper, each formula is typeset at its field."""
        super().__init__()
        self._name, self._offer, self._depth = name, offer, depth
        self.family = Choice(name)
        for group in offer.groups:
            for family in FAMILIES.values():
                if family.group == group and family.name in set(offer.only or FAMILIES) - set(offer.without):
                    self.family.addItem(offer.titles.get(family.name, family.title), family.name)
            self.family.insertSeparator(self.family.count())
        self.family.addItem("Type it as text", AS_TEXT)
        self.family.activated.connect(self._choose)
        self.body.addWidget(self.family)
        self._box = framed(column())
        self.body.addWidget(self._box)
        self.arguments: list[Argument] = []
        self.typed: TextField | None = None
        self._shown: Family | None = None
        self._long_text = ""
        self._drafts: dict[str, str] = {}

    def text(self) -> str:
        if not self._shown:
            return self.typed.text() if self.typed else self._long_text
        return join_call(self._shown, {name: text for a in self.arguments for name, text in a.read().items()})

    def set_text(self, text: str, *, as_text: bool = False) -> None:
        """Text that the fields could not show faithfully is kept as text."""
        family, given = (None, {}) if as_text else self._split(text)
        self._shown, self._long_text, self.typed = family, text, None
        self.family.choose(family.name if family else AS_TEXT)
        self.arguments = list(self._arguments(family, given)) if family else []
        fields = [argument.field for argument in self.arguments]
        if not family and len(text) <= _LONGEST_EDITED:
            self.typed = TextField(f"{self._name}, as text", placeholder="such as poisson(4)")
            self.typed.set_text(text)
            fields = [self.typed]
        for part in fields:
            part.changed.connect(self.changed)
        parts = [_indented(part) if isinstance(part, TargetEditor) else part for part in fields]
        long = (
            []
            if fields or family
            else [
                Label(
                    f"{text[:60]}… It is too long to edit here ({len(text):,} characters).", "note", wrap=True
                )
            ]
        )
        discard(self._box)
        self._box = framed(column(*parts, *long, gap=4))
        self.body.addWidget(self._box)

    def _split(self, text: str) -> tuple[Family | None, Given]:
        if len(text) > _LONGEST_EDITED or self._depth > MAX_TARGET_DEPTH:
            return None, {}
        try:
            family, given = split_call(text)
        except InputError:
            return None, {}
        branches = [len(given[p.name]) for p in family.parameters if p.holds == "targets"]
        uneven = len({len(items) for items in given.values() if isinstance(items, list)}) > 1
        fits = (
            self.family.findData(family.name) >= 0
            and max(branches, default=0) <= _MOST_BRANCHES
            and not uneven
        )
        return (family, given) if fits else (None, {})

    def _inner(self, text: str, caption: str = "") -> "TargetEditor":
        editor = TargetEditor(
            "Inner target",
            Offer(
                self._offer.inner_groups,
                self._offer.inner_groups,
                starters={} if self._offer.titles else self._offer.starters,
            ),
            self._depth + 1,
        )
        editor.set_text(text)
        if caption:
            editor.body.insertWidget(0, Label(caption, "note"))
        editor.family_chosen.connect(self.family_chosen)
        return editor

    def _arguments(self, family: Family, given: Given) -> Iterator[Argument]:
        holding = {parameter.holds: parameter.name for parameter in family.parameters}
        for parameter in family.parameters:
            match parameter.holds:
                case "number" | "integer" if is_law_text(text := str(given.get(parameter.name, ""))):
                    yield _Nested(
                        parameter.name,
                        self._inner(text, f"{parameter.symbol or parameter.name} is drawn from"),
                    )
                case "number" | "integer" if not parameter.instead_of:
                    if any(
                        is_law_text(str(given.get(p.name, "")))
                        for p in family.parameters
                        if p.instead_of == parameter.name
                    ):
                        continue
                    other = next((p for p in family.parameters if p.instead_of == parameter.name), None)
                    yield NumberArgument(parameter, given, other)
                case "choice":
                    yield ChoiceArgument(parameter, given)
                case "formula" | "path" | "text":
                    yield QuotedArgument(parameter, given, echoed=self._depth > 0)
                case "target":
                    yield _Nested(parameter.name, self._inner(str(given[parameter.name])))
                case "targets":
                    yield BranchesArgument((holding["weights"], parameter.name), given, self._inner)
                case "values":
                    table = TableArgument((parameter.name, holding["weights"]), given)
                    table.field.import_wanted.connect(self.import_table)
                    yield table

    def _choose(self) -> None:
        """What was typed for a family is still there on coming back to it."""
        name = self.family.currentData()
        try:
            before = self._drafts[self._shown.name if self._shown else AS_TEXT] = self.text()
        except InputError:
            before = self._long_text
        if name == AS_TEXT:
            self.set_text(before, as_text=True)
        else:
            self.set_text(self._drafts.get(name) or self._offer.starters.get(name) or FAMILIES[name].example)
            self.family_chosen.emit()
        self.changed.emit(False)

    @property
    def takes_tables(self) -> bool:
        return self.family.findData("table") >= 0

    def import_table(self, source: Path | str) -> None:
        dialog = ImportDialog(self, source)
        dialog.imported.connect(self._imported)
        dialog.open()

    def _imported(self, text: str) -> None:
        self.set_text(text)
        self.family_chosen.emit()
        self.changed.emit(False)

    def move_boundary(self, index: int, level: float) -> None:
        """A grip on the stage has been dragged."""
        with suppress(InputError, IndexError):  # the form may have changed since the stage was made
            self.arguments[0].move_boundary(index, Fraction(round(100 * level), 100))

    def has_more_to_type(self, focus: QWidget, culprit: Field | None, error: InputError) -> bool:
        """A number or a formula that is wrong in itself is wrong at once. Anything else may be mended further on."""
        if isinstance(culprit, TableEditor):
            return any(
                bool(value.strip()) != bool(weight.strip()) for value, weight in culprit.grid.cells.rows
            )
        if isinstance(culprit, TextField) and not culprit.text().strip():
            return True
        if error.excerpt or (isinstance(culprit, NumberField) and culprit.isAncestorOf(focus)):
            return False
        entries: list[QWidget] = [field.entry for field in self.findChildren(TextField)]
        return focus in entries[:-1]

    def field_named(self, name: str) -> Field | None:
        return next((argument.field for argument in self.arguments if name in argument.names), None)

    def part_at(self, path: Sequence[str]) -> Field:
        for argument in self.arguments:
            if path and path[0] in argument.names:
                return argument.part_at(tuple(path))
        return self.typed or self


def _indented(editor: TargetEditor) -> QFrame:
    inside = column(editor)
    inside.setContentsMargins(6, 0, 0, 0)
    return framed(inside, "nested")
