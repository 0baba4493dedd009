"""The `compare` target's simulation: `hetofdm.compare` on one block of realisations."""

import numpy as np

from hetofdm import comparison
from hetofdm.comparison.answers import RULES
from hetofdm.comparison.baselines import usual_baselines
from hetofdm.comparison.running import usual_methods
from hetofdm.kernels.arrays import Array
from hetofdm.methods import METHODS, dual_bound
from hetofdm.model.problem import BaseProblem, Problem
from hetofdm.study.channel_file import radio_arguments, read_problem
from hetofdm.study.errors import StudyError
from hetofdm.study.experiments.base import Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.race import stop_options
from hetofdm.study.experiments.scenarios import any_scenario, with_scenario
from hetofdm.study.plugins import load_algorithm


def _drawable(settings: Settings) -> Settings:
    """The draws come before the radio, so an uplink without a station's limit needs a stand-in for one."""
    is_uplink = settings["radio"]["user_power"] is not None and settings["scenario"]["power_dbw"] is None
    return with_scenario(settings, power_dbw=0.0) if is_uplink else settings


def _impossible(settings: Settings) -> str | None:
    if clash := set(settings["algorithms"]) & set(METHODS):
        return f"algorithms.{clash.pop()} has the name of a built-in method"
    if not settings["file"] and (reason := any_scenario(_drawable(settings))):
        return reason
    try:
        # Shapes can be checked only against the channels, and those are not drawn or read yet.
        shaped = dict.fromkeys(("max_power", "user_power", "max_rates"))
        Problem([[1.0]], power=1.0).replace(**radio_arguments(settings) | shaped)
    except ValueError as error:
        return f"radio: {error}"
    return None


def _problem(settings: Settings, streams: Streams) -> BaseProblem:
    if settings["file"]:
        return read_problem(settings)[streams.indices.start : streams.indices.stop]
    drawn = draw_problem(_drawable(settings), streams)
    power = None if settings["scenario"]["power_dbw"] is None else drawn.power
    try:
        return drawn.replace(power=power, **radio_arguments(settings))
    except ValueError as error:
        raise StudyError(f"compare.radio: {error}") from None


def _thesis_bound(problem: BaseProblem) -> Array:
    """NaN for the problems that `dual_bound` refuses. The comparison has a bound of its own for those."""
    try:
        return np.asarray(dual_bound(problem).value)
    except ValueError:
        return np.full(problem.batch_shape, np.nan)


@experiment("compare", uses=("channel", "geometry", "rho", "skip_rule"), impossible=_impossible)
def compare(settings: Settings, streams: Streams) -> Record:
    problem = _problem(settings, streams)
    if problem.n_stations > 1 and not settings["synchronized"]:
        problem = problem.replace(synchronized=False)
    own = {name: load_algorithm(name, where) for name, where in settings["algorithms"].items() if where}
    methods = usual_methods(problem) if settings["methods"] is None else settings["methods"]
    taken = {option for method in methods for option in METHODS[method].options}
    options = {key: value for key, value in stop_options(settings, problem).items() if key in taken}
    baselines = [name for name in usual_baselines(problem) if name not in settings["algorithms"]]
    try:
        scores = comparison.compare(problem, own, methods + baselines, **options)
    except ValueError as error:
        raise StudyError(f"compare.methods: {error}") from None

    labels = list(scores.algorithms)
    record = Record().add("bound", _thesis_bound(problem), scores.unit)
    record.add("tightest_bound", scores.tightest_bound, scores.unit)
    record.add("best_known", scores.best_known, scores.unit)
    record.add("minimizes_power", scores.minimizes_power, "1")
    record.add("objective", scores.objective, scores.unit, algorithm=labels)
    record.add("call_seconds", scores.call_seconds, "s", algorithm=labels)
    return record.add("violated", scores.violated, "1", algorithm=labels, rule=RULES)
