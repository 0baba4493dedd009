"""The data figures of Chapter 5."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hetofdm.study import metrics
from hetofdm.study.figures.curves import RATE_LABEL, by_method, draws_note, left_out, loss_plot, sweep_figures, x_label
from hetofdm.study.figures.looks import method_name
from hetofdm.study.figures.plot import DataFigure, Panel, Plot, Series
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import mean

APART = "The last panel separates the curves that coincide: it shows their differences on the same channels."


def _reading(data: Dataset, prefix: str, users: dict[str, int], letters: str) -> list[Panel]:
    """Figure 5.11 for the caption's users, or for the text's: the rates, and their paired differences."""
    who = f"K = {users['ra_users']}, Q = {users['ma_users']}" + " (the thesis's text)" * bool(prefix)
    gap, loss = metrics.selection_gaps(data, prefix)
    rates = [
        ("Synchronised bound", samples(data, f"{prefix}synchronized_bound"), "bound"),
        ("Unsynchronised bound", samples(data, f"{prefix}bound"), "other-bound"),
        ("JBSA-SIC", samples(data, f"{prefix}objective", algorithm="jbsa-sic"), "jbsa-sic"),
    ]
    differences = [
        ("Gap between the bounds", gap, "case-0"),
        ("JBSA-SIC's loss", loss, "case-1"),
        ("Gap minus loss", gap - loss, "case-2"),
    ]
    panels = []
    for letter, y_label, curves in zip(
        letters, (RATE_LABEL, "Paired difference (bit/symbol)"), (rates, differences), strict=True
    ):
        series = [
            Series(label + ", text's users" * bool(prefix), metrics.grid(data), mean(values), look, listed=not prefix)
            for label, values, look in curves
        ]
        panels.append(Panel(x_label(data), y_label, series, f"({letter}) {who}", zero_line=curves is differences))
    return panels


def _bounds(data: Dataset) -> Plot:
    used = metrics.settings(data)
    panels, note = _reading(data, "", used["scenario"], "ab"), draws_note(data, ["jbsa-sic"])
    if "text_bound" in data:
        panels += _reading(data, "text_", used["text_users"], "cd")
        text = data.assign(bound=data["text_bound"], objective=data["text_objective"])
        if (other := left_out(text, ["jbsa-sic"])) != left_out(data, ["jbsa-sic"]):
            note = f"{note} With the text's users: {other}"
    return Plot(panels, note)


def _behind_longest_run(family: str, data: Dataset, letter: str) -> Panel:
    """The first iteration's curve stands apart already, and would flatten the others here."""
    *counted, sic = metrics.methods(data, family)
    longest, count = metrics.loss(data, counted[-1]), counted[-1].rpartition("-")[2]
    series = [
        Series(
            f"{method_name(label)} minus I = {count}",
            metrics.grid(data),
            mean(metrics.loss(data, label) - longest),
            label,
            listed=False,
        )
        for label in (*counted[1:-1], sic)
    ]
    y_label = f"Loss minus that of I = {count} (% points)"
    return Panel(x_label(data), y_label, series, f"({letter}) Paired differences", zero_line=True)


def _issa_losses(data: Dataset) -> Plot:
    plot = loss_plot("issa", data)
    return Plot([replace(plot.panels[0], title="(a) Loss"), _behind_longest_run("issa", data, "b")], plot.note)


def _jbsa_rates(data: Dataset) -> Plot:
    labels = metrics.methods(data, "jbsa")
    rates = by_method(data, labels, lambda data, label: samples(data, "objective", algorithm=label))
    bound = Series("Synchronised bound", metrics.grid(data), mean(samples(data, "bound")), "bound")
    shares = by_method(data, labels, lambda data, label: 100 - metrics.loss(data, label))
    panels = [
        Panel(x_label(data), RATE_LABEL, [*rates, bound], "(a) Rate"),
        Panel(x_label(data), "Share of the synchronised bound (%)", shares, "(b) Percent"),
        _behind_longest_run("jbsa", data, "c"),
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
        "synchronisation, and what JBSA-SIC reaches there. The thesis's caption has six users and its text three, "
        "so both are shown. JBSA-SIC's loss is against the unsynchronised bound.",
        _bounds,
    )
}
for _offset, _varied in enumerate(("users", "subcarriers", "stations")):
    _experiment = f"cluster_{_varied}"
    _issa, _jbsa = ([f"fig_5_{first + _offset + 3 * row}" for row in range(3)] for first in (2, 12))
    FIGURES |= sweep_figures(_issa, _experiment, "issa", "multicell ISSA", _varied, remark=APART)
    FIGURES |= sweep_figures(_jbsa, _experiment, "jbsa", "JBSA", _varied)
    FIGURES[_issa[0]] = replace(FIGURES[_issa[0]], describe=_issa_losses)
    FIGURES[_jbsa[0]] = DataFigure(
        _experiment,
        f"Rate of JBSA with I iterations, and of JBSA-SIC, against the number of {_varied}. {APART}",
        _jbsa_rates,
    )
    for _name in _jbsa:
        FIGURES[_name] = replace(FIGURES[_name], describe=partial(_marking_few_ra_users, FIGURES[_name].describe))
