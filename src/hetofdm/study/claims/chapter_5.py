"""Claims about clusters."""

from functools import partial

import numpy as np

from hetofdm.study.claims.measures import spread, straightness, trend
from hetofdm.study.claims.rules import LINEAR, NEGATIVE, NEGLIGIBLE, POSITIVE, claim, quoted
from hetofdm.study.metrics import Dataset, axis, few_ra_users, iterations, loss, milliseconds, samples
from hetofdm.study.statistics import Estimate, mean, smallest

USERS, SELECTION = "cluster_users", "station_selection"


@claim("mc-loss-trend", "5.4.1", "Multicell ISSA-SIC's loss rises with K", USERS, "slope, in points a user", POSITIVE)
def _loss_trend(data: Dataset) -> Estimate:
    return trend(data, loss(data, "issa-sic"))


claim(
    "mc-loss-trend.subcarriers",
    "5.4.1",
    "Multicell ISSA-SIC's loss falls with N",
    "cluster_subcarriers",
    "slope, in points a subcarrier",
    NEGATIVE,
)(_loss_trend)


@claim(
    "mc-loss-trend.stations",
    "5.4.1",
    "Multicell ISSA-SIC's loss is insensitive to C",
    "cluster_stations",
    "largest less smallest mean loss, in points",
    NEGLIGIBLE,
)
def _insensitive_to_stations(data: Dataset) -> Estimate:
    return spread(loss(data, "issa-sic"))


@claim(
    "mc-sic",
    "5.4.1",
    "Multicell ISSA-SIC takes 4.23 iterations at K = 5",
    USERS,
    "mean iterations",
    quoted(4.23),
    holds_under="steeper-profile",
    needs=(5,),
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
)
def _quality(data: Dataset) -> Estimate:
    return mean(loss(data, "issa-sic", users=5) - loss(data, "issa-9", users=5))


def _time_linear(method: str, data: Dataset) -> Estimate:
    if method == "jbsa":
        data = data.drop_sel({axis(data): few_ra_users(data)})
    return straightness(data, milliseconds(data, f"{method}-9"))


for _method, _name, _section in (("issa", "Multicell ISSA", "5.4.1"), ("jbsa", "JBSA", "5.4.2")):
    for _varied, _symbol in (("users", "K"), ("subcarriers", "N"), ("stations", "C")):
        _id = f"mc-time-linear.{_method}-{_varied}".removesuffix(".issa-users")
        claim(
            _id,
            _section,
            f"{_name}'s time is about linear in {_symbol}",
            f"cluster_{_varied}",
            "R² of a rising line, at I = 9" + (", where K is at least C" if _method == "jbsa" else ""),
            LINEAR,
            timed=True,
        )(partial(_time_linear, _method))


@claim(
    "sync-gap",
    "5.4.2",
    "The gap between the synchronised and the unsynchronised bound grows with N",
    SELECTION,
    "slope, in bit/symbol a subcarrier",
    POSITIVE,
)
def _gap_grows(data: Dataset) -> Estimate:
    return trend(data, samples(data, "synchronized_bound") - samples(data, "bound"))


@claim(
    "sync-gap.exceeds-loss",
    "5.4.2",
    "The gap between the two bounds exceeds JBSA-SIC's loss",
    SELECTION,
    "gap less loss in bit/symbol, at the least favourable N",
    POSITIVE,
)
def _gap_exceeds_loss(data: Dataset) -> Estimate:
    bound, reached = samples(data, "bound"), samples(data, "objective", algorithm="jbsa-sic")
    return smallest(np.asarray, (samples(data, "synchronized_bound") - bound) - (bound - reached))
