"""Modulation and coding tables: a user's own, and those of standards."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.kernels.arrays import Array, reject

# Bit a resource element: 3GPP TS 38.214, 5.2.2.1, and IEEE 802.11ax, MCS 0 to 11.
_NAMED = {
    "nr-cqi-1": "0.1523 0.2344 0.3770 0.6016 0.8770 1.1758 1.4766 1.9141 2.4063 2.7305 3.3223 3.9023 4.5234 5.1152 "
    "5.5547",
    "nr-cqi-2": "0.1523 0.3770 0.8770 1.4766 1.9141 2.4063 2.7305 3.3223 3.9023 4.5234 5.1152 5.5547 6.2266 6.9141 "
    "7.4063",
    "wifi-6": "1/2 1 3/2 2 3 4 9/2 5 6 20/3 15/2 25/3",
}
TABLE_NAMES = tuple(_NAMED)
WIDEST_DB = 300.0
MOST_BITS = 100.0  # a larger level is surely in bit/s


class RateTable:
    """The levels that a subcarrier can use. It carries the bits of the highest level whose SNR it reaches.

    The levels may come in any order. One that carries nothing, or no more than another that needs no more SNR, would
    never be used, and is dropped.

    Args:
        snr_db: The least SNR of each level in dB, shaped (levels,).
        bits: What each level carries in bit a symbol, shaped (levels,). The steps between them may be uneven.

    Example:
        With 4 W, the strong subcarrier reaches the upper level, and the weak one the lower.

        >>> import hetofdm as ho
        >>> table = ho.RateTable(snr_db=[3, 10], bits=[1, 3])
        >>> print(ho.solve(ho.Problem([[10, 1]], power=4, table=table)).rate)
        [3. 1.]
    """

    def __init__(self, snr_db: ArrayLike, bits: ArrayLike) -> None:
        needs, carries = _column("snr_db", snr_db), _column("bits", bits)
        if needs.size != carries.size:
            raise ValueError(f"a table needs one SNR a level, but got {needs.size} snr_db and {carries.size} bits")
        reject("bits", carries, ~np.isfinite(carries) | (carries < 0), "it must be finite and not negative")
        reject("bits", carries, carries > MOST_BITS, "levels are in bit a symbol, not bit/s")
        useful = carries > 0
        if not useful.any():
            raise ValueError("bits are all zero, but a level must carry something")
        reject("snr_db", needs, useful & ~np.isfinite(needs), "it must be finite")
        reject("snr_db", needs, useful & (np.abs(needs) > WIDEST_DB), "that is no SNR in dB")
        order = np.lexsort((-carries, needs))
        kept = order[np.diff(np.maximum.accumulate(carries[order]), prepend=0) > 0]
        self.snr_db, self.bits = needs[kept], carries[kept]
        self.snr_db.flags.writeable = self.bits.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RateTable) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return f"RateTable(snr_db={self.snr_db.tolist()}, bits={self.bits.tolist()})"


def _column(name: str, value: ArrayLike) -> Array:
    try:
        given = np.atleast_1d(value)
    except ValueError:
        given = np.array([])
    if given.dtype.kind not in "iuf" or given.ndim != 1 or given.size == 0:
        raise ValueError(f"{name} must be a list of numbers, one a level, but got {value!r:.60}")
    return given.astype(float)


def rate_table(table: RateTable | str) -> RateTable:
    """No standard fixes a level's SNR, so a named table takes Shannon's, which the SNR gap shifts."""
    if isinstance(table, RateTable):
        return table
    if not isinstance(table, str) or table.lower() not in _NAMED:
        raise ValueError(f"table must be a RateTable or one of {', '.join(_NAMED)}, but got {table!r:.60}")
    bits = np.array([float(Fraction(level)) for level in _NAMED[table.lower()].split()])
    return RateTable(10 * np.log10(2**bits - 1), bits)
