"""One algorithm on a part of the batch: its answers, judged and timed."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from hetofdm.comparison.answers import RULES, Answers, judge
from hetofdm.comparison.baselines import BASELINES
from hetofdm.comparison.clock import timed
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import Rows
from hetofdm.methods import solve
from hetofdm.model.problem import BaseProblem
from hetofdm.model.result import INFEASIBLE

Algorithm = Callable[[BaseProblem], Any]
# From this many seconds a realisation, a batch saves nothing, so its mean time stands for a single call's.
_SLOW_SECONDS = 1.0


@dataclass
class Trial(Rows):
    """One algorithm on B realisations."""

    objective: Array  # (B,) NaN without a valid allocation
    violated: Array  # (B, rules)
    seconds: Array  # (B,) CPU time of a call for this realisation alone; NaN if it was not timed
    bound: Array  # (B,) what a method of ours has proven: NaN for nothing, and infinite for infeasibility
    fault: Array  # (B,) the text of an exception, or of what is wrong with an answer's form

    @classmethod
    def of(cls, problem: BaseProblem, answers: Answers) -> Self:
        seconds, bound = np.full((2, len(answers)), np.nan)
        fault = np.full(len(answers), "", object)
        fault[answers.user.max(axis=1) == problem.n_users] = f"names user {problem.n_users}, but users count from 0"
        return cls(*judge(problem, answers), seconds, bound, fault)


def describe_exception(error: BaseException, file: str | None) -> str:
    """The exception on one line, with the last line of `file` on its way."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    text = ": ".join(filter(None, (type(error).__name__, str(error))))
    return f"{text} ({file}, line {lines[-1]})" if lines else text


def try_function(function: Algorithm, problem: BaseProblem) -> Trial:
    """Call a user's function on each realisation. An exception costs it that realisation only."""
    answers = Answers.none(problem)
    seconds = np.full(len(answers), np.nan)
    faults = {}
    for index in range(len(answers)):
        try:
            answer, seconds[index] = timed(function, problem[index])
        except (Exception, SystemExit) as error:
            theirs = [frame.filename for frame in traceback.extract_tb(error.__traceback__)]
            file = next((name for name in theirs if not name.startswith(str(Path(__file__).parent))), None)
            faults[index] = "error", f"raised {describe_exception(error, file)}"
            continue
        try:
            answers[index : index + 1] = Answers.of(problem[index], answer)
        except ValueError as error:
            faults[index] = "assignment", f"gave no assignment or allocation: {error}"
    trial = Trial.of(problem, answers)
    trial.seconds = seconds
    for index, (rule, text) in faults.items():
        trial.violated[index, RULES.index(rule)], trial.fault[index] = True, text
    return trial


def try_built_in(name: str, options: dict[str, Any], timed_calls: int, problem: BaseProblem) -> Trial:
    """Run a method or a baseline on the batch, and time it as users' functions are on the first few realisations."""
    function: Algorithm = BASELINES.get(name) or (lambda part: solve(part, name, **options))
    answer, batch_seconds = timed(function, problem)
    if name in BASELINES:
        trial = Trial.of(problem, Answers.assigning(*answer))
    else:
        trial = Trial.of(problem, Answers.of(problem, answer))
        unreachable = np.where(problem.minimizes_power, np.inf, -np.inf)
        trial.bound = np.where(answer.status == INFEASIBLE, unreachable, answer.bound)
    each = batch_seconds / len(trial)
    for index in range(min(timed_calls, len(trial))):
        trial.seconds[index] = each if each >= _SLOW_SECONDS else timed(function, problem[index : index + 1])[1]
    return trial
