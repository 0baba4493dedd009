"""The water-filling picture of one allocation."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from hetofdm.allocation import Result
from hetofdm.arrays import Array
from hetofdm.io.cells import shorten
from hetofdm.io.results.drawing import COLOURS, DOTS_PER_INCH, drawable, plain_style
from hetofdm.problem import BaseProblem

_FLOOR, _UNUSED = "#444444", "#E8E8E8"  # darker and lighter than every colour
_MOST_NAMED_ROWS = 24
_MOST_VECTOR_BARS = 2048


def _bars(axes: Axes, where: Array, bottom: Array, top: Array, colours: Array | str) -> PolyCollection:
    """One collection for all bars, since a patch for each would take minutes on a wide band."""
    x = where[:, None] + np.array([-0.5, -0.5, 0.5, 0.5])
    corners = np.stack([x, np.stack([bottom, top, top, bottom], axis=-1)], axis=-1)
    bars = PolyCollection(list(corners), facecolors=colours, linewidths=0, antialiased=False)
    bars.set_rasterized(len(where) > _MOST_VECTOR_BARS)
    axes.add_collection(bars, autolim=False)
    return bars


def _strip(axes: Axes, title: str, names: Sequence[str], where: Array, row: Array, colours: Array) -> None:
    # The edge keeps a subcarrier visible where it is narrower than a pixel.
    _bars(axes, where, row - 0.42, row + 0.42, colours).set(edgecolor="face", linewidth=0.3)
    axes.set(ylabel=title, ylim=(len(names) - 0.5, -0.5))
    if len(names) <= _MOST_NAMED_ROWS:
        axes.set_yticks(range(len(names)), names)
        axes.grid(axis="y", color=_UNUSED)
        axes.set_axisbelow(True)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def draw_allocation(problem: BaseProblem, result: Result, labels: Sequence[str]) -> Figure:
    """The picture of the first realisation that has an allocation."""
    index = np.unravel_index(np.argmax(np.isfinite(result.objective)), problem.batch_shape)
    cnr, power = problem.station_cnr[index], result.power[index]
    used = np.flatnonzero((result.user[index] >= 0) & (power > 0))
    unused = np.setdiff1d(np.arange(problem.n_subcarriers), used)
    user, station = result.user[index][used], result.station[index][used]
    floor = 1 / cnr[user, used, station]
    level = floor + power[used]
    ceiling = 1.1 * level.max() if used.size else 1.0
    colours = COLOURS[user % len(COLOURS)]  # they repeat, so a strip below names each subcarrier's user
    names = [shorten(label, 24) for label in labels]

    rows = [problem.n_users] + [problem.n_stations] * (problem.n_stations > 1)
    heights = [3.0] + [0.25 + 0.16 * min(count, _MOST_NAMED_ROWS) for count in rows]
    figure = Figure(figsize=(9, sum(heights) + 1), layout="constrained")
    water, *strips = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    best_unused = np.maximum(cnr.max(axis=(0, 2))[unused], 1 / ceiling)
    _bars(water, unused, np.zeros(unused.size), 1 / best_unused, _UNUSED)
    _bars(water, used, np.zeros(used.size), floor, _FLOOR)
    _bars(water, used, floor, level, colours)
    water.set(xlim=(-0.5, problem.n_subcarriers - 0.5), ylim=(0, ceiling), ylabel="Power on top of 1/CNR (W)")
    _strip(strips[0], "User", names, used, user, colours)
    if problem.n_stations > 1:
        _strip(strips[1], "Station", [str(c) for c in range(problem.n_stations)], used, station, colours)
    strips[-1].set_xlabel("Subcarrier")
    strips[-1].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))

    keys = [(_FLOOR, "1/CNR")] + [(_UNUSED, "unused (best 1/CNR)")] * bool(unused.size)
    if problem.n_users <= len(COLOURS):
        keys += [(str(COLOURS[k]), f"user {name}") for k, name in enumerate(names)]
    handles = [Patch(color=colour, label=label) for colour, label in keys]
    water.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1))
    objective = np.asarray(result.objective)[index]
    value = f"total power {objective:.6g} W"
    if not problem.minimizes_power[index]:
        value = f"weighted sum rate {objective:.6g} bit/symbol"
    water.set_title(f"{result.method}: {value}" + "".join(f", realisation {i}" for i in index))
    figure.align_ylabels()
    return figure


def save_plot(path: Path, problem: BaseProblem, result: Result, labels: Sequence[str]) -> None:
    with plain_style():
        draw_allocation(problem, result, drawable(labels)).savefig(path, dpi=DOTS_PER_INCH)
