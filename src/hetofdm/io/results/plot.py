"""The picture of one allocation: its water-filling or its powers, its rates, and who has each subcarrier."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from hetofdm.io.cells import shorten
from hetofdm.io.results.drawing import COLOURS, DOTS_PER_INCH, drawable, plain_style
from hetofdm.io.results.units import objective_name, prefixed, quantity
from hetofdm.kernels.arrays import LN2, Array, from_db
from hetofdm.model.problem import BaseProblem, rate_model
from hetofdm.model.result import Result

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


@dataclass(frozen=True)
class _Shown:
    """One realisation, and the links that it uses."""

    problem: BaseProblem
    used: Array  # the subcarriers; the other arrays have an entry for each of them
    user: Array
    station: Array
    power: Array
    rate: Array

    @property
    def colours(self) -> Array:
        """They repeat, so a strip below names each subcarrier's user."""
        return np.asarray(COLOURS[self.user % len(COLOURS)])

    @property
    def mask(self) -> Array:
        return np.asarray(self.problem.station_mask[self.used, self.station])


def _lids(axes: Axes, where: Array, height: Array, label: str) -> list[Artist]:
    """Mark a cap on each of these subcarriers, and return its key if any is in sight."""
    seen = np.isfinite(height) & (height <= axes.get_ylim()[1])
    if not seen.any():
        return []
    return [axes.hlines(height[seen], where[seen] - 0.5, where[seen] + 0.5, "black", linewidth=1.3, label=label)]


def _draw_water(axes: Axes, shown: _Shown) -> list[Artist]:
    """Each power on top of its floor. Returns the keys for the legend, as the other panels do."""
    problem, used = shown.problem, shown.used
    cnr = problem.station_cnr * (problem.station_mask > 0) / from_db(problem.snr_gap_db)
    name = "gap/CNR" if problem.snr_gap_db else "1/CNR"
    unused = np.setdiff1d(np.arange(problem.n_subcarriers), used)
    floor = 1 / cnr[shown.user, used, shown.station]
    level = floor + shown.power
    ceiling = 1.1 * level.max() if used.size else 1.0
    best_unused = np.maximum(cnr.max(axis=(0, 2))[unused], 1 / ceiling)
    _bars(axes, unused, np.zeros(unused.size), 1 / best_unused, _UNUSED)
    _bars(axes, used, np.zeros(used.size), floor, _FLOOR)
    _bars(axes, used, floor, level, shown.colours)
    axes.set(ylim=(0, ceiling), ylabel=f"Power on top of {name} (W)")
    keys: list[Artist] = [Patch(color=_FLOOR, label=name)]
    if unused.size:
        keys.append(Patch(color=_UNUSED, label=f"unused (best {name})"))
    with np.errstate(over="ignore"):
        lid = np.minimum(floor + shown.mask, floor * np.exp2(problem.max_bits or np.inf))
    return keys + _lids(axes, used, np.where(np.isclose(lid, level, atol=0), lid, np.inf), "at its cap")


@np.errstate(divide="ignore")
def _draw_decibels(axes: Axes, shown: _Shown) -> list[Artist]:
    """A table has no water level: each subcarrier gets what its level needs, which spans decades."""
    masks = shown.problem.station_mask.max(axis=1)
    masks[shown.used] = shown.mask
    power, mask = (10 * np.log10(watts) + 30 for watts in (shown.power, masks))
    low, high = (power.min() - 6, power.max() + 6) if power.size else (0, 30)
    _bars(axes, shown.used, np.full(power.size, low), power, shown.colours)
    axes.set(ylim=(low, high), ylabel="Power (dBm)")
    return _lids(axes, np.arange(mask.size), mask, "mask")


def _draw_rates(axes: Axes, shown: _Shown) -> list[Artist]:
    problem, hertz = shown.problem, shown.problem.bandwidth or 1.0
    top = rate_model(problem).top / LN2 * hertz
    highest = shown.rate.max(initial=0.0) or hertz
    ceiling = 1.08 * (top if top < 2 * highest else highest)
    divisor, unit = prefixed(ceiling, problem.rate_unit)
    _bars(axes, shown.used, np.zeros(shown.used.size), shown.rate / divisor, shown.colours)
    axes.set(ylim=(0, ceiling / divisor), ylabel=f"Rate ({unit})")
    keys: list[Artist] = []
    if problem.table is not None:
        levels = problem.table.bits[problem.table.bits * hertz <= top * (1 + 1e-9)] * hertz / divisor
        keys.append(axes.hlines(levels, *axes.get_xlim(), "#BBBBBB", linewidth=0.5, zorder=0, label="table's levels"))
    if top < ceiling:
        keys.append(axes.axhline(top / divisor, color="black", linestyle="--", linewidth=0.9, label="highest rate"))
    return keys


def draw_allocation(problem: BaseProblem, result: Result, labels: Sequence[str]) -> Figure:
    """The picture of the first realisation that has an allocation."""
    index = np.unravel_index(np.argmax(np.isfinite(result.objective)), problem.batch_shape)
    problem = problem[index] if index else problem
    used = np.flatnonzero((result.user[index] >= 0) & (result.power[index] > 0))
    shown = _Shown(
        problem, used, *(each[index][used] for each in (result.user, result.station, result.power, result.rate))
    )
    names = [shorten(label, 24) for label in labels]

    panels = {_draw_water if problem.table is None else _draw_decibels: 3.0}
    if problem.table or problem.max_bits or problem.bandwidth:
        panels = dict.fromkeys([*panels, _draw_rates], 2.0)
    rows = [problem.n_users] + [problem.n_stations] * (problem.n_stations > 1)
    heights = [*panels.values()] + [0.25 + 0.16 * min(count, _MOST_NAMED_ROWS) for count in rows]
    figure = Figure(figsize=(9, sum(heights) + 1), layout="constrained")
    all_axes = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    top, strips = all_axes[0], all_axes[len(panels) :]
    top.set_xlim(-0.5, problem.n_subcarriers - 0.5)
    for draw, axes in zip(panels, all_axes, strict=False):
        keys = draw(axes, shown)
        if axes is top and problem.n_users <= len(COLOURS):
            keys += [Patch(color=COLOURS[k], label=f"user {name}") for k, name in enumerate(names)]
        if keys:
            axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1))
    _strip(strips[0], "User", names, used, shown.user, shown.colours)
    if problem.n_stations > 1:
        _strip(strips[1], "Station", [str(c) for c in range(problem.n_stations)], used, shown.station, shown.colours)
    width = f" or block of {problem.bandwidth / 1e3:g} kHz" if problem.bandwidth else ""
    strips[-1].set_xlabel(f"Subcarrier{width}")
    strips[-1].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))

    value = f"{objective_name(problem)} {quantity(np.asarray(result.objective)[index], problem.objective_unit)}"
    top.set_title(f"{result.method}: {value}" + "".join(f", realisation {i}" for i in index))
    figure.align_ylabels()
    return figure


def save_plot(path: Path, problem: BaseProblem, result: Result, labels: Sequence[str]) -> None:
    with plain_style():
        draw_allocation(problem, result, drawable(labels)).savefig(path, dpi=DOTS_PER_INCH)
