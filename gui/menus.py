"""The menus, and through them every keyboard shortcut."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QAction, QCursor, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from engine.lessons.library import built_in_lessons
from engine.version import VERSION
from gui import theme
from gui.dialogs.reading import ReadingDialog
from gui.settings import Settings
from gui.titles import TITLES
from gui.workspace import Workspace
from resources import FOLDER

MENU_TITLES = ("&File", "E&dit", "&Examples", "&Run", "&View", "&Lessons", "&Help")
_RUN = (
    ("Play or pause", "Space", "play"),
    ("Step", "Right", "step"),
    ("Back", "Left", "back"),
    ("Draw one", "D", "draw_one"),
    ("Add 100 draws", "H", "add_hundred"),
    ("Add 10,000 draws", "T", "add_many"),
    ("Reset", "R", "reset"),
)
_ABOUT = f"""Version {VERSION}, under the MIT licence.

It is built on Python, Qt and PySide6, pyqtgraph, NumPy, SciPy, SymPy, Pygments and ziamath. Its type is
Inter, by the Inter Project Authors, under the SIL Open Font License."""


def _add(menu: QMenu, text: str, keys: str, act: Callable[[], Any]) -> QAction:
    action = menu.addAction(text)
    action.setShortcut(QKeySequence(keys))
    action.triggered.connect(lambda: act())
    return action


class Menus:
    def __init__(self, window: QMainWindow, workspace: Workspace, settings: Settings) -> None:
        self._window, self._workspace, self._settings = window, workspace, settings
        window.menuBar().clear()
        self._menus = [window.menuBar().addMenu(title) for title in MENU_TITLES]
        file, edit, self.examples, run, view, self.lessons, help_menu = self._menus
        self._fill_file(file)
        _add(edit, "Undo a change to the set-up", "Ctrl+Z", lambda: workspace.panel.undo())
        redo = _add(edit, "Redo it", "Ctrl+Y", lambda: workspace.panel.redo())
        redo.setShortcuts([redo.shortcut(), QKeySequence("Ctrl+Shift+Z")])
        self.examples.aboutToShow.connect(self._list_examples)
        for text, keys, command in _RUN:
            _add(run, text, keys, partial(self._command, command))
        _add(run, "Cancel slow work, or leave a field", "Esc", self._escape)
        self._fill_view(view)
        self.lessons.aboutToShow.connect(self._list_lessons)
        _add(
            help_menu,
            "Help",
            "F1",
            lambda: ReadingDialog(window, "Help", (FOLDER / "help.md").read_text("utf-8")),
        )
        _add(
            help_menu,
            "Keyboard shortcuts",
            "Ctrl+/",
            lambda: ReadingDialog(window, "Keyboard shortcuts", self._shortcuts()),
        )
        _add(help_menu, "About", "", lambda: ReadingDialog(window, "Variate Lab", _ABOUT))
        # A presentation hides the bar. The keys must still work, and a button shows the menus.
        window.addActions([action for menu in self._menus for action in menu.actions() if action.shortcuts()])
        self.all = QMenu(window.menuBar())
        self.all.addActions([self.presentation, *(menu.menuAction() for menu in self._menus)])
        workspace.menu_wanted.connect(lambda: self.all.popup(QCursor.pos()))

    def _escape(self) -> None:
        self._workspace.panel.activity.cancel()
        self._workspace.panel.setFocus()

    def _list_lessons(self) -> None:
        self.lessons.clear()
        for number, lesson in enumerate(built_in_lessons(), 1):
            done = "  ✓" * self._workspace.course.is_finished(lesson)
            _add(
                self.lessons,
                f"{number}. {lesson.title}{done}",
                "",
                partial(self._workspace.open_lesson, lesson),
            )
        self.lessons.addSeparator()
        _add(self.lessons, "Open a lesson from a file…", "", self._workspace.ask_to_open)

    def _fill_file(self, menu: QMenu) -> None:
        workspace = self._workspace
        _add(menu, "Open an experiment, a lesson or a program…", "Ctrl+O", workspace.ask_to_open)
        self.recent = menu.addMenu("Open recent")
        self.recent.aboutToShow.connect(self._list_recent)
        _add(menu, "Save the experiment…", "Ctrl+S", workspace.save)
        menu.addSeparator()
        _add(menu, "Import a table…", "Ctrl+I", workspace.ask_to_import)
        _add(menu, "Export CSV…", "Ctrl+E", partial(self._command, "export"))
        _add(menu, "Save the figure…", "Ctrl+Shift+S", workspace.save_figure)
        _add(menu, "Copy the figure", "Ctrl+Shift+C", workspace.copy_figure)
        menu.addSeparator()
        _add(menu, "Quit", "Ctrl+Q", self._window.close)

    def _fill_view(self, menu: QMenu) -> None:
        for number, (name, title) in enumerate(TITLES.items(), 1):
            _add(menu, title, f"Ctrl+{number}", partial(self._workspace.show_panel, name))
        menu.addSeparator()
        self.dark = _add(menu, "Dark theme", "Ctrl+D", self._apply_theme)
        self.presentation = _add(menu, "Presentation mode", "F5", self._apply_theme)
        for action, chosen in (
            (self.dark, theme.current().dark),
            (self.presentation, theme.current().presentation),
        ):
            action.setCheckable(True)
            action.setChecked(chosen)
        _add(menu, "Full screen", "F11", self._toggle_full_screen)

    def _command(self, name: str) -> None:
        self._workspace.panel.command(name)

    def _apply_theme(self) -> None:
        theme.apply(theme.Theme(self.dark.isChecked(), self.presentation.isChecked()))

    def _toggle_full_screen(self) -> None:
        (self._window.showNormal if self._window.isFullScreen() else self._window.showFullScreen)()

    def _list_examples(self) -> None:
        panel = self._workspace.panel
        self.examples.clear()
        for example in panel.examples:
            _add(self.examples, example.experiment.title, "", partial(panel.open_example, example))
        if not panel.examples:
            _add(self.examples, "The example file", "", panel.open_default)

    def _list_recent(self) -> None:
        self.recent.clear()
        for name in self._settings.recent:
            _add(self.recent, name.replace("&", "&&"), "", partial(self._workspace.open_file, Path(name)))
        if not self._settings.recent:
            self.recent.addAction("No files yet").setEnabled(False)

    def _shortcuts(self) -> str:
        """Read from the menus, so that it cannot go out of date."""
        native, pages = QKeySequence.SequenceFormat.NativeText, []
        for menu in self._menus:
            keyed = [action for action in menu.actions() if not action.shortcut().isEmpty()]
            entries = [
                f"| **{action.shortcut().toString(native)}** | {action.text().rstrip('…')} |"
                for action in keyed
            ]
            pages += [f"# {menu.title().replace('&', '')}", "\n".join(entries)] if entries else []
        anywhere = (
            "**Tab** moves between controls, and the arrow keys work the one that has the focus. "
            "On the stage, **Up** and **Down** move U, or c."
        )
        return "\n\n".join((*pages, "# Anywhere", anywhere))
