"""Users' own algorithms beside the library's methods, on the same problems."""

import sys
import traceback
from typing import Any

import numpy as np

from hetofdm.allocation import Allocation, Result, audit
from hetofdm.methods import METHODS, dual_bound, fill_power, solve
from hetofdm.methods.registry import kinds_of, look_up
from hetofdm.problem import BaseProblem, MulticellProblem
from hetofdm.study.channel_file import read_problem
from hetofdm.study.errors import StudyError
from hetofdm.study.experiments.base import RATE_OR_POWER, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem, unsynchronized
from hetofdm.study.experiments.race import stop_options, timed
from hetofdm.study.experiments.scenarios import any_scenario
from hetofdm.study.plugins import Algorithm, load_algorithm

VIOLATIONS = ["power-limit", "min-rate", "one-station", "negative-power", "assignment", "error"]
USUAL_METHODS = ("dual-rounding", "issa", "issa-sic", "jbsa", "jbsa-sic", "equal-rate")
TIMED_CALLS = 5  # the library's methods are solved as a batch, and timed on this many single calls


def _impossible(settings: Settings) -> str | None:
    if clash := set(settings["algorithms"]) & set(METHODS):
        return f"algorithms.{clash.pop()} has the name of a built-in method"
    return None if settings["file"] else any_scenario(settings)


def _judge(problem: BaseProblem, answer: Any) -> tuple[float, list[str]]:
    """An answer's objective (NaN if it has none or breaks a rule), and the rules that it breaks."""
    if answer is None or (isinstance(answer, Result) and np.isnan(answer.objective)):
        return np.nan, []
    try:
        if not isinstance(answer, Allocation | Result):
            user, station = answer if isinstance(problem, MulticellProblem) else (answer, None)
            some_power = np.where(np.asarray(user) == -1, 0.0, 1.0)
            shape = audit(problem, Allocation(user, some_power, station)).violations
            if broken := [rule for rule in ("assignment", "one-station") if shape[rule]]:
                return np.nan, broken
            answer = fill_power(problem, user, station)
        report = audit(problem, answer)
    except (ValueError, TypeError) as error:
        print(f"An algorithm's answer is no assignment or allocation: {error}", file=sys.stderr)
        return np.nan, ["assignment"]
    return report.objective if report.ok else np.nan, [rule for rule, bad in report.violations.items() if bad]


def _run_own(name: str, algorithm: Algorithm, problem: BaseProblem) -> list[tuple[float, list[str], float]]:
    rows: list[tuple[float, list[str], float]] = []
    for index in range(problem.batch_shape[0]):
        try:
            answer, seconds = timed(algorithm, problem[index])
        except Exception:  # the user's code may raise anything; it is counted, and shown once
            if not any("error" in broken for _, broken, _ in rows):
                print(f"Algorithm {name!r} raised an error:\n{traceback.format_exc()}", file=sys.stderr)
            rows.append((np.nan, ["error"], np.nan))
        else:
            rows.append((*_judge(problem[index], answer), seconds))
    return rows


def _run_built_in(method: str, settings: Settings, problem: BaseProblem) -> list[tuple[float, list[str], float]]:
    options = {key: value for key, value in stop_options(settings, problem).items() if key in METHODS[method].options}
    try:
        look_up(method, problem, options)
    except ValueError as error:
        raise StudyError(f"compare.methods: {error}") from None
    result = solve(problem, method, **options)
    report, found = audit(problem, result), ~np.isnan(result.objective)
    rows = []
    for index in range(problem.batch_shape[0]):
        broken = [rule for rule, bad in report.violations.items() if found[index] and bad[index]]
        seconds = timed(solve, problem[index], method, **options)[1] if index < TIMED_CALLS else np.nan
        rows.append((report.objective[index] if report.ok[index] and found[index] else np.nan, broken, seconds))
    return rows


@experiment("compare", uses=("channel", "geometry", "rho", "skip_rule"), impossible=_impossible)
def compare(settings: Settings, streams: Streams) -> Record:
    if settings["file"]:
        problem = read_problem(settings["file"])[streams.indices.start : streams.indices.stop]
    else:
        problem = draw_problem(settings, streams)
    if problem.n_stations > 1 and not settings["synchronized"]:
        problem = unsynchronized(problem)
    methods = settings["methods"]
    if methods is None:
        methods = [method for method in USUAL_METHODS if kinds_of(problem)[0] in METHODS[method].kinds]
    own = {name: load_algorithm(name, where) for name, where in settings["algorithms"].items() if where}
    runs = {name: _run_own(name, algorithm, problem) for name, algorithm in own.items()}
    runs |= {method: _run_built_in(method, settings, problem) for method in methods}
    if not runs:
        raise StudyError("compare: there is no algorithm and no method to run")

    table = list(zip(*runs.values(), strict=True))
    labels = list(runs)
    record = Record().add("bound", dual_bound(problem).value, RATE_OR_POWER)
    record.add("minimizes_power", problem.minimizes_power, "1")
    record.add("objective", [[value for value, _, _ in row] for row in table], RATE_OR_POWER, algorithm=labels)
    record.add("call_seconds", [[seconds for _, _, seconds in row] for row in table], "s", algorithm=labels)
    flags = [[[rule in broken for rule in VIOLATIONS] for _, broken, _ in row] for row in table]
    return record.add("violated", flags, "1", algorithm=labels, rule=VIOLATIONS)
