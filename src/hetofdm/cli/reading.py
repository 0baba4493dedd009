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

_option = panel("File")


class GainUnit(StrEnum):
    linear = "linear"
    db = "db"
    amplitude = "amplitude"


@dataclass(frozen=True)
class FileOptions:
    file: Annotated[
        Path, typer.Argument(help="Channel gains, a row for each user: CSV, text, xlsx, .npy, .npz, .nc or .mat.")
    ]
    gain_unit: Annotated[
        GainUnit, _option("Unit of real values. Complex ones are coefficients.", case_sensitive=False)
    ] = GainUnit.linear
    noise: Annotated[str, _option("Noise power on a subcarrier, like -90dBm. It divides the gains.")] = "1W"
    mask: Annotated[str | None, _option("Subcarriers to leave unused, counted from 0: 0-1,27-37.")] = None
    transpose: Annotated[bool, _option("The rows are subcarriers, not users.", "--transpose")] = False
    variable: Annotated[str | None, _option("The array or sheet to read, if there are several.")] = None
    axes: Annotated[
        str | None, _option("The array's axes in order, out of realizations, users, subcarriers, stations.")
    ] = None

    def read(self) -> Channels:
        """Read the file, and say on standard error what is doubtful about it."""
        channels = read_channels(
            self.file,
            variable=self.variable,
            axes=self.axes,
            gain_unit=self.gain_unit.value,
            noise=values.watts("--noise", self.noise),
            transpose=self.transpose,
            mask=self.mask,
        )
        for warning in channels.warnings:
            tell("warning", warning)
        return channels
