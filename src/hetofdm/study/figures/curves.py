"""What many figures share: axis labels, the note under a figure, and loss, iterations and time by method."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.study import metrics
from hetofdm.study.figures.looks import method_name
from hetofdm.study.figures.plot import DataFigure, Panel, Plot, Series
from hetofdm.study.metrics import Dataset
from hetofdm.study.statistics import mean

AXIS_LABELS = {
    "users": "RA users $K$ (with $Q = K$ MA users)",
    "ma_users": "MA users $Q$",
    "subcarriers": "Subcarriers $N$",
    "stations": "Base stations $C$",
}
POWER_LABEL = "Power limit $P$ (dBW)"
RATE_LABEL = "Weighted sum rate (bit/symbol)"
LOSS_LABEL = "Loss against the dual bound (%)"
TIME_LABEL = "CPU time per realisation (ms)"
ZIGZAG = (
    "The curve of I = 1 zigzags because an RA user that starts at its minimum rate cannot rise above it until the "
    "iteration ends. That holds a user back in most draws at K = 2 and 3, and in few from K = 5 on."
)


def x_label(data: Dataset) -> str:
    return AXIS_LABELS[metrics.axis(data)]


def share(percent: Array) -> str:
    """One share for the whole grid, or its largest."""
    most = float(np.max(percent))
    return "none" if most == 0 else f"{'' if np.min(percent) == most else 'up to '}{most:.3g}%"


def sample_note(data: Dataset) -> str:
    return f"{data.sizes['realization']:,} realisations a point; bars are 95% confidence intervals."


def left_out(data: Dataset, labels: Iterable[str] = (), failures: dict[str, Array] | None = None) -> str:
    """Which draws the means leave out. `failures` replaces those of the methods `labels`."""
    infeasible = metrics.infeasible_percent(data)
    failures = metrics.failure_percent(data, labels) if failures is None else failures
    failing = [f"{method_name(label)} {share(percent)}" for label, percent in failures.items() if percent.any()]
    if not (failing or infeasible.any()):
        return f"No draw is infeasible{', and no method fails' if failures else ''}."
    note = f"Proven infeasible (left out): {share(infeasible)}."
    return f"{note} No allocation found (left out): {'; '.join(failing) or 'none'}." if failures else note


def draws_note(data: Dataset, labels: Iterable[str] = (), failures: dict[str, Array] | None = None) -> str:
    return f"{sample_note(data)} {left_out(data, labels, failures)}"


def by_method(data: Dataset, labels: Iterable[str], quantity: Callable[[Dataset, str], Array]) -> list[Series]:
    return [Series(method_name(label), metrics.grid(data), mean(quantity(data, label)), label) for label in labels]


def loss_plot(family: str, data: Dataset) -> Plot:
    labels = metrics.methods(data, family)
    panel = Panel(x_label(data), LOSS_LABEL, by_method(data, labels, metrics.loss), from_zero=True)
    return Plot([panel], draws_note(data, labels))


def iterations_plot(family: str, data: Dataset) -> Plot:
    label = f"{family}-sic"
    series = by_method(data, [label], metrics.iterations)
    panel = Panel(x_label(data), f"Mean iterations of {method_name(label)}", series, from_zero=True)
    return Plot([panel], draws_note(data, [label]))


def batches(data: Dataset) -> str:
    _, sizes = np.unique(data["timing_batch"][0], return_counts=True)
    return f"{len(sizes):,} batches of up to {sizes.max()}" if len(sizes) > 1 else f"one batch of {sizes[0]}"


def time_plot(family: str, data: Dataset) -> Plot:
    series = by_method(data, metrics.methods(data, family), metrics.milliseconds)
    if "round_seconds" in data:
        how = (
            f"All points are timed in turns, in {data.sizes['round']} rounds of {data['round_seconds'].batch} "
            f"realisations each. {method_name(f'{family}-sic')} counts its mean iterations, timed on a full batch. "
            "Bars are 95% confidence intervals."
        )
    else:
        how = f"Timed in {batches(data)} realisations a point; bars are 95% confidence intervals."
    return Plot([Panel(x_label(data), TIME_LABEL, series, from_zero=True)], how)


def sweep_figures(
    names: Sequence[str], experiment: str, family: str, title: str, against: str, remark: str = ""
) -> dict[str, DataFigure]:
    """The three figures that the thesis draws of each sweep: loss, iterations and time. The `remark` is on the loss."""
    loss, iterations, time = names
    both = f"{title} with I iterations, and of {title}-SIC, against the number of {against}."
    return {
        loss: DataFigure(experiment, f"Loss of {both} {remark}".strip(), partial(loss_plot, family)),
        iterations: DataFigure(
            experiment,
            f"Iterations until {title}-SIC stops, against the number of {against}.",
            partial(iterations_plot, family),
        ),
        time: DataFigure(experiment, f"Computing time of {both}", partial(time_plot, family), timed=True),
    }
