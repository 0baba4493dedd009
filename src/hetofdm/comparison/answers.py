"""What an algorithm may answer, and the judgement of its answers."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import Rows
from hetofdm.methods import fill_power
from hetofdm.model.audit import RULES as RULES
from hetofdm.model.audit import audit, per_subcarrier
from hetofdm.model.problem import BaseProblem, MulticellProblem
from hetofdm.model.result import Allocation, Result

# Networks compute in single precision, where powers that are scaled to their limit miss it by more than 1e-9.
_TOLERANCE, _SINGLE_TOLERANCE = 1e-9, 1e-5


@dataclass
class Answers(Rows):
    """An algorithm's answers to B realisations with N subcarriers, whatever form they came in."""

    user: Array  # (B, N)
    station: Array  # (B, N)
    power: Array  # (B, N)
    given: Array  # (B,) whether there is an answer
    has_power: Array  # (B,) if not, the library fills in the best powers
    single_precision: Array  # (B,)

    @classmethod
    def none(cls, problem: BaseProblem) -> Self:
        count = math.prod(problem.batch_shape)
        user, station, power = np.zeros((3, count, problem.n_subcarriers))
        return cls(user - 1, station, power, *np.zeros((3, count), bool))

    @classmethod
    def assigning(cls, user: Array, station: Array) -> Self:
        """Assignments shaped (..., subcarriers), without powers."""
        user, station = (values.reshape(-1, user.shape[-1]) for values in (user, station))
        return cls(user, station, np.zeros(user.shape), np.ones(len(user), bool), *np.zeros((2, len(user)), bool))

    @classmethod
    def of(cls, problem: BaseProblem, answer: Any) -> Self:
        """A copy of the answer to one realisation or to a batch. Raises ValueError if it has none of the forms."""
        if answer is None:
            return cls.none(problem)
        if problem.batch_shape and isinstance(answer, list) and any(map(_is_whole_answer, answer)):
            return cls._of_each(problem, answer)
        if not isinstance(answer, Allocation | Result):
            return cls.assigning(*_assignment(problem, answer))
        answers = cls.assigning(_numbers(problem, "user", answer.user), _numbers(problem, "station", answer.station))
        answers.power = _numbers(problem, "power", answer.power).reshape(answers.user.shape)
        # An empty allocation is how a file says "not found".
        answers.given[:] = answers.has_power[:] = ((answers.user != -1) | (answers.power != 0)).any(axis=1)
        answers.single_precision[:] = np.asarray(answer.power).dtype in (np.float16, np.float32)
        if isinstance(answer, Result):
            answers.given = ~np.isnan(np.ravel(answer.objective))
            answers.has_power |= answers.given  # sending nothing can be best, as with empty queues
        return answers

    @classmethod
    def _of_each(cls, problem: BaseProblem, listed: list[Any]) -> Self:
        if len(listed) != problem.batch_shape[0]:
            raise ValueError(f"the list has {len(listed)} answers, but the batch has shape {problem.batch_shape}")
        answers, each = cls.none(problem), math.prod(problem.batch_shape[1:])
        for index, answer in enumerate(listed):
            answers[index * each : (index + 1) * each] = cls.of(problem[index], answer)
        return answers


def _is_whole_answer(item: Any) -> bool:
    return item is None or isinstance(item, Allocation | Result | tuple)


def _numbers(problem: BaseProblem, name: str, value: Any) -> Array:
    try:
        return per_subcarrier(problem, name, value)
    except (TypeError, RuntimeError) as error:  # a tensor that is on its GPU, or tracks gradients
        raise ValueError(f"{name} is no array of numbers: {error}") from None


def _assignment(problem: BaseProblem, answer: Any) -> tuple[Array, Array]:
    is_pair = isinstance(answer, tuple | list | np.ndarray) and getattr(answer, "ndim", 1) > 0 and len(answer) == 2
    in_cluster = isinstance(problem, MulticellProblem)
    try:
        user, station = answer if in_cluster and is_pair else (answer, None)
        return _numbers(problem, "user", user), _numbers(problem, "station", station)
    except ValueError as error:
        advice = ""
        if in_cluster:
            advice = "; in a cluster, an assignment is a pair (user, station)"
        elif getattr(answer, "shape", None) == problem.cnr.shape:
            advice = "; for a score of each user on each subcarrier, take argmax(axis=-2)"
        elif is_pair and isinstance(answer, tuple):
            advice = "; to give powers too, use hetofdm.Allocation(user, power)"
        raise ValueError(f"{error}{advice}") from None


def judge(problem: BaseProblem, answers: Answers) -> tuple[Array, Array]:
    """Each answer's objective (NaN if there is none, or it breaks a rule), and which of `RULES` it breaks."""
    objective, broken = np.full(len(answers), np.nan), np.zeros((len(answers), len(RULES)), bool)
    answers = answers.copy()

    rows = np.flatnonzero(answers.given & ~answers.has_power)
    if rows.size:
        user, station = answers.user[rows], answers.station[rows]
        violations = audit(problem[rows], Allocation(user, np.where(user == -1, 0.0, 1.0), station)).violations
        for rule in ("assignment", "one-station"):
            broken[rows, RULES.index(rule)] = violations[rule]
        rows = rows[~broken[rows].any(axis=1)]
    if rows.size:
        answers[rows] = Answers.of(problem[rows], fill_power(problem[rows], answers.user[rows], answers.station[rows]))

    for single, tolerance in ((False, _TOLERANCE), (True, _SINGLE_TOLERANCE)):
        rows = np.flatnonzero(answers.given & answers.has_power & (answers.single_precision == single))
        if rows.size:
            part = answers[rows]
            report = audit(problem[rows], Allocation(part.user, part.power, part.station), tolerance=tolerance)
            objective[rows] = np.where(report.ok, report.objective, np.nan)
            for rule, breaks in report.violations.items():
                broken[rows, RULES.index(rule)] = breaks
    return objective, broken
