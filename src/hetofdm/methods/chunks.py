"""Running a kernel over a batch in chunks of bounded size, in one process or several."""

import importlib
import itertools
import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.clock import interrupted, stop_at_ctrl_c, stops_at_ctrl_c
from hetofdm.model.problem import BaseProblem, realizations

CHUNK_GAINS = 600_000  # enough rows to hide Python's overhead, and tens of megabytes at most
CHUNK_ROWS = 1024

Kernel = Callable[[BaseProblem], dict[str, Array]]

_BLAS_LIMIT = threading.Lock()


@cache
def _thread_pools(with_scipy: bool) -> Any:
    if with_scipy:  # it brings a BLAS of its own, which can be limited only once it is loaded
        importlib.import_module("scipy.linalg")
    return ThreadpoolController()


@contextmanager
def _one_blas_thread(with_scipy: bool) -> Iterator[None]:
    """The matrices are tiny, so BLAS threads only get in each other's way.

    One thread at a time holds the limit, since a second would take it for the user's setting and restore that.
    Nor can the last thread to finish lift it: with MKL, and with recent threadpoolctl, only the one that set it can.
    """
    if not _BLAS_LIMIT.acquire(blocking=False):
        yield
        return
    try:
        with _thread_pools(with_scipy).limit(limits=1, user_api="blas"):
            yield
    finally:
        _BLAS_LIMIT.release()


def _run(kernel: Kernel, chunk: BaseProblem, with_scipy: bool, hears_ctrl_c: bool = False) -> dict[str, Array]:
    if hears_ctrl_c:
        stop_at_ctrl_c()
    with _one_blas_thread(with_scipy), np.errstate(all="ignore"):
        return kernel(chunk)


def job_count(n_jobs: int) -> int:
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or not (n_jobs >= 1 or n_jobs == -1):
        raise ValueError(f"n_jobs must be a positive whole number, or -1 for all cores, but got {n_jobs!r}")
    if n_jobs > 0:
        return n_jobs
    from joblib import cpu_count

    return int(cpu_count())  # unlike os.cpu_count, only those that a scheduler or a container grants


def _with_progress_bar(parts: Iterable[dict[str, Array]], total: int) -> Iterator[dict[str, Array]]:
    from rich.console import Console
    from rich.progress import track

    yield from track(parts, "Solving", total=total, console=Console(stderr=True))


def _each_chunk(
    kernel: Kernel, problem: BaseProblem, spans: list[Array], jobs: int, with_scipy: bool
) -> Iterator[dict[str, Array]]:
    done = 0
    if jobs > 1:
        from joblib import Parallel, delayed

        pool = Parallel(jobs, return_as="generator", max_nbytes=None, batch_size=1)
        calls = (delayed(_run)(kernel, realizations(problem, span), with_scipy, stops_at_ctrl_c()) for span in spans)
        try:
            for part in pool(calls):
                done += 1
                yield part
        except (KeyboardInterrupt, RuntimeError):  # Ctrl-C ends a worker that is only starting
            if not interrupted():
                raise
    yield from (_run(kernel, realizations(problem, span), with_scipy) for span in spans[done:])


def map_chunks(
    kernel: Kernel, problem: BaseProblem, n_jobs: int = 1, progress: bool = False, with_scipy: bool = False
) -> dict[str, Any]:
    """The kernel's arrays, one row a realisation, gathered into the problem's batch shape."""
    jobs = job_count(n_jobs)
    count = math.prod(problem.batch_shape)
    # With many users and few subcarriers, the Hessian is the largest array.
    choices = problem.n_stations * (1 if problem.table is None else problem.table.bits.size)
    gains = problem.n_users * max(problem.n_subcarriers * choices, problem.n_users)
    pieces = -(-count // int(np.clip(CHUNK_GAINS // gains, 1, CHUNK_ROWS)))
    pieces = max(min(-(-pieces // jobs) * jobs, count), 1)
    edges = [count * piece // pieces for piece in range(pieces + 1)]
    spans = [np.arange(start, stop) for start, stop in itertools.pairwise(edges)]
    parts = _each_chunk(kernel, problem, spans, min(jobs, pieces), with_scipy)

    whole: dict[str, Array] = {}
    for piece, part in enumerate(_with_progress_bar(parts, pieces) if progress else parts):
        for name, values in part.items():
            if name not in whole:
                whole[name] = np.empty((count, *values.shape[1:]), values.dtype)
            whole[name][edges[piece] : edges[piece + 1]] = values
    return in_batch_shape(problem, whole)


def in_batch_shape(problem: BaseProblem, rows: dict[str, Array]) -> dict[str, Any]:
    """Arrays of one row a realisation in the problem's batch shape, which makes scalars for a single one."""
    return {name: values.reshape(problem.batch_shape + values.shape[1:])[()] for name, values in rows.items()}
