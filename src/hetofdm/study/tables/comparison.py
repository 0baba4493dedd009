"""The stored results of the `compare` target as a comparison, and its table."""

import numpy as np

from hetofdm.comparison import Comparison
from hetofdm.comparison.answers import RULES
from hetofdm.comparison.scores import best_of
from hetofdm.comparison.text import RANKING_NOTE, explanation, milliseconds, percent, sample_note
from hetofdm.io.results.units import prefixed
from hetofdm.study.metrics import Dataset, samples, settings
from hetofdm.study.statistics import mean
from hetofdm.study.tables.formats import Cell, Formula, Table


def stored_comparison(data: Dataset) -> Comparison:
    """Files of release 1.0.0 have the dual bound only, no best value, fewer rules, and one text for both units."""
    objective, minimizes_power = data["objective"].values, data["minimizes_power"].values.astype(bool)
    is_old = "best_known" not in data
    old_unit = "W" if minimizes_power.all() else "bit/symbol"
    return Comparison(
        algorithms=tuple(data["algorithm"].values.tolist()),
        own=tuple(name for name, where in settings(data)["algorithms"].items() if where),
        objective=objective,
        call_seconds=data["call_seconds"].values,
        violated=np.asarray(data["violated"].reindex(rule=list(RULES), fill_value=False), bool),
        best_known=best_of(objective, minimizes_power) if is_old else data["best_known"].values,
        tightest_bound=data["bound" if is_old else "tightest_bound"].values,
        minimizes_power=minimizes_power,
        unit=old_unit if is_old else data["objective"].attrs["units"],
    )


def comparison_table(comparison: Comparison, data: Dataset) -> Table:
    """The comparison's table, and beneath it the thesis's bound if the problem has one."""
    frame = comparison.table.reset_index(names="method")
    bound = mean(samples(data, "bound"))
    last = {"method": "dual bound", "objective": bound.value, "scored": bound.n, "unit": comparison.unit}
    rows = frame.to_numpy().tolist()
    if data["bound"].notnull().any():
        rows.append([last.get(column) for column in frame.columns])
    return Table(list(frame.columns), rows, f"{explanation(comparison)} The loss has a 95% confidence interval.")


def paper_table(comparison: Comparison) -> Table:
    """The ranking, best first, in the few columns that a paper needs. The note can serve as its caption."""
    frame = comparison.table.loc[comparison.ranking]
    divisor, unit = prefixed(frame.objective.to_numpy(), comparison.unit)
    objectives = frame.objective / divisor
    # Five digits of the largest value, and as many decimals in every row, so that the points line up.
    decimals = max(4 - int(np.log10(objectives.max())), 0) if objectives.max() > 0 else 0
    quantity = "Power" if comparison.minimizes_power.all() else "Efficiency" if "J" in unit else "Rate"
    failures = frame.not_found + frame.violations
    columns: dict[str, list[Cell]] = {
        "Algorithm": list(frame.index),
        f"{quantity} ({unit})": ["--" if np.isnan(value) else f"{value:.{decimals}f}" for value in objectives],
        "Loss (%)": list(map(_with_interval, frame.loss_percent, frame.ci_high - frame.loss_percent)),
        "Time (ms)": [milliseconds(value) or "--" for value in frame.ms_per_call],
    }
    note = (
        f"{sample_note(comparison)} The loss is the mean against the best value known, with its 95% confidence "
        f"interval; against the true optimum it is at most {percent(frame.uncertainty_percent.max()) or 0} "
        "percentage points higher. Time is for one realisation a call."
    )
    if failures.any():
        columns["Failures"] = list(map(str, failures))
        note += f" Means leave out an algorithm's failures. {RANKING_NOTE}"
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(list(columns), rows, note, alignment="l".ljust(len(columns), "r"))


def _with_interval(loss: float, half_width: float) -> Cell:
    if np.isnan(loss):
        return "--"
    return Formula(f"{loss:.2f}" + ("" if np.isnan(half_width) else f" ± {half_width:.2f}"))
