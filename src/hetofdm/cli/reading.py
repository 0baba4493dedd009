"""The channel file of a command, and the options that say how to read it."""

import re
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from hetofdm.cli import values
from hetofdm.cli.groups import panel
from hetofdm.cli.terminal import tell
from hetofdm.io import Channels, read_channels
from hetofdm.io.plausibility import IMPLAUSIBLE
from hetofdm.io.results.units import quantity

_option, _layout = panel("File"), panel("Table layout, where it is guessed wrongly")
# In hertz. Few resource blocks are wider than the first, and few radios than the second.
_WIDEST_COLUMN, _WIDEST_BAND = 3e6, 2.2e9
_LEAST_NOISE = 1e-18  # watts: -150 dBm, the thermal noise of 250 Hz


class GainUnit(StrEnum):
    linear = "linear"
    db = "db"
    loss_db = "loss-db"
    amplitude = "amplitude"


class Layout(StrEnum):
    wide = "wide"
    long = "long"


@dataclass(frozen=True)
class FileOptions:
    file: Annotated[
        Path,
        typer.Argument(help="Channel gains, a row for each user: text, a workbook, JSON, .npy, .npz, .nc or .mat."),
    ]
    gain_unit: Annotated[
        GainUnit, _option("Unit of real values. Complex ones are coefficients.", case_sensitive=False)
    ] = GainUnit.linear
    noise: Annotated[str, _option("Noise power on a subcarrier, like -90dBm or -174dBm/Hz. It divides the gains.")] = (
        "1W"
    )
    mask: Annotated[str | None, _option("Subcarriers to leave unused, counted from 0: 0-1,27-37.")] = None
    transpose: Annotated[bool, _option("The rows are subcarriers, not users.", "--transpose")] = False
    variable: Annotated[str | None, _option("The array, sheet or column to read, like sim.chan.G.")] = None
    axes: Annotated[
        str | None, _option("The array's axes in order, out of realizations, users, subcarriers, stations.")
    ] = None
    header_rows: Annotated[int | None, _layout("Rows above the gains, as an editor counts them.")] = None
    footer_rows: Annotated[int | None, _layout("Rows below the gains.")] = None
    label_columns: Annotated[int | None, _layout("Columns to the left of the gains.")] = None
    remark_columns: Annotated[int | None, _layout("Columns to the right of the gains.")] = None
    layout: Annotated[Layout | None, _layout("A matrix, or a row for each user and subcarrier.")] = None
    separator: Annotated[str | None, _layout("Between the cells: a character, tab or space.")] = None
    decimal: Annotated[str | None, _layout("The decimal mark: point or comma.")] = None
    encoding: Annotated[str | None, _layout("Of a text file, like cp1251.")] = None

    def read(self, power: str | None = None, bandwidth: float | None = None) -> Channels:
        """Read the file, and say on standard error what was read and what is doubtful. `power` is --power."""
        noise = values.subcarrier_watts("--noise", self.noise, bandwidth)
        lacks_band = re.fullmatch(r"[^/]*dB[mW]\s*", self.noise, re.IGNORECASE) and noise < _LEAST_NOISE
        channels = read_channels(
            self.file,
            variable=self.variable,
            axes=self.axes,
            gain_unit=self.gain_unit.value,
            noise=noise,
            transpose=self.transpose,
            mask=self.mask,
            header_rows=self.header_rows,
            footer_rows=self.footer_rows,
            label_columns=self.label_columns,
            remark_columns=self.remark_columns,
            layout=self.layout,
            separator=self.separator,
            decimal=self.decimal,
            encoding=self.encoding,
            power=max(values.power_list("--power", power or "1W")),
        )
        columns = channels.cnr.shape[-1 - channels.is_cluster]
        band = f"; {columns} x {_in_hertz(bandwidth)} = {_in_hertz(columns * bandwidth)} in all" if bandwidth else ""
        tell("read", channels.summary + band)
        if bandwidth and columns > 1 and (bandwidth > _WIDEST_COLUMN or columns * bandwidth > _WIDEST_BAND):
            tell(
                "warning",
                f"--bandwidth is the width of one column, so the band is {_in_hertz(columns * bandwidth)}; "
                f"if {_in_hertz(bandwidth)} is the whole band, pass --bandwidth {bandwidth / columns / 1e3:.6g}kHz",
            )
        if lacks_band:
            density = f"--noise {self.noise.replace(' ', '')}/Hz"
            width = "" if bandwidth else " and a column's width, like --bandwidth 180kHz"
            tell(
                "warning",
                f"--noise {self.noise} is the thermal noise of a few hertz; for a density, pass {density}{width}",
            )
        for warning in channels.warnings:
            if not (lacks_band and IMPLAUSIBLE in warning):  # its cause has just been named
                tell("warning", warning)
        return channels


def _in_hertz(hertz: float) -> str:
    return quantity(hertz, "Hz")
