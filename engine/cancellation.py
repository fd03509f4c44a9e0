"""Lets another thread stop long work, without a token in every signature."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Result = TypeVar("Result")
_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


class Cancelled(BaseException):
    """Not an Exception, so that no error handler on the way up can swallow it."""


@contextmanager
def cancellable(stop: threading.Event) -> Iterator[None]:
    token = _stop.set(stop)
    try:
        yield
    finally:
        _stop.reset(token)


def checkpoint() -> None:
    """Call at least every few tens of milliseconds in any long loop."""
    stop = _stop.get()
    if stop is not None and stop.is_set():
        raise Cancelled


@contextmanager
def in_background(work: Callable[[], Result]) -> Iterator[Future[Result]]:
    """Leaving the block cancels the work, and waits for it to stop."""
    stop = threading.Event()

    def run() -> Result:
        with cancellable(stop):
            return work()

    with ThreadPoolExecutor(1) as thread:
        try:
            yield thread.submit(run)
        finally:
            stop.set()
