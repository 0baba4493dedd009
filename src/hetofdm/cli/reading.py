"""The channel file of a command, and the options that say how to read it."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from hetofdm.cli import values
from hetofdm.cli.groups import panel
from hetofdm.cli.terminal import tell
from hetofdm.io import Channels, read_channels

_option, _layout = panel("File"), panel("Table layout, where it is guessed wrongly")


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
        Path, typer.Argument(help="Channel gains, a row for each user: CSV, text, xlsx, .npy, .npz, .nc or .mat.")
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
        channels = read_channels(
            self.file,
            variable=self.variable,
            axes=self.axes,
            gain_unit=self.gain_unit.value,
            noise=values.subcarrier_watts("--noise", self.noise, bandwidth),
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
        tell("read", channels.summary)
        for warning in channels.warnings:
            tell("warning", warning)
        return channels
