"""The benchmark's problems, drawn from the thesis's settings, and its stopwatch."""

import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from hetofdm.problem import BaseProblem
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
