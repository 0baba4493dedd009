"""Figures that the thesis does not have."""

import numpy as np

from hetofdm.study import metrics
from hetofdm.study.figures.csi import cases, one_axis
from hetofdm.study.figures.curves import (
    AXIS_LABELS,
    POWER_LABEL,
    RATE_LABEL,
    TIME_LABEL,
    batches,
    by_method,
    draws_note,
    sample_note,
    share,
    x_label,
)
from hetofdm.study.figures.looks import NAMES, case
from hetofdm.study.figures.plot import DataFigure, Panel, Plot, Series
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import mean, percent

KINDS = {
    "single-cell": "(a) Single cell",
    "ma-only": "(b) Single cell, MA users only",
    "synchronized": "(c) Synchronised cluster",
    "unsynchronized": "(d) Unsynchronised cluster",
}


def _proof_note(data: Dataset) -> str:
    unproven = share(100 * samples(data, "unproven").mean(axis=-1))
    return f"Optima not proven to a gap of {metrics.settings(data)['gap']:g} within the node limit: {unproven}."


def _true_gap(data: Dataset) -> Plot:
    series = Series("Duality gap", metrics.grid(data), mean(metrics.duality_gap(data)), "bound")
    panel = Panel(x_label(data), "Mean duality gap (%)", [series], log_x=True, log_y=True)
    return Plot([panel], f"{draws_note(data)} {_proof_note(data)}")


def _against_optimum(data: Dataset) -> Plot:
    labels, optimum = data["algorithm"].values.tolist(), samples(data, "optimum")
    series = by_method(
        data, labels, lambda data, m: metrics.shortfall(optimum, samples(data, "objective", algorithm=m))
    )
    series.append(Series("Dual bound (above it)", metrics.grid(data), mean(metrics.duality_gap(data)), "bound"))
    panel = Panel(x_label(data), "Distance from the proven optimum (%)", series, log_y=True)
    return Plot([panel], f"{draws_note(data, labels)} {_proof_note(data)} A distance of zero is not drawn.")


def _gap_against_time(data: Dataset) -> Plot:
    panels = []
    failures: dict[str, np.ndarray] = {}
    for kind, title in KINDS.items():
        part = data.sel(kind=kind)
        ran = [m for m in data["algorithm"].values.tolist() if np.isfinite(samples(part, "seconds", algorithm=m)).any()]
        series = []
        for family, name in NAMES.items():
            if labels := [m for m in ran if m.rstrip("0123456789").rstrip("-") == family]:
                time = [metrics.milliseconds(part, label).mean() for label in labels]
                gap = mean([metrics.loss(part, label) for label in labels])
                series.append(Series(name, time, gap, family if len(labels) > 1 else f"{family}:points"))
        for label, failed in metrics.failure_percent(part, ran).items():
            failures[label] = np.append(failures.get(label, 0.0), failed)
        panels.append(Panel(TIME_LABEL, "Gap to the proven bound (%)", series, title, log_x=True, log_y=True))
    counts = ", ".join(map(str, metrics.settings(data)["iterations"]))
    note = f"Timed in {batches(data)}. Lines join I = {counts} iterations. {draws_note(data, failures=failures)}"
    return Plot(panels, f"{note} {_proof_note(data)}")


def _macro_cell(data: Dataset) -> Plot:
    x, optimum = metrics.grid(data), samples(data, "optimum")
    curves = [
        ("Dual bound", samples(data, "bound"), "bound"),
        ("Proven optimum", optimum, "branch-and-bound"),
        (NAMES["issa-sic"], samples(data, "objective", algorithm="issa-sic"), "issa-sic"),
    ]
    rates = [Series(label, x, mean(values), look) for label, values, look in curves]
    distances = [Series(label, x, mean(100 * (values / optimum - 1)), look) for label, values, look in curves]
    panels = [
        Panel(x_label(data), "Sum rate (bit/symbol)", rates, "(a) Rate", from_zero=True),
        Panel(x_label(data), "Distance from the proven optimum (%)", distances, "(b) Relative to the optimum"),
    ]
    return Plot(panels, f"{draws_note(data, ['issa-sic'])} {_proof_note(data)}")


def _radio_limits(data: Dataset) -> Plot:
    x, used = metrics.grid(data), metrics.settings(data)
    names = {
        "mask": f"Mask at {100 * used['mask_factor']:g}% of P/N",
        "table": f"Table {used['table']}",
        "both": "Mask and table",
    }
    rates = {radio: samples(data, "objective", algorithm=radio) for radio in ("shannon", *names)}
    absolute = [Series("Shannon rates", x, mean(rates["shannon"]), "bound")]
    relative = []
    for index, (radio, label) in enumerate(names.items()):
        absolute.append(Series(label, x, mean(rates[radio]), case(index)))
        relative.append(Series(label, x, mean(metrics.shortfall(rates["shannon"], rates[radio])), case(index)))
    panels = [
        Panel(POWER_LABEL, RATE_LABEL, absolute, "(a) Rate", from_zero=True),
        Panel(POWER_LABEL, "Rate lost against Shannon rates (%)", relative, "(b) Cost", from_zero=True),
    ]
    gap = 100 * np.nan_to_num(samples(data, "gap")).max()
    return Plot(panels, f"{draws_note(data, rates)} Every allocation is proven within {gap:.2g}% of its optimum.")


def _feasibility(data: Dataset) -> Plot:
    infeasible = samples(data, "infeasible") > 0
    series = [Series("Proven infeasible", data["users"], percent(infeasible), "bound")]
    if "estimated_load" in data:  # results of 1.0.0 lack it
        estimated = percent(samples(data, "estimated_load") > 1)
        series.append(Series("Algorithm 3's estimate exceeds P", data["users"], estimated, "case-0"))
    undecided = 100 * (~infeasible & np.isnan(samples(data, "objective"))).mean(axis=-1)
    note = f"{sample_note(data)} Neither solved nor proven infeasible: {share(undecided)}."
    return Plot([Panel(AXIS_LABELS["users"], "Share of the draws (%)", series)], note)


def _ma_prediction(data: Dataset) -> Plot:
    required = np.asarray(data["required_rate"])
    series = [
        Series(label, required, mean(100 * samples(part, "ma_rate") / required[:, None]), look)
        for label, look, part in cases(one_axis(data, "frame_length"), "frame_length")
    ]
    panel = Panel("Required rate (bit/symbol)", "Achieved share of the required rate (%)", series, from_zero=True)
    return Plot([panel], sample_note(data))


FIGURES = {
    "extra_gap_time": DataFigure(
        "gap_time",
        "Quality against computing time, for every method that takes each kind of problem.",
        _gap_against_time,
    ),
    "extra_true_gap": DataFigure(
        "true_gap", "Figure 3.2 carried on to full size, with optima proven by branch and bound.", _true_gap
    ),
    "extra_heuristics": DataFigure(
        "proven_optimum", "The thesis's heuristics and dual rounding against the proven optimum.", _against_optimum
    ),
    "extra_macro_cell": DataFigure(
        "macro_cell",
        "The thesis's heuristic and its bound in a macro cell with path loss and shadowing. With few resource blocks "
        "a user, most of the loss against the dual bound is the bound's own gap.",
        _macro_cell,
    ),
    "extra_radio_limits": DataFigure(
        "radio_limits",
        "What a flat spectral mask and a table of rates cost in the thesis's cell. A mask matters at low power, and "
        "a table's top level at high power. Together they cost more, because power cannot follow the table's steps.",
        _radio_limits,
    ),
    "extra_feasibility": DataFigure(
        "feasibility",
        "How many draws of the single-cell scenario are infeasible as users are added. The thesis puts the onset "
        "beyond 6, just where Algorithm 3's estimate does. That it went by that estimate is our inference.",
        _feasibility,
    ),
    "extra_ma_prediction": DataFigure(
        "csi_both", "What an MA user really gets when its power is allocated as in Figure 6.6.", _ma_prediction
    ),
}
