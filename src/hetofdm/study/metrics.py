"""The quantities that figures and claims read from a dataset. Realisations lie along the last axis."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from hetofdm.arrays import Array
from hetofdm.study.statistics import Estimate, of_means

if TYPE_CHECKING:
    import xarray

Dataset: TypeAlias = "xarray.Dataset"


def settings(data: Dataset) -> dict[str, Any]:
    return dict(json.loads(data.attrs["config"]))


def axis(data: Dataset) -> str:
    """The name of the dimension that the experiment's grid varies."""
    return str(data["bound"].dims[0])


def grid(data: Dataset) -> Array:
    return np.asarray(data[axis(data)])


def samples(data: Dataset, name: str, **where: Any) -> Array:
    """A variable at the given coordinates. An infinite bound marks an infeasible draw, and becomes NaN."""
    values = np.asarray(data[name].sel(where).transpose(..., "realization"), dtype=float)
    return np.where(np.isinf(values), np.nan, values)


@np.errstate(invalid="ignore")
def shortfall(reference: Array, objective: Array) -> Array:
    """Percent, relative to the larger of the two, as a result's gap is. NaN where either is."""
    return 100 * (reference - objective) / np.maximum(np.maximum(reference, objective), 1e-300)


def loss(data: Dataset, method: str, **where: Any) -> Array:
    """The percent that a method loses against the bound; NaN where it has no allocation."""
    below = shortfall(samples(data, "bound", **where), samples(data, "objective", algorithm=method, **where))
    return below * (1 - 2 * samples(data, "minimizes_power", **where)) if "minimizes_power" in data else below


def duality_gap(data: Dataset) -> Array:
    return shortfall(samples(data, "bound"), samples(data, "optimum"))


def iterations(data: Dataset, method: str, **where: Any) -> Array:
    return np.where(
        np.isnan(loss(data, method, **where)), np.nan, samples(data, "iterations", algorithm=method, **where)
    )


def milliseconds(data: Dataset, method: str, **where: Any) -> Array:
    """CPU time for each realisation. A batch is timed as a whole, so each batch is one sample."""
    batches = np.asarray(data["timing_batch"]).reshape(-1, data.sizes["realization"])[0]
    return 1e3 * samples(data, "seconds", algorithm=method, **where)[..., np.unique(batches, return_index=True)[1]]


def methods(data: Dataset, *families: str) -> list[str]:
    """The labels of these families, such as "issa-3" and "issa-sic" for "issa", in the stored order."""
    wanted = settings(data).get("iterations", [])
    suffixes = [*map(str, wanted), "sic"]
    return [m for m in data["algorithm"].values.tolist() if any(m == f"{f}-{s}" for f in families for s in suffixes)]


def infeasible_percent(data: Dataset) -> Array:
    return np.asarray(100 * np.isnan(samples(data, "bound")).mean(axis=-1))


def failure_percent(data: Dataset, labels: Iterable[str]) -> dict[str, Array]:
    """For each method, the percent of draws that are not proven infeasible and yet have no allocation."""
    open_draws = ~np.isnan(samples(data, "bound"))
    return {m: 100 * (open_draws & np.isnan(samples(data, "objective", algorithm=m))).mean(axis=-1) for m in labels}


def break_even_length(data: Dataset) -> Estimate:
    """The frame length at which water-filling's extra rate equals its extra signalling (4.4)."""
    advantage = samples(data, "bound") - samples(data, "objective", algorithm="equal-rate")
    return of_means(np.divide, samples(data, "saved"), advantage)
