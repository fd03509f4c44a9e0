"""A program, its file and its call. It keeps the edits, and runs nothing."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QMenu, QWidget

from engine.errors import InputError
from engine.experiment import Experiment
from engine.files.atomic import replacing
from engine.programs.suggestion import suggest_calls
from engine.programs.text import LANGUAGE_NAMES, is_notebook, read_program
from gui.dialogs import files
from gui.dialogs.dialog import Notice
from gui.drafts import Draft, Drafts
from gui.widgets.basics import Choice, Label, button, column, row
from gui.widgets.code_editor import CodeEditor
from gui.widgets.fields import TextField

_KEEP_MS, _WATCH_MS, _MOST_LISTED = 400, 700, 30


class ProgramEditor(QWidget):
    changed = Signal()
    taken_up = Signal(object)
    """An experiment for the panel to load: a file's, or an earlier draft's."""
    said = Signal(str)

    def __init__(self, examples: Choice, run: Callable[[], None], around: Callable[[], Experiment]) -> None:
        """`around` gives the rest of the experiment, to be kept with the draft."""
        super().__init__()
        self.code, self.language, self.call = (
            CodeEditor(),
            Choice("Language"),
            TextField("Call", "call", "draw(4)"),
        )
        self.path: Path | None = None
        self._around, self._drafts, self._original, self._text, self._stamp = around, Drafts(), "", "", 0
        self._coming: tuple[Draft, Path | None] | None = None
        for name, title in LANGUAGE_NAMES.items():
            self.language.addItem(title, name)
        self.name, self._menu = Label(kind="note"), QMenu(self)
        self.name.setMinimumWidth(1)
        self.run_button = button("Run", run, "primary", "Run the program on this machine (Ctrl+Enter)")
        self.call.line.addWidget(
            button("Suggest", self._offer_calls, "small", "Calls of the functions in the program")
        )
        self.call.line.addWidget(self.run_button)
        self.call.entry.returnPressed.connect(run)
        self.code.run_wanted.connect(run)
        self.code.textChanged.connect(self._typed)
        self.language.activated.connect(self._edited)
        self.call.changed.connect(self._edited)
        self.save_button = button("Save", self.save, "small", "Save the program to its file")
        tools = (
            button("Open…", self._ask_to_open, "small"),
            self.save_button,
            button("Earlier…", self._offer_drafts, "small", "Edits that were never saved"),
        )
        top, second = row(examples, self.language, gap=4), row(self.name, *tools, gap=4)
        top.setStretch(0, 1)
        second.setStretch(0, 1)
        self.setLayout(column(top, second, self.code, self.call, gap=4))
        self._keeping, watching = (
            QTimer(self, singleShot=True, interval=_KEEP_MS),
            QTimer(self, interval=_WATCH_MS),
        )
        self._keeping.timeout.connect(self.keep)
        watching.timeout.connect(self.look_at_file)
        watching.start()

    def read(self, experiment: Experiment) -> Experiment:
        return replace(
            experiment, program=self.code.text(), language=self.language.currentData(), call=self.call.text()
        )

    @property
    def _draft(self) -> Draft:
        return Draft(self.read(self._around()), self.path, self._original)

    def fill(self, experiment: Experiment) -> None:
        """Unsaved edits stay behind, under Earlier."""
        draft, file = self._coming or (Draft(experiment, None, experiment.program or ""), None)
        if self._keeping.isActive():
            self.keep()
        self._drafts.leave(self._draft, file)
        self._coming, self.path, self._original, self._text = (
            None,
            draft.path,
            draft.original,
            experiment.program or "",
        )
        self._stamp = 0
        self.code.set_text(self._text)
        self.language.choose(experiment.language or "r")
        self.call.set_text(experiment.call or "")
        self._show_state()
        if self.path:
            self._keeping.start()

    def _typed(self) -> None:
        if (text := self.code.text()) != self._text:  # colouring counts as a change too
            self._text = text
            self._edited()

    def _edited(self) -> None:
        if not self._keeping.isActive():
            self._keeping.start()
        self._show_state()
        self.changed.emit()

    def _show_state(self) -> None:
        self.code.set_language(self.language.currentData())
        self.name.setText(
            (self.path.name if self.path else "No file") + " (edited)" * (self._text != self._original)
        )

    def keep(self) -> None:
        self._keeping.stop()
        if (self.path or self._draft.modified) and not self._drafts.keep(self._draft):
            self.said.emit(
                "The lab cannot keep a draft on this machine. Save the program to keep your edits."
            )

    def restore(self) -> bool:
        stored = self._drafts.stored()
        for file, draft in stored[:1]:
            self._take_up(draft, file)
        return bool(stored)

    def _take_up(self, draft: Draft, file: Path | None = None) -> None:
        self._coming = draft, file
        self.taken_up.emit(draft.experiment)

    def _ask_to_open(self) -> None:
        if path := files.ask_to_open(self, "Open a program", files.PROGRAMS):
            self.open(path)

    def open(self, path: Path) -> None:
        try:
            text, language = read_program(path)
        except InputError as error:
            Notice(self, error.message)
            return
        call = [*suggest_calls(text, language), ""][0]
        experiment = Experiment(
            "", seed=1, folder=path.resolve().parent, program=text, language=language, call=call
        )
        self._take_up(Draft(experiment, path.resolve(), text))

    def _on_disk(self) -> str | None:
        with suppress(InputError):
            return read_program(self.path)[0] if self.path else None
        return None

    def look_at_file(self) -> None:
        """Polled, because editors save by replacing a file, which ends a watch on it."""
        stamp = self._stamp
        with suppress(OSError):
            self._stamp = self.path.stat().st_mtime_ns if self.path and self.isVisible() else stamp
        if stamp == self._stamp or (text := self._on_disk()) in (None, self._original) or not self.path:
            return
        if self._text != self._original:
            self.said.emit(
                f"{self.path.name} has changed on disk, but your edits here are kept. Open it to see that version."
            )
        else:
            self._original = text or ""
            self.code.set_text(self._original, undoable=True)
            self.said.emit(f"{self.path.name} was saved elsewhere, and has been reloaded. Press Run.")

    def save(self) -> None:
        path, suffix = self.path, "R" if self.language.currentData() == "r" else "py"
        if not path or is_notebook(path):
            if chosen := files.ask_to_save(
                self,
                "Save the program",
                f"{path.stem if path else 'sampler'}.{suffix}",
                f"Program (*.{suffix})",
            ):
                self._write(chosen)
        elif path.exists() and self._on_disk() != self._original:
            Notice(
                self,
                f"{path.name} has changed on disk since it was opened here. Write over it?",
                partial(self._write, path),
            )
        else:
            self._write(path)

    def _write(self, path: Path) -> None:
        try:
            with replacing(path) as file:
                file.write(self._text.encode(errors="replace"))
        except InputError as error:
            Notice(self, error.message)
            return
        self.path, self._original = path.resolve(), self._text
        self.keep()
        self._show_state()
        self.said.emit(f"Saved {path}.")

    def _pop_up(self, choices: list[tuple[str, Callable[[], None]]], otherwise: str, under: QWidget) -> None:
        self._menu.clear()
        for words, choose in choices[:_MOST_LISTED]:
            self._menu.addAction(words.replace("&", "&&"), choose)
        if not choices:
            self._menu.addAction(otherwise).setEnabled(False)
        self._menu.popup(under.mapToGlobal(under.rect().bottomLeft()))

    def _offer_calls(self) -> None:
        def choose(call: str) -> None:
            self.call.set_text(call)
            self._edited()

        calls = suggest_calls(self._text, self.language.currentData())
        self._pop_up(
            [(call, partial(choose, call)) for call in calls], "No function or variable was found", self.call
        )

    def _offer_drafts(self) -> None:
        def title(file: Path, draft: Draft) -> str:
            name = draft.path.name if draft.path else draft.experiment.call or "No file"
            return f"{name[:40]}, {datetime.fromtimestamp(file.stat().st_mtime):%d %b %H:%M}"

        choices = [
            (title(file, draft), partial(self._take_up, draft, file))
            for file, draft in self._drafts.earlier()
        ]
        self._pop_up([*choices], "No unsaved edits were left behind", self.name)
