"""`hetofdm solve`."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

import hetofdm as ho
from hetofdm.cli import values
from hetofdm.cli.diagnosis import explain_failure
from hetofdm.cli.methods import given_options
from hetofdm.cli.outputs import check_output, output_path
from hetofdm.cli.report import print_report
from hetofdm.cli.terminal import NO_ALLOCATION, tell
from hetofdm.io import Channels, read_channels
from hetofdm.io.results.writing import RESULT_WRITERS, result_json
from hetofdm.problem import BaseProblem

_PICTURES = (".png", ".pdf", ".svg")


class GainUnit(StrEnum):
    linear = "linear"
    db = "db"
    amplitude = "amplitude"


def _group(panel: str) -> Any:
    """A maker of options that --help shows under the heading `panel`."""
    return lambda text, *names, **settings: typer.Option(*names, help=text, rich_help_panel=panel, **settings)


_problem, _method, _file, _output = map(_group, ("Problem", "Method", "File", "Output"))


def solve(
    file: Annotated[
        Path, typer.Argument(help="Channel gains, a row for each user: CSV, text, xlsx, .npy, .npz, .nc or .mat.")
    ],
    power: Annotated[
        str | None, _problem("Power limit in W, mW, dBW or dBm, like 20dBW. For a cluster, one value or one a station.")
    ] = None,
    weights: Annotated[
        str, _problem("One value, or one a user: 1,1,0. Zero fixes a user's rate; all zero minimises power.")
    ] = "1",
    min_rates: Annotated[str, _problem("In bit per OFDM symbol. One value, or one a user.")] = "0",
    step: Annotated[float | None, _problem("Make each subcarrier's rate a multiple of this many bits.")] = None,
    unsynchronized: Annotated[
        bool, _problem("In a cluster, serve each user from one station only.", "--unsynchronized")
    ] = False,
    method: Annotated[str, _method("One of those that `hetofdm methods` lists.")] = "dual-rounding",
    gap: Annotated[float | None, _method("Relative gap at which an allocation counts as optimal.")] = None,
    time_limit: Annotated[float | None, _method("Seconds for each realisation.")] = None,
    iterations: Annotated[int | None, _method("Most iterations.")] = None,
    jobs: Annotated[int, _method("Processes that share a batch; -1 for one a core.")] = 1,
    gain_unit: Annotated[
        GainUnit, _file("Unit of real values. Complex ones are coefficients.", case_sensitive=False)
    ] = GainUnit.linear,
    noise: Annotated[str, _file("Noise power on a subcarrier, like -90dBm. It divides the gains.")] = "1W",
    mask: Annotated[str | None, _file("Subcarriers to leave unused, counted from 0: 0-1,27-37.")] = None,
    transpose: Annotated[bool, _file("The rows are subcarriers, not users.", "--transpose")] = False,
    variable: Annotated[str | None, _file("The array or sheet to read, if there are several.")] = None,
    axes: Annotated[
        str | None, _file("The array's axes in order, out of realizations, users, subcarriers, stations.")
    ] = None,
    as_json: Annotated[bool, _output("Print the result as JSON instead of a table.", "--json")] = False,
    output: Annotated[Path | None, _output("Save the result: .nc, .csv, .json or .mat.", "--output", "-o")] = None,
    plot: Annotated[Path | None, _output("Save the water-filling picture: .png, .pdf or .svg.")] = None,
) -> None:
    """Allocate subcarriers and power for the channels in a file.

    Exits with 0 when solved, 1 when no feasible allocation was found, and 2 on bad input.
    """
    if output:
        check_output("--output", output, RESULT_WRITERS, file)
    if plot:
        check_output("--plot", plot, _PICTURES, file)
    if jobs < 1 and jobs != -1:
        raise ValueError(f"--jobs must be at least 1, or -1 for all cores, but got {jobs}")
    options = given_options(method, gap=gap, time_limit=time_limit, iterations=iterations)
    channels = read_channels(
        file,
        variable=variable,
        axes=axes,
        gain_unit=gain_unit.value,
        noise=values.watts("--noise", noise),
        transpose=transpose,
        mask=mask,
    )
    for warning in channels.warnings:
        tell("warning", warning)
    problem = _build_problem(channels, power, weights, min_rates, unsynchronized)

    progress = bool(problem.batch_shape) and sys.stderr.isatty()
    result = ho.solve(problem, method, step=step, n_jobs=jobs, progress=progress, **options)

    solved = np.isfinite(result.objective)
    try:
        if solved.any():
            _save(output, plot, problem, result, channels.user_labels)
    finally:
        # A full disk should not cost the user a long search.
        if as_json:
            print(result_json(result))
        elif solved.any():
            print_report(problem, result, channels.user_labels)
    if not solved.all():
        tell(*explain_failure(problem, result, channels.user_labels, step))
        raise typer.Exit(NO_ALLOCATION)


def _build_problem(
    channels: Channels, power: str | None, weights: str, min_rates: str, unsynchronized: bool
) -> BaseProblem:
    weight, min_rate = (
        values.one_each(option, values.number_list(option, text), len(channels.user_labels), "user(s)")
        for option, text in (("--weights", weights), ("--min-rates", min_rates))
    )
    if power is None and any(weight):
        raise ValueError("give --power, like --power 20dBW; or --weights 0 for the least power that --min-rates need")
    limits = None
    if power is not None:
        n_stations = channels.cnr.shape[-1] if channels.is_cluster else 1
        limits = values.one_each("--power", values.power_list("--power", power), n_stations, "station(s)")
    if channels.is_cluster:
        return ho.MulticellProblem(channels.cnr, weight, min_rate, limits, synchronized=not unsynchronized)
    if unsynchronized:
        raise ValueError("--unsynchronized needs a cluster: an array with an axis of stations")
    return ho.Problem(channels.cnr, weight, min_rate, limits[0] if limits else None)


def _save(
    output: Path | None, plot: Path | None, problem: BaseProblem, result: ho.Result, labels: Sequence[str]
) -> None:
    # Neither file replaces an older one until both are complete.
    with ExitStack() as files:
        if output:
            RESULT_WRITERS[output.suffix.lower()](files.enter_context(output_path(output)), result, labels)
        if plot:
            from hetofdm.io.results.plot import save_plot

            save_plot(files.enter_context(output_path(plot)), problem, result, labels)
