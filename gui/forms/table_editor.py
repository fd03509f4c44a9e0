"""A probability table, typed cell by cell, pasted or imported."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence

from engine.errors import InputError, in_field
from engine.formulas.constants import parse_number
from engine.formulas.tokens import quote
from engine.language.writing import Typed, unquoted
from engine.numerals import literal
from engine.reading.numbers import is_number
from gui.dialogs import files
from gui.forms.arguments import Argument, Given, with_boundary
from gui.widgets.basics import button, row
from gui.widgets.fields import Field
from gui.widgets.numbers import number_text
from gui.widgets.tables import ROOT, Index, TextModel, TextTable

_MOST_VISIBLE_ROWS = 7


class _Cells(TextModel):
    """There is always one blank row at the end, to type the next value into."""

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        if self.rows[index.row()][index.column()] == value:
            return True
        self.rows[index.row()][index.column()] = str(value)
        if any(self.rows[-1]):
            self.beginInsertRows(ROOT, len(self.rows), len(self.rows))
            self.rows.append(["", ""])
            self.endInsertRows()
        self.dataChanged.emit(index, index)
        return True


class _Grid(TextTable):
    pasted = Signal()
    deleted = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.pasted.emit()
        elif event.matches(QKeySequence.StandardKey.Delete):
            self.deleted.emit()
        else:
            super().keyPressEvent(event)


class TableEditor(Field):
    import_wanted = Signal(object)
    """With a file's path, or pasted text."""

    def __init__(self, values: Sequence[str], weights: Sequence[str]) -> None:
        super().__init__()
        self.input = self.grid = _Grid("Probability table", _Cells)
        size = max(len(values), len(weights))
        padded = [[*cells, *[""] * (size + 1 - len(cells))] for cells in ([*map(_as_cell, values)], weights)]
        self.grid.cells.replace(list(zip(*padded, strict=True)), ("value", "probability"))
        self.grid.setEditTriggers(self.grid.editTriggers() | _Grid.EditTrigger.SelectedClicked)
        self.grid.cells.dataChanged.connect(self._edited)
        self.grid.pasted.connect(self._paste)
        self.grid.deleted.connect(self._remove_rows)
        self.body.addWidget(self.grid)
        self.body.addLayout(
            row(
                button("Paste", self._paste, "small", "A table copied from a spreadsheet"),
                button("Import…", self._import, "small", "A table from a file"),
                button("Remove", self._remove_rows, "small", "Remove the selected rows (Delete)"),
                gap=4,
            )
        )
        self._fit()

    def _fit(self) -> None:
        self.grid.show_rows_whole(min(len(self.grid.cells.rows), _MOST_VISIBLE_ROWS))

    def _edited(self) -> None:
        self._fit()
        self.changed.emit(False)

    def _paste(self) -> None:
        text, index = QGuiApplication.clipboard().text(), self.grid.currentIndex()
        if index.isValid() and len(text.split()) == 1 and ";" not in text:
            self.grid.cells.setData(index, text.strip())
        else:
            self.import_wanted.emit(text)

    def _import(self) -> None:
        path: Path | None = files.ask_to_open(self, "Import a table", files.DATA)
        if path:
            self.import_wanted.emit(path)

    def _remove_rows(self) -> None:
        rows = self.grid.cells.rows
        doomed = {index.row() for index in self.grid.selectedIndexes()} or {len(rows) - 2}
        self.grid.cells.replace([*(cells for i, cells in enumerate(rows[:-1]) if i not in doomed), ("", "")])
        self._edited()

    def read(self) -> tuple[list[str], list[str]]:
        values, weights = [], []
        for number, (value, weight) in enumerate(self.grid.cells.rows, 1):
            if not (value + weight).strip():
                continue
            if not value.strip() or not weight.strip():
                raise InputError(
                    f"Row {number} has no {'probability' if value.strip() else 'value'}. Fill it in, or remove the row."
                )
            try:
                values.append(_as_argument(value))
                weights.append(number_text(weight))
            except InputError as error:
                raise InputError(f"Row {number}: {error.message}") from error
        return values, weights


def _as_argument(cell: str) -> str:
    """Only a plain number is a number: 1-2 and =1+1 are labels."""
    text = cell.strip()
    if len(text) > 2 and text[0] == text[-1] == '"' and is_number(text[1:-1]):
        return quote(text[1:-1])
    return number_text(text) if is_number(text) and text[0] not in "='\"" else quote(cell)


def _as_cell(argument: str) -> str:
    with suppress(InputError):
        if (words := unquoted(argument)) != argument:
            return f'"{words}"' if is_number(words) and words[0] not in "='\"" else words
        return argument if is_number(argument) else literal(parse_number(argument))
    return argument


class TableArgument(Argument):
    field: TableEditor

    def __init__(self, names: tuple[str, ...], given: Given) -> None:
        self.names, self.field = names, TableEditor(*(given.get(name, []) for name in names))

    def read(self) -> dict[str, Typed]:
        with in_field(self.names[0]):
            return dict(zip(self.names, self.field.read(), strict=True))

    def move_boundary(self, index: int, level: Fraction) -> None:
        (values, weights), cells = self.field.read(), self.field.grid.cells
        rows = [number for number, filled in enumerate(cells.rows) if "".join(filled).strip()]
        order = list(range(len(rows)))
        if not values[0].startswith('"'):  # the stage has numbers in order, and labels as they were typed
            order.sort(key=lambda i: parse_number(values[i]))
        for i, weight in zip(
            order[index:], with_boundary([weights[i] for i in order], index, level), strict=False
        ):
            cells.rows[rows[i]][1] = weight
        cells.dataChanged.emit(cells.index(0, 1), cells.index(rows[-1], 1))
