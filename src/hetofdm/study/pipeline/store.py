"""Collected results: one NetCDF file an experiment. docs/results.md describes the format."""

import json
import platform
import subprocess
from collections.abc import Iterable
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from hetofdm.study.errors import StudyError
from hetofdm.study.pipeline.blocks import digest_of, read_block
from hetofdm.study.pipeline.files import written

FORMAT_VERSION = 1
_PACKAGES = ("hetofdm", "numpy", "scipy", "xarray", "netcdf4", "matplotlib")


def _commit() -> str:
    """The commit of the checkout or git URL that the package came from."""
    checkout = Path(__file__).parents[4]
    if (checkout / ".git").exists():
        command = ["git", "-C", str(checkout), "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
        try:
            return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
        except (OSError, subprocess.CalledProcessError):
            return "unknown"
    origin = json.loads(distribution("hetofdm").read_text("direct_url.json") or "{}")
    return str(origin.get("vcs_info", {}).get("commit_id", "unknown"))


def collect(plan: dict[str, Any], blocks: Iterable[Path], path: Path) -> None:
    """Join the blocks into one dataset. Each must be of this config, and together they must be complete."""
    digests, count = dict(plan["digests"]), plan["config"]["realizations"]
    points, axis = list(digests), None if plan["whole_grid"] else plan["axis"]
    values: dict[str, Any] = {}
    seen = np.zeros((len(points), count), int)
    for block in blocks:
        header, arrays = read_block(block)
        job, rows = header["job"], slice(header["start"], header["stop"])
        if digests.get(job["point"]) != digest_of(job):
            raise StudyError(f"{block} was computed with other settings. Delete it and run again.")
        point = points.index(job["point"])
        seen[point, rows] += 1
        for name, array in arrays.items():
            if name not in values:
                values[name] = np.empty((len(points), count, *array.shape[1:]), array.dtype)
            values[name][point, rows] = array
    if (seen != 1).any():
        raise StudyError(f"The blocks of {path} do not hold each realisation once. Delete them and run again.")

    coords = header["coords"] | {"realization": np.arange(count)}
    if axis:
        labels = [point.partition("=")[2] for point in points]
        coords[axis] = [int(label) if label.isdigit() else label for label in labels]
    outer = [axis, "realization"] if axis else ["realization"]
    dataset = xr.Dataset(
        {
            name: (outer + layout["dims"], values[name] if axis else values[name][0], {"units": layout["units"]})
            for name, layout in header["layout"].items()
        },
        coords,
        attrs={
            "format_version": FORMAT_VERSION,
            "experiment": plan["experiment"],
            "config": json.dumps(plan["config"], sort_keys=True),
            "seed": plan["config"]["seed"],
            "versions": json.dumps({name: version(name) for name in _PACKAGES} | {"python": platform.python_version()}),
            "commit": _commit(),
        },
    )
    if plan["whole_grid"]:
        dataset = dataset.transpose(plan["axis"], ...)
    encoding = {name: {"zlib": True, "complevel": 1, "fletcher32": True} for name in values}
    with written(path) as temporary:
        try:
            dataset.to_netcdf(temporary, engine="netcdf4", encoding=encoding)
        except RuntimeError as error:  # all that netCDF4 says of a full disk is "HDF error"
            raise OSError(f"{error}; is the disk full?") from None


def open_results(path: Path) -> xr.Dataset:
    """A results file, read whole, so that damage shows here and not halfway through a figure."""
    try:
        dataset = xr.load_dataset(path, engine="netcdf4")
    except (OSError, RuntimeError, ValueError) as error:
        raise StudyError(f"{path} is truncated or damaged ({error}). Delete it and run again.") from None
    found = dataset.attrs.get("format_version")
    if not isinstance(found, int | np.integer):
        raise StudyError(f"{path} is not a hetofdm results file: it has no format_version.")
    if found > FORMAT_VERSION:
        raise StudyError(
            f"{path} has format_version {found}, but this hetofdm reads only up to {FORMAT_VERSION}. Upgrade hetofdm."
        )
    return dataset
