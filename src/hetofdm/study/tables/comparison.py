"""The stored results of the `compare` target as a comparison, and its table."""

import numpy as np

from hetofdm.comparison import Comparison
from hetofdm.comparison.answers import RULES
from hetofdm.comparison.scores import best_of
from hetofdm.comparison.text import explanation
from hetofdm.study.metrics import Dataset, samples, settings
from hetofdm.study.statistics import mean
from hetofdm.study.tables.formats import Table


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
    """The comparison's table, and beneath it the thesis's bound."""
    frame = comparison.table.reset_index(names="method")
    bound = mean(samples(data, "bound"))
    last = {"method": "dual bound", "objective": bound.value, "scored": bound.n, "unit": comparison.unit}
    rows = [*frame.to_numpy().tolist(), [last.get(column) for column in frame.columns]]
    return Table(list(frame.columns), rows, f"{explanation(comparison)} The loss has a 95% confidence interval.")
