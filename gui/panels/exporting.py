"""Exports a panel's draws in the background, and asks first if work will be slow or huge."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from engine.experiment import DEFAULT_DRAWS, Setup
from engine.files.export import CsvOptions, could_be_heavy, export_csv, forecast
from engine.numerals import counted
from engine.programs.session import Session
from engine.source import Source
from gui.dialogs.dialog import Notice
from gui.dialogs.export import ExportDialog
from gui.panels.panel import Panel
from gui.worker import Job, Worker


class Exporter(QObject):
    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._panel, self._estimating, self._writing = panel, Worker(self), Worker(self)

    def unless_heavy(
        self, setup: Setup, n: int, options: CsvOptions | None, go_ahead: Callable[[], None]
    ) -> None:
        def decide(warning: str | None) -> None:
            if warning:
                Notice(self._panel, f"{warning} You can cancel it at any time.", go_ahead)
            elif options or self._panel.experiment is setup.experiment:
                go_ahead()

        if could_be_heavy(setup, n):
            self._estimating.start(
                "Estimating", lambda _: forecast(setup, n, options), decide, self._panel.complain
            )
        else:
            go_ahead()

    def ask(self, setup: Setup, drawn: int) -> None:
        def chosen(n: int, path: Path, options: CsvOptions) -> None:
            self.unless_heavy(setup, n, options, partial(self.write, setup, n, path, options))

        typed = setup.experiment.uniforms is not None
        n = drawn or setup.experiment.n or (setup.whole_draws or 1 if typed else DEFAULT_DRAWS)
        self._ask(setup, setup.target.family, n, chosen)

    def ask_for_program(self, session: Session, drawn: int) -> None:
        self._ask(session, "draws", drawn or len(session.draws), partial(self.write, session))

    @property
    def busy(self) -> bool:
        return self._writing.job is not None

    def _ask(
        self,
        source: Source,
        name: str,
        n: int,
        chosen: Callable[[int, Path, CsvOptions], None],
    ) -> None:
        if self.busy:
            Notice(self._panel, "An export is still being written. Wait for it, or cancel it.")
            return
        dialog = ExportDialog(self._panel, name, source.columns, n)
        dialog.chosen.connect(chosen)
        dialog.open()

    def write(self, source: Source, n: int, path: Path, options: CsvOptions) -> None:
        def work(job: Job) -> str:
            if isinstance(source, Session):  # the last draw may be the widest, and the headings come first
                source.make(n, lambda: job.report(len(source.draws) / n))
            export_csv(source, n, path, options, lambda done: job.report(done / n))
            return f"Saved {counted(n, 'draw')} to {path}."

        stopped = partial(self._panel.say, "The export was stopped. Any earlier file is unchanged.")
        self._writing.start("Exporting", work, self._panel.say, self._panel.complain, stopped)
