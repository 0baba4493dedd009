"""The data figures of Chapters 2 and 3."""

import numpy as np

from hetofdm.study import metrics
from hetofdm.study.figures.curves import ZIGZAG, draws_note, sweep_figures, x_label
from hetofdm.study.figures.plot import DataFigure, Panel, Plot, Series
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import Estimate, mean

VISIBLE_GAP = 1e-3  # percent


def _channel(data: Dataset) -> Plot:
    series = Series("CNR", data["subcarrier"], Estimate.exact(10 * np.log10(samples(data, "cnr")[:, 0])), "case-0")
    return Plot([Panel("Subcarrier $n$", "Channel gain-to-noise ratio (dB)", [series])])


def _rate_region(data: Dataset) -> Plot:
    x, bound, optimum = (np.asarray(data["min_rate"]), samples(data, "bound")[:, 0], samples(data, "optimum")[:, 0])
    gap = np.pad(np.nan_to_num(metrics.shortfall(bound, optimum)), 1)
    peaks = (gap[1:-1] > VISIBLE_GAP) & (gap[1:-1] > gap[:-2]) & (gap[1:-1] >= gap[2:])

    def panel(title: str, shown: np.ndarray) -> Panel:
        series = [
            Series("Primal optimum", x[shown], Estimate.exact(optimum[shown]), "curve"),
            Series("Dual bound", x[shown], Estimate.exact(bound[shown]), "reference"),
            Series("Peak of a duality gap", x[shown & peaks], Estimate.exact(optimum[shown & peaks]), "mark"),
        ]
        return Panel("Minimum rate $R_1$ (bit/symbol)", "Sum rate (bit/symbol)", series, title)

    near = np.abs(x - x[gap[1:-1].argmax()]) <= 0.081 * x[-1]
    note = f"One channel. The problem is infeasible beyond {x[-1]:.1f} bit/symbol. The largest gap is {gap.max():.2g}%."
    return Plot([panel("(a) Whole range", x >= 0), panel("(b) Around the largest gap", near)], note)


def _duality_gap(data: Dataset) -> Plot:
    series = Series("Duality gap", metrics.grid(data), mean(metrics.duality_gap(data)), "bound")
    return Plot([Panel(x_label(data), "Mean duality gap (%)", [series], log_y=True)], draws_note(data))


FIGURES = {
    "fig_2_3": DataFigure("channel_example", "One frequency-selective channel, subcarrier by subcarrier.", _channel),
    "fig_3_1": DataFigure(
        "rate_region",
        "The best sum rate of two RA users as the first one's minimum rate rises. The dual bound lies above it "
        "wherever a subcarrier is about to change hands.",
        _rate_region,
    ),
    "fig_3_2": DataFigure(
        "duality_gap",
        "How far the dual bound lies above the exhaustive optimum, for two RA users. The means leave out the "
        "infeasible draws, which with the thesis's settings are about half of all at N = 8.",
        _duality_gap,
    ),
    **sweep_figures(("fig_3_6", "fig_3_7", "fig_3_10"), "cell_users", "issa", "ISSA", "users", ZIGZAG),
    **sweep_figures(("fig_3_8", "fig_3_9", "fig_3_11"), "cell_subcarriers", "issa", "ISSA", "subcarriers"),
}
