"""The problems of the `compare` target from its config: a user's channel file, and the radio."""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from hetofdm.io import read_channels
from hetofdm.kernels.arrays import from_db
from hetofdm.model.problem import BaseProblem, MulticellProblem, Problem
from hetofdm.model.tables import RateTable
from hetofdm.study.errors import StudyError


def radio_arguments(settings: dict[str, Any]) -> dict[str, Any]:
    """The section `compare.radio` as arguments of a problem."""
    table = settings["radio"]["table"]
    return dict(settings["radio"], table=RateTable(**table) if isinstance(table, dict) else table)


def read_problem(settings: dict[str, Any], *, report: bool = False) -> BaseProblem:
    """The problems of the section `compare.file`, on one batch axis. `report` says what was read."""
    options = dict(settings["file"])
    path, power_dbw, weights, min_rates = map(options.pop, ("path", "power_dbw", "weights", "min_rates"))
    power = None if power_dbw is None else from_db(np.array(power_dbw))
    try:
        channels = read_channels(Path(path), power=1.0 if power is None else power.max(initial=1e-30), **options)
        if report:
            print(f"read: {channels.summary}", *channels.warnings, sep="\nwarning: ", file=sys.stderr)
        kind, rank = (MulticellProblem, 3) if channels.is_cluster else (Problem, 2)
        cnr = channels.cnr.reshape(-1, *channels.cnr.shape[-rank:])
        problem = kind(cnr, weights, min_rates, power, **radio_arguments(settings))
        if problem.batch_shape != cnr.shape[:1]:  # a sweep would be averaged as if it were further channels
            raise ValueError(f"power_dbw or radio.max_power has more values than fit gains of shape {cnr.shape}")
        return problem
    except ValueError as error:
        raise StudyError(f"compare.file: {error}") from None
