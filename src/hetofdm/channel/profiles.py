"""Power delay profiles: the thesis's exponential one, and the standard tap tables."""

import json
from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from hetofdm.arrays import Array, one_of, real_number, whole_number

_TABLES = json.loads(files(__package__).joinpath("tap_tables.json").read_text(encoding="utf-8"))
PROFILE_NAMES = ("exponential", *_TABLES)


@dataclass(frozen=True, eq=False)
class DelayProfile:
    """`response[z, n]` is what a unit coefficient on tap z adds to subcarrier n. Mean gain is 1."""

    response: Array

    @property
    def n_taps(self) -> int:
        return self.response.shape[0]

    @property
    def n_subcarriers(self) -> int:
        return self.response.shape[1]


def delay_profile(
    name: str,
    n_subcarriers: int,
    *,
    spacing_hz: float = 15e3,
    delay_spread_ns: float = 100.0,
    taps: int | None = None,
    decay_db: float = 20.0,
) -> DelayProfile:
    """A profile of `PROFILE_NAMES`, seen on `n_subcarriers` subcarriers.

    Args:
        spacing_hz: Subcarrier spacing, for the standard tables.
        delay_spread_ns: RMS delay spread, for tables with normalised delays (TDL-A).
        taps: Taps of the exponential profile, one sample apart. The default is N/8, and at least 1.
        decay_db: How far the exponential profile's last tap lies below its first.
    """
    one_of("profile", name, PROFILE_NAMES)
    n_subcarriers = whole_number("n_subcarriers", n_subcarriers, 1)
    spacing_hz = real_number("spacing_hz", spacing_hz, positive=True)
    delay_spread_ns = real_number("delay_spread_ns", delay_spread_ns)
    if name == "exponential":
        taps = max(n_subcarriers // 8, 1) if taps is None else whole_number("taps", taps, 1)
        power_db = np.linspace(0, -real_number("decay_db", decay_db), taps)
        cycles = np.arange(taps) / n_subcarriers
    else:
        table = _TABLES[name]
        power_db = np.array(table["power_db"], dtype=float)
        delay_ns = table.get("delay_ns") or np.array(table["delay_normalized"]) * delay_spread_ns
        cycles = np.array(delay_ns) * 1e-9 * spacing_hz
    power = 10 ** (power_db / 10)
    phase = np.exp(-2j * np.pi * np.outer(cycles, np.arange(n_subcarriers)))
    return DelayProfile(np.sqrt(power / power.sum())[:, None] * phase)
