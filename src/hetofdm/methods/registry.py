"""Every method that `solve` offers. A new method is one decorated function here."""

import difflib
import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from hetofdm.fill.links import Links
from hetofdm.kernels.arrays import LN2, Array, one_of, real_number, reject, whole_number
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.tuning import TREE
from hetofdm.model.problem import BaseProblem
from hetofdm.objectives.base import DEFAULT_GAP, Outcome
from hetofdm.search import exhaustive as search
from hetofdm.search.solvers import branch_and_bound, dual_rounding
from hetofdm.thesis.equal_rate import SEARCHES, drop_useless
from hetofdm.thesis.mover import SKIP_RULES
from hetofdm.thesis.start import first_assignment
from hetofdm.thesis.swaps import swap_pass
from hetofdm.thesis.sweeps import adjust, equal_rates, water_filling

SINGLE_CELL, SYNCHRONIZED, UNSYNCHRONIZED = KINDS = ("single-cell", "synchronized", "unsynchronized")

# Each constraint and objective is known by its argument. One that is missing here is refused, never ignored.
THESIS_ARGUMENTS = ("weights", "min_rates", "power", "synchronized")
RADIO_ARGUMENTS = (*THESIS_ARGUMENTS, "max_power", "circuit_power")
ANY_ARGUMENT = (*RADIO_ARGUMENTS, "user_power", "max_rates", "equal_rates", "max_users", "fairness")

Run = Callable[..., Iterator[Outcome]]


@dataclass(frozen=True)
class Method:
    name: str
    run: Run  # from a batch and the options to the outcome after each iteration
    kinds: tuple[str, ...]
    check: Callable[[BaseProblem], None] | None = None  # raises ValueError for a problem it cannot take
    takes: tuple[str, ...] = ANY_ARGUMENT  # the constraints and objectives that it supports; others are refused
    bounded: bool = False  # it searches under all of those itself; the others only choose the assignment
    equal_rates: bool = False  # it keeps each user's rates equal, whether or not the problem asks for that

    @property
    def summary(self) -> str:
        return self.run.__doc__ or ""

    @property
    def options(self) -> dict[str, Any]:
        _, *parameters = inspect.signature(self.run).parameters.values()
        return {parameter.name: parameter.default for parameter in parameters if parameter.name != "brief"}


METHODS: dict[str, Method] = {}

_OPTION_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "iterations": partial(whole_number, least=1),
    "rho": real_number,
    "skip_rule": partial(one_of, choices=SKIP_RULES),
    "overhead": real_number,
    "search": partial(one_of, choices=SEARCHES),
    "gap": real_number,
    "time_limit": partial(real_number, allow_infinity=True),
    "max_nodes": partial(whole_number, least=0),
}


def kinds_of(problem: BaseProblem) -> tuple[str, ...]:
    """The problem's kind. A cluster of one station is of every kind."""
    if problem.n_stations == 1:
        return KINDS if problem.cnr.ndim == problem.station_cnr.ndim else (SINGLE_CELL,)
    return (SYNCHRONIZED if problem.synchronized else UNSYNCHRONIZED,)


def refuse_others(who: str, problem: BaseProblem, takes: tuple[str, ...], advice: str = "") -> None:
    if others := [part.argument for part in problem.parts if part.argument not in takes]:
        raise ValueError(f"{who} cannot take a problem with {' or '.join(others)}{advice}")


def refuse_as_option(name: str, problem: BaseProblem) -> None:
    if name in (field.name for field in fields(problem)):
        raise ValueError(f"{name} belongs to the problem and is no option of a method; use problem.replace({name}=...)")


def look_up(name: str, problem: BaseProblem, options: dict[str, Any]) -> tuple[Method, dict[str, Any]]:
    """The method and its checked options, or a ValueError that says what does not fit."""
    if not isinstance(name, str) or name not in METHODS:
        close = difflib.get_close_matches(str(name).lower(), METHODS, n=1)
        hint = f" (did you mean {close[0]!r}?)" if close else ""
        raise ValueError(f"unknown method {name!r}{hint}; the methods are {', '.join(METHODS)}")
    method, kinds = METHODS[name], kinds_of(problem)
    if not set(kinds) & set(method.kinds):
        fitting = ", ".join(other.name for other in METHODS.values() if kinds[0] in other.kinds)
        raise ValueError(f"method {name!r} cannot take {kinds[0]} problems; these can: {fitting}")
    for option in options:
        if option not in method.options:
            refuse_as_option(option, problem)
            known = ", ".join(method.options) or "none"
            raise ValueError(f"method {name!r} has no option {option!r}; its options: {known}")
    refuse_others(f"method {name!r}", problem, method.takes)
    if method.check:
        method.check(problem)
    options = {key: _OPTION_CHECKS[key](key, value) for key, value in options.items() if value is not None}
    if options.get("overhead"):
        refuse_others("the option overhead", problem, (*RADIO_ARGUMENTS, "user_power", "max_rates", "equal_rates"))
    return method, options


def _method(name: str, *kinds: str, **traits: Any) -> Callable[[Run], Run]:
    def register(run: Run) -> Run:
        METHODS[name] = Method(name, run, kinds, **traits)
        return run

    return register


@_method("dual-rounding", *KINDS, bounded=True)
def _dual_rounding(batch: Batch, gap: float = DEFAULT_GAP, *, brief: bool) -> Iterator[Outcome]:
    """Rounds and polishes the dual solution; fast, near-optimal, and with a bound."""
    yield dual_rounding(batch, gap, brief)


@_method("branch-and-bound", *KINDS, bounded=True)
def _branch_and_bound(
    batch: Batch, gap: float = DEFAULT_GAP, time_limit: float = 60.0, max_nodes: int | None = None, *, brief: bool
) -> Iterator[Outcome]:
    """Proves the optimum to within a gap, or proves infeasibility."""
    yield branch_and_bound(batch, gap, time_limit, 0 if brief else np.inf if max_nodes is None else max_nodes)


def _small_enough(problem: BaseProblem) -> None:
    search.check_size(problem.n_users, problem.n_stations, problem.n_subcarriers)


@_method("exhaustive", *KINDS, check=_small_enough, bounded=True)
def _exhaustive(batch: Batch, *, brief: bool) -> Iterator[Outcome]:
    """Goes through every assignment; for tiny problems."""
    users, stations, subcarriers = batch.sizes
    if not search.can_enumerate(batch):
        yield branch_and_bound(batch, 0.0, np.inf, np.inf)
        return
    filled, bound = search.exhaustive(batch)
    count = np.full(len(batch), (users * stations) ** subcarriers)
    yield Outcome(filled, count, bound, TREE.smallest_gap, TREE.smallest_gap)


def _adjusted(batch: Batch, iterations: int, skip_rule: str, rho: float | None = None) -> Iterator[Outcome]:
    for filled, done in adjust(batch, water_filling(skip_rule), iterations, rho):
        yield Outcome(filled, done)


def _thesis_rho(batch: Batch, rho: float | None) -> float:
    """The thesis uses 0.01 for a single cell and 0.01 / (C (K + Q)) for a cluster."""
    users, stations, _ = batch.sizes
    return rho if rho is not None else 0.01 if stations == 1 else 0.01 / (stations * users)


@_method("issa", SINGLE_CELL, SYNCHRONIZED)
def _issa(batch: Batch, iterations: int = 5, skip_rule: str = "loser") -> Iterator[Outcome]:
    """The thesis's iterative successive subcarrier adjustment (Algorithm 5)."""
    return _adjusted(batch, iterations, skip_rule)


@_method("issa-sic", SINGLE_CELL, SYNCHRONIZED)
def _issa_sic(
    batch: Batch, iterations: int = 20, rho: float | None = None, skip_rule: str = "loser"
) -> Iterator[Outcome]:
    """ISSA with sorted subcarriers and a stop test (Algorithms 6 and 11)."""
    return _adjusted(batch, iterations, skip_rule, _thesis_rho(batch, rho))


@_method("jbsa", UNSYNCHRONIZED)
def _jbsa(batch: Batch, iterations: int = 5, skip_rule: str = "loser") -> Iterator[Outcome]:
    """The thesis's joint station selection and subcarrier adjustment."""
    return _adjusted(batch, iterations, skip_rule)


@_method("jbsa-sic", UNSYNCHRONIZED)
def _jbsa_sic(
    batch: Batch, iterations: int = 20, rho: float | None = None, skip_rule: str = "loser"
) -> Iterator[Outcome]:
    """JBSA with sorted subcarriers and a stop test (Algorithm 14)."""
    return _adjusted(batch, iterations, skip_rule, _thesis_rho(batch, rho))


def _trimmed(batch: Batch, steps: Iterator[Array], overhead: float, search: str) -> Iterator[Outcome]:
    """After each iteration, the best equal-rate allocation so far once useless subcarriers are dropped."""
    best = None
    for done, pair in enumerate(steps, start=1):
        filled = drop_useless(Links.of(batch, pair), overhead, search)
        if best is not None:
            filled.keep_better(best, np.arange(len(batch)))
        best = filled
        yield Outcome(best, np.full(len(batch), done), overhead=overhead)


@_method("equal-rate", SINGLE_CELL, equal_rates=True)
def _equal_rate(
    batch: Batch, iterations: int = 5, overhead: float = 0.0, search: str = "exact", skip_rule: str = "loser"
) -> Iterator[Outcome]:
    """One rate on all of a user's subcarriers (Algorithm 9)."""
    steps = (filled.pair for filled, _ in adjust(batch, equal_rates(skip_rule, overhead * LN2), iterations))
    return _trimmed(batch, steps, overhead * LN2, search)


def _only_ma_users(problem: BaseProblem) -> None:
    rule = "method 'equal-rate-swap' takes MA users only (weight 0); 'equal-rate' takes both kinds"
    reject("weights", problem.weights, problem.weights > 0, rule)


@_method("equal-rate-swap", SINGLE_CELL, check=_only_ma_users, equal_rates=True)
def _equal_rate_swap(
    batch: Batch, iterations: int = 4, overhead: float = 0.0, search: str = "exact"
) -> Iterator[Outcome]:
    """Equal rates for MA users alone, by swapping subcarriers (Algorithm 8)."""

    def steps() -> Iterator[Array]:
        owner = first_assignment(batch)
        for _ in range(iterations):
            owner = swap_pass(batch, owner, overhead * LN2)
            yield owner

    return _trimmed(batch, steps(), overhead * LN2, search)
