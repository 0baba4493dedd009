"""Running several methods on the same problems, with the CPU time of each."""

import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from hetofdm.methods import solve, solve_each_iteration
from hetofdm.model.problem import BaseProblem
from hetofdm.model.result import Result
from hetofdm.study.experiments.base import RATE_OR_POWER, Record, Settings


def stop_options(settings: Settings, problem: BaseProblem) -> dict[str, Any]:
    """The options of the methods with a stop test. For a cluster, rho is divided by C (K + Q)."""
    divisor = 1 if problem.n_stations == 1 else problem.n_stations * problem.n_users
    return {"rho": settings["rho"] / divisor, "skip_rule": settings["skip_rule"]}


class Race:
    """Results by label, with the seconds that each took for the whole batch."""

    def __init__(self) -> None:
        self.results: dict[str, Result] = {}
        self.seconds: dict[str, float] = {}

    def run(self, problem: BaseProblem, method: str, **options: Any) -> Result:
        started = time.process_time()
        self.results[method] = solve(problem, method, **options)
        self.seconds[method] = time.process_time() - started
        return self.results[method]

    def run_each(self, problem: BaseProblem, method: str, counts: Iterable[int], **options: Any) -> None:
        """One run of the most iterations stands for all `counts`, labelled "issa-1", "issa-2", ..."""
        counts, started = list(counts), time.process_time()
        for count, result in enumerate(solve_each_iteration(problem, method, iterations=max(counts), **options), 1):
            if count in counts:
                label = f"{method}-{count}"
                self.results[label], self.seconds[label] = result, time.process_time() - started

    def record(self, labels: list[str] | None = None) -> Record:
        """The objective, iterations and time of each of `labels`; NaN for those that did not run."""
        labels = labels or list(self.results)
        count = len(next(iter(self.results.values())).status)
        objective, iterations, seconds = np.full((3, count, len(labels)), np.nan)
        for label, result in self.results.items():
            column = labels.index(label)
            objective[:, column], iterations[:, column] = result.objective, result.iterations
            seconds[:, column] = self.seconds[label] / count
        record = Record().add("objective", objective, RATE_OR_POWER, algorithm=labels)
        record.add("iterations", iterations, "1", algorithm=labels)
        return record.add("seconds", seconds, "s", algorithm=labels)
