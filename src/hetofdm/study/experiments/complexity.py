"""How computing time grows with the subcarriers, the users and the stations (Tables 3.1 and 5.1)."""

import math

import numpy as np

from hetofdm.methods import dual_bound, solve
from hetofdm.study.experiments.base import Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.race import timed
from hetofdm.study.experiments.scenarios import cluster_scenario, with_scenario, with_size

METHODS = ["exhaustive", "ellipsoid", "newton", "issa", "issa-sic"]
SLOW_SHARE = 8  # the two slow methods get a batch this many times smaller
POINTS = ("cell-subcarriers", "cell-users", "cluster-subcarriers", "cluster-users", "cluster-stations")


def _impossible(settings: Settings) -> str | None:
    varied = settings["growth"].partition("-")[2]
    return next(filter(None, (cluster_scenario(with_size(settings, varied, size)) for size in settings[varied])), None)


def _tiny(settings: Settings, varied: str) -> list[tuple[int, Settings]]:
    """Three sizes for exhaustive search, the largest close to `exhaustive_limit` assignments."""
    cell = settings["scenario"]["stations"] == 1
    base = with_scenario(settings, ra_users=1, ma_users=1, stations=1 if cell else 2, min_rates=[1, 2], taps=4)
    pairs = {"subcarriers": 2, "users": 4, "stations": 4}[varied] * base["scenario"]["stations"]
    most = int(math.log(settings["exhaustive_limit"], pairs))
    if varied == "subcarriers":
        return [(size, with_scenario(base, subcarriers=size)) for size in range(most - 2, most + 1)]
    changes = [{"ra_users": size - 1} if varied == "users" else {"stations": size} for size in (2, 3, 4)]
    return [(size, with_scenario(base, subcarriers=most, **c)) for size, c in zip((2, 3, 4), changes, strict=True)]


@experiment("complexity", "growth", uses=("channel", "geometry"), impossible=_impossible, points=POINTS)
def complexity(settings: Settings, streams: Streams) -> Record:
    """Each method's fitted exponent. Here a "realisation" is one timed batch of each size.

    Exhaustive search is exponential in N, so there the value is the factor for each added subcarrier.
    """
    kind, _, varied = settings["growth"].partition("-")
    settings = with_scenario(settings, stations=1) if kind == "cell" else settings
    usual = [(size, with_size(settings, varied, size)) for size in settings[varied]]
    growth = np.empty((len(streams.indices), len(METHODS)))
    for row, repeat in enumerate(streams.indices):
        for column, method in enumerate(METHODS):
            sizes, cases = zip(*(_tiny(settings, varied) if method == "exhaustive" else usual), strict=True)
            count = max(settings["batch"] // SLOW_SHARE, 1) if column < 2 else settings["batch"]
            run = dual_bound if method in ("ellipsoid", "newton") else solve
            problems = [draw_problem(case, streams.child(str(repeat), range(count))) for case in cases]
            log_time = np.log([max(timed(run, problem, method)[1], 1e-9) for problem in problems])
            if method == "exhaustive" and varied == "subcarriers":
                growth[row, column] = np.exp(np.polyfit(sizes, log_time, 1)[0])
            else:
                growth[row, column] = np.polyfit(np.log(sizes), log_time, 1)[0]
    return Record().add("time_growth", growth, "1", algorithm=METHODS)
