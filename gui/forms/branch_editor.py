"""The branches of a mixture: each a weight and a target of its own."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

from engine.errors import InputError, in_field
from engine.formulas.constants import parse_number
from engine.language.writing import Typed
from gui import theme
from gui.forms.arguments import Argument, Given, with_boundary
from gui.widgets.basics import button, column, discard, framed
from gui.widgets.fields import Field, NumberField

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class LawField(Field):
    """What a branch needs of the editor that holds its target."""

    def text(self) -> str:
        raise NotImplementedError


class Branch:
    def __init__(self, weight: str, editor: LawField, remove: Callable[["Branch"], None]) -> None:
        self.editor = editor
        self.weight = NumberField("Branch weight", "weight", (0, 1))
        with suppress(InputError):
            self.weight.set_span(
                0,
                min(max(1, 2 * float(parse_number(weight)) if float(parse_number(weight)) >= 1 else 1), 1e9),
            )
        self.weight.set_text(weight)
        self.remover = button("×", lambda: remove(self), "small", "Remove this branch")
        self.weight.line.addWidget(self.remover)
        inside = column(self.weight, editor, gap=3)
        inside.setContentsMargins(6, 0, 0, 0)
        self.frame = framed(inside, "nested")


class BranchEditor(Field):
    def __init__(
        self, weights: Sequence[str], targets: Sequence[str], new_editor: Callable[[str], LawField]
    ) -> None:
        super().__init__()
        self._new_editor = new_editor
        self.branches: list[Branch] = []
        self._list = column(gap=8)
        self.adder = button("Add a branch", self._add_another, "small")
        self.body.addLayout(self._list)
        self.body.addWidget(self.adder)
        for i, target in enumerate(targets):
            self._add(weights[i] if i < len(weights) else "", target)
        self.changed.connect(self._relabel)
        self._relabel()

    def _add(self, weight: str, target: str) -> None:
        branch = Branch(weight, self._new_editor(target), self._remove)
        branch.weight.changed.connect(self.changed)
        branch.editor.changed.connect(self.changed)
        self.branches.append(branch)
        self._list.addWidget(branch.frame)

    def _add_another(self) -> None:
        weight, target = "1", "point(0)"
        with suppress(InputError, IndexError):
            weight, target = self.branches[-1].weight.number(), self.branches[-1].editor.text()
        self._add(weight, target)
        self.changed.emit(False)

    def _remove(self, branch: Branch) -> None:
        self.branches.remove(branch)
        discard(branch.frame)
        self.changed.emit(False)

    def _relabel(self) -> None:
        for i, branch in enumerate(self.branches):
            branch.weight.caption.setText("w" + str(i + 1).translate(_LOWERED))
            branch.remover.setEnabled(len(self.branches) > 1)
            edge = (
                f'QFrame[kind="nested"] {{ border-left: 3px solid {theme.colour(theme.series(i)).name()}; }}'
            )
            if branch.frame.styleSheet() != edge:
                branch.frame.setStyleSheet(edge)


class BranchesArgument(Argument):
    field: BranchEditor

    def __init__(self, names: tuple[str, ...], given: Given, new_editor: Callable[[str], LawField]) -> None:
        self.names = names
        self.field = BranchEditor(given.get(names[0], []), given.get(names[1], []), new_editor)

    def read(self) -> dict[str, Typed]:
        weights, targets = [], []
        for i, branch in enumerate(self.field.branches):
            with in_field(self.names[0], str(i)):
                weights.append(branch.weight.number())
            with in_field(self.names[1], str(i)):
                targets.append(branch.editor.text())
        return {self.names[0]: weights, self.names[1]: targets}

    def part_at(self, path: tuple[str, ...]) -> Field:
        if len(path) < 2 or not path[1].isdecimal() or int(path[1]) >= len(self.field.branches):
            return self.field
        branch = self.field.branches[int(path[1])]
        return branch.weight if path[0] == self.names[0] else branch.editor.part_at(path[2:])

    def move_boundary(self, index: int, level: Fraction) -> None:
        fields = [branch.weight for branch in self.field.branches]
        for field, weight in zip(
            fields[index:], with_boundary([field.number() for field in fields], index, level), strict=False
        ):
            field.set_text(weight)
        self.field.changed.emit(False)
