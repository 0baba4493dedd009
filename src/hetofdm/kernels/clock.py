"""One deadline for every stage of a search, and Ctrl-C as a way to bring it forward.

Loops ask `out_of_time()` and then return what they have, so no stage needs a time limit of its own.
"""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

_DEADLINE = ContextVar("deadline", default=math.inf)
_INTERRUPTED = threading.Event()


def interrupted() -> bool:
    return _INTERRUPTED.is_set()


def seconds_left() -> float:
    return 0.0 if interrupted() else max(_DEADLINE.get() - time.monotonic(), 0.0)


def out_of_time() -> bool:
    return seconds_left() == 0


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """Set the deadline, unless there is an earlier one."""
    token = _DEADLINE.set(min(_DEADLINE.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def _interrupt(*_: object) -> None:
    _INTERRUPTED.set()
    if os.name == "posix":  # a terminal tells the workers too, but `kill` does not
        for worker in multiprocessing.active_children():
            assert worker.pid is not None
            with suppress(ProcessLookupError):
                os.kill(worker.pid, signal.SIGINT)


def stop_at_ctrl_c() -> None:
    """From now on, Ctrl-C ends all searches of this process with what they have, and raises nothing."""
    signal.signal(signal.SIGINT, _interrupt)


def stops_at_ctrl_c() -> bool:
    return signal.getsignal(signal.SIGINT) is _interrupt


@contextmanager
def stopping_at_ctrl_c() -> Iterator[threading.Event]:
    """`stop_at_ctrl_c` for a while. Afterwards, the event tells whether it was pressed."""
    pressed, before = threading.Event(), signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or before is not signal.default_int_handler:
        yield pressed
        return
    stop_at_ctrl_c()
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, before)
        if interrupted():
            pressed.set()
        _INTERRUPTED.clear()
