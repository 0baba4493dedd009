"""The reference enumeration is itself checked: by hand, by CVXPY, by a plain loop and by `exhaustive`."""

import itertools
import math

import cvxpy as cp
import numpy as np
import pytest

import hetofdm as ho
from reference.mixes import SCHEDULER_ARGUMENTS, mixed, problem_of
from reference.schedulers import Rules, assignment_optimum, optimum

CELL = {"cnr": [[3.0, 1.0], [1.0, 7.0]]}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"user_power": 1}, 2 + 3),
        ({"user_power": 1, "max_rates": [1.5, 2]}, 1.5 + 2),
        ({"user_power": 1, "max_rates": [1.5, 2], "step": 1}, 1.5 + 2),
        ({"max_power": 1, "max_users": 1}, 1 + 3),
        ({"max_power": 1, "max_users": 1, "equal_rates": True}, 3),
        ({"max_power": 1, "max_users": 1, "min_rates": 0.1}, math.nan),
        ({"user_power": 1, "fairness": "max-min", "weights": [1, 2]}, 3 / 2),
        ({"user_power": 1, "fairness": "proportional", "weights": [1, 2]}, (2 * 3**2) ** (1 / 3)),
        ({"user_power": 1, "fairness": "proportional", "max_users": 1}, 0),
        ({"weights": 0, "min_rates": [20, 30], "bandwidth": 10}, 2),
    ],
)
def test_optima_worked_by_hand(arguments, expected):
    assert optimum(CELL | arguments) == pytest.approx(expected, rel=1e-7, nan_ok=True)


def test_a_fixed_assignment_holds_a_user_to_its_worst_usable_subcarrier():
    arguments = CELL | {"max_power": 1, "equal_rates": True}
    assert assignment_optimum(arguments, [1, 1]) == pytest.approx(2)
    assert assignment_optimum(arguments | {"max_power": [0, 1]}, [1, 1]) == pytest.approx(3)
    assert assignment_optimum(arguments | {"max_users": 1}, [0, 1]) == pytest.approx(3)


@pytest.mark.parametrize(
    "arguments",
    [
        {"fairness": "max-min", "circuit_power": 1},
        {"fairness": "proportional", "weights": 0},
        {"min_rates": 2, "max_rates": 1},
        {"queue": 1},
    ],
)
def test_what_has_no_meaning_is_refused(arguments):
    with pytest.raises(ValueError):
        optimum(CELL | {"power": 1} | arguments)


def links_of(rules):
    return [(-1, 0), *itertools.product(range(rules.users), range(rules.stations))]


def is_allowed(rules, pairs):
    served = {pair for pair in pairs if pair[0] >= 0}
    users = {user for user, _ in served}
    return len(users) <= rules.max_users and (rules.synchronized or len(served) == len(users))


def by_cvxpy(rules, pairs):
    """The best objective of a continuous assignment. Each power is in units of the watts for an SNR of 1."""
    gain = np.array([rules.gain[k, n, c] * (k >= 0) * (rules.mask[n, c] > 0) for n, (k, c) in enumerate(pairs)])
    user, station = np.array(pairs).T
    snr, bits, counted = (cp.Variable(size, nonneg=True) for size in (gain.size, gain.size, rules.users))
    watts = cp.multiply(snr, 1 / np.where(gain > 0, gain, np.inf))
    constraints = [bits <= cp.log1p(snr) / math.log(2), bits <= min(rules.max_bits, 40) * (gain > 0)]
    limits = [(watts[n], rules.mask[n, c]) for n, c in enumerate(station)]
    limits += [((station == c) @ watts, limit) for c, limit in enumerate(rules.power)]
    limits += [((user == k) @ watts, limit) for k, limit in enumerate(rules.user_power)]
    constraints += [spent / limit <= 1 for spent, limit in limits if 0 < limit < np.inf]
    constraints += [counted >= rules.min_rates, counted <= np.minimum(rules.max_rates, 200)]
    for k in range(rules.users):
        constraints.append(counted[k] <= (user == k) @ bits)
        if rules.equal_rates:
            constraints += [bits[a] == bits[b] for a, b in itertools.pairwise(np.flatnonzero((user == k) & (gain > 0)))]

    def solved(objective):
        if cp.Problem(cp.Maximize(objective), constraints).solve("CLARABEL") == -np.inf:
            return math.nan
        return abs(rules.score(counted.value, watts.value.sum()))

    wanted = np.flatnonzero(rules.weights)
    if rules.least_power:
        return solved(-cp.sum(watts) * (gain.max() or 1))
    if rules.fairness is not None and not all(gain[user == k].any() and rules.max_rates[k] for k in wanted):
        return 0 * solved(0)
    if rules.fairness == "max-min":
        return solved(cp.min(counted[wanted] / rules.weights[wanted]))
    if rules.fairness == "proportional":
        return solved(rules.weights[wanted] @ cp.log(counted[wanted]))
    value = solved(rules.weights @ counted)
    while rules.circuit_power is not None and value > 1e-12:  # Dinkelbach's iteration
        value, before = solved(rules.weights @ counted - value / rules.hertz * cp.sum(watts)), value
        if value <= before * (1 + 1e-7):
            break
    return value


def by_plain_loop(rules):
    """The optimum under a table, over every user, station and level of every subcarrier."""
    levels = [level for level in zip(rules.table.bits, rules.table.snr_db, strict=True) if level[0] <= rules.max_bits]
    links = list(itertools.product(range(rules.users), range(rules.stations), levels))
    choices = [
        [None]
        + [
            (k, c, bits, watts)
            for k, c, (bits, snr_db) in links
            if rules.gain[k, n, c] > 0 and (watts := 10 ** (snr_db / 10) / rules.gain[k, n, c]) <= rules.mask[n, c]
        ]
        for n in range(rules.subcarriers)
    ]
    scores = []
    for chosen in itertools.product(*choices):
        sent = [each for each in chosen if each]
        carried, spent = np.zeros(rules.users), np.zeros((rules.users, rules.stations))
        for k, c, bits, watts in sent:
            carried[k] += bits
            spent[k, c] += watts
        if (
            is_allowed(rules, [(k, c) for k, c, _, _ in sent])
            and not (rules.equal_rates and len({(k, bits) for k, _, bits, _ in sent}) > np.count_nonzero(carried))
            and all(carried >= rules.min_rates * (1 - 1e-9))
            and all(spent.sum(axis=0) <= rules.power * (1 + 1e-9))
            and all(spent.sum(axis=1) <= rules.user_power)
        ):
            scores.append(rules.score(np.minimum(carried, rules.max_rates), spent.sum()))
    return abs(max(scores, default=math.nan))


def draws(count, wanted):
    """The first seeds whose rules are `wanted`."""
    return list(itertools.islice((seed for seed in itertools.count() if wanted(Rules(mixed(seed)))), count))


def suits_a_plain_loop(rules):
    return rules.table is not None and (rules.gain[:, 0].size * rules.table.bits.size) ** rules.subcarriers < 5000


def suits_cvxpy(rules):
    """Its tolerances are absolute, so rates must be of the order of a bit."""
    snr = rules.gain[rules.gain > 0] * rules.power.min()
    return not rules.discrete and snr.size > 0 and snr.min() > 0.1 and snr.max() < 1e3


@pytest.mark.parametrize("seed", draws(40, suits_cvxpy))
def test_continuous_assignments_agree_with_cvxpy(seed):
    arguments, rng = mixed(seed), np.random.default_rng(seed)
    rules = Rules(arguments)
    allowed = [each for each in itertools.product(links_of(rules), repeat=rules.subcarriers) if is_allowed(rules, each)]
    pairs = max((allowed[index] for index in rng.integers(len(allowed), size=5)), key=lambda each: len(dict(each)))
    value = assignment_optimum(arguments, *zip(*pairs, strict=True))
    assert value == pytest.approx(by_cvxpy(rules, pairs), rel=1e-5, abs=1e-7 * rules.hertz, nan_ok=True)


@pytest.mark.parametrize("seed", draws(20, lambda rules: rules.gain.size <= 9))
def test_the_bound_skips_no_better_assignment(seed):
    arguments = mixed(seed)
    rules = Rules(arguments)
    every = [each for each in itertools.product(links_of(rules), repeat=rules.subcarriers) if is_allowed(rules, each)]
    values = [assignment_optimum(arguments, *zip(*each, strict=True)) for each in every]
    best = (np.fmin if rules.least_power else np.fmax).reduce(values)
    assert optimum(arguments) == pytest.approx(best, rel=1e-6, abs=0, nan_ok=True)


@pytest.mark.parametrize("seed", draws(30, suits_a_plain_loop))
def test_tables_agree_with_a_plain_loop(seed):
    arguments = mixed(seed)
    assert optimum(arguments) == pytest.approx(by_plain_loop(Rules(arguments)), rel=1e-9, abs=0, nan_ok=True)


@pytest.mark.parametrize("seed", range(30))
def test_plain_problems_agree_with_exhaustive(seed):
    arguments = mixed(seed, without=SCHEDULER_ARGUMENTS)
    result = ho.solve(problem_of(arguments), "exhaustive", step=arguments.get("step"))
    assert optimum(arguments) == pytest.approx(result.objective, rel=1e-6, abs=0, nan_ok=True)
