"""The picture of one allocation: its water-filling or its powers, its rates, and who has each subcarrier."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FormatStrFormatter, MaxNLocator, NullFormatter

from hetofdm.io.cells import printable, shorten
from hetofdm.io.results.drawing import COLOURS, DOTS_PER_INCH, USER_COLOURS, drawable, picture_path, plain_style
from hetofdm.io.results.units import objective_name, prefixed, quantity
from hetofdm.kernels.arrays import Array, from_db
from hetofdm.model.problem import BaseProblem
from hetofdm.model.result import Result

_FLOOR, _UNUSED = "#444444", "#E8E8E8"  # darker and lighter than every colour
_MOST_NAMED_ROWS = 24
_MOST_VECTOR_BARS = 2048
_WIDEST_LINEAR_LEVELS = 20  # the highest water level over the lowest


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
        axes.set_yticks(range(len(names)), names, parse_math=False, usetex=False)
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
    def listed(self) -> Array:
        """The users that get a row and a colour: all of them, unless only the served ones can be told apart."""
        served = np.unique(self.user)
        only_served = self.problem.n_users > len(USER_COLOURS) and 0 < served.size <= _MOST_NAMED_ROWS
        return served if only_served else np.arange(self.problem.n_users)

    @property
    def row(self) -> Array:
        return np.searchsorted(self.listed, self.user)

    @property
    def colours(self) -> Array:
        """They repeat after twenty, so a strip below names each subcarrier's user."""
        return np.asarray(USER_COLOURS[self.row % len(USER_COLOURS)])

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
    logarithmic = used.size > 0 and level.max() > _WIDEST_LINEAR_LEVELS * level.min()
    ceiling = (2 if logarithmic else 1.1) * level.max() if used.size else 1.0
    best_unused = np.maximum(cnr.max(axis=(0, 2))[unused], 1 / ceiling)
    _bars(axes, unused, np.zeros(unused.size), 1 / best_unused, _UNUSED)
    _bars(axes, used, np.zeros(used.size), floor, _FLOOR)
    _bars(axes, used, floor, level, shown.colours)
    axes.set(ylim=(0, ceiling), ylabel=f"Power on top of {name} (W)")
    if logarithmic:
        # Users with their own levels would vanish beside the highest. Here a bar's length is its rate.
        axes.set_ylim(floor.min() / 2, ceiling)
        axes.set_yscale("log")
        axes.yaxis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())
    keys: list[Artist] = [Patch(color=_FLOOR, label=name)]
    if unused.size:
        keys.append(Patch(color=_UNUSED, label=f"unused (best {name})"))
    with np.errstate(over="ignore"):
        lid = np.minimum(floor + shown.mask, floor * np.exp2(problem.max_bits or np.inf))
    return keys + _lids(axes, used, np.where(np.isclose(lid, level, atol=0), lid, np.inf), "at its cap")


@np.errstate(divide="ignore")
def _draw_decibels(axes: Axes, shown: _Shown) -> list[Artist]:
    """A table or equal rates have no water level: each subcarrier gets what its rate needs, which spans decades."""
    masks = shown.problem.station_mask.max(axis=1)
    masks[shown.used] = shown.mask
    power, mask = (10 * np.log10(watts) + 30 for watts in (shown.power, masks))
    low, high = (power.min() - 6, power.max() + 6) if power.size else (0, 30)
    _bars(axes, shown.used, np.full(power.size, low), power, shown.colours)
    axes.set(ylim=(low, high), ylabel="Power (dBm)")
    return _lids(axes, np.arange(mask.size), mask, "mask")


def _draw_rates(axes: Axes, shown: _Shown) -> list[Artist]:
    problem, hertz = shown.problem, shown.problem.bandwidth or 1.0
    top = (problem.max_bits or np.inf) * hertz
    if problem.table is not None:
        levels = problem.table.bits[problem.table.bits * hertz <= top * (1 + 1e-12)] * hertz
        top = levels[-1]
    highest = shown.rate.max(initial=0.0) or hertz
    ceiling = 1.08 * (top if top < 2 * highest else highest)
    divisor, unit = prefixed(ceiling, problem.rate_unit)
    _bars(axes, shown.used, np.zeros(shown.used.size), shown.rate / divisor, shown.colours)
    axes.set(ylim=(0, ceiling / divisor), ylabel=f"Rate ({unit})")
    keys: list[Artist] = []
    if problem.table is not None:
        look: dict[str, Any] = {"linewidth": 0.5, "zorder": 0, "label": "table's levels"}
        keys.append(axes.hlines(levels / divisor, *axes.get_xlim(), "#BBBBBB", **look))
    if top < ceiling:
        keys.append(axes.axhline(top / divisor, color="black", linestyle="--", linewidth=0.9, label="highest rate"))
    return keys


def _note_limits(axes: Axes, shown: _Shown) -> None:
    """Beside a user's row, what holds it to a water level or rate of its own."""
    problem = shown.problem
    limits = {"at its power limit": ("user_power", shown.power), "queue emptied": ("max_rates", shown.rate)}
    reached = {
        note: np.bincount(shown.user, values, problem.n_users) >= limit * (1 - 1e-6)
        for note, (name, values) in limits.items()
        if (limit := getattr(problem, name, None)) is not None
    }
    for row, user in enumerate(shown.listed):
        if user in shown.user and (notes := ", ".join(note for note, users in reached.items() if users[user])):
            axes.text(1.01, row, notes, transform=axes.get_yaxis_transform(), va="center", fontsize="small")


def draw_allocation(
    problem: BaseProblem, result: Result, labels: Sequence[str], new_figure: Callable[..., Figure] = Figure
) -> Figure:
    """The picture of the first realisation that has an allocation."""
    index = np.unravel_index(np.argmax(np.isfinite(result.objective)), problem.batch_shape)
    problem = problem[index] if index else problem
    used = np.flatnonzero((result.user[index] >= 0) & (result.power[index] > 0))
    shown = _Shown(
        problem, used, *(each[index][used] for each in (result.user, result.station, result.power, result.rate))
    )
    names = [shorten(labels[user], 24) for user in shown.listed]

    has_water = problem.table is None and not getattr(problem, "equal_rates", False)
    panels = {_draw_water if has_water else _draw_decibels: 3.0}
    if not has_water or problem.max_bits or problem.bandwidth:
        panels = dict.fromkeys([*panels, _draw_rates], 2.0)
    rows = [len(names)] + [problem.n_stations] * (problem.n_stations > 1)
    heights = [*panels.values()] + [0.25 + 0.16 * min(count, _MOST_NAMED_ROWS) for count in rows]
    figure = new_figure(figsize=(9, sum(heights) + 1), layout="constrained")
    all_axes = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    top, strips = all_axes[0], all_axes[len(panels) :]
    top.set_xlim(-0.5, problem.n_subcarriers - 0.5)
    for draw, axes in zip(panels, all_axes, strict=False):
        keys = draw(axes, shown)
        if axes is top and len(names) <= len(COLOURS):
            keys += [Patch(color=COLOURS[k], label=f"user {name}") for k, name in enumerate(names)]
        if keys:
            for text in axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False).get_texts():
                text.set(parse_math=False, usetex=False)
    _strip(strips[0], "User", names, used, shown.row, shown.colours)
    if len(names) <= _MOST_NAMED_ROWS:
        _note_limits(strips[0], shown)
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


def plot_result(problem: BaseProblem, result: Result, path: str | os.PathLike[str] | None) -> Figure:
    """The users have the labels of the gains, if those had any."""
    if not np.isfinite(result.objective).any():
        statuses = ", ".join(np.unique(result.status)) or "that of an empty batch"
        raise ValueError(f"there is no allocation to plot: the status is {statuses}")
    given = next((axis.labels for axis in problem.labels.own if axis.meaning == "users"), None)
    labels = drawable([printable(str(label)) for label in given or range(problem.n_users)])
    if path is None:
        from matplotlib import pyplot

        return draw_allocation(problem, result, labels, pyplot.figure)
    with picture_path(path) as temporary:
        figure = draw_allocation(problem, result, labels)
        figure.savefig(temporary, dpi=DOTS_PER_INCH)
    return figure
