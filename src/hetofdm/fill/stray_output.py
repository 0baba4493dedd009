"""The HiGHS inside SciPy 1.15 to 1.17 prints a debugging line, whatever its options. It would spoil piped output."""

import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

STRAY = b"HighsMipSolverData::"
STANDARD_OUTPUT = 1

_HOLDING = threading.Lock()


@contextmanager
def _held_back() -> Iterator[None]:
    with tempfile.TemporaryFile() as held, os.fdopen(os.dup(STANDARD_OUTPUT), "wb") as original:
        os.dup2(held.fileno(), STANDARD_OUTPUT)
        try:
            yield
        finally:
            os.dup2(original.fileno(), STANDARD_OUTPUT)
            held.seek(0)
            original.writelines(line for line in held if not line.startswith(STRAY))


@contextmanager
def without_stray_output() -> Iterator[None]:
    """What other threads print meanwhile is passed on at the end. Only one thread at a time can hold the output."""
    with ExitStack() as stack:
        if _HOLDING.acquire(blocking=False):
            stack.callback(_HOLDING.release)
            with suppress(OSError):  # no standard output, or no room for a temporary file
                stack.enter_context(_held_back())
        yield
