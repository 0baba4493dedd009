"""Claims about a single cell."""

import numpy as np

from hetofdm.study.claims.measures import (
    BEND,
    TURN,
    bend,
    falling,
    iterations_of_both,
    pooled_ratio,
    shrinking_gains,
    spread,
    times_of_both,
)
from hetofdm.study.claims.orders import DUAL, EXCESS, HEURISTICS, excess_exponent
from hetofdm.study.claims.ranges import (
    CONVERGED,
    FLAT,
    NEGATIVE,
    NEGLIGIBLE,
    POSITIVE,
    SAME_ORDER,
    STRAIGHT,
    Range,
    quoted,
    roughly,
)
from hetofdm.study.claims.rules import claim
from hetofdm.study.metrics import Dataset, duality_gap, grid, iterations, loss, milliseconds, samples, settings
from hetofdm.study.statistics import Estimate, mean, of_means, percent, slope

USERS, SUBCARRIERS = "cell_users", "cell_subcarriers"
OFTEN = Range(low=10)  # percent of draws


def _exponential_gap(data: Dataset) -> Estimate:
    return bend(data, duality_gap(data), lambda gap: -np.log(gap))


def _gap_exponent(data: Dataset) -> Estimate:
    return of_means(lambda gap: slope(np.log(grid(data)), np.log(gap)), duality_gap(data))


LOG_BEND = "largest distance of the mean gap's logarithm from the line between its ends, in percent of its fall"
claim(
    "gap-decay",
    "3.2.2",
    "The duality gap falls about exponentially in N",
    "true_gap",
    f"{LOG_BEND}, up to full size",
    STRAIGHT,
    figure="fig_3_2",
    beside=("exponent of a power law in N", _gap_exponent),
)(_exponential_gap)
claim(
    "gap-decay.small-sizes",
    "3.2.2",
    "The gap looks exponential at the few sizes that exhaustive search reaches",
    "duality_gap",
    LOG_BEND,
    STRAIGHT,
    figure="fig_3_2",
    ours=True,
)(_exponential_gap)
claim(
    "issa-order",
    "3.3.3",
    "The time of ISSA and ISSA-SIC grows like (K+Q) N, or with a factor log N",
    "complexity",
    EXCESS,
    SAME_ORDER,
    figure="table_3_1",
    timed=True,
)(excess_exponent("cell", HEURISTICS, subcarriers=1, users=1))
claim(
    "issa-order.dual",
    "3.3.3",
    "The time of the dual optimum grows like (K+Q)³ N",
    "complexity",
    f"the ellipsoid method's {EXCESS}",
    SAME_ORDER,
    figure="table_3_1",
    timed=True,
)(excess_exponent("cell", DUAL, subcarriers=1, users=3))


@claim(
    "infeasible-onset",
    "3.4",
    "Beyond K = Q = 6 the problem is often infeasible",
    "feasibility",
    "percent of draws without an allocation at K = Q = 7",
    OFTEN,
    figure="extra_feasibility",
    holds_under="steeper-profile",
)
def _infeasible_onset(data: Dataset) -> Estimate:
    return percent(np.isnan(samples(data, "objective", users=7)))


@claim(
    "infeasible-onset.estimate",
    "3.4",
    "Beyond K = Q = 6 the problem is often infeasible, by Algorithm 3's estimate",
    "feasibility",
    "percent of draws whose estimated power exceeds P at K = Q = 7",
    OFTEN,
    figure="extra_feasibility",
    ours=True,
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
    figure="fig_3_6",
)
def _issa_converges(data: Dataset) -> Estimate:
    return shrinking_gains(*(loss(data, f"issa-{count}") for count in range(1, 6)))


@claim(
    "issa-converges.beyond-5",
    "3.4",
    "More than 5 iterations of ISSA gain little",
    USERS,
    "gain from I = 5 to the longest run (I = 10 by default), over the gain from I = 1 to 5",
    CONVERGED,
    figure="fig_3_6",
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
    figure="fig_3_6",
    beside=("at I = 1", lambda data: spread(loss(data, "issa-1"))),
)
def _issa_insensitive(data: Dataset) -> Estimate:
    return spread(loss(data, "issa-5"))


@claim(
    "sic-iterations",
    "3.4",
    "ISSA-SIC takes 2.23 iterations at K = 5",
    USERS,
    "mean iterations",
    quoted(2.23),
    figure="fig_3_7",
)
def _sic_iterations(data: Dataset) -> Estimate:
    return mean(iterations(data, "issa-sic", users=5))


@claim(
    "sic-iterations.linear",
    "3.4",
    "ISSA-SIC's iterations rise about linearly in K",
    USERS,
    BEND,
    STRAIGHT,
    figure="fig_3_7",
    holds_under="steeper-profile",
)
def _sic_iterations_linear(data: Dataset) -> Estimate:
    return bend(data, iterations(data, "issa-sic"))


@claim(
    "sic-beats-issa4",
    "3.4",
    "At K = 5 ISSA-SIC beats ISSA with I = 4",
    USERS,
    "ISSA-SIC's loss less that of I = 4, in points",
    NEGATIVE,
    figure="fig_3_6",
    holds_under="steeper-profile",
)
def _sic_beats_issa4(data: Dataset) -> Estimate:
    return mean(loss(data, "issa-sic", users=5) - loss(data, "issa-4", users=5))


@claim(
    "sic-beats-issa4.time",
    "3.4",
    "At K = 5 ISSA-SIC needs about half the time of I = 4, judged by iterations",
    USERS,
    "ISSA-SIC's iterations over 4",
    roughly(0.5),
    figure="fig_3_7",
    beside=("in our CPU time", lambda data: pooled_ratio(*times_of_both(data, "issa", 4, users=5))),
)
def _half_the_time(data: Dataset) -> Estimate:
    return pooled_ratio(*iterations_of_both(data, "issa", 4, users=5))


@claim(
    "sic-over-n",
    "3.4",
    "ISSA-SIC's loss falls with N",
    SUBCARRIERS,
    f"slope in points a subcarrier, {TURN}",
    NEGATIVE,
    figure="fig_3_8",
)
def _sic_loss_over_n(data: Dataset) -> Estimate:
    return falling(data, loss(data, "issa-sic"))


@claim(
    "sic-over-n.iterations",
    "3.4",
    "ISSA-SIC's iterations fall with N",
    SUBCARRIERS,
    f"slope a subcarrier, {TURN}",
    NEGATIVE,
    figure="fig_3_9",
    holds_under="steeper-profile",
)
def _sic_iterations_over_n(data: Dataset) -> Estimate:
    return falling(data, iterations(data, "issa-sic"))


@claim(
    "sic-over-n.quality",
    "3.4",
    "ISSA-SIC does about as well as ISSA with I = 3",
    SUBCARRIERS,
    "ISSA-SIC's loss over that of I = 3, all N",
    roughly(1),
    figure="fig_3_8",
)
def _sic_like_issa3(data: Dataset) -> Estimate:
    return pooled_ratio(loss(data, "issa-sic"), loss(data, "issa-3"))


@claim(
    "sic-over-n.time",
    "3.4",
    "ISSA-SIC saves over 30% of the time of I = 3, judged by iterations",
    SUBCARRIERS,
    "ISSA-SIC's iterations over 3, all N",
    Range(high=0.7),
    figure="fig_3_9",
    beside=("in our CPU time", lambda data: pooled_ratio(*times_of_both(data, "issa", 3))),
)
def _saves_a_third(data: Dataset) -> Estimate:
    return pooled_ratio(*iterations_of_both(data, "issa", 3))


@claim(
    "time-linear",
    "3.4",
    "ISSA's time is about linear in N",
    SUBCARRIERS,
    f"{BEND}, at I = 5",
    STRAIGHT,
    figure="fig_3_11",
    timed=True,
)
def _time_linear(data: Dataset) -> Estimate:
    return bend(data, milliseconds(data, "issa-5"))


@claim(
    "time-linear.users",
    "3.4",
    "ISSA's time is almost flat in K",
    USERS,
    "largest over smallest mean time at I = 5",
    FLAT,
    figure="fig_3_10",
    timed=True,
)
def _time_flat(data: Dataset) -> Estimate:
    return spread(milliseconds(data, "issa-5"), np.divide)
