"""`hetofdm channel`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from hetofdm.channel.fading import draw_cnr
from hetofdm.channel.geometry import draw_cluster_cnr
from hetofdm.channel.profiles import PROFILE_NAMES, delay_profile
from hetofdm.cli import values
from hetofdm.cli.outputs import check_output, output_path
from hetofdm.cli.terminal import tell
from hetofdm.io import limits
from hetofdm.io.results.writing import CHANNEL_WRITERS, write_matrix


def channel(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .csv, .npy, .mat or .nc file. Default: CSV on standard output."),
    ] = None,
    users: Annotated[int, typer.Option(min=1, help="Number of users.")] = 3,
    subcarriers: Annotated[int, typer.Option(min=1, help="Number of subcarriers.")] = 64,
    stations: Annotated[int | None, typer.Option(min=1, help="Draw a cluster with so many stations.")] = None,
    realizations: Annotated[int | None, typer.Option(min=1, help="Draw a batch of this size.")] = None,
    profile: Annotated[
        str, typer.Option(help=f"Delay profile: {', '.join(PROFILE_NAMES)}. The first is the thesis's.")
    ] = "exponential",
    spacing: Annotated[
        str | None, typer.Option(help="Subcarrier spacing, for a standard profile.", show_default="15kHz")
    ] = None,
    delay_spread_ns: Annotated[
        float | None, typer.Option(help="RMS delay spread, for TDL-A.", show_default="100")
    ] = None,
    mean_cnr_db: Annotated[float, typer.Option(min=-300, max=300, help="Mean gain-to-noise ratio.")] = 5.0,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same channels.")] = 0,
) -> None:
    """Write sample channels, as linear gain-to-noise ratios that `hetofdm solve` reads."""
    asked = {"realizations": realizations, "users": users, "subcarriers": subcarriers, "stations": stations}
    lengths = {axis: length for axis, length in asked.items() if length is not None}
    limits.check_lengths(lengths)
    if np.isnan(mean_cnr_db):
        raise ValueError("--mean-cnr-db must be a number")
    check_output("--output", output, CHANNEL_WRITERS)
    suffix = output.suffix.lower() if output else ".csv"
    if len(lengths) > 2 and suffix == ".csv":
        raise ValueError("CSV holds one matrix; for a cluster or a batch, give --output a .nc, .npy or .mat file")

    settings: dict[str, Any] = {} if spacing is None else {"spacing_hz": values.hertz("--spacing", spacing)}
    if delay_spread_ns is not None:
        settings["delay_spread_ns"] = delay_spread_ns
    profile = next((name for name in PROFILE_NAMES if name.lower() == profile.lower()), profile)
    taps = delay_profile(profile, subcarriers, **settings)
    if spacing is not None and profile == "exponential":
        tell("warning", "--spacing has no effect on the exponential profile, whose taps are in samples")
    if delay_spread_ns is not None and profile != "TDL-A":
        tell("warning", f"--delay-spread-ns has no effect on the {profile} profile")

    rng = np.random.default_rng(seed)
    cnr = np.empty(tuple(lengths.values()))
    for one in cnr if realizations else [cnr]:
        if stations:
            one[...] = draw_cluster_cnr(rng, taps, users, stations, mean_cnr_db=mean_cnr_db)
        else:
            one[...] = draw_cnr(rng, taps, users, mean_cnr_db=mean_cnr_db)

    if output is None:
        write_matrix(sys.stdout, cnr)
        return
    with output_path(output) as temporary:
        CHANNEL_WRITERS[suffix](temporary, cnr, list(lengths))
    if len(lengths) > 2 and suffix != ".nc":
        tell("note", f"solve {output} with --axes {','.join(lengths)}")
