"""Claims about equal rates."""

from functools import partial

import numpy as np

from hetofdm.study.claims.measures import counterexamples, pooled_ratio, trend
from hetofdm.study.claims.rules import (
    CONVERGED,
    FALSE_AS_PRINTED,
    NEGATIVE,
    POSITIVE,
    SMALL,
    Range,
    claim,
    quoted,
    roughly,
)
from hetofdm.study.metrics import Dataset, break_even_terms, loss, samples
from hetofdm.study.statistics import Estimate, largest, mean, percent, smallest

EXAMPLE, SINGLE, USERS = "equal_rate_example", "equal_rate_single", "equal_rate_users"


@claim("er-optimum", "4.2.3", "In the example, 5 subcarriers are best", EXAMPLE, "best count", Range(5, 5))
def _optimum(data: Dataset) -> Estimate:
    return Estimate.exact(data["count"][samples(data, "power").argmin()])


@claim(
    "er-ma-limit",
    "4.2.3",
    "The example's MA loss tends to 27.89%",
    EXAMPLE,
    "loss at the highest rate, in percent",
    Range(27.885, 27.895),
)
def _ma_limit(data: Dataset) -> Estimate:
    return Estimate.exact(samples(data, "ma_loss")[-1, 0])


@claim("er-ra-peak", "4.2.3", "The example's RA loss peaks at 7.4%", EXAMPLE, "peak, in percent", Range(7.35, 7.45))
def _ra_peak(data: Dataset) -> Estimate:
    return Estimate.exact(samples(data, "ra_loss").max())


@claim(
    "er-unimodal",
    "4.2.3",
    "Equal-rate power is unimodal in the number of subcarriers used",
    SINGLE,
    "percent of draws where it is not",
    Range(0, 0),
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
)
def _loss_peak(data: Dataset) -> Estimate:
    return largest(lambda y: y[1:-1] - y[[0, -1]].max(), samples(data, "loss"))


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
    claim(_id, "4.4", _statement, "energy", ENERGY, _agrees)(partial(_energy_ratio, _length))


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
    timed=True,
)(partial(_time_growth, "ellipsoid"))
claim(
    "er-time.swap",
    "4.4",
    "From 4 to 12 users Algorithm 8's time grows by 5%",
    "energy_time",
    GROWTH,
    roughly(29.3 / 27.8),
    timed=True,
)(partial(_time_growth, "equal-rate-swap"))


@claim("er-loss-trend", "4.4", "Algorithm 9's loss falls with K", USERS, "slope at I = 5, in points a user", NEGATIVE)
def _loss_trend(data: Dataset) -> Estimate:
    return trend(data, loss(data, "equal-rate-5"))


@claim(
    "er-loss-trend.tdwf",
    "4.4",
    "The loss of TDWF on Algorithm 9's assignment falls with K",
    USERS,
    "slope at I = 5, in points a user",
    NEGATIVE,
)
def _tdwf_trend(data: Dataset) -> Estimate:
    return trend(data, loss(data, "tdwf-5"))


@claim(
    "er-loss-trend.converges",
    "4.4",
    "Algorithm 9 converges near I = 5",
    USERS,
    "gain from I = 4 to 5, over the gain from I = 1 to 4",
    CONVERGED,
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
    holds_under="steeper-profile",
    beside=("with the overhead counted once", partial(_break_even, False)),
)(partial(_break_even, True))
