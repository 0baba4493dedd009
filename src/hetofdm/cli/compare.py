"""`hetofdm compare`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

import hetofdm as ho
from hetofdm.cli.diagnosis import WIDE_GAP, explain_failure
from hetofdm.cli.groups import panel, takes_groups
from hetofdm.cli.methods import MethodOptions, method_option
from hetofdm.cli.outputs import PICTURES, check_output, saving
from hetofdm.cli.problem import ProblemOptions
from hetofdm.cli.radio import RadioOptions
from hetofdm.cli.reading import FileOptions
from hetofdm.cli.scheduling import SchedulingOptions
from hetofdm.cli.terminal import NO_ALLOCATION, blaming, reserve_standard_output, tell, told_warnings
from hetofdm.comparison.loading import DEFAULT_FUNCTION, LoadedAlgorithm, split_function
from hetofdm.comparison.running import REFERENCE, AlgorithmWarning, usual_methods
from hetofdm.comparison.writing import COMPARISON_WRITERS, comparison_json
from hetofdm.io.answers import read_answers
from hetofdm.methods import METHODS
from hetofdm.model.problem import BaseProblem

_yours, _output = panel("Your algorithms"), panel("Output")


@takes_groups
def compare(
    algorithm: Annotated[
        list[str] | None,
        _yours(
            "A Python file with a function allocate(problem), or FILE:FUNCTION. Repeat it for several; "
            "NAME= in front names one.",
            "--algorithm",
            "-a",
            metavar="FILE",
        ),
    ] = None,
    answers: Annotated[
        list[str] | None,
        _yours(
            "Finished answers for all realisations, in any format that gains can have. Repeated and named alike.",
            metavar="FILE",
        ),
    ] = None,
    *,
    setup: ProblemOptions,
    radio: RadioOptions,
    scheduling: SchedulingOptions,
    method: Annotated[
        list[str] | None,
        method_option(
            "Methods and baselines to run beside yours, between commas.",
            "--method",
            "--methods",
            metavar="NAMES",
            show_default="the fast methods and the baselines that fit",
        ),
    ] = None,
    effort: MethodOptions,
    source: FileOptions,
    as_json: Annotated[bool, _output("Print the table as JSON.", "--json")] = False,
    output: Annotated[
        Path | None, _output("Save the table (.csv, .json) or every value (.nc, .mat).", "--output", "-o")
    ] = None,
    plot: Annotated[Path | None, _output("Save the picture of loss and time: .png, .pdf or .svg.")] = None,
) -> None:
    """Rank your algorithms beside the library's methods and the usual baselines, on the channels in a file.

    Exits with 0 when ranked, 1 when nothing found any allocation, and 2 on bad input.
    """
    reserve_standard_output()
    functions, finished = ([_named(text) for text in given or []] for given in (algorithm, answers))
    inputs = [source.file, *setup.files, *radio.files, *scheduling.files, *(Path(where) for _, where in finished)]
    check_output("--output", output, COMPARISON_WRITERS, inputs)
    check_output("--plot", plot, PICTURES, inputs)
    _check_names([name for name, _ in functions + finished])
    channels = source.read(setup.power, radio.hertz)
    problem = setup.build(channels, radio, scheduling)
    methods = [name.strip() for text in method for name in text.split(",")] if method else None
    options = effort.options_of(*dict.fromkeys([*(methods or usual_methods(problem)), REFERENCE]))
    own = _load(functions, finished, problem, channels.user_labels)

    with told_warnings(AlgorithmWarning):
        comparison = ho.compare(problem, own, methods, effort.jobs, sys.stderr.isatty(), step=setup.step, **options)

    if np.isnan(comparison.best_known).all():
        tell(*explain_failure(problem, ho.solve(problem, step=setup.step), channels.user_labels, setup.step))
        raise typer.Exit(NO_ALLOCATION)
    try:
        with saving() as save:
            if output:
                COMPARISON_WRITERS[output.suffix.lower()](save(output), comparison)
            if plot:
                comparison.plot(save(plot))
    finally:
        print(comparison_json(comparison) if as_json else comparison)
    if comparison.table.uncertainty_percent.max() > 100 * WIDE_GAP:
        advice = "a longer --time-limit" if "branch-and-bound" in (methods or []) else "--method branch-and-bound"
        tell("note", f"the uncertainty is high, so better allocations than any here may exist. Try {advice}")


def _named(text: str) -> tuple[str, str]:
    """The name and the place in [NAME=]PLACE. Either may hold an equals sign, so a file that exists decides."""
    cuts = [-1, *(index for index, char in enumerate(text) if char == "=")]
    cut = next((cut for cut in cuts if Path(split_function(text[cut + 1 :])[0]).is_file()), cuts[-1])
    where = text[cut + 1 :]
    source, function = split_function(where)
    default = function if function != DEFAULT_FUNCTION else Path(source).stem if Path(source).is_file() else source
    return text[: max(cut, 0)] or default, where


def _check_names(names: list[str]) -> None:
    for name in names:
        if name in METHODS or names.count(name) > 1:
            raise ValueError(f"the name {name!r} is taken; give another in front, like mine=FILE")


def _load(
    functions: list[tuple[str, str]], finished: list[tuple[str, str]], problem: BaseProblem, labels: Sequence[str]
) -> dict[str, Any]:
    own: dict[str, Any] = {}
    for name, where in functions:
        with blaming("--algorithm"):
            own[name] = LoadedAlgorithm(where)
    for name, where in finished:
        with blaming("--answers"):
            own[name], doubts = read_answers(Path(where), problem, labels)
        for doubt in doubts:
            tell("warning", f"--answers {where}: {doubt}")
    return own
