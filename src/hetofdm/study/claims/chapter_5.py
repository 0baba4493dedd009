"""Claims about clusters. The thesis says that JBSA has the same properties as multicell ISSA, so both get each rule."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.study.claims.measures import (
    BEND,
    TURN,
    bend,
    falling,
    iterations_of_both,
    rising,
    shrinking_gains,
    spread,
    times_of_both,
)
from hetofdm.study.claims.orders import DUAL, EXCESS, HEURISTICS, excess_exponent
from hetofdm.study.claims.ranges import NEGATIVE, NEGLIGIBLE, POSITIVE, SAME_ORDER, STRAIGHT, quoted
from hetofdm.study.claims.rules import IMPLEMENTATION, claim
from hetofdm.study.metrics import Dataset, axis, few_ra_users, iterations, loss, milliseconds, samples, selection_gaps
from hetofdm.study.statistics import Estimate, largest, mean, smallest

USERS, SUBCARRIERS, STATIONS = "cluster_users", "cluster_subcarriers", "cluster_stations"
SELECTION = "station_selection"
OTHER_SWEEPS = (SUBCARRIERS, STATIONS)  # for what the thesis says of all three at once

claim(
    "mc-order",
    "5.2.3",
    "The time of multicell ISSA and ISSA-SIC grows like (K+Q) N, or with a factor log N",
    "complexity",
    EXCESS,
    SAME_ORDER,
    figure="table_5_1",
    timed=True,
)(excess_exponent("cluster", HEURISTICS, subcarriers=1, users=1))
claim(
    "mc-order.stations",
    "5.2.3",
    "The time of multicell ISSA and ISSA-SIC grows like C",
    "complexity",
    EXCESS,
    SAME_ORDER,
    figure="table_5_1",
    timed=True,
    cause=f"{IMPLEMENTATION}: by (5.13), each of the QC moves to an MA user changes the power of all C stations",
)(excess_exponent("cluster", HEURISTICS, stations=1))
claim(
    "mc-order.dual",
    "5.2.3",
    "The time of the multicell dual optimum grows like (K+Q+C)³ N",
    "complexity",
    f"the ellipsoid method's {EXCESS}",
    SAME_ORDER,
    figure="table_5_1",
    timed=True,
)(excess_exponent("cluster", DUAL, subcarriers=1, users=3, stations=3))


def _as_designed(family: str, data: Dataset) -> Dataset:
    """Without the grid points that JBSA's design excludes."""
    if family == "jbsa":
        data = data.drop_sel({axis(data): few_ra_users(data)})
    if not data.sizes[axis(data)]:
        raise KeyError("a grid point with K at least C")
    return data


def _loss_shape(family: str, shape: Callable[[Dataset, Array], Estimate], data: Dataset) -> Estimate:
    data = _as_designed(family, data)
    return shape(data, loss(data, f"{family}-sic"))


def _converges(family: str, data: Dataset) -> Estimate:
    return shrinking_gains(*(loss(_as_designed(family, data), f"{family}-{count}") for count in (1, 3, 5, 7, 9)))


def _behind_nine(family: str, data: Dataset) -> Estimate:
    data = _as_designed(family, data)
    return largest(np.asarray, loss(data, f"{family}-sic") - loss(data, f"{family}-9"))


def _most_saved(family: str, efforts: Callable[..., tuple[Array, Array]], data: Dataset) -> Estimate:
    return largest(lambda sic, nine: 100 * (1 - sic / nine), *efforts(_as_designed(family, data), family, 9))


def _time_linear(family: str, data: Dataset) -> Estimate:
    data = _as_designed(family, data)
    return bend(data, milliseconds(data, f"{family}-9"))


def _properties(family: str, prefix: str, name: str, section: str, first_figure: int) -> None:
    """What Section 5.4.1 says of nine figures: loss, iterations and time, each against K, N and C."""
    figures = [f"fig_5_{first_figure + offset}" for offset in range(9)]
    where, against = (", where K is at least C", " against the synchronised bound") if family == "jbsa" else ("", "")
    for suffix, words, experiment, quantity, agrees, shape, figure in (
        ("", "rises with K", USERS, f"slope in points a user{where}, {TURN}", POSITIVE, rising, figures[0]),
        (
            ".subcarriers",
            "falls with N",
            SUBCARRIERS,
            f"slope in points a subcarrier, {TURN}",
            NEGATIVE,
            falling,
            figures[1],
        ),
        (
            ".stations",
            "is insensitive to C",
            STATIONS,
            f"largest less smallest mean loss{where}, in points",
            NEGLIGIBLE,
            lambda _, losses: spread(losses),
            figures[2],
        ),
    ):
        id, statement = f"{prefix}-loss-trend{suffix}", f"{name}-SIC's loss{against} {words}"
        claim(id, section, statement, experiment, quantity, agrees, figure=figure)(partial(_loss_shape, family, shape))
    claim(
        f"{prefix}-converges",
        section,
        f"{name}'s loss falls with I, by less at each step",
        USERS,
        f"least margin of a step's gain over the next step's (over 0 for the last), in points, I = 1 to 9{where}",
        POSITIVE,
        figure=figures[0],
    )(partial(_converges, family))
    claim(
        f"{prefix}-sic.similar",
        section,
        f"{name}-SIC does about as well as I = 9, or better",
        USERS,
        f"its loss less that of I = 9, in points, at the least favourable K, N or C{where}",
        NEGLIGIBLE,
        figure=figures[0],
        also=OTHER_SWEEPS,
    )(partial(_behind_nine, family))
    claim(
        f"{prefix}-sic.saving",
        section,
        f"{name}-SIC saves up to 60% of the time of I = 9, judged by iterations",
        USERS,
        f"percent of 9 iterations saved, at the most favourable K, N or C{where}",
        quoted(60),
        figure=figures[3],
        also=OTHER_SWEEPS,
        beside=("in our CPU time, at the most favourable K", partial(_most_saved, family, times_of_both)),
    )(partial(_most_saved, family, iterations_of_both))
    for varied, symbol, figure in zip(("users", "subcarriers", "stations"), "KNC", figures[6:], strict=True):
        claim(
            f"mc-time-linear.{family}-{varied}".removesuffix(".issa-users"),
            section,
            f"{name}'s time is about linear in {symbol}",
            f"cluster_{varied}",
            f"{BEND}, at I = 9{where}",
            STRAIGHT,
            figure=figure,
            timed=True,
        )(partial(_time_linear, family))


_properties("issa", "mc", "Multicell ISSA", "5.4.1", first_figure=2)


@claim(
    "mc-converges.negligible",
    "5.4.1",
    "With many iterations multicell ISSA's loss becomes negligible",
    USERS,
    "mean loss at I = 9 in percent, at the least favourable K, N or C",
    NEGLIGIBLE,
    figure="fig_5_2",
    also=OTHER_SWEEPS,
    beside=("at the most favourable K", lambda data: smallest(np.asarray, loss(data, "issa-9"))),
)
def _negligible(data: Dataset) -> Estimate:
    return largest(np.asarray, loss(data, "issa-9"))


@claim(
    "mc-sic",
    "5.4.1",
    "Multicell ISSA-SIC takes 4.23 iterations at K = 5",
    USERS,
    "mean iterations",
    quoted(4.23),
    figure="fig_5_5",
    holds_under="steeper-profile",
)
def _iterations(data: Dataset) -> Estimate:
    return mean(iterations(data, "issa-sic", users=5))


@claim(
    "mc-sic.quality",
    "5.4.1",
    "At K = 5 multicell ISSA-SIC beats multicell ISSA with I = 9",
    USERS,
    "ISSA-SIC's loss less that of I = 9, in points",
    NEGATIVE,
    figure="fig_5_2",
)
def _quality(data: Dataset) -> Estimate:
    return mean(loss(data, "issa-sic", users=5) - loss(data, "issa-9", users=5))


@claim(
    "sync-gap",
    "5.4.2",
    "The gap between the synchronised and the unsynchronised bound grows with N",
    SELECTION,
    f"slope in bit/symbol a subcarrier, {TURN}",
    POSITIVE,
    figure="fig_5_11",
)
def _gap_grows(data: Dataset) -> Estimate:
    return rising(data, samples(data, "synchronized_bound") - samples(data, "bound"))


def _gap_exceeds_loss(prefix: str, data: Dataset) -> Estimate:
    return smallest(np.subtract, *selection_gaps(data, prefix))


claim(
    "sync-gap.exceeds-loss",
    "5.4.2",
    "The gap between the two bounds exceeds JBSA-SIC's loss",
    SELECTION,
    "gap less loss in bit/symbol, at the least favourable N",
    POSITIVE,
    figure="fig_5_11",
    beside=("with the text's users", partial(_gap_exceeds_loss, "text_")),
    holds_under="three-users",
)(partial(_gap_exceeds_loss, ""))

_properties("jbsa", "jbsa", "JBSA", "5.4.2", first_figure=12)
