"""Sharing out one piece of work's CPU time among its stages."""

import signal
import sys
import threading
import traceback
from contextlib import AbstractContextManager, nullcontext
from types import FrameType, TracebackType
from typing import Any

_REPEAT_SECONDS = 0.25


def at_most(seconds: float | None) -> "AbstractContextManager[None, bool | None]":
    """Abandon the block after this much CPU time, and carry on after it.

    It cannot interrupt C code, does not nest, and does nothing off the main thread or on Windows: there
    the limit that `workers.run_all` sets is the only one.
    """
    can_interrupt = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    return _Stage(seconds) if seconds is not None and can_interrupt else nullcontext()


class _OutOfPatience(BaseException):
    """Not an `Exception`, so that no library on the way out swallows it."""


class _Stage:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.is_running = self.has_expired = False

    def __enter__(self) -> None:
        self.usual_handler = signal.signal(signal.SIGVTALRM, self._give_up)
        self.usual_report, sys.unraisablehook = sys.unraisablehook, self._report
        # It repeats, since an exception raised inside a finaliser is lost.
        signal.setitimer(signal.ITIMER_VIRTUAL, self.seconds, _REPEAT_SECONDS)
        self.is_running = True

    def __exit__(self, _: object, error: BaseException | None, frames: TracebackType | None) -> bool:
        self.is_running = False
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        # Any exception after the time is up is ours, or what ctypes has made of ours.
        is_ours = self.has_expired and isinstance(error, _OutOfPatience | Exception)
        if is_ours:
            # Half-made objects go now, while their finalisers' complaints are still being dropped.
            traceback.clear_frames(frames)
        signal.signal(signal.SIGVTALRM, self.usual_handler)
        sys.unraisablehook = self.usual_report
        return is_ours

    def _give_up(self, _: int, frame: FrameType | None) -> None:
        # A signal that came during the block's last call into C is handled on the way into __exit__.
        if self.is_running and not (frame and frame.f_code is _Stage.__exit__.__code__):
            self.has_expired = True
            raise _OutOfPatience

    def _report(self, lost: Any) -> None:
        if not self.has_expired:
            self.usual_report(lost)
