"""Processes that share a comparison, and outlive an algorithm that crashes one of them."""

import pickle
import threading
import time
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from hetofdm.comparison.answers import RULES, Answers
from hetofdm.comparison.trials import Trial
from hetofdm.model.problem import BaseProblem, realizations

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")}
_ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"
# A new process takes a second to start, so an algorithm is given up after so many crashes in a row.
_MOST_CRASHES = 5
_CRASH = (
    "ended its process, by a crash, an exit or a lack of memory. "
    f"After {_MOST_CRASHES} such ends in a row, its other realisations count as errors without being run"
)


@dataclass(frozen=True)
class Entrant:
    """An algorithm, a method or a baseline in a comparison."""

    name: str
    trial_on: Callable[[slice], Callable[[BaseProblem], Trial]]  # the work for these rows, fit to send to a process
    works_on_batches: bool


class _Workers:
    """Each thread has a process of its own, so a crash is known to come from the one task that it ran.

    The processes are new for each comparison. Joblib's would be kept, with the modules that they imported,
    although the user may have edited and reloaded those since.
    """

    def __init__(self, problem: BaseProblem) -> None:
        self._problem = problem
        self._processes: dict[int, Any] = {}  # by thread
        self._crashes: Counter[str] = Counter()
        self._lock, self._stopped = threading.Lock(), False

    def trial(self, entrant: Entrant, rows: slice) -> Trial:
        from joblib.externals.loky.process_executor import BrokenProcessPool, TerminatedWorkerError

        part = realizations(self._problem, np.r_[rows])
        if self._crashes[entrant.name] >= _MOST_CRASHES:
            return _crashed(part)
        try:
            trial: Trial = self._submit(entrant.trial_on(rows), part).result()
        except TerminatedWorkerError:
            with self._lock:
                self._processes.pop(threading.get_ident()).shutdown(wait=False)
            if rows.stop - rows.start > 1:
                singly = (self.trial(entrant, slice(row, row + 1)) for row in range(rows.start, rows.stop))
                return reduce(Trial.joined, singly)
            self._crashes[entrant.name] += 1
            return _crashed(part)
        except (pickle.PicklingError, BrokenProcessPool):
            raise ValueError(
                f"algorithm {entrant.name!r} cannot be sent to other processes, since it does not pickle; use one job"
            ) from None
        self._crashes[entrant.name] = 0
        return trial

    def _submit(self, work: Callable[[BaseProblem], Trial], part: BaseProblem) -> Any:
        from joblib.externals.loky import ProcessPoolExecutor

        with self._lock:
            if self._stopped:
                raise RuntimeError("the comparison has ended")
            if (thread := threading.get_ident()) not in self._processes:
                self._processes[thread] = ProcessPoolExecutor(1, env=_ONE_THREAD)
            future = self._processes[thread].submit(work, part)
            while not (future.running() or future.done()):  # loky trips if it is stopped before it has taken a task
                time.sleep(1e-4)
            return future

    def stop(self, *, at_once: bool) -> None:
        with self._lock:
            self._stopped = True
            processes = list(self._processes.values())
        for process in processes:
            process.shutdown(kill_workers=at_once)


def _crashed(part: BaseProblem) -> Trial:
    trial = Trial.of(part, Answers.none(part))
    trial.violated[:, RULES.index("error")], trial.fault[:] = True, _CRASH
    return trial


def in_processes(
    problem: BaseProblem, tasks: Sequence[tuple[Entrant, slice]], jobs: int
) -> Generator[Trial, None, None]:
    """The trial of each task's entrant on its rows of the batch, in the tasks' order."""
    workers, finished = _Workers(problem), False
    with ThreadPoolExecutor(jobs) as threads:
        try:
            yield from threads.map(lambda task: workers.trial(*task), tasks)
            finished = True
        finally:
            workers.stop(at_once=not finished)
