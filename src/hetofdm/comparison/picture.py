"""The picture of a comparison: each algorithm's loss, and its time."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from hetofdm.comparison.text import RANKING_NOTE, milliseconds, percent, remarks, sample_note
from hetofdm.io.cells import printable, shorten
from hetofdm.io.results.drawing import COLOURS, DOTS_PER_INCH, drawable, picture_path

if TYPE_CHECKING:
    from hetofdm.comparison.scores import Comparison

_OWN: dict[str, Any] = {"facecolor": COLOURS[5], "edgecolor": "white", "hatch": "///", "label": "yours"}
_BUILT_IN: dict[str, Any] = {"facecolor": COLOURS[0], "edgecolor": "white", "label": "built in"}
_UNCERTAIN: dict[str, Any] = {"facecolor": "#CCCCCC", "edgecolor": "white", "label": "uncertainty of the optimum"}
_BAR_HEIGHT = 0.6
_SHORTEST_MS = 1e-3  # a coarse clock may show no time at all, which a logarithmic axis cannot


def plot(comparison: "Comparison", path: str | os.PathLike[str] | None) -> Figure:
    if path is None:
        from matplotlib import pyplot

        return draw(comparison, pyplot.figure)
    with picture_path(path) as temporary:
        figure = draw(comparison)
        figure.savefig(temporary, dpi=DOTS_PER_INCH)
    return figure


def draw(comparison: "Comparison", new_figure: Callable[..., Figure] = Figure) -> Figure:
    table = comparison.table.loc[comparison.ranking]
    figure = new_figure(figsize=(7.6, 1.4 + 0.42 * len(table)), layout="constrained")
    loss_axes, time_axes = figure.subplots(1, 2, sharey=True, width_ratios=[3, 2])
    looks = [_OWN if name in comparison.own else _BUILT_IN for name in table.index]
    _draw_loss(loss_axes, table, looks)
    _draw_time(time_axes, table, looks)

    names = drawable([shorten(printable(name), 30) for name in comparison.algorithms], "algorithm {}")
    shown = dict(zip(comparison.algorithms, names, strict=True))
    labels = [shown[row.Index] + (f"\n({remarks(row)})" if remarks(row) else "") for row in table.itertuples()]
    loss_axes.set_yticks(range(len(table)), labels, parse_math=False, usetex=False)
    loss_axes.set_ylim(len(table) - 0.5, -0.5)
    for axes in (loss_axes, time_axes):
        axes.spines[["top", "right"]].set_visible(False)
    keys = [look for look in (_OWN, _BUILT_IN) if look in looks] + [_UNCERTAIN]
    figure.legend(handles=[Patch(**look) for look in keys], loc="outside upper center", ncols=3, frameon=False)
    notes = [sample_note(comparison)]
    notes += ["Whiskers are 95% confidence intervals."] if table.ci_high.notna().any() else []
    notes += [RANKING_NOTE] if any(map(remarks, table.itertuples())) else []
    figure.supxlabel(" ".join(notes), wrap=True, fontsize="small", color="#444444")
    return figure


def _label(axes: Axes, text: str, x: float, row: int) -> None:
    axes.annotate(text, (x, row), (6, 0), textcoords="offset points", va="center", fontsize="small")


def _draw_loss(axes: Axes, table: Any, looks: list[dict[str, Any]]) -> None:
    ends = np.fmax(table.ci_high, table.loss_percent + table.uncertainty_percent).fillna(0)
    for place, (row, look, end) in enumerate(zip(table.itertuples(), looks, ends, strict=True)):
        if row.scored:
            axes.barh(place, row.loss_percent, _BAR_HEIGHT, linewidth=0, **look)
            axes.barh(place, row.uncertainty_percent, _BAR_HEIGHT, left=row.loss_percent, linewidth=0, **_UNCERTAIN)
        if row.scored > 1:
            axes.errorbar(row.loss_percent, place, xerr=row.ci_high - row.loss_percent, color="black", capsize=2, lw=1)
        _label(axes, percent(row.loss_percent) or "no value", end, place)
    axes.set(xlabel="Loss against the best value known (%)", xlim=(0, 1.2 * max(ends.max(), 0.01)))


def _draw_time(axes: Axes, table: Any, looks: list[dict[str, Any]]) -> None:
    times = table.ms_per_call.clip(lower=_SHORTEST_MS)
    low, high = (times.min() / 3, times.max() * 8) if times.notna().any() else (1, 10)
    for place, (time, look) in enumerate(zip(times, looks, strict=True)):
        axes.plot(time, place, "D" if look is _OWN else "o", color=look["facecolor"], markersize=5)
        _label(axes, milliseconds(time) or "not timed", np.fmax(time, low), place)
    axes.set(xlabel="CPU time per call (ms)", xscale="log", xlim=(low, high))
    axes.xaxis.set(
        major_locator=LogLocator(numticks=5), major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter()
    )
