"""The computing times of the heuristics' sweeps. Here a "realisation" is a round: one batch at each grid point."""

import numpy as np

from hetofdm.model.scaling import batch_of
from hetofdm.study.experiments.base import EXPERIMENTS, PER_REALIZATION, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.heuristics import families
from hetofdm.study.experiments.scenarios import with_size
from hetofdm.study.experiments.stopwatch import in_turns
from hetofdm.thesis.sweeps import PAUSES, adjust_with_pauses, water_filling

SWEEPS = ("cell_users", "cell_subcarriers", "cluster_users", "cluster_subcarriers", "cluster_stations")
SORTED_ITERATIONS = 3  # enough to tell the start's cost from an iteration's
NEVER_STOP = -np.inf  # as rho


def sweep_timing(settings: Settings, streams: Streams) -> Record:
    """The work as printed: every move is priced, and no realisation leaves its batch early."""
    axis = streams.experiment.split("_")[1]
    grid, strategy = settings["grid"], water_filling(settings["skip_rule"], shortcuts=False)
    counts = {"": settings["iterations"], "-sic": [1, SORTED_ITERATIONS]}
    rounds = []
    for index, rng in zip(streams.indices, streams.generators(), strict=True):
        runs = {}
        for size in grid:
            draws = streams.child(f"{size}/{index}", range(settings["batch"]))
            for method, problem in families(draw_problem(with_size(settings, axis, size), draws)).items():
                for suffix, rho in (("", None), ("-sic", NEVER_STOP)):
                    most = max(counts[suffix])
                    runs[size, method, suffix] = adjust_with_pauses(batch_of(problem), strategy, most, rho)
        seconds: dict[str, list[float]] = {}
        for (_, method, suffix), steps in in_turns(runs, rng).items():
            for count in counts[suffix]:
                taken = sum(steps[: count * (PAUSES + 1)])
                seconds.setdefault(f"{method}{suffix}-{count}", []).append(taken / settings["batch"])
        rounds.append(np.transpose(list(seconds.values())))
    return Record().add("batch_seconds", rounds, PER_REALIZATION, **{axis: grid}, algorithm=list(seconds))


for _name in SWEEPS:
    _sweep = EXPERIMENTS[_name]
    experiment(f"{_name}_timing", _sweep.axis, uses=_sweep.uses, whole_grid=True, times=_name)(sweep_timing)
