"""`hetofdm solve`."""

import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from threading import Event
from typing import Annotated

import numpy as np
import typer

import hetofdm as ho
from hetofdm.cli.diagnosis import explain_failure, explain_wide_gap, explain_zero_fairness
from hetofdm.cli.groups import panel, takes_groups
from hetofdm.cli.methods import MethodOptions, method_option
from hetofdm.cli.outputs import PICTURES, check_output, saving
from hetofdm.cli.problem import ProblemOptions
from hetofdm.cli.radio import RadioOptions
from hetofdm.cli.reading import FileOptions
from hetofdm.cli.report import print_report
from hetofdm.cli.scheduling import SchedulingOptions
from hetofdm.cli.terminal import INTERRUPTED, NO_ALLOCATION, reserve_standard_output, tell, told_warnings
from hetofdm.io.results.writing import RESULT_WRITERS, result_json
from hetofdm.kernels.clock import stopping_at_ctrl_c
from hetofdm.methods import METHODS
from hetofdm.model.problem import BaseProblem

_output = panel("Output")


@takes_groups
def solve(
    setup: ProblemOptions,
    radio: RadioOptions,
    scheduling: SchedulingOptions,
    method: Annotated[str, method_option("One of those that `hetofdm methods` lists.")] = "dual-rounding",
    *,
    effort: MethodOptions,
    source: FileOptions,
    as_json: Annotated[bool, _output("Print the result as JSON instead of a table.", "--json")] = False,
    output: Annotated[Path | None, _output("Save the result: .nc, .csv, .json or .mat.", "--output", "-o")] = None,
    plot: Annotated[Path | None, _output("Save the water-filling picture: .png, .pdf or .svg.")] = None,
) -> None:
    """Allocate subcarriers and power for the channels in a file.

    Exits with 0 when solved, 1 when no feasible allocation was found, and 2 on bad input.
    Ctrl-C ends a search early: the best allocation so far is reported, and the exit code is 130.
    """
    reserve_standard_output()
    inputs = [source.file, *setup.files, *radio.files, *scheduling.files]
    check_output("--output", output, RESULT_WRITERS, inputs)
    check_output("--plot", plot, PICTURES, inputs)
    options = effort.options_of(method)
    channels = source.read(setup.power, radio.hertz)
    problem = setup.build(channels, radio, scheduling)

    progress = bool(problem.batch_shape) and sys.stderr.isatty()
    keeps_its_best = method in METHODS and METHODS[method].bounded
    with stopping_at_ctrl_c() if keeps_its_best else nullcontext(Event()) as ctrl_c, told_warnings():
        result = ho.solve(problem, method, step=setup.step, n_jobs=effort.jobs, progress=progress, **options)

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
    if ctrl_c.is_set():
        tell("interrupted", "this is the best allocation so far" if solved.any() else "no allocation was found so far")
        raise typer.Exit(INTERRUPTED)
    for note in filter(None, (explain_zero_fairness(problem, result), explain_wide_gap(result))):
        tell("note", note)
    if not solved.all():
        tell(*explain_failure(problem, result, channels.user_labels, setup.step))
        raise typer.Exit(NO_ALLOCATION)


def _save(
    output: Path | None, plot: Path | None, problem: BaseProblem, result: ho.Result, labels: Sequence[str]
) -> None:
    with saving() as save:
        if output:
            RESULT_WRITERS[output.suffix.lower()](save(output), result, labels)
        if plot:
            from hetofdm.io.results.plot import save_plot

            save_plot(save(plot), problem, result, labels)
