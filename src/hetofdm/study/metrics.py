"""The quantities that figures and claims read from a dataset. Realisations lie along the last axis."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.study.experiments.scenarios import with_size
from hetofdm.study.statistics import mean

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


def few_ra_users(data: Dataset) -> list[int]:
    """The grid points with fewer RA users than stations, which JBSA's design excludes (5.3)."""
    scenarios = {size: with_size(settings(data), axis(data), size)["scenario"] for size in grid(data).tolist()}
    return [size for size, scenario in scenarios.items() if scenario["ra_users"] < scenario["stations"]]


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


def within_rounds(seconds: Array) -> Array:
    """Times whose last axis is the round, with each round brought to the mean pace of all."""
    pace = np.exp(np.log(seconds).reshape(-1, seconds.shape[-1]).mean(axis=0))
    return np.asarray(seconds * pace.mean() / pace)


def with_timing(data: Dataset, timing: Dataset) -> Dataset:
    """A sweep with the `round_seconds` of its methods.

    A method with a stop test was timed for fixed counts, as "issa-sic-1" and "issa-sic-3". Its time is read off
    the line through those, at its mean iterations in `data`.
    """
    stored = timing["batch_seconds"].transpose("algorithm", ..., "realization")
    timed = dict(zip(stored["algorithm"].values.tolist(), within_rounds(stored.values), strict=True))
    seconds = np.full((data.sizes["algorithm"], *stored.shape[1:]), np.nan)
    for row, method in enumerate(data["algorithm"].values.tolist()):
        if method.endswith("-sic"):
            few, many = (int(label.rpartition("-")[2]) for label in timed if label.startswith(method))
            first, last = timed[f"{method}-{few}"], timed[f"{method}-{many}"]
            taken = mean(iterations(data, method)).value[:, None]
            seconds[row] = first + (last - first) * (taken - few) / (many - few)
        elif method in timed:
            seconds[row] = timed[method]
    return data.assign(
        round_seconds=(("algorithm", axis(data), "round"), seconds, {"batch": settings(timing)["batch"]})
    )


def milliseconds(data: Dataset, method: str, **where: Any) -> Array:
    """CPU time for each realisation. A sample is a round; without rounds, it is a batch of the simulation."""
    if "round_seconds" in data:
        return 1e3 * np.asarray(data["round_seconds"].sel(where | {"algorithm": method}))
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


def selection_gaps(data: Dataset, prefix: str = "") -> tuple[Array, Array]:
    """What the bound loses without synchronisation, and JBSA-SIC against that bound, for a reading of Figure 5.11."""
    bound, reached = samples(data, f"{prefix}bound"), samples(data, f"{prefix}objective", algorithm="jbsa-sic")
    return samples(data, f"{prefix}synchronized_bound") - bound, bound - reached


def break_even_terms(data: Dataset, *, as_printed: bool) -> tuple[Array, Array]:
    """The bits by which water-filling falls behind in each frame, and those that it gains in each symbol (4.4).

    The ratio of their means is the break-even frame length. As printed, the rates are those of (4.1) and (4.2),
    which pay for signalling once more. That cost goes with 1/L, and is measured at one L near the result.
    """
    gained, net = (
        samples(data, f"{prefix}bound") - samples(data, f"{prefix}objective", algorithm="equal-rate")
        for prefix in ("", "net_" if as_printed else "")
    )
    return samples(data, "saved") + settings(data).get("frame_length", 0) * (gained - net), gained
