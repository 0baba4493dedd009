"""The table and the picture of the `compare` target."""

import numpy as np
from matplotlib.figure import Figure

from hetofdm.io.cells import printable, shorten
from hetofdm.study import metrics
from hetofdm.study.figures.style import BLUE, VERMILION
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import Estimate, mean
from hetofdm.study.tables.formats import Cell, Table


def _scores(data: Dataset, method: str) -> tuple[Estimate, Estimate, int, int]:
    """The loss, the milliseconds a call, and how many draws have no allocation, or one that breaks a rule."""
    broken = samples(data, "violated", algorithm=method).any(axis=0)
    loss = metrics.loss(data, method)
    missing = np.isnan(loss) & ~broken & ~np.isnan(samples(data, "bound"))
    return mean(loss), mean(1e3 * samples(data, "call_seconds", algorithm=method)), missing.sum(), broken.sum()


def comparison_table(data: Dataset) -> Table:
    bound = mean(samples(data, "bound"))
    rows: list[list[Cell]] = []
    for method in data["algorithm"].values.tolist():
        loss, time, missing, broken = _scores(data, method)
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


def comparison_figure(data: Dataset) -> Figure:
    methods, own = data["algorithm"].values.tolist(), metrics.settings(data)["algorithms"]
    figure = Figure(figsize=(7.6, 1.2 + 0.42 * len(methods)), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    labels = []
    for row, method in enumerate(methods):
        loss, time, missing, broken = _scores(data, method)
        for axes, estimate in zip(panels, (loss, time), strict=True):
            style = {"color": VERMILION, "hatch": "///"} if method in own else {"color": BLUE}
            error = np.nan_to_num(estimate.high - estimate.value)
            axes.barh(row, estimate.value, 0.6, xerr=error, capsize=2, edgecolor="white", **style)
            text = f"{estimate.value:.3g}" if estimate.n else "no value"
            end = np.nan_to_num(estimate.value) + error
            axes.annotate(text, (end, row), (4, 0), textcoords="offset points", va="center", fontsize=8)
        remarks = [f"{count} {what}" for count, what in ((missing, "not found"), (broken, "invalid")) if count]
        labels.append(shorten(printable(method), 30) + (f"\n({', '.join(remarks)})" if remarks else ""))
    panels[0].set_yticks(range(len(methods)), labels, parse_math=False)
    panels[0].set_ylim(len(methods) - 0.5, -0.5)
    for axes, label in zip(panels, ("Loss against the dual bound (%)", "CPU time per call (ms)"), strict=True):
        axes.set(xlabel=label, xlim=(0, 1.18 * axes.get_xlim()[1]))
    note = f"{data.sizes['realization']} realisations; bars are 95% confidence intervals. Hatched: your algorithms."
    figure.supxlabel(note, fontsize=7, color="#444444")
    return figure
