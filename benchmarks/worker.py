"""A fresh process that solves draws with the library in a given folder.

This module must not import the library before that folder is on the path.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, Self

from threadpoolctl import threadpool_limits

WORKING_TREE = Path(__file__).resolve().parents[1] / "src"


class Run(NamedTuple):
    objective: float
    bound: float
    gap: float
    status: str
    minimizes_power: bool
    seconds: float  # of CPU time
    wall_seconds: float
    peak_megabytes: float  # of the whole process so far


class Worker:
    """A context manager. Each call waits for its answer, so two workers never compete for a core."""

    def __init__(self, source: Path = WORKING_TREE) -> None:
        # A forked server starts small, so its child's peak memory is not this process's.
        context = multiprocessing.get_context("forkserver")
        self._pool = ProcessPoolExecutor(1, context, initializer=_load_library, initargs=(source,))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.shutdown()

    def unknown_arguments(self, cell: str, seed: int) -> list[str]:
        """Those of this draw that the worker's library does not have."""
        return self._pool.submit(_unknown_arguments, cell, seed).result()

    def run(self, cell: str, seed: int, method: str = "dual-rounding", **options: Any) -> Run:
        try:
            return self._pool.submit(_run, cell, seed, method, options).result()
        except Exception as error:
            error.add_note(f"on seed {seed} of {cell}, with {method}")
            raise


def _load_library(source: Path) -> None:
    sys.path.insert(0, str(source))
    import hetofdm as ho

    if not Path(ho.__file__).is_relative_to(source):
        raise ImportError(f"hetofdm comes from {ho.__file__}, not from {source}")
    # What the solvers import on first use must not be timed.
    import scipy.optimize  # noqa: F401

    ho.solve(ho.Problem([[4, 1, 2], [1, 3, 2]], min_rates=1.5, power=3), "branch-and-bound", step=1)
    threadpool_limits(1)


def _unknown_arguments(cell: str, seed: int) -> list[str]:
    from benchmarks.catalog import CASES

    return CASES[cell](seed).unknown_arguments()


def _run(cell: str, seed: int, method: str, options: dict[str, Any]) -> Run:
    import hetofdm as ho
    from benchmarks.catalog import CASES

    case = CASES[cell](seed)
    problem = case.problem()
    cpu, wall = time.process_time(), time.perf_counter()
    result = ho.solve(problem, method, step=case.step, **options)
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    values = map(float, (result.objective, result.bound, result.gap))
    return Run(*values, str(result.status), bool(problem.minimizes_power), cpu, wall, peak)
