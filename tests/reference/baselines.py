"""The baselines for one cell with Shannon rates, one subcarrier and one user at a time."""

import math


class Cell:
    def __init__(self, problem):
        self.cnr, self.weights, self.min_rates = problem.cnr, problem.weights, problem.min_rates
        self.subcarriers = range(problem.n_subcarriers)
        self.share = problem.power / problem.n_subcarriers
        self.own, self.queue = (
            [math.inf] * problem.n_users if limit is None else limit
            for limit in (problem.user_power, problem.max_rates)
        )
        self.user = [-1] * problem.n_subcarriers
        self.users = [k for k in range(problem.n_users) if self.weights[k] or self.min_rates[k]]
        if problem.max_users is not None:
            count = problem.n_subcarriers / problem.max_users
            ranked = sorted(self.users, key=lambda k: -self.claim(k, count))
            self.users = sorted(ranked[: int(problem.max_users)])

    def bits(self, k, n, count):
        return math.log2(1 + self.cnr[k, n] * min(self.share, self.own[k] / count))

    def claim(self, k, count):
        mean = sum(self.bits(k, n, count) for n in self.subcarriers) / len(self.subcarriers)
        return math.inf if self.min_rates[k] else self.weights[k] * min(count * mean, self.queue[k])

    def rate(self, k, *more):
        owned = [n for n in self.subcarriers if self.user[n] == k] + list(more)
        return sum(self.bits(k, n, len(owned)) for n in owned)

    def gain(self, k, n):
        return min(self.rate(k, n), self.queue[k]) - self.rate(k)

    def free(self):
        return [n for n in self.subcarriers if self.user[n] < 0]

    def best(self, k):
        return max(self.free(), key=lambda n: self.cnr[k, n])

    def turns(self, aims, until_met=False):
        wanting = [k for k in self.users if aims[k]]
        while wanting and self.free() and not (until_met and all(self.rate(k) >= aims[k] for k in wanting)):
            k = min(wanting, key=lambda k: self.rate(k) / aims[k])
            if self.gain(k, self.best(k)) > 0:
                self.user[self.best(k)] = k
            else:
                wanting.remove(k)

    def auction(self, bid, bidders):
        for n in self.free():
            self.user[n] = max((k for k in bidders if self.gain(k, n) > 0), key=lambda k: bid(k, n), default=-1)

    def weighted(self):
        return [k for k in self.users if self.weights[k]]


def best_user(cell):
    cell.auction(lambda k, n: cell.cnr[k, n], cell.users)


def round_robin(cell):
    line = cell.users
    for n in cell.subcarriers:
        for place, k in enumerate(line):
            if cell.gain(k, n) > 0:
                cell.user[n], line = k, line[place + 1 :] + line[: place + 1]
                break


def rhee_cioffi(cell):
    cell.turns(cell.min_rates, until_met=True)
    cell.turns(cell.weights)


def shen_andrews_evans(cell):
    cell.turns(cell.min_rates * (cell.weights == 0), until_met=True)
    for k in cell.weighted():
        if cell.free():
            cell.user[cell.best(k)] = k
    cell.turns(cell.weights)


def proportional_fair(cell):
    def bid(k, n):
        usual = sum(cell.bits(k, m, 1) for m in cell.subcarriers) / len(cell.subcarriers)
        return cell.weights[k] * cell.gain(k, n) / (usual / 1000 + cell.rate(k))

    cell.turns(cell.min_rates, until_met=True)
    cell.auction(bid, cell.weighted())


def max_weight(cell):
    cell.turns(cell.min_rates, until_met=True)
    cell.auction(lambda k, n: cell.weights[k] * cell.gain(k, n), cell.weighted())


def greedy_uplink(cell):
    cell.turns(cell.min_rates, until_met=True)
    while cell.free():
        bid, _, k, n = max(
            (cell.weights[k] * cell.gain(k, n), cell.cnr[k, n], k, n) for k in cell.users for n in cell.free()
        )
        if bid <= 0:
            break
        cell.user[n] = k


def assignment(name, problem):
    cell = Cell(problem)
    globals()[name.replace("-", "_")](cell)
    return cell.user
