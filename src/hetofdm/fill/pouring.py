"""Water-filling itself, for many vessels at once."""

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import largest_by, quiet, sum_by
from hetofdm.kernels.tolerances import ROUNDING


@quiet
def pour(
    floor: Array, vessel: Array, volume: Array, width: Array | None = None, lid: Array | None = None
) -> tuple[Array, Array]:
    """For each vessel, the level at which sum(width * clip(level - floor, 0, lid)) equals its volume.

    With floor = -ln(g) and a rate for the volume, this is MA water-filling (3.13). With
    floor = 1 / (w g), width = w and a power for the volume, it is RA water-filling (3.15).

    Args:
        floor: (B, N), infinite for an unusable subcarrier.
        vessel: (B, N), the index of each subcarrier's vessel.
        volume: (B, V).
        width: (B, N), or 1 throughout.
        lid: (B, N), the greatest depths, if there are any.

    Returns:
        The levels (B, V), infinite for a vessel that cannot hold its volume, and the depths (B, N).
    """
    level, depth = _pour_open(floor, vessel, volume, width)
    if lid is None:
        return level, depth
    # What does not fit under a lid raises the level elsewhere, so a full subcarrier stays full.
    full, vessels = np.zeros(floor.shape, bool), volume.shape[1]
    held = np.where(floor < np.inf, lid if width is None else lid * width, 0.0)
    while (rows := np.flatnonzero((depth > lid).any(axis=1))).size:
        full |= depth > lid
        left = volume[rows] - sum_by(vessel[rows], np.where(full, held, 0.0)[rows], vessels)
        left[left < ROUNDING * volume[rows]] = 0.0
        widths = None if width is None else width[rows]
        lower, depth[rows] = _pour_open(np.where(full, np.inf, floor)[rows], vessel[rows], left, widths)
        level[rows] = np.where(left > 0, lower, level[rows])
    if (rows := np.flatnonzero(full.any(axis=1))).size:
        index = (vessel[rows] + vessels * np.arange(rows.size)[:, None]).ravel()
        brim = largest_by(index, np.where(full, floor + lid, -np.inf)[rows].ravel(), rows.size * vessels)
        level[rows] = np.maximum(level[rows], brim.reshape(-1, vessels))
    return level, np.where(full, lid, depth)


def _pour_open(floor: Array, vessel: Array, volume: Array, width: Array | None) -> tuple[Array, Array]:
    flat = (vessel + volume.shape[1] * np.arange(len(volume))[:, None]).ravel()
    amount = volume.ravel()
    lowest = np.full(amount.size, np.inf)
    np.minimum.at(lowest, flat, floor.ravel())
    # Heights above the lowest floor keep their precision when there is very little water.
    height = floor.ravel() - lowest.take(flat)
    wet = np.flatnonzero((height < np.inf) & (amount > 0).take(flat))
    owner, height = flat.take(wet), height.take(wet)
    widths = None if width is None else width.take(wet)
    while True:
        area = np.bincount(owner, widths, amount.size)
        below = np.bincount(owner, height if widths is None else height * widths, amount.size)
        level = np.where(area > 0, (amount + below) / area, 0.0)
        depths = level.take(owner) - height
        keep = np.flatnonzero(depths > 0)
        if keep.size == wet.size:
            break
        wet, owner, height = wet.take(keep), owner.take(keep), height.take(keep)
        widths = None if widths is None else widths.take(keep)
    depth = np.zeros(floor.shape)
    depth.ravel()[wet] = depths
    return (lowest + level).reshape(volume.shape), depth


@quiet
def power_for(rate: Array, gain: Array) -> Array:
    """The power that carries `rate` nats; zero for no rate, even on an unusable subcarrier."""
    return np.where(rate > 0, np.expm1(rate) / gain, 0.0)
