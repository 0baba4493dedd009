"""Water-filling and bit loading for one user."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.fill.pouring import pour, power_for
from hetofdm.fill.quantize import steps_for_power, steps_for_rate
from hetofdm.kernels.arrays import LN2, Array, broadcast, from_db, non_negative, real_number, reject
from hetofdm.kernels.rates import Shannon, steps_within, whole_steps
from hetofdm.kernels.rows import quiet
from hetofdm.kernels.tolerances import ROUNDING
from hetofdm.model.labels import plain_gains
from hetofdm.model.problem import checked_gap, checked_max_bits

ABSURD_BITS = 100  # on each subcarrier


def sum_rate(cnr: Array, power: Array) -> Array:
    """The bits that these powers carry, summed over the last axis."""
    return np.log1p(cnr * power).sum(axis=-1) / LN2


@dataclass
class _Channels:
    """Checked arguments, with one batch axis."""

    shape: tuple[int, ...]
    gain: Array  # (B, N), after the gap
    target: Array  # (B, 1): watts or bits
    ceiling: Array | None  # (B, N), in nats

    @property
    def vessel(self) -> Array:
        return np.zeros(self.gain.shape, np.intp)

    def check_rate(self, most_bits: Array | None, power: Array) -> None:
        """Raise if the rate is more than the caps allow, or so high that its `power` overflows."""
        rate = self.target.reshape(self.shape[:-1])
        hint = "it looks like bit/s, but rates here are in bit per OFDM symbol: divide by a subcarrier's bandwidth"
        if most_bits is not None:
            most = most_bits.sum(axis=1).reshape(rate.shape)
            if (beyond := rate > most * (1 + ROUNDING)).any():
                rule = f"max_power and max_bits allow at most {most[beyond].flat[0]:.6g} bit on that channel"
                reject(
                    "rate",
                    rate,
                    beyond,
                    rule + (f"; {hint}" if rate[beyond].flat[0] > ABSURD_BITS * self.shape[-1] else ""),
                )
        reject("rate", rate, ~np.isfinite(power.sum(axis=1)).reshape(rate.shape), hint)


def _arguments(
    cnr: ArrayLike,
    power: ArrayLike | None,
    rate: ArrayLike | None,
    max_power: ArrayLike | None,
    max_bits: float | None,
    snr_gap_db: float,
) -> _Channels:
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
    shape, gain, bits = gain.shape, gain / from_db(checked_gap(snr_gap_db)), checked_max_bits(max_bits)
    ceiling = None
    if max_power is not None or bits is not None:
        mask = np.inf if max_power is None else labels.align("max_power", max_power, ["subcarriers"])
        mask = broadcast("max_power", non_negative("max_power", mask, allow_infinity=True), shape, "the shape of cnr")
        ceiling = np.where(gain > 0, Shannon((bits or np.inf) * LN2).carried(gain * mask), 0.0).reshape(-1, shape[-1])
    return _Channels(shape, gain.reshape(-1, shape[-1]), target.reshape(-1, 1), ceiling)


@quiet
def waterfill(
    cnr: ArrayLike,
    *,
    power: ArrayLike | None = None,
    rate: ArrayLike | None = None,
    max_power: ArrayLike | None = None,
    max_bits: float | None = None,
    snr_gap_db: float = 0.0,
) -> Array:
    """One user's optimal powers.

    Give either `power` or `rate`, as one number or with one for each channel of a batch.

    Args:
        cnr: Linear gain-to-noise ratios in 1/W, shaped (..., subcarriers).
        power: Spend this many watts for the most rate, or as many as the caps allow.
        rate: Or reach this many bits per OFDM symbol with the least power.
        max_power: The most watts on each subcarrier. It broadcasts to the shape of `cnr`.
        max_bits: The most that one subcarrier carries, in bit a symbol.
        snr_gap_db: How far the coding lies from Shannon's limit, in dB. Every SNR is divided by it.

    Returns:
        The power on each subcarrier in watts, shaped (..., subcarriers).

    Raises:
        ValueError: For a bad argument, or a rate that is out of reach.

    Example:
        With 1 W, the weakest subcarrier gets nothing.

        >>> import hetofdm as ho
        >>> print(ho.waterfill([2, 1, 0.25], power=1))
        [0.75 0.25 0.  ]
        >>> print(ho.waterfill([2, 1, 0.25], rate=3).round(2))
        [1.5 1.  0. ]
    """
    given = _arguments(cnr, power, rate, max_power, max_bits, snr_gap_db)
    gain, ceiling = given.gain, given.ceiling
    if rate is None:
        lid = None if ceiling is None else power_for(ceiling, gain)
        return pour(1 / gain, given.vessel, given.target, lid=lid)[1].reshape(given.shape)
    powers = power_for(pour(-np.log(gain), given.vessel, given.target * LN2, lid=ceiling)[1], gain)
    given.check_rate(None if ceiling is None else ceiling / LN2, powers)
    return powers.reshape(given.shape)


@quiet
def load_bits(
    cnr: ArrayLike,
    *,
    rate: ArrayLike | None = None,
    power: ArrayLike | None = None,
    step: float = 1.0,
    max_power: ArrayLike | None = None,
    max_bits: float | None = None,
    snr_gap_db: float = 0.0,
) -> Array:
    """One user's optimal discrete rates (Algorithm 15).

    Give either `power` or `rate`, as one number or with one for each channel of a batch.

    Args:
        cnr: Linear gain-to-noise ratios in 1/W, shaped (..., subcarriers).
        rate: Reach at least this many bits per OFDM symbol with the least power.
        power: Or load the most bits that this many watts can carry.
        step: Every rate is a multiple of this many bits.
        max_power: The most watts on each subcarrier. It broadcasts to the shape of `cnr`.
        max_bits: The most that one subcarrier carries, in bit a symbol.
        snr_gap_db: How far the coding lies from Shannon's limit, in dB. Every SNR is divided by it.

    Returns:
        The rate on each subcarrier in bit per OFDM symbol, shaped (..., subcarriers).

    Raises:
        ValueError: For a bad argument, or a rate that is out of reach.

    Example:
        >>> import hetofdm as ho
        >>> print(ho.load_bits([8, 3, 0.25], rate=5))
        [3. 2. 0.]
        >>> print(ho.load_bits([8, 3, 0.25], power=3, step=2))
        [4. 2. 0.]
    """
    step = real_number("step", step, positive=True)
    given = _arguments(cnr, power, rate, max_power, max_bits, snr_gap_db)
    gain, nats = given.gain, step * LN2
    most = None if given.ceiling is None else steps_within(given.ceiling, nats)
    if rate is None:
        steps = steps_for_power(gain, np.ones(gain.shape), given.vessel, np.zeros(gain.shape), given.target, nats, most)
    else:
        steps = steps_for_rate(gain, given.vessel, whole_steps(given.target, step), nats, most)
        given.check_rate(None if most is None else most * step, power_for(steps * nats, gain))
    return (steps * step).reshape(given.shape)
