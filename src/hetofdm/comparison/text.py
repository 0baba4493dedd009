"""A comparison in words and as a table for a terminal."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.io.cells import printable, shorten
from hetofdm.io.results.text_table import text_table
from hetofdm.io.results.units import prefixed

if TYPE_CHECKING:
    from hetofdm.comparison.scores import Comparison

RANKING_NOTE = "The order counts a failure as a loss of 100%."


def percent(value: float) -> str:
    """Thousandths of a percent are finer than the methods' own tolerance, and anything less is rounding."""
    return "" if np.isnan(value) else f"{value:.{3 if value < 1 else 2}f}"


def milliseconds(value: float) -> str:
    return "" if np.isnan(value) else f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def remarks(row: Any) -> str:
    """What keeps a row of the table from being scored on every realisation."""
    missing = f"{row.not_found} not found" if row.not_found else ""
    return ", ".join(filter(None, (missing, f"{row.violations} invalid" if row.violations else "")))


def sample_note(comparison: "Comparison") -> str:
    count, infeasible = comparison.tightest_bound.size, np.isinf(comparison.tightest_bound).sum()
    proven = f", of which {infeasible} proven infeasible" if infeasible else ""
    return f"{count} realisation{'s' * (count > 1)}{proven}."


def explanation(comparison: "Comparison") -> str:
    return (
        f"{sample_note(comparison)} Loss is against the best value known for each; against the true optimum, it is "
        "higher by the uncertainty at most. Means are over the scored realisations. Time is CPU time for one "
        "realisation a call."
    )


def report(comparison: "Comparison") -> str:
    """The ranking, best first."""
    table = comparison.table.loc[comparison.ranking]
    divisor, unit = prefixed(table.objective.to_numpy(), comparison.unit)
    columns = {
        "Algorithm": [shorten(printable(name)) for name in table.index],
        f"Objective\n({unit})": ["" if np.isnan(value) else f"{value:.6g}" for value in table.objective / divisor],
        "Loss\n(%)": list(map(percent, table.loss_percent)),
        "95% CI\n(+/-)": list(map(percent, table.ci_high - table.loss_percent)),
        "Uncertainty\n(%)": list(map(percent, table.uncertainty_percent)),
        "Time\n(ms)": list(map(milliseconds, table.ms_per_call)),
        "Scored": list(map(str, table.scored)),
    }
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    failures = [
        f"{name}: {remarks(row)}" + (f" ({row.rules_broken})" if row.violations else "")
        for name, row in zip(columns["Algorithm"], table.itertuples(), strict=True)
        if remarks(row)
    ]
    note = explanation(comparison) + (f" {RANKING_NOTE}" if failures else "")
    lines = text_table(list(columns), zip(*columns.values(), strict=True), text_columns=1)
    return "\n\n".join(filter(None, (lines, "\n".join(failures), textwrap.fill(note, 79))))
