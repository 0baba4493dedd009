"""Simulating one block of realisations, and the file that holds it.

Blocks are NumPy archives: writing one needs no heavy import, and the archive's checksums expose damage.
"""

import hashlib
import importlib
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.study.errors import StudyError
from hetofdm.study.experiments.base import Record, Streams
from hetofdm.study.pipeline.files import written

BATCH = 500  # realisations solved together: enough to hide Python's overhead, in 250 MB at most


def digest_of(job: Any) -> str:
    """Names a job's settings in its block's file name.

    Snakemake has no record of a cluster job that ends after it was killed, and would take that job's block
    for up to date under any config.
    """
    return hashlib.sha256(json.dumps(job, sort_keys=True).encode()).hexdigest()[:10]


def simulate(job: dict[str, Any], start: int, stop: int, path: Path) -> None:
    module, _, name = job["function"].partition(":")
    function = getattr(importlib.import_module(module), name)
    records: list[Record] = []
    for first in range(start, stop, BATCH):
        indices = range(first, min(first + BATCH, stop))
        record = function(job["settings"], Streams(job["settings"]["seed"], job["experiment"], job["point"], indices))
        if "seconds" in record.values:
            record.add("timing_batch", np.full(len(indices), first), "index of the batch's first realisation")
        records.append(record)
    header = {"job": job, "start": start, "stop": stop, "layout": record.layout, "coords": record.coords}
    arrays: dict[str, Any] = {name: np.concatenate([r.values[name] for r in records]) for name in record.values}
    with written(path) as temporary, temporary.open("wb") as file:
        np.savez(file, header=json.dumps(header), **arrays)


def read_block(path: Path) -> tuple[dict[str, Any], dict[str, Array]]:
    try:
        with path.open("rb") as file, np.load(file) as archive:
            arrays = dict(archive)
        return json.loads(str(arrays.pop("header"))), arrays
    except (OSError, ValueError, EOFError, KeyError, zipfile.BadZipFile) as error:
        raise StudyError(f"{path} is truncated or damaged ({error}). Delete it and run again.") from None
