"""Claims about equal rates."""

from functools import partial

import numpy as np

from hetofdm.study.claims.measures import counterexamples, fitted_slope, peak, pooled_ratio, steepest_rise
from hetofdm.study.claims.ranges import CONVERGED, NEGATIVE, POSITIVE, SMALL, Range, quoted, roughly
from hetofdm.study.claims.rules import FALSE_AS_PRINTED, claim
from hetofdm.study.metrics import Dataset, break_even_terms, loss, methods, samples, settings
from hetofdm.study.statistics import Estimate, largest, mean, percent, smallest

EXAMPLE, SINGLE, USERS = "equal_rate_example", "equal_rate_single", "equal_rate_users"


@claim(
    "er-optimum",
    "4.2.3",
    "In the example, 5 subcarriers are best",
    EXAMPLE,
    "best count",
    Range(5, 5),
    figure="fig_4_2",
)
def _optimum(data: Dataset) -> Estimate:
    return Estimate.exact(data["count"][samples(data, "power").argmin()])


@claim(
    "er-ma-limit",
    "4.2.3",
    "The example's MA loss tends to 27.89%",
    EXAMPLE,
    "loss at the highest rate, in percent",
    Range(27.885, 27.895),
    figure="fig_4_5",
)
def _ma_limit(data: Dataset) -> Estimate:
    return Estimate.exact(samples(data, "ma_loss")[-1, 0])


@claim(
    "er-ra-peak",
    "4.2.3",
    "The example's RA loss peaks at 7.4%",
    EXAMPLE,
    "peak, in percent",
    Range(7.35, 7.45),
    figure="fig_4_6",
)
def _ra_peak(data: Dataset) -> Estimate:
    return Estimate.exact(samples(data, "ra_loss").max())


@claim(
    "er-unimodal",
    "4.2.3",
    "Equal-rate power is unimodal in the number of subcarriers used",
    SINGLE,
    "percent of draws where it is not",
    Range(0, 0),
    figure="fig_4_2",
    cause=FALSE_AS_PRINTED,
)
def _unimodal(data: Dataset) -> Estimate:
    return counterexamples(samples(data, "not_unimodal") > 0)


@claim(
    "er-unimodal.search",
    "4.2.3",
    "A unimodal function approximates that power, so that Algorithm 7 can search it",
    SINGLE,
    "percent of draws where it misses the best count",
    SMALL,
    figure="fig_4_4",
    beside=("mean extra power, in percent", lambda data: mean(samples(data, "bisection_excess"))),
)
def _search_misses(data: Dataset) -> Estimate:
    return percent(samples(data, "bisection_excess") > 0)


@claim(
    "er-loss-peak",
    "4.4",
    "The mean single-user loss rises with power, then falls",
    SINGLE,
    "highest loss inside the range less the higher end's, in points",
    POSITIVE,
    figure="fig_4_7",
)
def _loss_peak(data: Dataset) -> Estimate:
    return peak(samples(data, "loss"))


def _kilobits(end: int, data: Dataset) -> Estimate:
    used = settings(data)
    return Estimate.exact(1e3 * used["scenario"]["min_rates"][end] / used["wimax"]["symbol_us"])


claim(
    "er-bit-rate",
    "4.4",
    "50 to 100 bits in a symbol of 102.9 µs are 455 to 910 kbit/s",
    "energy",
    "the lowest rate, in kbit/s",
    Range(454.5, 455.5),
    figure="fig_4_8",
    beside=("the highest", partial(_kilobits, 1)),
    cause=FALSE_AS_PRINTED,
)(partial(_kilobits, 0))


def _energy_ratio(length: int, data: Dataset) -> Estimate:
    """At the number of users where the ratio is least favourable to the claim."""
    ours, bound = (samples(data, name, frame_length=length) for name in ("equal_rate", "bound"))
    highest, lowest = largest(np.divide, ours, bound), smallest(np.divide, ours, bound)
    return highest if length == 24 or highest.value - 1 >= 1 - lowest.value else lowest


ENERGY = "Algorithm 8's energy over the bound's, at the least favourable number of users"
for _id, _length, _statement, _agrees in (
    ("er-energy", 48, "At L = 48 Algorithm 8 needs about the energy of the dual optimum", quoted(1)),
    ("er-energy.long", 96, "At L = 96 Algorithm 8 is still close to the dual optimum", quoted(1)),
    ("er-energy.short", 24, "At L = 24 Algorithm 8 needs less energy than the dual optimum", Range(high=1)),
):
    _figure = "fig_4_8" if _length == 48 else "fig_4_9"
    claim(_id, "4.4", _statement, "energy", ENERGY, _agrees, figure=_figure)(partial(_energy_ratio, _length))


def _time_growth(method: str, data: Dataset) -> Estimate:
    return pooled_ratio(*(samples(data, "batch_seconds", algorithm=method, ma_users=users) for users in (12, 4)))


GROWTH = "time at 12 users over that at 4"
claim(
    "er-time",
    "4.4",
    "From 4 to 12 users the dual optimum's time grows 18-fold",
    "energy_time",
    f"the ellipsoid method's {GROWTH}",
    roughly(1055.0 / 57.5),
    figure="table_4_1",
    timed=True,
)(partial(_time_growth, "ellipsoid"))
claim(
    "er-time.swap",
    "4.4",
    "From 4 to 12 users Algorithm 8's time grows by 5%",
    "energy_time",
    GROWTH,
    roughly(29.3 / 27.8),
    figure="table_4_1",
    timed=True,
)(partial(_time_growth, "equal-rate-swap"))


def _overall_trend(family: str, data: Dataset) -> Estimate:
    return fitted_slope(data, loss(data, f"{family}-5"))


def _last_curve_rise(family: str, data: Dataset) -> Estimate:
    return steepest_rise(data, loss(data, f"{family}-5"))


def _any_curve_rise(family: str, data: Dataset) -> Estimate:
    return steepest_rise(data, np.array([loss(data, label) for label in methods(data, family)]))


# A curve can fall overall and yet turn, so the slope and the shape are judged apart.
for _id, _shape_id, _family, _name, _figure in (
    ("er-loss-trend", "er-loss-trend.shape", "equal-rate", "Algorithm 9's loss", "fig_4_10"),
    (
        "er-loss-trend.tdwf",
        "er-loss-trend.tdwf-shape",
        "tdwf",
        "The loss of TDWF on Algorithm 9's assignment",
        "fig_4_12",
    ),
):
    claim(
        _id,
        "4.4",
        f"{_name} falls with K overall",
        USERS,
        "fitted slope at I = 5, in points a user",
        NEGATIVE,
        figure=_figure,
    )(partial(_overall_trend, _family))
    claim(
        _shape_id,
        "4.4",
        f"{_name} falls with K all along each curve",
        USERS,
        "largest slope between two values of K, at any I, in points a user",
        NEGATIVE,
        figure=_figure,
        beside=("at I = 5", partial(_last_curve_rise, _family)),
    )(partial(_any_curve_rise, _family))


@claim(
    "er-loss-trend.tdwf-small",
    "4.4",
    "The loss of TDWF on Algorithm 9's assignment is small",
    USERS,
    "mean loss at I = 5 in percent, at the least favourable K",
    SMALL,
    figure="fig_4_12",
)
def _tdwf_small(data: Dataset) -> Estimate:
    return largest(np.asarray, loss(data, "tdwf-5"))


@claim(
    "er-loss-trend.converges",
    "4.4",
    "Algorithm 9 converges near I = 5",
    USERS,
    "gain from I = 4 to 5, over the gain from I = 1 to 4",
    CONVERGED,
    figure="fig_4_10",
)
def _converges(data: Dataset) -> Estimate:
    first, fourth, fifth = (loss(data, f"equal-rate-{count}") for count in (1, 4, 5))
    return pooled_ratio(fourth - fifth, first - fourth)


def _break_even(as_printed: bool, data: Dataset) -> Estimate:
    return smallest(np.divide, *break_even_terms(data, as_printed=as_printed))


claim(
    "er-break-even",
    "4.4",
    "The break-even frame length is far above 48",
    "break_even",
    "shortest break-even length over K, with the rates of (4.1) and (4.2)",
    Range(low=96),
    figure="fig_4_11",
    holds_under="steeper-profile",
    beside=("with the overhead counted once", partial(_break_even, False)),
)(partial(_break_even, True))
