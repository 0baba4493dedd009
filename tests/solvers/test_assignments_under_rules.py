"""`fill_power`, heuristics and baselines give an assignment its best powers under a scheduler's rules."""

import itertools

import numpy as np
import pytest
from reference.mixes import SCHEDULER_ARGUMENTS, mixed, problem_of
from reference.schedulers import assignment_optimum, optimum

import hetofdm as ho
from hetofdm.comparison.baselines import BASELINES

TABLE = ho.RateTable([0, 5, 9, 12], [1, 2, 3, 4])
RULES = {
    "uplink": {"user_power": [1, 0.5, 2], "power": None},
    "queues": {"max_rates": [2.5, 4.5, 1]},
    "equal": {"equal_rates": True},
    "few": {"max_users": 2},
    "max-min": {"fairness": "max-min"},
    "proportional": {"fairness": "proportional"},
    "slot": {"user_power": 2, "max_rates": [2.5, 4.5, 1], "equal_rates": True, "max_users": 2},
}
each_rule = pytest.mark.parametrize("rule", RULES)
each_radio = pytest.mark.parametrize("table", [None, TABLE], ids=["shannon", "table"])


def small(rule, table, *stations):
    cnr = np.random.default_rng(0).exponential(4, (3, 5, *stations))
    return {"cnr": cnr, "weights": [2, 1, 0], "min_rates": [0, 0, 1], "power": 3, "table": table} | RULES[rule]


def best_within(arguments, user, station=None):
    """Under equal rates the reference uses every subcarrier that it is given, so each subset is tried."""
    choices = [{each, -1} if arguments.get("equal_rates") else {each} for each in user]
    values = [assignment_optimum(arguments, subset, station) for subset in itertools.product(*choices)]
    return (np.fmax if np.any(arguments["weights"]) else np.fmin).reduce(values)


def assert_best(arguments, result, user, station=None):
    assert result.objective == pytest.approx(best_within(arguments, user, station), rel=1e-5, abs=0, nan_ok=True)
    if np.isfinite(result.objective):
        report = ho.audit(problem_of(arguments), result)
        assert report.ok and report.objective == pytest.approx(result.objective)
        assert ((result.user == user) | (result.user == -1)).all()


@each_rule
@each_radio
@pytest.mark.parametrize("station", [None, [0, 1, 0, 1, 1]], ids=["cell", "cluster"])
def test_fill_power_under_each_rule(rule, table, station):
    arguments, user = small(rule, table, *[2] * bool(station)), [0, 1, 2, 0, 1]
    result = ho.fill_power(problem_of(arguments), user, station)
    assert result.status == "feasible"
    assert_best(arguments, result, user, station)


def has_several_rules(seed):
    arguments = mixed(seed)
    return "step" not in arguments and len(arguments.keys() & SCHEDULER_ARGUMENTS) > 1


@pytest.mark.parametrize("seed", [*filter(has_several_rules, range(200))])
def test_fill_power_under_mixed_rules(seed):
    arguments, rng = mixed(seed), np.random.default_rng(seed)
    problem = problem_of(arguments)
    user = rng.permutation(np.resize(np.arange(problem.n_users), problem.n_subcarriers))
    chooser = np.arange(problem.n_subcarriers) if problem.synchronized else user
    station = rng.integers(problem.n_stations, size=chooser.max() + 1)[chooser]
    assert_best(arguments, ho.fill_power(problem, user, station), user, station)


@each_rule
@each_radio
@pytest.mark.parametrize(("method", "synchronized"), [("issa", None), ("issa-sic", True), ("jbsa-sic", False)])
def test_a_heuristic_gets_the_best_powers_for_its_assignment(rule, table, method, synchronized):
    arguments = small(rule, table) if synchronized is None else small(rule, table, 2) | {"synchronized": synchronized}
    result = ho.solve(problem_of(arguments), method)
    assert result.status == "feasible"
    assert_best(arguments, result, result.user, result.station)


@each_rule
def test_a_baseline_scores_the_best_of_its_assignment(rule):
    arguments = small(rule, None)
    problem = problem_of(arguments).replace(cnr=arguments["cnr"][None])
    scored = ho.compare(problem, methods=BASELINES).table.objective
    users = {name: tuple(baseline(problem)[0][0]) for name, baseline in BASELINES.items()}
    best = {user: best_within(arguments, user) for user in set(users.values())}
    assert scored.to_dict() == pytest.approx({name: best[user] for name, user in users.items()}, rel=1e-5, nan_ok=True)
    assert scored.count() >= 5


@pytest.mark.parametrize("rule", ["equal", "uplink", "queues", "few", "max-min"])
def test_algorithm_9_takes_a_table_and_gives_each_user_one_level(rule):
    arguments = small(rule, TABLE)
    result = ho.solve(problem_of(arguments), "equal-rate")
    assert result.objective > 0 and set(result.rate) <= {0, *TABLE.bits}
    assert_best(arguments | {"equal_rates": True}, result, result.user)


def test_algorithm_8_takes_a_table_too():
    arguments = small("equal", TABLE) | {"weights": 0, "min_rates": [3, 2, 1], "power": None}
    result = ho.solve(problem_of(arguments), "equal-rate-swap")
    assert result.objective >= optimum(arguments) * (1 - 1e-9)
    assert_best(arguments, result, result.user)


@pytest.mark.parametrize("rules", [{}, {"table": TABLE}, {"equal_rates": True}, {"table": TABLE, "equal_rates": True}])
@pytest.mark.parametrize("method", ["dual-rounding", "branch-and-bound", "issa", "equal-rate", "fill-power"])
@pytest.mark.parametrize("fairness", [None, "max-min", "proportional"])
def test_short_queues_are_emptied_without_waste(rules, method, fairness):
    cnr, queues = np.random.default_rng(2).exponential(4, (3, 12)), np.array([2.5, 2.5, 0])
    problem = ho.Problem(cnr, [1, 1, 0 if fairness else 1], power=500, max_rates=queues, fairness=fairness, **rules)
    result = ho.fill_power(problem, np.arange(12) % 3) if method == "fill-power" else ho.solve(problem, method)
    used = result.user >= 0
    carried = np.bincount(result.user[used], result.rate[used], 3)
    assert result.user_rate == pytest.approx(queues)
    if "table" not in rules:
        assert carried == pytest.approx(queues)
    # No subcarrier could be given up, and none has more power than its rate needs.
    user, rate = result.user[used], result.rate[used]
    assert (carried[user] - rate < queues[user]).all()
    snr = 10 ** (np.interp(rate, TABLE.bits, TABLE.snr_db) / 10) if "table" in rules else 2**rate - 1
    assert result.power[used] == pytest.approx(snr / cnr[user, used])
    if "table" in rules:  # nor could a level be lowered, for one subcarrier or under equal rates for all
        lowered = np.bincount(user, minlength=3)[user] if "equal_rates" in rules or method == "equal-rate" else 1
        assert (carried[user] - lowered < queues[user]).all()
