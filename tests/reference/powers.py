"""Powers for a fixed assignment, one number at a time. Rates are in bits."""

import heapq
import itertools
import math


def ma_level(gains, rate):
    """(3.13), dropping the worst subcarrier until all powers are positive."""
    gains = sorted((g for g in gains if g > 0), reverse=True)
    if rate == 0:
        return 0.0
    while gains:
        level = 2 ** ((rate - sum(math.log2(g) for g in gains)) / len(gains))
        if level * gains[-1] > 1:
            return level
        gains.pop()
    return math.inf


def tdwf(gains, owner, weights, min_rates, limit):
    """Algorithm 2 with a bisection for nu. Returns (powers, levels, nu), or None if infeasible."""
    users = range(len(weights))
    mine = [[g for g, k in zip(gains, owner, strict=True) if k == user] for user in users]
    base = [ma_level(mine[k], min_rates[k]) for k in users]
    if math.inf in base:
        return None

    def powers(nu):
        return [
            max(max(base[k], nu * weights[k]) - 1 / g, 0) if k >= 0 and g > 0 else 0.0
            for g, k in zip(gains, owner, strict=True)
        ]

    if sum(powers(0)) > limit * (1 + 1e-10):
        return None
    low, high = 0.0, 0.0
    if any(weights[k] > 0 and any(mine[k]) for k in users):
        high = 1.0
        while sum(powers(high)) < limit:
            high *= 2
        for _ in range(60):
            nu = (low + high) / 2
            low, high = (nu, high) if sum(powers(nu)) < limit else (low, nu)
    return powers(low), [max(base[k], low * weights[k]) for k in users], low


def objective(gains, owner, powers, weights):
    if not any(weights):
        return sum(powers)
    return sum(weights[k] * math.log2(1 + p * g) for g, k, p in zip(gains, owner, powers, strict=True) if k >= 0)


def brute_force(cnr, weights, min_rates, limits):
    """The optimum when each user has one station; `cnr[k][n][c]`. NaN if infeasible."""
    users, subcarriers, stations = len(cnr), len(cnr[0]), len(limits)
    found = []
    for home in itertools.product(range(stations), repeat=users):
        for owner in itertools.product(range(users), repeat=subcarriers):
            total = 0.0
            for c in range(stations):
                local = [k if home[k] == c else -1 for k in owner]
                gains = [cnr[k][n][c] for n, k in enumerate(owner)]
                rates = [min_rates[k] if home[k] == c else 0 for k in range(users)]
                filled = tdwf(gains, local, weights, rates, limits[c])
                total += objective(gains, local, filled[0], weights) if filled else math.nan
            if not math.isnan(total):
                found.append(total)
    return (max if any(weights) else min)(found, default=math.nan)


def greedy_loading(gains, step, rate=math.inf, power=math.inf):
    """Add the cheapest step until the rate is reached or the power would run out."""
    rates = [0.0] * len(gains)
    heap = [((2**step - 1) / g, n) for n, g in enumerate(gains) if g > 0]
    heapq.heapify(heap)
    while heap and sum(rates) < rate - 1e-9 and heap[0][0] <= power:
        cost, n = heapq.heappop(heap)
        rates[n] += step
        power -= cost
        heapq.heappush(heap, (cost * 2**step, n))
    return rates


def bisection_search(cost, size):
    """Algorithm 7 on `cost(count)`."""
    a, b, c = 1, size, math.ceil(size / 2)
    while b - a > 2:
        if c - a <= b - c:
            x = math.ceil((c + b) / 2)
            a, c, b = (a, c, x) if cost(c) <= cost(x) else (c, x, b)
        else:
            x = (a + c) // 2
            a, c, b = (x, c, b) if cost(c) <= cost(x) else (a, x, c)
    return min(range(a, b + 1), key=cost)
