"""Sees to it that an exception from a signal handler, such as a timeout's or Ctrl-C's, reaches the caller.

A handler runs wherever Python happens to be. Its exception may there meet an `except` that was meant for something
else, or arise in a finalizer or in a callback from LLVM, where it is printed and dropped.
"""

from __future__ import annotations

import functools
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

# The public functions spend ten times as long on turning handlers into enums as on their work.
_signal: Any = sys.modules.get("_signal", signal)
_NUMBERS = sorted(map(int, signal.valid_signals()))


class _Watch:
    """Stands in for the handlers of the main thread, and remembers what they raise."""

    def __init__(self, frame: FrameType) -> None:
        self.frame: FrameType | None = frame
        """The one that puts the handlers back. A signal that interrupts it waits."""
        self.handlers: dict[int, Any] = {}
        self.waiting: list[int] = []
        self.holds = 0
        self.raised: BaseException | None = None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if self.holds or (frame and frame is self.frame):
            self.waiting.append(number)
            return
        try:
            self.handlers[number](number, frame)
        except BaseException as error:
            self.raised = error
            raise

    def deliver(self) -> None:
        while self.waiting and not self.holds:
            self(self.waiting.pop(0), sys._getframe())


_watch: _Watch | None = None


def _call_watched(function: Callable[..., R], arguments: Any, keywords: Any) -> R:
    global _watch
    watch = _Watch(sys._getframe())
    try:
        _watch = watch
        for number in _NUMBERS:
            if callable(handler := _signal.getsignal(number)):
                watch.handlers[number] = handler
                _signal.signal(number, watch)
        return function(*arguments, **keywords)
    except BaseException as error:
        if error is watch.raised:
            watch.raised = None
        raise
    finally:
        _watch = None
        try:
            for number, handler in watch.handlers.items():
                if _signal.getsignal(number) is watch:
                    _signal.signal(number, handler)
        finally:
            watch.frame = None
            watch.deliver()
            if watch.raised:
                raise watch.raised


def _current() -> _Watch | None:
    return _watch if threading.current_thread() is threading.main_thread() else None


def watched(function: Callable[P, R]) -> Callable[P, R]:
    """Have `function` raise what a signal handler raised while it ran, whatever became of that on the way."""

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> R:
        if _watch or threading.current_thread() is not threading.main_thread():
            return function(*arguments, **keywords)
        return _call_watched(function, arguments, keywords)

    return call


def raise_if_swallowed() -> None:
    """Call this between the steps of long work in a `watched` function, so that it ends soon and not at its end."""
    if _watch and _current():
        _watch.deliver()
        if _watch.raised:
            raise _watch.raised


@contextmanager
def held() -> Iterator[None]:
    """In a `watched` function, put off signals until the end of a block that must not be left halfway."""
    if (watch := _current()) is None:
        yield
        return
    watch.holds += 1
    try:
        yield
    finally:
        watch.holds -= 1
        watch.deliver()
