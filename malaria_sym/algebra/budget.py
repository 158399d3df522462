"""Time budgets that need no signals, so they hold in any thread and on any platform.

A watchdog raises an exception inside the working thread. That cannot interrupt a call into
flint, so `rational.py` refuses polynomial work that is too large before it starts.
"""

from __future__ import annotations

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

DEFAULT_SECONDS = 10.0
_RETRY_SECONDS = 0.05


class OverBudget(Exception):
    """A step was given up, for its time or its size. The message says which."""


class _Expired(BaseException):
    """Not an Exception, so that no library's `except Exception` swallows it."""


def within(seconds: float, work: Callable[[], T]) -> T:
    """The result of `work`, or OverBudget once `seconds` have passed. Budgets may nest."""
    deadline = time.monotonic() + seconds
    running = threading.Lock()
    finished = threading.Event()
    watchdog = threading.Thread(
        target=_watch, args=(threading.get_ident(), seconds, running, finished), daemon=True
    )
    # Leaving the `with` releases the lock in C, where the exception cannot land first.
    try:
        try:
            with running:
                watchdog.start()
                return work()
        finally:
            finished.set()
    except _Expired:
        if time.monotonic() < deadline - _RETRY_SECONDS:
            raise  # an enclosing budget ran out, not this one
        raise OverBudget(f"it passed its budget of {seconds:g} s") from None


def _watch(thread: int, seconds: float, running: threading.Lock, finished: threading.Event) -> None:
    pause = min(seconds, threading.TIMEOUT_MAX)
    while not finished.wait(pause):
        interruptible = not _is_delicate(thread)
        if not running.locked():
            return
        if interruptible:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread), ctypes.py_object(_Expired)
            )
        pause = _RETRY_SECONDS


def _is_delicate(thread: int) -> bool:
    """An interrupted import or thread start would leave the process broken."""
    frame = sys._current_frames().get(thread)
    if frame is not None and frame.f_code.co_filename == threading.__file__:
        return True
    while frame is not None and frame.f_code is not within.__code__:
        if "importlib._bootstrap" in frame.f_code.co_filename:
            return True
        frame = frame.f_back
    return False
