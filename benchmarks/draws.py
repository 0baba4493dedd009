"""The benchmark's problems, drawn from the thesis's settings, and its stopwatches."""

import time
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

import hetofdm as ho
from hetofdm.model.problem import BaseProblem
from hetofdm.study.experiments.base import Settings, Streams
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.scenarios import with_scenario
from hetofdm.study.pipeline.plan import Plan


@cache
def thesis_plan() -> Plan:
    return Plan(yaml.safe_load((Path(__file__).parents[1] / "config/thesis.yaml").read_text()))


def draws(settings: Settings, count: int) -> BaseProblem:
    return draw_problem(settings, Streams(settings["seed"], "benchmark", "", range(count)))


def cell(users: int, count: int, **changes: float) -> BaseProblem:
    """`count` draws of Chapter 3's scenario with K = Q = `users`."""
    settings = thesis_plan().experiments["cell_users"].settings
    return draws(with_scenario(settings, ra_users=users, ma_users=users, **changes), count)


def wall_time(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - started


def cpu_time(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    started = time.process_time()
    return function(*arguments, **options), time.process_time() - started


def stacked(problems: list[BaseProblem]) -> BaseProblem:
    names = ("cnr", "weights", "min_rates", "power")
    return problems[0].replace(**{name: np.stack([getattr(one, name) for one in problems]) for name in names})


class Runs(NamedTuple):
    objective: np.ndarray
    gap: np.ndarray
    status: np.ndarray
    seconds: np.ndarray


def run_each(problems: Iterable[BaseProblem], method: str, **options: Any) -> Runs:
    """One call a problem, in CPU time."""
    runs = [cpu_time(ho.solve, problem, method, **options) for problem in problems]
    columns = zip(*((result.objective, result.gap, result.status, seconds) for result, seconds in runs), strict=True)
    return Runs(*map(np.array, columns))
