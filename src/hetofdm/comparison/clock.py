"""What a call of an algorithm costs, with the work that it hands to other programs."""

import sys
import time
from collections.abc import Callable
from typing import Any

from hetofdm.model.problem import BaseProblem

_LEAST_WAIT = 0.005  # seconds; a shorter one is a print or a file


def _usage() -> tuple[float, int]:
    """The CPU seconds of this process and its finished children, and how often it has chosen to wait."""
    if sys.platform == "win32":
        return time.process_time(), 0
    import resource

    children, own = resource.getrusage(resource.RUSAGE_CHILDREN), resource.getrusage(resource.RUSAGE_SELF)
    return time.process_time() + children.ru_utime + children.ru_stime, own.ru_nvcsw


def timed(function: Callable[[BaseProblem], Any], problem: BaseProblem) -> tuple[Any, float]:
    """The answer, and the call's CPU time.

    A server, a pool or a GPU that outlives the call reports no CPU time. So a call that mostly waits gets the time
    on the clock. A call that a busy machine holds up has not chosen to wait.
    """
    (cpu_before, waits_before), started = _usage(), time.perf_counter()
    answer = function(problem)
    elapsed, (cpu_after, waits_after) = time.perf_counter() - started, _usage()
    cpu = cpu_after - cpu_before
    return answer, elapsed if waits_after > waits_before and elapsed > 2 * cpu + _LEAST_WAIT else cpu
