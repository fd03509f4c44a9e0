"""Stopping a program, and saying where it was."""

from types import FrameType

FILE = "<program>"


class Halt(BaseException):
    """Not an Exception, so that the program's own handlers are unlikely to swallow it."""

    def __init__(self, kind: str, message: str = "") -> None:
        self.kind, self.message = kind, message


def own_line(frame: FrameType | None) -> int | None:
    """The innermost of the program's own lines that is being run."""
    while frame and frame.f_code.co_filename != FILE:
        frame = frame.f_back
    return frame.f_lineno if frame else None
