"""A user's channel file as the problems of the `compare` target."""

from pathlib import Path
from typing import Any

import numpy as np

from hetofdm.arrays import from_db
from hetofdm.io import read_channels
from hetofdm.problem import BaseProblem, MulticellProblem, Problem
from hetofdm.study.errors import StudyError


def read_problem(file: dict[str, Any]) -> BaseProblem:
    """The problems of the config section `compare.file`, on one batch axis."""
    options = {key: file[key] for key in ("variable", "axes", "gain_unit", "noise", "transpose", "mask")}
    power = None if file["power_dbw"] is None else from_db(np.array(file["power_dbw"]))
    try:
        channels = read_channels(Path(file["path"]), **options)
        kind, rank = (MulticellProblem, 3) if channels.is_cluster else (Problem, 2)
        return kind(channels.cnr.reshape(-1, *channels.cnr.shape[-rank:]), file["weights"], file["min_rates"], power)
    except ValueError as error:
        raise StudyError(f"compare.file: {error}") from None
