"""The optimum of a tiny problem under any mix of arguments, by enumeration from the definitions.

`arguments` is a dict of the keyword arguments of `Problem` or `MulticellProblem` for one realisation, and `step`.
Inside, rates are in bit a symbol. An assignment gives each user a tuple of links, (subcarrier, station).
"""

import functools
import itertools
import math

import numpy as np
from scipy.optimize import brentq

import hetofdm as ho
from reference.convex import maximum

LN2 = math.log(2)
SLACK = 1e-9  # allocations meet their constraints to this, relatively


def optimum(arguments):
    """The best objective of all assignments; NaN if there is no feasible allocation."""
    rules = Rules(arguments)
    return _best_of(rules, _assignments(rules))


def assignment_optimum(arguments, user, station=None):
    """The best objective if subcarrier n may serve only `user[n]` (-1: nobody) from `station[n]`; NaN if infeasible.

    If that names more than `max_users` users, the best few of them get power.
    """
    rules = Rules(arguments)
    assignment = _by_user(rules, list(zip(user, [0] * len(user) if station is None else station, strict=True)))
    if not _keeps_stations(rules, assignment):
        raise ValueError("a user has two stations in an unsynchronised cluster")
    served = itertools.combinations(range(rules.users), min(rules.max_users, rules.users))
    return _best_of(rules, [[links if k in few else () for k, links in enumerate(assignment)] for few in served])


class Rules:
    """The arguments with their defaults, as full arrays in bit a symbol."""

    def __init__(self, arguments):
        given = {name: value for name, value in arguments.items() if value is not None}

        def full(name, default, shape):
            return np.broadcast_to(np.asarray(given.pop(name, default), float), shape)

        cnr = np.asarray(given.pop("cnr"), float)
        self.gain = np.atleast_3d(cnr) / 10 ** (given.pop("snr_gap_db", 0) / 10)
        self.users, self.subcarriers, self.stations = self.gain.shape
        self.hertz = given.pop("bandwidth", 1.0)
        self.weights = full("weights", 1, self.users)
        self.min_rates = full("min_rates", 0, self.users) / self.hertz
        self.max_rates = full("max_rates", np.inf, self.users) / self.hertz
        self.power = full("power", np.inf, self.stations)
        self.user_power = full("user_power", np.inf, self.users)
        self.mask = full("max_power", np.inf, cnr.shape[1:]).reshape(self.gain.shape[1:])
        self.max_bits = given.pop("max_bits", np.inf)
        self.max_users = given.pop("max_users", self.users)
        self.synchronized = given.pop("synchronized", True)
        self.equal_rates = given.pop("equal_rates", False)
        self.circuit_power, self.fairness = given.pop("circuit_power", None), given.pop("fairness", None)
        self.step, self.table = given.pop("step", None), given.pop("table", None)
        if isinstance(self.table, str):
            self.table = ho.Problem([[1.0]], power=1, table=self.table).table
        self.discrete = self.step is not None or self.table is not None
        self.least_power = not self.weights.any()
        if given:
            raise ValueError(f"unknown arguments: {', '.join(given)}")
        if self.fairness and (self.circuit_power is not None or self.least_power):
            raise ValueError("fairness needs a positive weight, and no circuit_power")
        if np.any(self.max_rates < self.min_rates):
            raise ValueError("max_rates is below min_rates")

    def score(self, counted, watts):
        """The objective of counted rates (..., users) and total watts; negated for least power, so more is better."""
        rates, wanted = counted * self.hertz, self.weights > 0
        if self.least_power:
            return -watts
        if self.fairness == "max-min":
            return (rates[..., wanted] / self.weights[wanted]).min(axis=-1)
        if self.fairness == "proportional":
            return (rates[..., wanted] ** (self.weights[wanted] / self.weights.sum())).prod(axis=-1)
        return rates @ self.weights / (1 if self.circuit_power is None else self.circuit_power + watts)


class Holding:
    """One user's usable links, in groups that each have one rate: all in one under equal rates, else one each.

    Attributes:
        count: The links of each group.
        cost: The watts that each group takes from each station for an SNR of 1.
        top_snr: The highest SNR of each group within the mask and each single power limit.
    """

    def __init__(self, rules, user, links):
        usable = [link for link in links if rules.gain[user][link] > 0 and rules.mask[link] > 0]
        groups = [usable] if rules.equal_rates and usable else [[link] for link in usable]
        self.count = np.array([len(group) for group in groups], float)
        self.cost, self.top_snr = np.zeros((len(groups), rules.stations)), np.zeros(len(groups))
        for index, group in enumerate(groups):
            cost = self.cost[index]
            for subcarrier, station in group:
                cost[station] += 1 / rules.gain[user, subcarrier, station]
            by_mask = [rules.mask[link] * rules.gain[user][link] for link in group]
            by_station = rules.power[cost > 0] / cost[cost > 0]
            self.top_snr[index] = min(*by_mask, *by_station, rules.user_power[user] / cost.sum())
        self.min_rate, self.budget = rules.min_rates[user], rules.user_power[user]
        self.useful_rate = rules.max_rates[user] if rules.weights[user] > 0 else self.min_rate


class LevelHolding(Holding):
    """Every combination of levels that keeps the user's own rules, as its `counted` rate and its stations' `watts`."""

    def __init__(self, rules, user, links):
        super().__init__(rules, user, links)
        carried, watts = np.zeros(1), np.zeros((1, rules.stations))
        for count, cost, top_snr in zip(self.count, self.cost, self.top_snr, strict=True):
            bits, snr = self._levels(rules, top_snr)
            carried = np.add.outer(carried, count * bits).ravel()
            watts = (watts[:, None] + np.outer(snr, cost)).reshape(-1, rules.stations)
        kept = (carried >= self.min_rate * (1 - SLACK)) & (watts.sum(axis=1) <= self.budget * (1 + SLACK))
        kept &= (watts <= rules.power * (1 + SLACK)).all(axis=1)
        self.counted, self.watts = np.minimum(carried[kept], rules.max_rates[user]), watts[kept]
        self.most_rate, self.least_watts = self.counted.max(initial=0), self.watts.sum(axis=1).min(initial=np.inf)

    def _levels(self, rules, top_snr):
        if rules.table is None:
            bits = rules.step * np.arange(1, min(math.log2(1 + top_snr), self.useful_rate) / rules.step + 2)
            snr = 2.0**bits - 1
        else:
            bits, snr = rules.table.bits, 10 ** (rules.table.snr_db / 10)
        allowed = (bits <= rules.max_bits * (1 + SLACK)) & (snr <= top_snr * (1 + SLACK))
        return np.append(0.0, bits[allowed]), np.append(0.0, snr[allowed])


class ShannonHolding(Holding):
    """Each group's `top` rate, and the `cheapest` rates that meet the user's minimum."""

    def __init__(self, rules, user, links):
        super().__init__(rules, user, links)
        self.top = np.minimum(np.log1p(self.top_snr) / LN2, np.minimum(rules.max_bits, self.useful_rate / self.count))
        self.cheapest = self._water_filled(self.count.__matmul__, self.min_rate)
        self.least_watts = self._watts(self.cheapest)
        if self.count @ self.top < self.min_rate * (1 - SLACK) or self.least_watts > self.budget * (1 + SLACK):
            self.least_watts = np.inf
        pooled = min(self.budget, rules.power[self.cost.any(axis=0)].sum())
        self.most_rate = min(self.count @ self._water_filled(self._watts, pooled), self.useful_rate)

    def _watts(self, bits):
        return np.expm1(bits * LN2) @ self.cost.sum(axis=1)

    def _water_filled(self, measure, target):
        """The rates of the one water level at which `measure` of them is `target`, or the top rates."""
        if target == 0 or measure(self.top) <= target:
            return self.top * (target > 0)
        floor = np.log2(self.cost.sum(axis=1) / self.count)
        floor -= floor.min()

        def bits(level):
            return np.minimum(np.maximum(level - floor, 0), self.top)

        return bits(brentq(lambda level: measure(bits(level)) - target, 0, (floor + self.top).max() + 1, xtol=1e-18))


def _by_user(rules, pairs):
    return [tuple((n, c) for n, (owner, c) in enumerate(pairs) if owner == k) for k in range(rules.users)]


def _keeps_stations(rules, assignment):
    return rules.synchronized or all(len({station for _, station in links}) <= 1 for links in assignment)


def _assignments(rules):
    """Only under equal rates does an unused subcarrier differ from one that is assigned and gets no power."""
    pairs = [*itertools.product(range(rules.users), range(rules.stations))]
    if rules.equal_rates or rules.max_users == 0:
        pairs.append((-1, -1))
    every = (_by_user(rules, each) for each in itertools.product(pairs, repeat=rules.subcarriers))
    return [each for each in every if sum(map(bool, each)) <= rules.max_users and _keeps_stations(rules, each)]


def _best_of(rules, assignments):
    """No user has more rate, or needs less power, than if it were alone; that rules most assignments out."""
    holding = functools.cache(functools.partial(LevelHolding if rules.discrete else ShannonHolding, rules))
    candidates = [[holding(user, links) for user, links in enumerate(each)] for each in assignments]
    watts = np.array([sum(each.least_watts for each in holdings) for holdings in candidates])
    bounds = rules.score(np.array([[each.most_rate for each in holdings] for holdings in candidates]), watts)
    bounds[np.isinf(watts) | (watts > rules.power.sum() * (1 + SLACK))] = -np.inf
    best = -np.inf
    for index in np.argsort(-bounds):
        if bounds[index] <= best * (1 + math.copysign(SLACK, best)):
            break
        best = max(best, (_level_score if rules.discrete else _shannon_score)(rules, candidates[index]))
    return math.nan if best == -np.inf else abs(float(best))


def _level_score(rules, holdings):
    picks = np.indices([each.counted.size for each in holdings]).reshape(rules.users, -1)
    counted = np.stack([each.counted[pick] for each, pick in zip(holdings, picks, strict=True)], axis=1)
    watts = sum(each.watts[pick] for each, pick in zip(holdings, picks, strict=True))
    feasible = (watts <= rules.power * (1 + SLACK)).all(axis=1)
    return rules.score(counted[feasible], watts[feasible].sum(axis=1)).max(initial=-np.inf)


class Programme:
    """The convex problem of one assignment. A point holds each group's rate over its top rate, then extra variables."""

    def __init__(self, rules, holdings):
        self.top = np.concatenate([each.top for each in holdings])
        self.size = self.top.size
        owner = np.repeat(range(rules.users), [each.top.size for each in holdings])
        owns = owner == np.arange(rules.users)[:, None]
        self.carried = owns * np.concatenate([each.count for each in holdings]) * self.top
        cost = np.concatenate([each.cost for each in holdings])
        self.cost = cost.sum(axis=1)
        loads = np.vstack([cost.T / rules.power[:, None], owns * self.cost / rules.user_power[:, None]])
        self.loads = loads[loads.any(axis=1)]

    def snr(self, point):
        """Each group's SNR, and its derivative."""
        snr = np.expm1(point[: self.size] * self.top * LN2)
        return snr, (1 + snr) * self.top * LN2

    def watts(self, point):
        snr, slope = self.snr(point)
        return self.cost @ snr, np.append(self.cost * slope, np.zeros(point.size - self.size))

    def slacks(self, min_rates, claims):
        """All power limits hold, and each user carries its minimum rate and also `claims` @ the extra variables."""
        rows = np.block([[self.carried, 0 * claims], [self.carried, -claims]])
        floors = np.append(min_rates, 0 * min_rates)
        units = np.append(min_rates, claims.sum(axis=1))
        rows, floors = rows[units > 0] / units[units > 0, None], floors[units > 0] / units[units > 0]
        unloaded = np.zeros((len(self.loads), claims.shape[1]))

        def at(point):
            snr, slope = self.snr(point)
            values = np.concatenate([1 - self.loads @ snr, rows @ point - floors])
            return values, np.concatenate([np.concatenate([-self.loads * slope, unloaded], axis=1), rows])

        return at

    def highest_share(self, min_rates, wishes, start):
        """The point that ends with the highest share of its wish, up to 1, that every user can have at once."""
        last = np.eye(self.size + 1)[-1]
        return maximum(lambda point: (point[-1], last), self.slacks(min_rates, wishes[:, None]), np.append(start, 0))


def _shannon_score(rules, holdings):
    programme, min_rates = Programme(rules, holdings), rules.min_rates
    start = np.concatenate([each.cheapest / np.where(each.top > 0, each.top, 1) for each in holdings])
    crowded = np.any(programme.loads @ programme.snr(start)[0] > 1 + SLACK)
    if crowded:
        point = programme.highest_share(0 * min_rates, min_rates, 0 * start)
        if point[-1] < 1 - SLACK:
            return -np.inf
        start = point[:-1]
    min_rates = np.minimum(min_rates, programme.carried @ start)
    most = np.array([each.most_rate for each in holdings])
    if rules.least_power:
        if crowded:
            slacks = programme.slacks(min_rates, np.zeros((rules.users, 0)))
            start = maximum(lambda point: tuple(-part for part in programme.watts(point)), slacks, start)
        return -programme.watts(start)[0]
    if rules.score(most, 0) == 0:
        return 0.0
    if rules.fairness == "max-min":
        wishes = rules.weights * rules.score(most, 0) / rules.hertz
        return rules.score(wishes * programme.highest_share(min_rates, wishes, start)[-1], 0)
    return _best_counted_rates(rules, programme, min_rates, most, start)


def _best_counted_rates(rules, programme, min_rates, most, start):
    """The extra variables are the counted rates over their `most`. A concave rate over a convex power has one peak."""
    claims = np.diag(most)[:, (rules.weights > 0) & (most > 0)]
    proportional, rates = rules.fairness == "proportional", np.zeros(programme.size)

    def objective(point):
        counted, (watts, watts_slope) = claims @ point[programme.size :], programme.watts(point)
        value = rules.score(counted, watts)
        if proportional:
            exponents = rules.weights[rules.weights > 0] / rules.weights.sum()
            return value, np.append(rates, value * exponents / point[programme.size :])
        slope = np.append(rates, rules.hertz * rules.weights @ claims)
        if rules.circuit_power is None:
            return value, slope
        return value, (slope - value * watts_slope) / (rules.circuit_power + watts)

    lowest = np.append(rates, np.full(claims.shape[1], 1e-12 * proportional))
    start = np.append(start, np.full(claims.shape[1], 0.3))
    return objective(maximum(objective, programme.slacks(min_rates, claims), start, lowest))[0]
