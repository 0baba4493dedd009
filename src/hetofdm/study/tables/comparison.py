"""The table of the `compare` target."""

from hetofdm.study import metrics
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import mean
from hetofdm.study.tables.formats import Cell, Table


def comparison_table(data: Dataset) -> Table:
    bound = mean(samples(data, "bound"))
    rows: list[list[Cell]] = []
    for method in data["algorithm"].values.tolist():
        loss, time, missing, broken = metrics.scores(data, method)
        counts = zip(data["rule"].values, samples(data, "violated", algorithm=method).sum(axis=1), strict=True)
        rules = ", ".join(f"{rule} {count:.0f}" for rule, count in counts if count)
        objective = mean(samples(data, "objective", algorithm=method)).value
        rows.append([method, objective, loss.value, loss.low, loss.high, time.value, loss.n, missing, broken, rules])
    rows.append(["dual bound", bound.value, None, None, None, None, bound.n, None, None, ""])
    header = ["method", "objective", "loss_percent", "ci_low", "ci_high", "ms_per_call", "scored", "not_found"]
    note = (
        f"{data.sizes['realization']} realisations, of which {data.sizes['realization'] - bound.n} are proven "
        "infeasible. Loss is against the dual bound, over the scored realisations, with a 95% confidence interval. "
        "An allocation that breaks a rule is counted and not scored. Time is CPU time for one realisation a call."
    )
    return Table([*header, "violations", "rules_broken"], rows, note)
