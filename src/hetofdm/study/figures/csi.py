"""The data figures of Chapter 6."""

from functools import partial

import numpy as np

from hetofdm.study.figures.curves import POWER_LABEL, sample_note
from hetofdm.study.figures.looks import case
from hetofdm.study.figures.plot import DataFigure, Panel, Plot, Series
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import Estimate, mean, of_means

CASE_LABELS = {"frame_length": "L = {:g}", "speed_kmh": "{:g} km/h"}


def _estimation(data: Dataset) -> Plot:
    series = []
    for index, length in enumerate(data["frame_length"].values.tolist()):
        bound = Estimate.exact(samples(data, "cramer_rao", frame_length=length)[:, 0])
        simulated = mean(samples(data, "square_error", frame_length=length))
        series.append(Series(f"CRLB, L = {length}", data["snr_db"], bound, f"{case(index)}:line"))
        series.append(Series(f"Simulated, L = {length}", data["snr_db"], simulated, f"{case(index)}:points"))
    panel = Panel("SNR per subcarrier (dB)", "Mean square error (channel gain = 1)", series, log_y=True)
    return Plot([panel], sample_note(data))


def one_axis(data: Dataset, varied: str, delay: int = 0) -> Dataset:
    """The dataset at its `delay`-th delay, and at the first value of the case dimension that is not varied."""
    fixed = {name: 0 for name in CASE_LABELS if name != varied}
    return data.isel(fixed | {"delay": min(delay, data.sizes["delay"] - 1)})


def cases(data: Dataset, varied: str) -> list[tuple[str, str, Dataset]]:
    """The label, the look and the data of each value of `varied`."""
    curves = []
    for index, value in enumerate(data[varied].values.tolist()):
        part = data.isel({varied: index})
        alpha = samples(part, "alpha")[0]  # J0 oscillates, so a higher speed can have the higher correlation
        label = CASE_LABELS[varied].format(value) + (
            f", \N{GREEK SMALL LETTER ALPHA} = {alpha:.3f}" if alpha < 1 else ""
        )
        curves.append((label, case(index), part))
    return curves


def _achieved(varied: str, delay: int, data: Dataset) -> Plot:
    curves = cases(one_axis(data, varied, delay), varied)
    first = curves[0][2]
    shown = [(label, look, part, "rate") for label, look, part in curves]
    shown.append(("Perfect CSI", "reference", first, "perfect_rate"))
    shown.append(("Equal power", "other-reference", first, "equal_power_rate"))
    absolute, relative = [], []
    for label, look, part, name in shown:
        rate, perfect = samples(part, name), samples(part, "perfect_rate")
        absolute.append(Series(label, data["power_dbw"], mean(rate), look))
        relative.append(Series(label, data["power_dbw"], of_means(np.divide, 100 * rate, perfect), look))
    panels = [
        Panel(POWER_LABEL, "Achieved rate (bit/symbol)", absolute, "(a) Rate", from_zero=True),
        Panel(POWER_LABEL, "Share of the perfect-CSI rate (%)", relative, "(b) Relative to perfect CSI"),
    ]
    return Plot(panels, sample_note(data))


FIGURES = {
    "fig_6_2": DataFigure(
        "estimation",
        "The Cramér-Rao bound on the estimation error for frames of L symbols, and simulated least squares.",
        _estimation,
    ),
    "fig_6_3": DataFigure(
        "csi_noise",
        "Rate on the true channel when power is allocated on a noisy estimate from L symbols.",
        partial(_achieved, "frame_length", 0),
    ),
    "fig_6_4": DataFigure(
        "csi_delay",
        "Rate on the true channel when power is allocated on exact but old knowledge: the shorter delay.",
        partial(_achieved, "speed_kmh", 0),
    ),
    "fig_6_5": DataFigure(
        "csi_delay",
        "Rate on the true channel when power is allocated on exact but old knowledge: the longer delay.",
        partial(_achieved, "speed_kmh", 1),
    ),
    "fig_6_6": DataFigure(
        "csi_both",
        "Estimation noise and delay together. Longer frames give better estimates, but older ones.",
        partial(_achieved, "frame_length", 0),
    ),
}
