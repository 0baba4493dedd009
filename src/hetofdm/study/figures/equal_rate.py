"""The data figures of Chapter 4."""

from functools import partial

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.study import metrics
from hetofdm.study.figures.curves import POWER_LABEL, ZIGZAG, draws_note, loss_plot, sample_note, x_label
from hetofdm.study.figures.plot import DataFigure, Panel, Plot, Series
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import Estimate, mean, of_means

WIMAX_FRAME = 48
RATE_LOSS_LABEL = "Rate lost against water-filling (%)"


def _marked(label: str, x: Array, y: Array, index: int) -> Series:
    return Series(label, x[[index]], Estimate.exact(y[[index]]), "mark")


def _level(label: str, x: Array, y: float) -> Series:
    return Series(label, x[[0, -1]], Estimate.exact([y, y]), "reference")


def _by_count(name: str, y_label: str, data: Dataset) -> Plot:
    x, y = np.asarray(data["count"]), samples(data, name)[:, 0]
    best = int(y.argmin() if name == "power" else y.argmax())
    series = [Series("Equal rate", x, Estimate.exact(y), "equal-rate"), _marked("Optimum", x, y, best)]
    return Plot([Panel("Subcarriers used, best first", y_label, series, log_y=name == "power")])


def _ma_loss(data: Dataset) -> Plot:
    x, y = np.asarray(data["required_rate"]), samples(data, "ma_loss")[:, 0]
    limit = _level("Limit (4.6)", x, data["ma_limit"].item())
    series = [Series("Equal rate", x, Estimate.exact(y), "equal-rate:line"), limit]
    panel = Panel("Required rate (bit/symbol)", "Extra power against water-filling (%)", series, from_zero=True)
    return Plot([panel], f"The limit is {data['ma_limit'].item():.3f}%.")


def _ra_loss(data: Dataset) -> Plot:
    x, y = np.asarray(data["power_dbw"]), samples(data, "ra_loss")[:, 0]
    peak = int(y.argmax())
    series = [Series("Equal rate", x, Estimate.exact(y), "equal-rate:line"), _level("Limit (4.10)", x, 0.0)]
    panel = Panel(POWER_LABEL, RATE_LOSS_LABEL, [*series, _marked("Peak", x, y, peak)])
    return Plot([panel], f"The peak is {y[peak]:.2f}% at {x[peak]:.3g} dBW.")


def _mean_loss(data: Dataset) -> Plot:
    series = Series("Equal rate", data["power_dbw"], mean(samples(data, "loss")), "equal-rate")
    return Plot([Panel(POWER_LABEL, RATE_LOSS_LABEL, [series], from_zero=True)], sample_note(data))


def _energy(other_lengths: bool, data: Dataset) -> Plot:
    """Figure 4.8 shows the frame length nearest to WiMAX's, and Figure 4.9 the others."""
    lengths = data["frame_length"].values.tolist()
    usual = min(lengths, key=lambda length: abs(length - WIMAX_FRAME))
    shown = ([length for length in lengths if length != usual] if other_lengths else []) or [usual]
    x, panels = metrics.grid(data), []
    for length in shown:
        ours, bound = (samples(data, name, frame_length=length) for name in ("equal_rate", "bound"))
        curves = [("Equal rate (Algorithm 8)", ours, "equal-rate-swap"), ("Water-filling (dual bound)", bound, "bound")]
        energy = [Series(label, x, mean(values), look) for label, values, look in curves]
        ratio = [Series(label, x, of_means(np.divide, values, bound), look) for label, values, look in curves]
        panels.append(Panel(x_label(data), "Energy per data bit (µJ/bit)", energy, f"L = {length}", log_y=True))
        panels.append(Panel(x_label(data), "Energy over that of water-filling", ratio, f"L = {length}, relative"))
    missing = np.isnan(samples(data, "equal_rate")) & ~np.isnan(samples(data, "bound"))
    return Plot(panels, draws_note(data, failures={"equal-rate-swap": 100 * missing.mean(axis=-1)}))


def _break_even(data: Dataset) -> Plot:
    x = metrics.grid(data)
    readings = (("As printed: rates after overhead", True, "equal-rate"), ("Rates before overhead", False, "case-0"))
    series = [
        Series(label, x, of_means(np.divide, *metrics.break_even_terms(data, as_printed=printed)), look)
        for label, printed, look in readings
        if not printed or "net_bound" in data  # results of 1.0.0 lack it
    ]
    series.append(_level(f"WiMAX frame, L = {WIMAX_FRAME}", x, WIMAX_FRAME))
    panel = Panel(x_label(data), "Break-even frame length $L$ (symbols)", series, from_zero=True)
    return Plot([panel], draws_note(data, ["equal-rate"]))


EXAMPLE = "equal_rate_example"
FIGURES = {
    "fig_4_2": DataFigure(
        EXAMPLE,
        "The power that one user needs at an equal rate, against how many of its subcarriers it uses.",
        partial(_by_count, "power", "Power (W)"),
    ),
    "fig_4_3": DataFigure(
        EXAMPLE,
        "The equal rate's total for a given power, against how many subcarriers are used.",
        partial(_by_count, "rate", "Rate (bit/symbol)"),
    ),
    "fig_4_5": DataFigure(EXAMPLE, "What an equal rate costs an MA user, on the example channel.", _ma_loss),
    "fig_4_6": DataFigure(EXAMPLE, "What an equal rate costs an RA user, on the example channel.", _ra_loss),
    "fig_4_7": DataFigure("equal_rate_single", "What an equal rate costs an RA user on Rayleigh channels.", _mean_loss),
    "fig_4_8": DataFigure(
        "energy", "Energy for each data bit, signalling included, at WiMAX's frame length.", partial(_energy, False)
    ),
    "fig_4_9": DataFigure(
        "energy", "Energy for each data bit, signalling included, at shorter and longer frames.", partial(_energy, True)
    ),
    "fig_4_10": DataFigure(
        "equal_rate_users",
        f"Loss of equal rates (Algorithm 9) with I iterations, before any signalling overhead. {ZIGZAG}",
        partial(loss_plot, "equal-rate"),
    ),
    "fig_4_11": DataFigure(
        "break_even",
        "The frame length above which water-filling's higher rate pays for its extra signalling. "
        "The text takes rates that have paid for signalling already, and so counts it twice.",
        _break_even,
    ),
    "fig_4_12": DataFigure(
        "equal_rate_users",
        f"Loss of water-filling on the assignment that Algorithms 9 and 7 find. {ZIGZAG}",
        partial(loss_plot, "tdwf"),
    ),
}
