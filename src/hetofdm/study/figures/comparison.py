"""The picture of the `compare` target."""

import numpy as np
from matplotlib.figure import Figure

from hetofdm.io.cells import printable, shorten
from hetofdm.study import metrics
from hetofdm.study.figures.curves import LOSS_LABEL
from hetofdm.study.figures.style import BLUE, VERMILION
from hetofdm.study.metrics import Dataset


def comparison_figure(data: Dataset) -> Figure:
    methods, own = data["algorithm"].values.tolist(), metrics.settings(data)["algorithms"]
    figure = Figure(figsize=(7.6, 1.2 + 0.42 * len(methods)), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    labels = []
    for row, method in enumerate(methods):
        loss, time, missing, broken = metrics.scores(data, method)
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
    for axes, label in zip(panels, (LOSS_LABEL, "CPU time per call (ms)"), strict=True):
        axes.set(xlabel=label, xlim=(0, 1.18 * axes.get_xlim()[1]))
    note = f"{data.sizes['realization']} realisations; bars are 95% confidence intervals. Hatched: your algorithms."
    figure.supxlabel(note, fontsize=7, color="#444444")
    return figure
