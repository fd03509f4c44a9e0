"""The main window. It is painted first, and only then loads the engine and the panels."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QSize, Qt, QTimer
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QComboBox,
    QLayout,
    QLineEdit,
    QMainWindow,
    QScrollArea,
    QTabBar,
    QWidget,
)

from gui import theme
from gui.settings import Settings
from gui.titles import FIRST, TITLES
from gui.widgets.basics import Label, discard, framed, row
from gui.widgets.rail import LESSONS, Rail
from gui.worker import shut_down_workers

if TYPE_CHECKING:
    from gui.menus import Menus
    from gui.workspace import Workspace

_SMALLEST = 900, 480
_WINDOW_FRAME = QSize(0, 40)  # a title bar must not push the transport off the screen
_ROOM_FOR_RAIL_AND_LESSON = 112


class MainWindow(QMainWindow):
    def __init__(self, settings: Settings, file: Path | None = None) -> None:
        super().__init__()
        self.settings, self._file, self._leaving = settings, file, False
        self.workspace: Workspace | None = None
        self.menus: Menus | None = None
        self.rail, self._splash = Rail(), Label("Variate Lab", "title")
        self._splash.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._row = row(self.rail, self._splash, gap=0)
        self.setCentralWidget(framed(self._row))
        for part in (self.rail, self._splash, self.menuBar()):
            theme.dress(part)
        self.setWindowTitle("Variate Lab")
        self.setAcceptDrops(True)
        self.setMinimumSize(*_SMALLEST)
        self.menuBar().addMenu("&File")  # holds the bar's place
        room = self.screen().availableGeometry().size() - _WINDOW_FRAME
        wanted = QSize(*(min(max(length, 1), 100_000) for length in (settings.width, settings.height)))
        self.resize(wanted.boundedTo(room))
        if settings.maximized or wanted.height() > room.height():
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self._loader = QTimer(self, singleShot=True)
        self._loader.timeout.connect(self.load)
        self.rail.chosen.connect(self._choose)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.workspace:
            self._loader.start(0)

    def load(self) -> "Workspace":
        if not self.workspace:
            from gui.menus import Menus
            from gui.workspace import Workspace

            self.workspace = Workspace(self.settings)
            discard(self._splash)
            self._row.addWidget(self.workspace, 1)
            self.workspace.rearranged.connect(self._arrange)
            self.workspace.show_panel(
                self.settings.panel if self.settings.panel in TITLES else FIRST
            ).setFocus()
            self.menus = Menus(self, self.workspace, self.settings)
            if self._file:
                self.workspace.open_file(self._file)
        return self.workspace

    def _choose(self, name: str) -> None:
        workspace = self.load()
        if name != LESSONS:
            workspace.show_panel(name)
        elif self.menus:
            self.menus.lessons.popup(
                self.rail.buttons[name].mapToGlobal(self.rail.buttons[name].rect().topRight())
            )

    def _arrange(self) -> None:
        if self.workspace and self.workspace.panels:
            self.rail.show_current(self.workspace.panel.name)
            filled = theme.current().presentation and self.workspace.panel.fills_screen
            crowded = self.workspace.in_lesson and self.width() < theme.em(_ROOM_FOR_RAIL_AND_LESSON)
            self.rail.setVisible(not filled and not crowded)
            self.menuBar().setVisible(not filled)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def event(self, event: QEvent) -> bool:
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and self._focus_wants(event)
        ):
            event.accept()
            return True
        if event.type() == QEvent.Type.StyleChange and self.centralWidget():
            self._arrange()
        return super().event(event)

    def _focus_wants(self, event: QKeyEvent) -> bool:
        """Space and the arrows run the transport, unless the control with the focus has a use for them."""
        focus = self.focusWidget()
        if event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier):
            return False
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            return isinstance(focus, QAbstractSlider | QTabBar | QAbstractItemView)
        if isinstance(focus, QAbstractItemView | QComboBox):
            return event.text().isprintable() and bool(event.text())
        return event.key() == Qt.Key.Key_Space and isinstance(focus, QAbstractButton)

    def focusNextPrevChild(self, next: bool) -> bool:
        """Forms are rebuilt as they change, so the Tab order is read afresh from the layout."""
        stops = [
            widget
            for widget in _in_reading_order(self.centralWidget())
            if widget.focusPolicy() & Qt.FocusPolicy.TabFocus or widget is self.focusWidget()
        ]
        for first, second in pairwise(stops):
            self.setTabOrder(first, second)
        return super().focusNextPrevChild(next)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste) and (text := QGuiApplication.clipboard().text()):
            self.load().take(text)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._enter()
        else:
            super().keyPressEvent(event)

    def _enter(self) -> None:
        """Enter presses a button. In a panel's field it takes what was typed at once, and the focus stays."""
        focus, panel = self.focusWidget(), self.load().panel
        if isinstance(focus, QAbstractButton):
            focus.click()
        elif isinstance(focus, QLineEdit) and panel.isAncestorOf(focus) and not _in_table(focus):
            panel.end_typing()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(event.mimeData().hasUrls() or event.mimeData().hasText())

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.load().take(paths or event.mimeData().text())
        event.acceptProposedAction()

    def leave(self) -> None:
        """Close without asking."""
        self._leaving = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if (
            self.workspace
            and not self._leaving
            and any(panel.exporting for panel in self.workspace.panels.values())
        ):
            from gui.dialogs.dialog import Notice

            Notice(
                self,
                "An export is still being written. Closing now stops it, and no file is saved.",
                self.leave,
            )
            event.ignore()
            return
        self._loader.stop()
        shut_down_workers(self)
        if self.workspace:
            self.workspace.shut_down()
        size = self.normalGeometry().size() if self.isMaximized() or self.isFullScreen() else self.size()
        self.settings.width, self.settings.height, self.settings.maximized = (
            size.width(),
            size.height(),
            self.isMaximized(),
        )
        self.settings.dark, self.settings.presentation = theme.current().dark, theme.current().presentation
        self.settings.save()
        event.accept()


def _in_table(editor: QWidget) -> bool:
    viewport = editor.parentWidget()
    return viewport is not None and isinstance(viewport.parentWidget(), QAbstractItemView)


def _in_reading_order(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QLayout):
        for item in filter(None, map(part.itemAt, range(part.count()))):
            yield from _in_reading_order(item.widget() or item.layout())
    elif part and part.isVisible():
        yield part
        yield from _in_reading_order(part.widget() if isinstance(part, QScrollArea) else part.layout())
