"""The options that describe a real radio: its mask, its modulation, its bandwidth and its own consumption."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np

import hetofdm as ho
from hetofdm.cli import lists, values
from hetofdm.cli.groups import panel
from hetofdm.cli.terminal import blaming, tell
from hetofdm.io import Channels
from hetofdm.io.cells import shorten
from hetofdm.io.levels import read_levels
from hetofdm.io.lists import RANGE
from hetofdm.kernels.arrays import Array
from hetofdm.model.tables import TABLE_NAMES

_option = panel("Radio")


@dataclass(frozen=True)
class RadioOptions:
    bandwidth: Annotated[
        str | None, _option("Width of one column of the file, like 180kHz. With it, rates are in bit/s.")
    ] = None
    max_power: Annotated[
        str | None,
        _option(
            "Most power on a subcarrier, like 23dBm or 30dBm/MHz. One value; one a subcarrier; "
            "exceptions, like 30dBm,0-3:20dBm; or a file of those."
        ),
    ] = None
    max_bits: Annotated[float | None, _option("Most bits that a subcarrier carries in a symbol.")] = None
    snr_gap: Annotated[str, _option("Gap to Shannon's rate, in dB. It divides every SNR.")] = "0dB"
    table: Annotated[
        str | None,
        _option(
            f"Modulation table: {', '.join(TABLE_NAMES)}; each level's SNR and bits, like 6.8dB:1,9.8dB:2; "
            "or a file with the columns snr_db and bits."
        ),
    ] = None
    circuit_power: Annotated[
        str | None, _option("Power spent besides transmitting, like 130W. With it, the aim is the most bits a joule.")
    ] = None

    @property
    def hertz(self) -> float | None:
        return None if self.bandwidth is None else values.hertz("--bandwidth", self.bandwidth)

    @property
    def files(self) -> list[Path]:
        return lists.files(self.max_power, self.table)

    def arguments(self, channels: Channels) -> dict[str, Any]:
        """The keyword arguments of the problem."""
        given: dict[str, Any] = {"bandwidth": self.hertz, "max_bits": self.max_bits}
        given["snr_gap_db"] = values.decibels("--snr-gap", self.snr_gap)
        if self.max_power is not None:
            caps = _mask(self.max_power, channels.cnr.shape[-1 - channels.is_cluster], self.hertz)
            given["max_power"] = caps[:, None] if channels.is_cluster else caps
        if self.table is not None:
            given["table"] = _table(self.table)
        if self.circuit_power is not None:
            given["circuit_power"] = values.watts("--circuit-power", self.circuit_power)
        return given


def _mask(text: str, n_subcarriers: int, bandwidth: float | None) -> Array:
    """Plain values come first, and ranges overrule them. A subcarrier that has neither is not capped."""
    option = "--max-power"
    parts = lists.parts(option, text, [str(n) for n in range(n_subcarriers)], lists.POWER_UNIT, "subcarrier")
    ranges = [match for part in parts if (match := RANGE.fullmatch(part))]
    plain = [part for part in parts if not RANGE.fullmatch(part)]
    texts = plain + [match[3] for match in ranges]
    watts = [values.subcarrier_watts(option, part, bandwidth, allow_zero=True) for part in texts]
    values.check_units_alike(option, texts, watts)
    caps = np.array(values.one_each(option, watts[: len(plain)] or [np.inf], n_subcarriers, "subcarrier(s)"))
    for match, cap in zip(ranges, watts[len(plain) :], strict=True):
        first, last = int(match[1]), int(match[2] or match[1])
        if not first <= last < n_subcarriers:
            raise ValueError(f"{option} has {match[0].strip()}, but the subcarriers run from 0 to {n_subcarriers - 1}")
        caps[first : last + 1] = cap
    if not caps.any():
        raise ValueError(f"{option} leaves no power on any subcarrier; a bare number is in watts, so for 1 mW say 0dBm")
    return caps


def _table(text: str) -> ho.RateTable | str:
    if text.lower() in TABLE_NAMES:
        return text.lower()
    if paths := lists.files(text):
        with blaming("--table"):
            table, doubts = read_levels(paths[0])
        for doubt in doubts:
            tell("warning", f"--table {text}: {doubt}")
        return table
    try:
        levels = [
            (values.decibels("", snr), values.number("", bits)) for snr, bits in (p.split(":") for p in text.split(","))
        ]
    except ValueError:
        raise ValueError(
            f"--table has {shorten(text)!r}, but takes one of {', '.join(TABLE_NAMES)}; each level's SNR and bits, "
            "like 6.8dB:1,9.8dB:2; or a file with the columns snr_db and bits"
        ) from None
    with blaming(f"--table {shorten(text)}"):
        return ho.RateTable(*zip(*levels, strict=True))
