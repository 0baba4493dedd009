"""Running several methods on the same problems, with the CPU time of each."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from hetofdm.allocation import Result
from hetofdm.arrays import Array
from hetofdm.methods import solve_each_iteration
from hetofdm.problem import BaseProblem
from hetofdm.study.experiments.base import RATE, Record, Settings

Value = TypeVar("Value")


def timed(function: Callable[..., Value], *arguments: Any, **options: Any) -> tuple[Value, float]:
    started = time.process_time()
    return function(*arguments, **options), time.process_time() - started


def stop_options(settings: Settings, problem: BaseProblem) -> dict[str, Any]:
    """The options of the methods with a stop test. For a cluster, rho is divided by C (K + Q)."""
    divisor = 1 if problem.n_stations == 1 else problem.n_stations * problem.n_users
    return {"rho": settings["rho"] / divisor, "skip_rule": settings["skip_rule"]}


class Race:
    """Results by label, with the seconds that each took for the whole batch.

    A method may be run again. Each of its iterations then counts with its least time, because other load on
    the machine only ever adds to it.
    """

    def __init__(self) -> None:
        self.results: dict[str, Result] = {}
        self.seconds: dict[str, float] = {}
        self._least: dict[str, Array] = {}

    def _steps(self, problem: BaseProblem, method: str, options: Settings) -> tuple[list[Result], Array]:
        """The result and the total time after each iteration."""
        results, clock = [], [time.process_time()]
        for result in solve_each_iteration(problem, method, **options):
            results.append(result)
            clock.append(time.process_time())
        self._least[method] = np.minimum(np.diff(clock), self._least.get(method, np.inf))
        return results, np.cumsum(self._least[method])

    def run(self, problem: BaseProblem, method: str, **options: Any) -> Result:
        results, seconds = self._steps(problem, method, options)
        self.results[method], self.seconds[method] = results[-1], seconds[-1]
        return results[-1]

    def run_each(self, problem: BaseProblem, method: str, counts: list[int], **options: Any) -> None:
        """One run of the most iterations stands for all `counts`, labelled "issa-1", "issa-2", ..."""
        results, seconds = self._steps(problem, method, options | {"iterations": max(counts)})
        for count in counts:
            label = f"{method}-{count}"
            self.results[label], self.seconds[label] = results[count - 1], seconds[count - 1]

    def record(self, labels: list[str] | None = None) -> Record:
        """The objective, iterations and time of each of `labels`; NaN for those that did not run."""
        labels = labels or list(self.results)
        count = len(next(iter(self.results.values())).status)
        table = np.full((3, count, len(labels)), np.nan)
        for label, result in self.results.items():
            table[:, :, labels.index(label)] = (
                result.objective,
                result.iterations,
                np.full(count, self.seconds[label]),
            )
        record = Record().add("objective", table[0], f"{RATE}; W without RA users", algorithm=labels)
        return record.add("iterations", table[1], "1", algorithm=labels).add(
            "seconds", table[2] / count, "s", algorithm=labels
        )
