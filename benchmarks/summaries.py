"""What the tables say about a cell's runs."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from benchmarks.worker import Run

MOST_SEEDS_NAMED = 5


def over(statistic: Callable[[list[float]], float], values: Iterable[float]) -> float:
    """Of the values that are numbers; NaN, an empty cell of a table, if none is."""
    numbers = [value for value in values if not np.isnan(value)]
    return float(statistic(numbers)) if numbers else np.nan


def possible(runs: Iterable[Run]) -> list[Run]:
    """Those not proven infeasible."""
    return [run for run in runs if run.status != "infeasible"]


def gaps_percent(runs: Iterable[Run]) -> list[float]:
    """A draw that is not proven infeasible and has no allocation counts as 100%."""
    return [100.0 if np.isnan(run.objective) else 100 * run.gap for run in possible(runs)]


def median_milliseconds(runs: Iterable[Run]) -> float:
    return over(np.median, (1e3 * run.seconds for run in possible(runs)))


def counted(seeds: Sequence[int]) -> str:
    """How many seeds, and the first few, so that they can be run again."""
    named = ", ".join(map(str, seeds[:MOST_SEEDS_NAMED])) + ", ..." * (len(seeds) > MOST_SEEDS_NAMED)
    return f"{len(seeds)} ({named})" if seeds else "0"
