"""The assignment heuristics, with every move judged by recomputing the closed forms from scratch."""

import math
from statistics import geometric_mean, mean


def cardinalities(gains, weights, rates, limit, subcarriers):
    """Algorithm 3."""
    users = range(len(gains))
    ra, ma = [k for k in users if weights[k]], [k for k in users if not weights[k]]
    s = [1] * len(gains)

    def power(k, count):
        return count / gains[k] * (2 ** (rates[k] / count) - 1)

    def saving(k):
        return power(k, s[k]) - power(k, s[k] + 1)

    def rate_with_one_more(extra):
        t = [s[k] + (k == extra) for k in users]
        nu = limit - sum(power(k, t[k]) for k in ma) + sum(t[k] / gains[k] for k in ra)
        nu /= sum(t[k] * weights[k] for k in ra)
        return sum(weights[k] * t[k] * math.log2(weights[k] * gains[k] * nu) for k in ra)

    while sum(s) < subcarriers:
        s[max(users, key=saving)] += 1
        if ra and sum(power(k, s[k]) for k in users) < limit:
            break
    while sum(s) < subcarriers:
        s[max([*ra, *([max(ma, key=saving)] if ma else [])], key=rate_with_one_more)] += 1
    return s


def deal(cnr, counts):
    """Algorithm 4."""
    owner = [-1] * len(cnr[0])
    per_turn = [math.ceil(s / geometric_mean(counts) - 1e-9) for s in counts]
    while -1 in owner:
        for k, s in enumerate(counts):
            free = sorted((n for n, holder in enumerate(owner) if holder < 0), key=lambda n: -cnr[k][n])
            for n in free[: min(s - owner.count(k), per_turn[k])]:
                owner[n] = k
    return owner


def variation(cnr, levels, n):
    """(3.29) and (5.23); `levels[k][c]` are the water levels."""
    products = [level * g for k, row in enumerate(levels) for level, g in zip(row, cnr[k][n], strict=True)]
    rates = [math.log2(x) for x in products if x >= 1]
    return mean(abs(r - mean(rates)) for r in rates) if rates else 0.0


class ClosedForms:
    """(3.13)-(3.16), (5.7) and (5.15) for fixed sets K and Q, and fixed `nu` for the users in Q."""

    def __init__(self, cnr, weights, min_rates, limits, in_k, nu):
        self.cnr, self.weights, self.min_rates, self.limits = cnr, weights, min_rates, limits
        self.in_k, self.nu = in_k, nu

    def evaluate(self, pairs):
        """For `pairs[n] = (k, c)` or None: objective, water levels, user rates and Q's power by station."""
        stations = range(len(self.limits))
        held = [(p[0], p[1], self.cnr[p[0]][n][p[1]]) for n, p in enumerate(pairs) if p]
        levels = [[0.0] * len(stations) for _ in self.weights]
        for k, rate in enumerate(self.min_rates):
            logs = [math.log2(self.nu[c] * g) for user, c, g in held if user == k]
            if logs and not self.in_k[k]:
                levels[k] = [2 ** ((rate - sum(logs)) / len(logs)) * nu for nu in self.nu]
        used = [sum(levels[k][c] - 1 / g for k, at, g in held if at == c and not self.in_k[k]) for c in stations]
        if not any(self.in_k):
            excess = sum(max(u - limit, 0) for u, limit in zip(used, self.limits, strict=True))
            return -sum(used) - 1e3 * excess, levels, None, used
        if any(u > limit for u, limit in zip(used, self.limits, strict=True)):
            return -math.inf, levels, None, used
        for c in stations:
            local = [(k, g) for k, at, g in held if at == c and self.in_k[k]]
            nu = math.inf
            if local:
                nu = (self.limits[c] - used[c] + sum(1 / g for _, g in local)) / sum(self.weights[k] for k, _ in local)
            for k, weight in enumerate(self.weights):
                if self.in_k[k]:
                    levels[k][c] = nu * weight
        rates = [sum(math.log2(levels[k][c] * g) for user, c, g in held if user == k) for k in range(len(levels))]
        return (sum(w * r for w, r, k in zip(self.weights, rates, self.in_k, strict=True) if k), levels, rates, used)

    def adjust(self, pairs, n, one_station):
        """One step of the inner loop of Algorithms 5, 11 and 14. Returns the new pairs."""
        owner = pairs[n]
        if owner:
            same_station_in_k = [p for p in pairs if p and p[1] == owner[1] and self.in_k[p[0]]]
            if sum(1 for p in pairs if p and p[0] == owner[0]) == 1 or same_station_in_k == [owner]:
                return pairs
        without = [*pairs[:n], None, *pairs[n + 1 :]]
        levels = self.evaluate(without)[1]
        best, best_value = pairs, self.evaluate(pairs)[0]
        for k in range(len(self.weights)):
            for c in range(len(self.limits)):
                elsewhere = any(p and p[0] == k and p[1] != c for p in without)
                if (k, c) == owner or not levels[k][c] * self.cnr[k][n][c] > 1 or (one_station and elsewhere):
                    continue
                moved = [*pairs[:n], (k, c), *pairs[n + 1 :]]
                if (value := self.evaluate(moved)[0]) > best_value:
                    best, best_value = moved, value
        if owner and self.in_k[owner[0]] and self.evaluate(best)[2][owner[0]] < self.min_rates[owner[0]]:
            return pairs
        return best


def equal_rate_value(cnr, owner, weights, rates, limit, in_k):
    """(4.4) and (4.16)-(4.18): the weighted rate and the users' rates, for fixed sets K and Q."""
    users = range(len(weights))
    s = [owner.count(k) for k in users]
    inverse = [sum(1 / cnr[k][n] for n, holder in enumerate(owner) if holder == k) for k in users]
    spare = limit - sum((2 ** (rates[k] / s[k]) - 1) * inverse[k] for k in users if not in_k[k])
    if spare < 0:
        return -math.inf, list(rates)
    nu = (spare + sum(inverse[k] for k in users if in_k[k])) / sum(weights[k] * s[k] for k in users if in_k[k])
    achieved = [s[k] * math.log2(nu * weights[k] * s[k] / inverse[k]) if in_k[k] else rates[k] for k in users]
    return sum(w * r for w, r in zip(weights, achieved, strict=True)), achieved


def equal_rate_sweep(cnr, owner, weights, rates, limit, in_k):
    """One iteration of Algorithm 9 from a feasible start."""
    for n in range(len(owner)):
        loser = owner[n]
        if owner.count(loser) == 1:
            continue
        best, (best_value, best_rates) = owner, equal_rate_value(cnr, owner, weights, rates, limit, in_k)
        for k in range(len(weights)):
            moved = [*owner[:n], k, *owner[n + 1 :]]
            value, achieved = equal_rate_value(cnr, moved, weights, rates, limit, in_k)
            if value > best_value and achieved[k] > 0:
                best, best_value, best_rates = moved, value, achieved
        if best_rates[loser] >= rates[loser]:
            owner = best
    return owner


def swap_pass(cnr, owner, rates, overhead):
    """One iteration of Algorithm 8."""
    owner = list(owner)
    z = [2 ** ((rate + overhead) / owner.count(k)) - 1 for k, rate in enumerate(rates)]
    for n in range(len(owner)):
        for m in range(len(owner)):
            k, j = owner[n], owner[m]
            if k != j and z[k] * (1 / cnr[k][m] - 1 / cnr[k][n]) + z[j] * (1 / cnr[j][n] - 1 / cnr[j][m]) < 0:
                owner[n], owner[m] = j, k
    return owner
