"""The table and the summary that `hetofdm solve` prints."""

from collections.abc import Sequence

import numpy as np

from hetofdm.io.cells import shorten
from hetofdm.io.results.text_table import text_table
from hetofdm.io.results.units import objective_name, prefixed, quantity
from hetofdm.kernels.arrays import Array
from hetofdm.model.problem import BaseProblem
from hetofdm.model.result import Result

_ALL_OF_IT = 1 - 1e-6  # of the power limit; anything less is worth a line


def _totals(index: Array, amount: Array, length: int) -> Array:
    """The mean over realisations of the `amount` that goes to each index; -1 is nobody's."""
    return np.bincount(index.ravel() + 1, amount.ravel(), length + 1)[1:] / len(index)


def print_report(problem: BaseProblem, result: Result, labels: Sequence[str]) -> None:
    """Print one allocation, or for a batch the means over the realisations that have one."""
    # Indexing with this gives a lone realisation a batch axis too.
    solved = np.isfinite(result.objective)
    user, station, power = result.user[solved], result.station[solved], result.power[solved]
    if problem.batch_shape:
        print(f"Means over the {solved.sum()} solved of {solved.size} realisations\n")

    user_rate = result.user_rate[solved].mean(axis=0)
    divisor, rate_unit = prefixed(user_rate, problem.rate_unit)
    columns = {"Weight": problem.weights[solved][0], "Min rate": problem.min_rates[solved][0] / divisor}
    if problem.max_rates is not None:
        columns["Max rate"] = problem.max_rates[solved][0] / divisor
    columns[f"Rate ({rate_unit})"] = user_rate / divisor
    if problem.user_power is not None:
        columns["Limit (W)"] = problem.user_power[solved][0]
    columns |= {
        "Power (W)": _totals(user, power, problem.n_users),
        "Subcarriers": _totals(user, power > 0, problem.n_users),
    }
    _print_numbers("User", [shorten(label) for label in labels], columns)
    limit = problem.station_power[solved][0]
    if problem.n_stations > 1:
        columns = {
            "Limit (W)": limit,
            "Power (W)": _totals(station, power, problem.n_stations),
            "Subcarriers": _totals(station, power > 0, problem.n_stations),
        }
        _print_numbers("Station", [str(c) for c in range(problem.n_stations)], columns)

    objective, bound, gap = (np.asarray(x)[solved].mean() for x in (result.objective, result.bound, result.gap))
    unit = problem.objective_unit
    statuses = zip(*np.unique(result.status, return_counts=True), strict=True)
    summary = {
        "Method": result.method,
        "Status": ", ".join(f"{count} {name}" if problem.batch_shape else name for name, count in statuses),
        "Objective": f"{quantity(objective, unit, 8)} ({objective_name(problem)})",
        "Bound": "none from this method" if np.isnan(bound) else quantity(bound, unit, 8),
        "Gap": "unknown" if np.isnan(gap) else f"{100 * gap:.3g} %",
    }
    spent = power.sum(axis=-1).mean()
    if not problem.minimizes_power.all() and spent < _ALL_OF_IT * limit.sum():
        summary["Power"] = f"{spent:.6g} W" + (f" of {limit.sum():.6g} W" if np.isfinite(limit.sum()) else "")
    for name, text in summary.items():
        print(f"{name:<10} {text}")


def _print_numbers(title: str, names: Sequence[str], columns: dict[str, Array]) -> None:
    rows = ([name, *(f"{column[i]:.6g}" for column in columns.values())] for i, name in enumerate(names))
    print(text_table([title, *columns], rows, text_columns=1))
    print()
