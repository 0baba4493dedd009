"""An MA user's water level before and after it loses or gains a subcarrier."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hetofdm import waterfill
from hetofdm.study.figures.diagrams.sketch import DASHES, SMALL, tint
from hetofdm.study.figures.style import BLACK, BLUE, GREY, SKY, VERMILION
from hetofdm.thesis.gwf import level_after_excluding, level_after_including

RATE = 4.0


@dataclass(frozen=True)
class Filling:
    """One water level over the subcarriers that a user holds."""

    cnr: np.ndarray
    held: np.ndarray
    level: float

    @property
    def power(self) -> np.ndarray:
        """Not clipped at zero, because the updates of genetic water-filling do not clip."""
        return np.where(self.held, self.level - 1 / self.cnr, 0.0)


def exclusion() -> tuple[Filling, Filling]:
    """The fillings before and after the user gives up a subcarrier, by (3.17)."""
    cnr, moved = np.array([2.2, 1.6, 2.8, 4.0, 2.0, 1.5]), 3
    before = _optimal(cnr, np.full(cnr.size, True))
    level = level_after_excluding(before.level, cnr[moved], cnr.size)
    return before, Filling(cnr, np.arange(cnr.size) != moved, float(level))


def inclusion() -> tuple[Filling, Filling]:
    """The fillings before and after it gains one so strong that its weakest runs dry, by (3.21)."""
    cnr, moved = np.array([2.2, 1.0, 1.7, 6.5, 2.0, 1.6]), 3
    before = _optimal(cnr, np.arange(cnr.size) != moved)
    level = level_after_including(before.level, cnr[moved], cnr.size - 1)
    return before, Filling(cnr, np.full(cnr.size, True), float(level))


def excluding() -> Figure:
    """Figure 3.4."""
    return _before_and_after(*exclusion(), "excluding", r"\mu^\mathrm{(ex)}")


def including() -> Figure:
    """Figure 3.5."""
    return _before_and_after(*inclusion(), "including", r"\mu^\mathrm{(in)}")


def _optimal(cnr: np.ndarray, held: np.ndarray) -> Filling:
    # The strongest subcarrier is always in use, and its power and floor add up to the level.
    power = waterfill(cnr[held], rate=RATE)
    return Filling(cnr, held, float(power.max() + 1 / cnr[held].max()))


def _before_and_after(before: Filling, after: Filling, change: str, symbol: str) -> Figure:
    figure = Figure(figsize=(6.8, 3.1), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    moved = int(np.flatnonzero(before.held != after.held)[0]) + 1
    _panel(left, before, r"\mu", f"(a) Before {change} $n$ = {moved}")
    _panel(right, after, symbol, f"(b) After {change} $n$ = {moved}")
    right.hlines(before.level, 0.4, before.cnr.size + 0.55, color=BLACK, lw=0.9, ls=":", label="level before")
    left.set(ylabel="Inverse CNR and power (W)", ylim=(0, 1.28 * max(before.level, after.level)))
    handles, labels = right.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels))
    return figure


def _panel(axes: Axes, filling: Filling, symbol: str, title: str) -> None:
    numbers, floor, power = np.arange(1, filling.cnr.size + 1), 1 / filling.cnr, filling.power
    held, wet, dry = filling.held, power > 0, power < 0
    axes.bar(numbers[held], floor[held], fc=tint(GREY, 0.9), ec=BLACK, lw=0.6, label="inverse CNR $1/g_n$")
    axes.bar(numbers[wet], power[wet], bottom=floor[wet], fc=tint(SKY, 0.4), ec=BLACK, lw=0.6, label="power $p_n$")
    for number, height in zip(numbers[~held], floor[~held], strict=True):
        axes.bar(number, height, fc="white", ec=BLACK, lw=0.6, ls=DASHES)
        axes.text(number, height + 0.02, "not\nheld", ha="center", va="bottom", size=SMALL)
    if dry.any():
        axes.bar(
            numbers[dry], power[dry], bottom=floor[dry], fc="white", ec=VERMILION, hatch="////", label="negative power"
        )
    # The powers stand in a row above the bars, clear of the levels whatever their heights.
    row: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "va": "center", "size": SMALL}
    for number, value in zip(numbers[held], power[held], strict=True):
        text = f"{value:.2f}".replace("-", "\N{MINUS SIGN}")
        axes.text(number, 0.94, text, ha="center", weight="bold" if value < 0 else "normal", **row)

    end = numbers[-1] + 0.55
    axes.text(end + 0.08, 0.94, "$p_n$ (W)", **row)
    axes.hlines(filling.level, 0.4, end, color=BLUE, lw=1.6, label="water level")
    axes.text(end + 0.08, filling.level, f"${symbol}$\n{filling.level:.2f}", va="center", size=SMALL)
    axes.set(xlim=(0.4, end + 1.05), xticks=numbers, xlabel="Subcarrier $n$")
    axes.set_title(f"{title}: total power {power.sum():.2f} W", loc="left")
