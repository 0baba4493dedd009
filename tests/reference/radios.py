"""Capped Shannon rates and energy efficiency, one number at a time."""

import itertools
import math

from scipy.optimize import brentq


def _root(function, low=-80.0, high=80.0):
    return math.exp(brentq(lambda x: function(math.exp(x)), low, high, xtol=1e-14, rtol=1e-14))


def station_fill(users, limit, cost):
    """(weighted bits, watts) of one station, or None. Each user is (weight, min_rate, [(gain, most watts), ...])."""

    def watts(links, level):
        return [min(max(level - 1 / gain, 0), most) for gain, most in links]

    def bits(links, level):
        return sum(math.log2(1 + gain * power) for (gain, _), power in zip(links, watts(links, level), strict=True))

    if any(bits(links, math.exp(80)) < rate for _, rate, links in users):
        return None
    base = [_root(lambda x, links=links, rate=rate: bits(links, x) - rate) if rate else 0 for _, rate, links in users]

    def totals(nu):
        levels = [(weight, links, max(own, weight * nu)) for (weight, _, links), own in zip(users, base, strict=True)]
        return sum(w * bits(links, x) for w, links, x in levels), sum(sum(watts(links, x)) for _, links, x in levels)

    if totals(0)[1] > limit:
        return None
    highest = 1 / (cost * math.log(2)) if cost else math.exp(80)
    return totals(highest if totals(highest)[1] <= limit else _root(lambda nu: totals(nu)[1] - limit))


def assignment_objective(problem, pairs):
    """Of a single cell or an unsynchronised cluster; None if the assignment is infeasible."""
    homes = dict(pairs)
    if len(set(pairs)) > len(homes):
        return None
    stations = [[] for _ in range(problem.n_stations)]
    for user in range(problem.n_users):
        links = []
        for subcarrier, (owner, station) in enumerate(pairs):
            gain = float(problem.station_cnr[user, subcarrier, station]) / 10 ** (problem.snr_gap_db / 10)
            if owner == user and gain > 0:
                most = (2 ** (problem.max_bits or math.inf) - 1) / gain
                links.append((gain, min(most, float(problem.station_mask[subcarrier, station]))))
        stations[homes.get(user, 0)].append((float(problem.weights[user]), float(problem.min_rates[user]), links))

    cost = 0.0
    while True:
        fills = [station_fill(*each, cost) for each in zip(stations, problem.station_power.tolist(), strict=True)]
        if None in fills:
            return None
        rate, power = map(sum, zip(*fills, strict=True))
        if problem.circuit_power is None:
            return power if problem.minimizes_power else rate
        if (ratio := rate / (float(problem.circuit_power) + power)) <= cost * (1 + 1e-12):
            return ratio
        cost = ratio


def enumerated(problem):
    pairs = list(itertools.product(range(problem.n_users), range(problem.n_stations)))
    values = (assignment_objective(problem, each) for each in itertools.product(pairs, repeat=problem.n_subcarriers))
    best = min if problem.minimizes_power else max
    return best((value for value in values if value is not None), default=math.nan)
