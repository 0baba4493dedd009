"""A problem with a table as the plain integer model for HiGHS: a peer for the benchmark, and a check for the tests."""

import time

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp
from scipy.sparse import csr_array

from hetofdm.model.problem import BaseProblem

SCALE = 1e3  # of the objective, since HiGHS also stops at an absolute gap of 1e-6


class _Model:
    """Variables from zero up, and rows of terms. A term is (row, variable, coefficient), which broadcast."""

    def __init__(self) -> None:
        self.highest, self.whole = np.zeros(0), np.zeros(0, bool)
        self.blocks: list[tuple] = []

    def variables(self, count: int, highest: ArrayLike = 1.0, whole: bool = True) -> np.ndarray:
        self.highest = np.append(self.highest, np.broadcast_to(highest, count))
        self.whole = np.append(self.whole, np.full(count, whole))
        return np.arange(self.whole.size - count, self.whole.size)

    def rows(self, count: int, *terms: tuple, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> None:
        entries = map(np.concatenate, zip(*(np.broadcast_arrays(*term) for term in terms), strict=True))
        self.blocks.append((count, *entries, low, high))

    def minimize(self, cost: np.ndarray, **options: float) -> OptimizeResult:
        constraints = [
            LinearConstraint(csr_array((values.astype(float), (row, column)), (count, cost.size)), low, high)
            for count, row, column, values, low, high in self.blocks
        ]
        return milp(
            cost, integrality=self.whole, bounds=Bounds(0, self.highest), constraints=constraints, options=options
        )


def _limit(problem: BaseProblem, name: str) -> np.ndarray:
    """For each user; infinite if the problem has none."""
    value = getattr(problem, name, None)
    return np.broadcast_to(np.inf if value is None else value, problem.n_users)


def solve_with_highs(
    problem: BaseProblem, gap: float, time_limit: float = np.inf, power_cost: float = 0.0
) -> tuple[float, float, float]:
    """The best objective (NaN if none), the proven bound, and the seconds spent solving.

    There is a binary for each user, subcarrier, station and level. Under equal rates, queues or a cap on users, there
    is also one for each mode: a user, or under equal rates a user at a level. `power_cost` is taken from the rate for
    each watt.
    """
    if getattr(problem, "fairness", None) is not None:
        raise ValueError("the integer model has no fairness")
    users, subcarriers, stations = problem.station_cnr.shape
    user_power, max_rates = _limit(problem, "user_power"), _limit(problem, "max_rates")
    max_users, equal_rates = _limit(problem, "max_users")[0], getattr(problem, "equal_rates", False)
    level_rates = problem.table.bits * (problem.bandwidth or 1)
    with np.errstate(divide="ignore"):
        power = 10 ** ((problem.table.snr_db + problem.snr_gap_db) / 10) / problem.station_cnr[..., None]
    limit = np.minimum(np.minimum(problem.station_power, problem.station_mask), user_power[:, None, None])[..., None]
    allowed = (power <= limit) & np.isfinite(power) & (problem.table.bits <= (problem.max_bits or np.inf))
    user, subcarrier, station, level = np.nonzero(allowed)
    power, rate = power[allowed], level_rates[level]

    model = _Model()
    chosen = model.variables(user.size)
    model.variables(int(user.size == 0))  # HiGHS needs at least one
    model.rows(subcarriers, (subcarrier, chosen, 1), high=1)
    model.rows(users, (user, chosen, rate), low=problem.min_rates)
    model.rows(stations, (station, chosen, power / problem.station_power[station]), high=1)
    if np.isfinite(user_power).any():
        model.rows(users, (user, chosen, power / user_power[user]), high=1)
    if not problem.synchronized:
        links = np.arange(users * stations)
        at_home = model.variables(links.size)
        model.rows(links.size, (user * stations + station, chosen, 1), (links, at_home, -subcarriers), high=0)
        model.rows(users, (links // stations, at_home, 1), high=1)

    earning, earnings = chosen, problem.weights[user] * rate
    if equal_rates or max_users < users or np.isfinite(max_rates).any():
        mode_rates = level_rates if equal_rates else level_rates[-1:]  # the most that a subcarrier carries in each
        modes = np.arange(users * mode_rates.size)
        owner, mode = modes // mode_rates.size, user * mode_rates.size + level * equal_rates
        top = np.tile(mode_rates, users)
        in_mode, choices = model.variables(modes.size), np.arange(user.size)
        model.rows(choices.size, (choices, chosen, 1), (choices, in_mode[mode], -1), high=0)
        model.rows(users, (owner, in_mode, 1), low=problem.min_rates > 0, high=1)
        model.rows(1, (0, in_mode, 1), high=max_users)
        fewest = np.ceil(problem.min_rates[owner] / top - 1e-9)
        model.rows(modes.size, (mode, chosen, 1), (modes, in_mode, -fewest), low=0)
        if np.isfinite(max_rates).any():
            queue = np.minimum(max_rates[owner], top * subcarriers)
            earning, earnings = model.variables(modes.size, queue, whole=False), problem.weights[owner]
            model.rows(modes.size, (mode, chosen, np.minimum(rate, queue[mode])), (modes, earning, -1), low=0)
            model.rows(modes.size, (modes, earning, 1), (modes, in_mode, -queue), high=0)

    cost = np.zeros(model.whole.size)
    cost[chosen] = power if problem.minimizes_power else power_cost * power
    cost[earning] -= earnings
    started = time.process_time()
    found = model.minimize(SCALE * cost, mip_rel_gap=gap, time_limit=time_limit)
    seconds, sign = time.process_time() - started, 1 if problem.minimizes_power else -1
    if found.x is None:
        return np.nan, np.nan, seconds
    return sign * cost @ np.where(model.whole, found.x.round(), found.x), sign * found.mip_dual_bound / SCALE, seconds
