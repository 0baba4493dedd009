"""One step of the golden-section search on the equal-rate power."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hetofdm.study.figures.diagrams.sketch import BLOCK_FILL
from hetofdm.study.figures.style import BLACK, BLUE, GREY, VERMILION
from hetofdm.thesis.equal_rate import power_by_count

# Gains that fall evenly in decibels give a smooth curve with one minimum, which the search needs.
CNR = np.logspace(2.0, 0.0, 64)
RATES = (120.0, 220.0)
BRACKET = (22, 62)
GOLDEN_SHARE = (3 - 5**0.5) / 2


def golden_section_step() -> Figure:
    """Figure 4.4: the same four points on the curves of two required rates."""
    figure = Figure(figsize=(6.8, 3.0), layout="constrained")
    for axes, letter, rate in zip(figure.subplots(1, 2), "ab", RATES, strict=True):
        _panel(axes, letter, rate)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def probes() -> tuple[int, int, int, int]:
    """The subcarrier counts a < c < x < b: a bracket, and a new point in its longer part."""
    a, b = BRACKET
    c = round(a + GOLDEN_SHARE * (b - a))
    return a, c, round(c + GOLDEN_SHARE * (b - c)), b


def _panel(axes: Axes, letter: str, rate: float) -> None:
    a, c, x, b = probes()
    counts = np.arange(1, CNR.size + 1)
    power_dbw = 10 * np.log10(power_by_count(CNR, rate))
    if power_dbw[c - 1] <= power_dbw[x - 1]:
        kept, outcome = (a, x), r"$P(c) \leq P(x)$, keep $a, c, x$"
    else:
        kept, outcome = (c, b), "$P(c) > P(x)$, keep $c, x, b$"

    shown = counts >= a - 2
    triplet = np.array([a, c, b])
    axes.plot(counts[shown], power_dbw[shown], color=BLUE, label="equal-rate power $P$")
    axes.plot(triplet, power_dbw[triplet - 1], "o", color=BLACK, ms=5.5, label="present bracket")
    axes.plot(x, power_dbw[x - 1], "D", mfc="white", mec=VERMILION, mew=1.5, ms=5.5, label="new point")
    axes.axvspan(*kept, color=BLOCK_FILL, lw=0, zorder=0, label="next bracket")
    for count in (a, c, x, b):
        axes.axvline(count, color=GREY, lw=0.6, ls=":", zorder=1)
    names = axes.secondary_xaxis("top")
    names.set_xticks([a, c, x, b], ["$a$", "$c$", "$x$", "$b$"])
    names.tick_params(length=0)
    names.spines["top"].set_visible(False)
    axes.margins(y=0.08)
    axes.set(xlabel="Number of subcarriers used", ylabel="Power (dBW)")
    axes.set_title(f"({letter}) $R$ = {rate:g} bit: {outcome}", loc="left")
