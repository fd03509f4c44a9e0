import gc
import threading

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from gui import theme
from gui.application import start_qt
from gui.dialogs import files
from gui.settings import Settings
from gui.window import MainWindow
from gui.worker import THREAD_NAME, Worker


class Lab:
    """The real window, worked as a user works it."""

    def __init__(self, qtbot, settings=None):
        self.qtbot, self.window = qtbot, MainWindow(settings or Settings())
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 768)
        self.window.show()
        self.window.activateWindow()
        self.workspace = self.window.load()
        self.settle()

    @property
    def panel(self):
        return self.workspace.panel

    def quiet(self):
        return not self.panel.pending and not any(
            w.job and not w.quiet for w in self.window.findChildren(Worker)
        )

    def wait(self, until):
        self.qtbot.waitUntil(lambda: bool(until()), timeout=30_000)

    def settle(self):
        QApplication.processEvents()
        self.wait(self.quiet)

    def open(self, name, what=None):
        """`what` is an experiment, or the start of an example's title."""
        if self.window.rail.isVisible():
            self.click(self.window.rail.buttons[name])
        else:
            self.workspace.show_panel(name)
            self.settle()
        if isinstance(what, str):
            self.choose(self.panel.example_choice, what)
        elif what:
            self.panel.load(what)
            self.settle()
        return self.panel

    def click(self, button, settle=True):
        assert button.isVisible()
        assert button.isEnabled()
        button.click()
        if settle:
            self.settle()

    def press(self, command, times=1):
        for _ in range(times):
            self.click(self.panel.transport.buttons[command])

    def choose(self, choice, words):
        index = choice.findText(words)
        index = index if index >= 0 else choice.findText(words, Qt.MatchFlag.MatchStartsWith)
        assert index >= 0
        choice.setCurrentIndex(index)
        choice.activated.emit(index)
        self.settle()

    def type(self, entry, text):
        entry.selectAll()
        entry.insert(text)  # as typing does, with any characters
        if self.panel.pending:
            self.panel.refresh()  # do not wait for more keys
        self.settle()

    def key(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(self.window.focusWidget() or self.window, key, modifier)
        self.settle()

    def finish_moving(self):
        self.panel.transport.speed.setValue(50)
        self.wait(lambda: self.panel.player.idle)

    def dialog(self, kind):
        self.settle()
        return next(dialog for dialog in self.window.findChildren(kind) if dialog.isVisible())

    @property
    def figures(self):
        return {name: (seen, theory) for name, seen, theory in self.panel.results.figures.rows}

    def close(self):
        for dialog in self.window.findChildren(QDialog):
            dialog.reject()
        self.window.leave()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def new_lab(qtbot, tmp_path, monkeypatch, request):
    """Fails the test if a thread or a window outlives it."""
    monkeypatch.setenv("VARIATELAB_SETTINGS", str(tmp_path / "settings.json"))
    if not request.node.get_closest_marker(
        "derives"
    ):  # each typed law would start a SymPy that nobody awaits
        monkeypatch.setattr("engine.derivation._answers", lambda *_: [])
    start_qt(theme.Theme())
    made = []
    yield lambda settings=None: made.append(Lab(qtbot, settings)) or made[-1]
    for lab in made:
        lab.close()
    gc.collect(1)
    assert [thread for thread in threading.enumerate() if thread.name.startswith(THREAD_NAME)] == []
    assert [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()] == []


@pytest.fixture
def lab(new_lab):
    return new_lab()


@pytest.fixture
def answer_with(monkeypatch):
    """Sets what the next file dialogs give."""

    def answer(path):
        for name in ("ask_to_open", "ask_to_save", "ask_for_folder"):
            monkeypatch.setattr(files, name, lambda *_: path)
        monkeypatch.setattr(files, "ask_for_many", lambda *_: [path] if path else [])
        return path

    answer(None)
    return answer
