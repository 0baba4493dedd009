"""Water-filling and bit loading for one user."""

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.arrays import LN2, Array, broadcast, non_negative, real_number, reject
from hetofdm.batch import quiet
from hetofdm.labels import plain_gains
from hetofdm.power.pouring import pour, power_for
from hetofdm.power.quantize import steps_for_power, steps_for_rate, whole_steps


def sum_rate(cnr: Array, power: Array) -> Array:
    """The bits that these powers carry, summed over the last axis."""
    return np.log1p(cnr * power).sum(axis=-1) / LN2


def _arguments(cnr: ArrayLike, power: ArrayLike | None, rate: ArrayLike | None) -> tuple[Array, Array]:
    """The gains (..., N), and the power or rate broadcast to (..., 1)."""
    given = rate if power is None else power
    if given is None or (power is not None and rate is not None):
        raise ValueError("give exactly one of power (for the most rate) and rate (for the least power)")
    name = "rate" if power is None else "power"
    cnr, labels = plain_gains(cnr, ["subcarriers"], rearrange=False)
    given = labels.align(name, given) if labels.batch else given
    gain, target = non_negative("cnr", cnr), non_negative(name, given)
    if gain.ndim == 0 or gain.shape[-1] == 0:
        raise ValueError(f"cnr has shape {gain.shape}, but must be shaped (..., subcarriers)")
    if gain.ndim == 1:  # one channel at many powers or rates
        gain = np.broadcast_to(gain, (*target.shape, gain.size))
    target = broadcast(name, target, gain.shape[:-1], "one value a channel")
    if name == "rate":
        reject(name, target, (target > 0) & ~gain.any(axis=-1), "every cnr of that channel is zero")
    return gain, target[..., None]


@quiet
def waterfill(cnr: ArrayLike, *, power: ArrayLike | None = None, rate: ArrayLike | None = None) -> Array:
    """One user's optimal powers in watts, shaped like `cnr`.

    Args:
        cnr: Linear gain-to-noise ratios, shaped (..., subcarriers).
        power: Spend this many watts for the most rate.
        rate: Or reach this many bits per OFDM symbol with the least power.
    """
    shaped, target = _arguments(cnr, power, rate)
    gain, target = shaped.reshape(-1, shaped.shape[-1]), target.reshape(-1, 1)
    vessel = np.zeros(gain.shape, np.intp)
    if rate is None:
        return pour(1 / gain, vessel, target)[1].reshape(shaped.shape)
    return power_for(pour(-np.log(gain), vessel, target * LN2)[1], gain).reshape(shaped.shape)


@quiet
def load_bits(
    cnr: ArrayLike, *, rate: ArrayLike | None = None, power: ArrayLike | None = None, step: float = 1.0
) -> Array:
    """One user's optimal discrete rates (Algorithm 15), in bit per OFDM symbol, shaped like `cnr`.

    Args:
        cnr: Linear gain-to-noise ratios, shaped (..., subcarriers).
        rate: Reach at least this rate with the least power.
        power: Or load the most bits that this many watts can carry.
        step: Every rate is a multiple of this.
    """
    step = real_number("step", step, positive=True)
    shaped, target = _arguments(cnr, power, rate)
    gain, target = shaped.reshape(-1, shaped.shape[-1]), target.reshape(-1, 1)
    vessel = np.zeros(gain.shape, np.intp)
    if rate is None:
        steps = steps_for_power(gain, np.ones(gain.shape), vessel, np.zeros(gain.shape), target, step * LN2)
    else:
        steps = steps_for_rate(gain, vessel, whole_steps(target, step), step * LN2)
    return (steps * step).reshape(shaped.shape)
