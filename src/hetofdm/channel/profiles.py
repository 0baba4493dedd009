"""Power delay profiles: the thesis's exponential one, and the standard tap tables."""

import json
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files

import numpy as np

from hetofdm.kernels.arrays import Array, from_db, one_of, real_number, whole_number

_TABLES = json.loads(files(__package__).joinpath("tap_tables.json").read_text(encoding="utf-8"))
PROFILE_NAMES = ("exponential", *_TABLES)


@dataclass(frozen=True, eq=False)
class DelayProfile:
    """Taps of total power 1, seen on `n_subcarriers` subcarriers."""

    amplitude: Array
    cycles: Array  # each tap's delay, in turns of phase from one subcarrier to the next
    n_subcarriers: int

    @cached_property
    def response(self) -> Array:
        """What a unit coefficient on each tap adds to each subcarrier, shaped (taps, subcarriers)."""
        return self.amplitude[:, None] * np.exp(-2j * np.pi * np.outer(self.cycles, np.arange(self.n_subcarriers)))

    @cached_property
    def _one_sample_apart(self) -> bool:
        return np.array_equal(self.cycles, np.arange(self.n_subcarriers)[: self.cycles.size] / self.n_subcarriers)

    def to_subcarriers(self, taps: Array) -> Array:
        """(6.1) for coefficients shaped (..., taps). The FFT spares a matrix that grows with N squared."""
        if self._one_sample_apart:
            return np.fft.fft(taps * self.amplitude, self.n_subcarriers)
        return taps @ self.response


def delay_profile(
    name: str,
    n_subcarriers: int,
    *,
    spacing_hz: float = 15e3,
    delay_spread_ns: float = 100.0,
    taps: int | None = None,
    decay_db: float = 20.0,
    decay_db_per_tap: float | None = None,
) -> DelayProfile:
    """A profile of `PROFILE_NAMES`, seen on `n_subcarriers` subcarriers.

    Args:
        spacing_hz: Subcarrier spacing, for the standard tables.
        delay_spread_ns: RMS delay spread, for tables with normalised delays (TDL-A).
        taps: Taps of the exponential profile, one sample apart. The default is N/8, and at least 1.
        decay_db: How far the exponential profile's last tap lies below its first.
        decay_db_per_tap: How far each of its taps lies below the one before. If given, it replaces `decay_db`.
    """
    one_of("profile", name, PROFILE_NAMES)
    n_subcarriers = whole_number("n_subcarriers", n_subcarriers, 1)
    spacing_hz = real_number("spacing_hz", spacing_hz, positive=True)
    delay_spread_ns = real_number("delay_spread_ns", delay_spread_ns)
    if name == "exponential":
        taps = max(n_subcarriers // 8, 1) if taps is None else whole_number("taps", taps, 1)
        if decay_db_per_tap is not None:
            decay_db = real_number("decay_db_per_tap", decay_db_per_tap) * (taps - 1)
        power_db = np.linspace(0, -real_number("decay_db", decay_db), taps)
        cycles = np.arange(taps) / n_subcarriers
    else:
        table = _TABLES[name]
        power_db = np.array(table["power_db"], dtype=float)
        delay_ns = table.get("delay_ns") or np.array(table["delay_normalized"]) * delay_spread_ns
        cycles = np.array(delay_ns) * 1e-9 * spacing_hz
    power = from_db(power_db)
    return DelayProfile(np.sqrt(power / power.sum()), cycles, n_subcarriers)
