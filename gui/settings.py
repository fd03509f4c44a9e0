"""What the window remembers between starts. Whatever in the file is damaged is simply forgotten."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from PySide6.QtCore import QStandardPaths

from engine.errors import InputError
from engine.files.atomic import replacing

FORMAT = 1
_RECENT_FILES = 8


def settings_path() -> Path:
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericConfigLocation)
    return Path(os.environ.get("VARIATELAB_SETTINGS") or Path(folder, "variatelab", "settings.json"))


@dataclass
class Settings:
    width: int = 1366
    height: int = 768
    maximized: bool = False
    dark: bool = False
    presentation: bool = False
    panel: str = ""
    recent: list[str] = field(default_factory=list)
    setups: dict[str, Any] = field(default_factory=dict)
    """Each panel's experiment, with the keys of an experiment file and `folder`."""
    interpreters: dict[str, str] = field(default_factory=dict)
    """By language, where the user has chosen one."""
    lessons: dict[str, Any] = field(default_factory=dict)
    """How far each lesson has got, and the answers given."""

    @classmethod
    def load(cls) -> "Settings":
        settings = cls()
        with suppress(OSError, ValueError, RecursionError, AttributeError):
            stored = json.loads(settings_path().read_bytes())
            for name, default in asdict(settings).items():
                if type(stored.get(name)) is type(default):
                    setattr(settings, name, stored[name])
        settings.recent = [name for name in settings.recent if isinstance(name, str)][:_RECENT_FILES]
        return settings

    def save(self) -> None:
        """On a locked-down lab machine this may fail, which is no reason to trouble anyone."""
        with suppress(OSError, InputError):
            settings_path().parent.mkdir(parents=True, exist_ok=True)
            with replacing(settings_path()) as file:
                file.write(json.dumps({"format": FORMAT, **asdict(self)}, indent=1).encode())

    def remember_file(self, path: Path) -> None:
        name = str(path.resolve())
        self.recent = [name, *(other for other in self.recent if other != name)][:_RECENT_FILES]
