"""Claims about a single cell."""

from functools import partial

import numpy as np

from hetofdm.study.claims.measures import pooled_ratio, spread, straightness, trend
from hetofdm.study.claims.rules import (
    CONVERGED,
    FLAT,
    LINEAR,
    NEGATIVE,
    NEGLIGIBLE,
    POSITIVE,
    Range,
    claim,
    quoted,
    roughly,
)
from hetofdm.study.metrics import Dataset, duality_gap, iterations, loss, milliseconds, samples, settings
from hetofdm.study.statistics import Estimate, mean, percent, smallest

USERS, SUBCARRIERS = "cell_users", "cell_subcarriers"
OFTEN = Range(low=10)  # percent of draws


@claim(
    "gap-decay",
    "3.2.2",
    "The duality gap falls about exponentially in N",
    "duality_gap",
    "R² of a falling line through the logarithm of the mean gap",
    LINEAR,
)
def _gap_decay(data: Dataset) -> Estimate:
    return straightness(data, duality_gap(data), lambda gap: -np.log(gap))


@claim(
    "infeasible-onset",
    "3.4",
    "Beyond K = Q = 6 the problem is often infeasible",
    "feasibility",
    "percent of draws without an allocation at K = Q = 7",
    OFTEN,
    holds_under="steeper-profile",
    needs=(7,),
)
def _infeasible_onset(data: Dataset) -> Estimate:
    return percent(np.isnan(samples(data, "objective", users=7)))


@claim(
    "infeasible-onset.estimate",
    "3.4",
    "Beyond K = Q = 6 the problem is often infeasible, by Algorithm 3's estimate (our inference)",
    "feasibility",
    "percent of draws whose estimated power exceeds P at K = Q = 7",
    OFTEN,
    beside=("at 6", lambda data: percent(samples(data, "estimated_load", users=6) > 1)),
)
def _estimated_onset(data: Dataset) -> Estimate:
    return percent(samples(data, "estimated_load", users=7) > 1)


@claim(
    "issa-converges",
    "3.4",
    "ISSA's loss falls with I, by less at each step",
    USERS,
    "least margin of a step's gain over the next step's (over 0 for the last), in points, I = 1 to 5",
    POSITIVE,
)
def _issa_converges(data: Dataset) -> Estimate:
    def margins(*losses: np.ndarray) -> np.ndarray:
        gains = -np.diff(np.mean(losses, axis=1))
        return gains - np.append(gains[1:], 0)

    return smallest(margins, *(loss(data, f"issa-{count}") for count in range(1, 6)))


@claim(
    "issa-converges.beyond-5",
    "3.4",
    "More than 5 iterations of ISSA gain little",
    USERS,
    "gain from I = 5 to the longest run (I = 10 by default), over the gain from I = 1 to 5",
    CONVERGED,
)
def _issa_beyond_five(data: Dataset) -> Estimate:
    if (last := settings(data)["settled_iterations"]) <= 5:
        raise KeyError("settled_iterations")
    first, fifth, settled = (loss(data, f"issa-{count}") for count in (1, 5, last))
    return pooled_ratio(fifth - settled, first - fifth)


@claim(
    "issa-converges.users",
    "3.4",
    "With many iterations ISSA's loss is insensitive to K",
    USERS,
    "largest less smallest mean loss at I = 5, in points",
    NEGLIGIBLE,
    beside=("at I = 1", lambda data: spread(loss(data, "issa-1"))),
)
def _issa_insensitive(data: Dataset) -> Estimate:
    return spread(loss(data, "issa-5"))


@claim("sic-iterations", "3.4", "ISSA-SIC takes 2.23 iterations at K = 5", USERS, "mean iterations", quoted(2.23))
def _sic_iterations(data: Dataset) -> Estimate:
    return mean(iterations(data, "issa-sic", users=5))


@claim(
    "sic-iterations.linear",
    "3.4",
    "ISSA-SIC's iterations rise about linearly in K",
    USERS,
    "R² of a rising line",
    LINEAR,
    holds_under="steeper-profile",
)
def _sic_iterations_linear(data: Dataset) -> Estimate:
    return straightness(data, iterations(data, "issa-sic"))


@claim(
    "sic-beats-issa4",
    "3.4",
    "At K = 5 ISSA-SIC beats ISSA with I = 4",
    USERS,
    "ISSA-SIC's loss less that of I = 4, in points",
    NEGATIVE,
    holds_under="steeper-profile",
)
def _sic_beats_issa4(data: Dataset) -> Estimate:
    return mean(loss(data, "issa-sic", users=5) - loss(data, "issa-4", users=5))


def _iterations_over(count: int, data: Dataset, **where: int) -> Estimate:
    """The thesis counts time saved in iterations: "(1 - 4.23/9)" in Section 5.4.1."""
    return pooled_ratio(iterations(data, "issa-sic", **where), np.array(float(count)))


def _time_over(count: int, data: Dataset, **where: int) -> Estimate:
    return pooled_ratio(milliseconds(data, "issa-sic", **where), milliseconds(data, f"issa-{count}", **where))


claim(
    "sic-beats-issa4.time",
    "3.4",
    "At K = 5 ISSA-SIC needs about half the time of I = 4",
    USERS,
    "ISSA-SIC's iterations over 4",
    roughly(0.5),
    beside=("in our CPU time", partial(_time_over, 4, users=5)),
)(partial(_iterations_over, 4, users=5))


@claim("sic-over-n", "3.4", "ISSA-SIC's loss falls with N", SUBCARRIERS, "slope, in points a subcarrier", NEGATIVE)
def _sic_loss_over_n(data: Dataset) -> Estimate:
    return trend(data, loss(data, "issa-sic"))


@claim(
    "sic-over-n.iterations", "3.4", "ISSA-SIC's iterations fall with N", SUBCARRIERS, "slope, a subcarrier", NEGATIVE
)
def _sic_iterations_over_n(data: Dataset) -> Estimate:
    return trend(data, iterations(data, "issa-sic"))


@claim(
    "sic-over-n.quality",
    "3.4",
    "ISSA-SIC does about as well as ISSA with I = 3",
    SUBCARRIERS,
    "ISSA-SIC's loss over that of I = 3, all N",
    roughly(1),
)
def _sic_like_issa3(data: Dataset) -> Estimate:
    return pooled_ratio(loss(data, "issa-sic"), loss(data, "issa-3"))


claim(
    "sic-over-n.time",
    "3.4",
    "ISSA-SIC saves over 30% of the time of I = 3",
    SUBCARRIERS,
    "ISSA-SIC's iterations over 3, all N",
    Range(high=0.7),
    beside=("in our CPU time", partial(_time_over, 3)),
)(partial(_iterations_over, 3))


@claim(
    "time-linear",
    "3.4",
    "ISSA's time is about linear in N",
    SUBCARRIERS,
    "R² of a rising line, at I = 5",
    LINEAR,
    timed=True,
)
def _time_linear(data: Dataset) -> Estimate:
    return straightness(data, milliseconds(data, "issa-5"))


@claim(
    "time-linear.users",
    "3.4",
    "ISSA's time is almost flat in K",
    USERS,
    "largest over smallest mean time at I = 5",
    FLAT,
    timed=True,
)
def _time_flat(data: Dataset) -> Estimate:
    return spread(milliseconds(data, "issa-5"), np.divide)
