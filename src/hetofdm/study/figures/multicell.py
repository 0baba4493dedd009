"""The data figures of Chapter 5."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hetofdm.study import metrics
from hetofdm.study.figures.curves import RATE_LABEL, by_method, draws_note, sweep_figures, x_label
from hetofdm.study.figures.plot import DataFigure, Panel, Plot, Series
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import mean


def _rates(data: Dataset, labels: list[str]) -> list[Series]:
    return by_method(data, labels, lambda data, label: samples(data, "objective", algorithm=label))


def _bounds(data: Dataset) -> Plot:
    x = metrics.grid(data)
    series = [
        Series("Synchronised bound", x, mean(samples(data, "synchronized_bound")), "bound"),
        Series("Unsynchronised bound", x, mean(samples(data, "bound")), "other-bound"),
    ]
    panel = Panel(x_label(data), RATE_LABEL, series + _rates(data, ["jbsa-sic"]))
    return Plot([panel], draws_note(data, ["jbsa-sic"]))


def _jbsa_rates(data: Dataset) -> Plot:
    labels = metrics.methods(data, "jbsa")
    bound = Series("Synchronised bound", metrics.grid(data), mean(samples(data, "bound")), "bound")
    shares = by_method(data, labels, lambda data, label: 100 - metrics.loss(data, label))
    panels = [
        Panel(x_label(data), RATE_LABEL, [*_rates(data, labels), bound], "(a) Rate"),
        Panel(x_label(data), "Share of the synchronised bound (%)", shares, "(b) Percent"),
    ]
    return Plot(panels, draws_note(data, labels))


def _marking_few_ra_users(describe: Callable[[Dataset], Plot], data: Dataset) -> Plot:
    plot, few = describe(data), metrics.few_ra_users(data)
    if not few:
        return plot
    panels = [replace(panel, set_apart=("K < C", few)) for panel in plot.panels]
    return Plot(panels, f"{plot.note} Shaded: fewer RA users than stations, which the thesis excludes.")


FIGURES = {
    "fig_5_11": DataFigure(
        "station_selection",
        "The dual bound with synchronised stations, the best bound over all station selections without "
        "synchronisation, and what JBSA-SIC reaches there.",
        _bounds,
    )
}
for _offset, _varied in enumerate(("users", "subcarriers", "stations")):
    _experiment = f"cluster_{_varied}"
    _issa, _jbsa = ([f"fig_5_{first + _offset + 3 * row}" for row in range(3)] for first in (2, 12))
    FIGURES |= sweep_figures(_issa, _experiment, "issa", "multicell ISSA", _varied)
    FIGURES |= sweep_figures(_jbsa, _experiment, "jbsa", "JBSA", _varied)
    FIGURES[_jbsa[0]] = DataFigure(
        _experiment, f"Rate of JBSA with I iterations, and of JBSA-SIC, against the number of {_varied}.", _jbsa_rates
    )
    for _name in _jbsa:
        FIGURES[_name] = replace(FIGURES[_name], describe=partial(_marking_few_ra_users, FIGURES[_name].describe))
