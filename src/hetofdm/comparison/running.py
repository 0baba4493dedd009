"""`compare`: who takes part, and running them all."""

import math
import multiprocessing
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from functools import partial, reduce
from typing import Any

import numpy as np

from hetofdm.comparison.answers import RULES, Answers
from hetofdm.comparison.baselines import BASELINES, usual_baselines
from hetofdm.comparison.scores import Comparison, best_of
from hetofdm.comparison.steps import with_step
from hetofdm.comparison.trials import Trial, try_built_in, try_function
from hetofdm.comparison.workers import Entrant, in_processes
from hetofdm.methods import METHODS, solve
from hetofdm.methods.chunks import job_count
from hetofdm.methods.registry import look_up, refuse_as_option
from hetofdm.model.problem import BaseProblem, check_problem, realizations

REFERENCE = "dual-rounding"  # always runs, so that there is a value to lose against, and a bound
_USUAL_METHODS = (REFERENCE, "issa", "issa-sic", "jbsa", "jbsa-sic", "equal-rate")
_TIMED_CALLS = 5
# A batch is cut into about so many parts, for the progress bar and the processes. Smaller parts would slow down
# the methods that work on whole batches, and larger ones cost memory.
_PARTS, _LEAST_BATCH, _MOST_ROWS = 50, 64, 1024


class AlgorithmWarning(UserWarning):
    """A user's algorithm raised an exception, or answered in no known form."""


def compare(
    problem: BaseProblem,
    algorithms: Mapping[str, Any] | None = None,
    methods: Iterable[str] | None = None,
    n_jobs: int = 1,
    progress: bool = False,
    *,
    step: float | None = None,
    **options: Any,
) -> Comparison:
    """Rank your algorithms beside the library's methods and the usual baselines, on the same realisations.

    Every answer is audited. One that breaks a rule, or an exception, is counted and never scored; the first
    exception of each algorithm is also shown as a warning.

    Args:
        problem: A `Problem` or a `MulticellProblem`, usually a batch.
        algorithms: For each name, a function that gets a problem with one realisation and answers it, or the
            finished answer for the whole batch. An answer is the user of each subcarrier (-1 for none), in a
            cluster a pair `(user, station)`, which gets the best powers; or an `Allocation` or a `Result`,
            which keeps its own; or None for "not found".
        methods: Methods of `solve`, and the baselines "rhee-cioffi", "round-robin", "best-user", "greedy-uplink",
            "max-weight", "shen-andrews-evans" and "proportional-fair". The default is the fast methods and the
            baselines that fit the problem.
        n_jobs: Processes to share the work; -1 uses all cores. Each is new, and gets its own copy of your
            functions. If one of those crashes its process, that counts as an exception.
        progress: Show a progress bar on standard error.
        step: Every rate is a multiple of this many bits. Your functions see that as the problem's `table`.
        **options: Options of `solve`, such as `time_limit`. Each goes to those methods that take it.

    Returns:
        A `Comparison`. Print it for the ranking.

    Raises:
        ValueError: For a bad argument, before any algorithm has run.

    Example:
        >>> import hetofdm as ho
        >>> cnr = [[4, 2, 0.5, 1], [1, 0.5, 2, 4]]
        >>> problem = ho.Problem(cnr, weights=[1, 0], min_rates=[0, 2], power=4)
        >>> def strongest(problem):
        ...     return problem.cnr.argmax(axis=0)
        >>> comparison = ho.compare(problem, {"mine": strongest}, methods=["round-robin"])
        >>> comparison.table["loss_percent"].round(1).to_dict()
        {'mine': 0.0, 'round-robin': 22.6}
    """
    check_problem(problem)
    count, jobs = math.prod(problem.batch_shape), job_count(n_jobs)
    if count == 0:
        raise ValueError(f"the batch has shape {problem.batch_shape}, so there is nothing to compare on")
    problem = problem if step is None else with_step(problem, step)
    algorithms = {} if algorithms is None else algorithms
    if not isinstance(algorithms, Mapping):
        raise ValueError(f'algorithms must be a dict like {{"mine": allocate}}, but got {type(algorithms).__name__}')
    built_in = _built_in_names(problem, methods, algorithms)
    if not algorithms and not built_in:
        raise ValueError("there is no algorithm and no method to compare")
    ours = list(dict.fromkeys([*built_in, REFERENCE]))
    for option in options:
        refuse_as_option(option, problem)
        if not any(option in METHODS[name].options for name in ours if name in METHODS):
            raise ValueError(f"none of the methods compared ({', '.join(ours)}) has the option {option!r}")
    entrants = [_own_entrant(problem, name, algorithm) for name, algorithm in algorithms.items()]
    entrants += [_built_in_entrant(problem, name, options, timed=name in built_in) for name in ours]

    trials = _run(problem, entrants, jobs, progress)
    for name, trial in trials.items():
        if (failed := np.flatnonzero(trial.fault != "")).size:
            where = f"In {failed.size} of {count} realisations, first in {failed[0]}, a" if count > 1 else "A"
            warnings.warn(f"{where}lgorithm {name!r} {trial.fault[failed[0]]}", AlgorithmWarning, stacklevel=2)
    return _gather(problem, trials, (*algorithms, *built_in), tuple(algorithms))


def _check_method(name: str, problem: BaseProblem, options: dict[str, Any]) -> None:
    """Raise what `solve` would, without the work."""
    look_up(name, problem, options)
    solve(realizations(problem, np.arange(0)), name, **options)


def usual_methods(problem: BaseProblem) -> list[str]:
    """The fast methods that can take this problem."""
    fitting = []
    for name in _USUAL_METHODS:
        with suppress(ValueError):
            _check_method(name, problem, {})
            fitting.append(name)
    # A cluster of one station is of every kind, but JBSA is ISSA there.
    return [name for name in fitting if "issa" not in fitting or not name.startswith("jbsa")]


def _built_in_names(problem: BaseProblem, methods: Iterable[str] | None, algorithms: Mapping[str, Any]) -> list[str]:
    """An algorithm with a baseline's name takes its place among the defaults."""
    if methods is None:
        return usual_methods(problem) + [name for name in usual_baselines(problem) if name not in algorithms]
    if not isinstance(methods, Iterable):
        raise ValueError(f"methods must be a list of names, but got {methods!r}")
    names = [methods] if isinstance(methods, str) else list(methods)
    for name in names:
        if not isinstance(name, str) or name not in METHODS | BASELINES:
            raise ValueError(f"unknown method {name!r}; the methods and baselines are {', '.join(METHODS | BASELINES)}")
        if name in algorithms:
            raise ValueError(f"algorithm {name!r} has the name of a method that it is compared with; give it another")
    return list(dict.fromkeys(names))


def _own_entrant(problem: BaseProblem, name: str, algorithm: Any) -> Entrant:
    if not isinstance(name, str) or not name.strip():
        raise ValueError(f"an algorithm's name must be some text, but got {name!r}")
    if name in METHODS:
        raise ValueError(f"algorithm {name!r} has the name of a built-in method; give it another")
    if callable(algorithm):
        return Entrant(name, lambda rows: partial(try_function, algorithm), works_on_batches=False)
    if algorithm is None or isinstance(algorithm, str):
        raise ValueError(f"algorithm {name!r} must be a function or a batch of answers, but got {algorithm!r}")
    try:
        answers = Answers.of(problem, algorithm)
    except ValueError as error:
        raise ValueError(f"the answers of {name!r} do not fit the problem: {error}") from None
    return Entrant(name, lambda rows: partial(Trial.of, answers=answers[rows]), works_on_batches=True)


def _built_in_entrant(problem: BaseProblem, name: str, options: dict[str, Any], timed: bool) -> Entrant:
    takes = METHODS[name].options if name in METHODS else {}
    own_options = {key: value for key, value in options.items() if key in takes}
    if name in METHODS:
        _check_method(name, problem, own_options)
    return Entrant(
        name,
        lambda rows: partial(try_built_in, name, own_options, timed * _TIMED_CALLS - rows.start),
        works_on_batches="time_limit" not in takes,
    )


def _run(problem: BaseProblem, entrants: list[Entrant], jobs: int, progress: bool) -> dict[str, Trial]:
    count = math.prod(problem.batch_shape)
    tasks = []
    for entrant in entrants:
        size = min(max(-(-count // _PARTS), _LEAST_BATCH if entrant.works_on_batches else 1), _MOST_ROWS)
        tasks += [(entrant, slice(start, min(start + size, count))) for start in range(0, count, size)]
    # A daemon, like a worker of multiprocessing.Pool, may not start processes.
    if jobs > 1 and not multiprocessing.current_process().daemon:
        finished = in_processes(problem, tasks, jobs)
    else:
        finished = (entrant.trial_on(rows)(realizations(problem, np.r_[rows])) for entrant, rows in tasks)
    parts: dict[str, list[Trial]] = {entrant.name: [] for entrant in entrants}
    names = [entrant.name for entrant, _ in tasks]
    with closing(finished):  # so that Ctrl-C ends the processes
        shown = _with_progress_bar(finished, names, count * len(entrants)) if progress else finished
        for trial, name in zip(shown, names, strict=True):
            parts[name].append(trial)
    return {name: reduce(Trial.joined, trials) for name, trials in parts.items()}


def _with_progress_bar(trials: Iterator[Trial], names: list[str], total: int) -> Iterator[Trial]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    from hetofdm.io.cells import printable, shorten

    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    # A thread that refreshes the bar would count towards the algorithms' CPU time.
    with Progress(
        "Comparing", *columns, console=Console(stderr=True), auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=total)
        for name in names:
            bar.update(task, description=shorten(printable(name)), refresh=True)
            trial = next(trials)
            bar.advance(task, len(trial))
            yield trial
        bar.update(task, description="")
    yield from trials  # nothing is left, but the pool ends only when it is asked


def _gather(problem: BaseProblem, trials: dict[str, Trial], shown: tuple[str, ...], own: tuple[str, ...]) -> Comparison:
    def stacked(field: str, names: Iterable[str], *inner: int) -> Any:
        values = np.stack([getattr(trials[name], field) for name in names], axis=1)
        return values.reshape(*problem.batch_shape, -1, *inner)

    minimizes_power = problem.minimizes_power
    return Comparison(
        algorithms=shown,
        own=own,
        objective=stacked("objective", shown),
        call_seconds=stacked("seconds", shown),
        violated=stacked("violated", shown, len(RULES)),
        best_known=best_of(stacked("objective", trials), minimizes_power),
        tightest_bound=best_of(stacked("bound", trials), ~minimizes_power),
        minimizes_power=minimizes_power,
        unit=problem.objective_unit,
    )
