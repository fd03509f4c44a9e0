"""Exports a panel's draws in the background, and asks first if work will be slow or huge."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from engine.experiment import DEFAULT_DRAWS, Setup
from engine.files.export import CsvOptions, could_be_heavy, export_csv, forecast
from engine.numerals import counted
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
        if self._writing.job:
            Notice(self._panel, "An export is still being written. Wait for it, or cancel it.")
            return
        typed = setup.experiment.uniforms is not None
        dialog = ExportDialog(
            self._panel,
            setup,
            drawn or setup.experiment.n or (setup.whole_draws or 1 if typed else DEFAULT_DRAWS),
        )
        dialog.chosen.connect(
            lambda n, path, options: self.unless_heavy(
                setup, n, options, partial(self.write, setup, n, path, options)
            )
        )
        dialog.open()

    def write(self, setup: Setup, n: int, path: Path, options: CsvOptions) -> None:
        def work(job: Job) -> str:
            export_csv(setup, n, path, options, lambda done: job.report(done / n))
            return f"Saved {counted(n, 'draw')} to {path}."

        stopped = partial(self._panel.say, "The export was stopped. Any earlier file is unchanged.")
        self._writing.start("Exporting", work, self._panel.say, self._panel.complain, stopped)
