"""Water-filling itself, for many vessels at once."""

import numpy as np

from hetofdm.arrays import Array
from hetofdm.batch import quiet


@quiet
def pour(floor: Array, vessel: Array, volume: Array, width: Array | None = None) -> tuple[Array, Array]:
    """For each vessel, the level at which sum(width * max(level - floor, 0)) equals its volume.

    With floor = -ln(g) and a rate for the volume, this is MA water-filling (3.13). With
    floor = 1 / (w g), width = w and a power for the volume, it is RA water-filling (3.15).

    Args:
        floor: (B, N), infinite for an unusable subcarrier.
        vessel: (B, N), the index of each subcarrier's vessel.
        volume: (B, V).
        width: (B, N), or 1 throughout.

    Returns:
        The levels (B, V), infinite for a vessel with no usable subcarrier, and the depths (B, N).
    """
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
