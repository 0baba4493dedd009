"""The baselines, and comparisons under what a scheduler faces."""

import numpy as np
import pytest
from reference.baselines import assignment

import hetofdm as ho
from hetofdm.comparison.baselines import BASELINES

ALWAYS = ["rhee-cioffi", "round-robin", "best-user"]
RULES = {
    "none": {},
    "uplink": {"user_power": [0.5, 1, 0.2, 2, 1], "power": None},
    "queues": {"max_rates": [3, 9, 5, np.inf, 2]},
    "few": {"max_users": 3},
    "all": {"user_power": 2, "max_rates": [3, 9, 5, np.inf, 2], "max_users": 4},
}


def cells(count, *stations):
    rng = np.random.default_rng(0)
    cnr = rng.exponential(1, (count, 5, 14, *stations)) * rng.uniform(1, 20, (count, 5, 1, *[1] * len(stations)))
    kind = ho.MulticellProblem if stations else ho.Problem
    return kind(cnr, rng.uniform(1, 3, (count, 5)) * [1, 1, 1, 1, 0], [0, 4, 0, 0, 2], 10)


@pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
@pytest.mark.parametrize("name", BASELINES)
def test_each_baseline_is_its_scalar_transcription(name, rules):
    problem = cells(8).replace(**rules)
    assert BASELINES[name](problem)[0].tolist() == [assignment(name, problem[i]) for i in range(8)]


@pytest.mark.parametrize(
    ("name", "rules", "user"),
    [
        ("max-weight", {"max_rates": [3, 1]}, [0, 0, 1, -1]),  # 2 bit, then the 1 that is left; then both are empty
        ("proportional-fair", {}, [0, 1, 1, 0]),  # the third is above the second user's usual rate
        ("greedy-uplink", {"user_power": [1, 0]}, [0, 0, 0, 0]),
        ("round-robin", {"max_users": 1, "weights": [1, 9]}, [1, 1, 1, 1]),
        ("best-user", {"max_users": 1, "min_rates": [0, 1]}, [1, 1, 1, 1]),
    ],
)
def test_by_hand(name, rules, user):
    problem = ho.Problem([[[3, 3, 3, 3], [0.9, 0.9, 1.1, 1.1]]], power=4).replace(**rules)
    assert BASELINES[name](problem)[0].tolist() == [user]


def test_a_handset_takes_no_subcarrier_that_only_thins_its_power():
    problem = ho.Problem([[[1, 0.01, 0.01], [50, 50, 50]]], user_power=1)
    assert BASELINES["rhee-cioffi"](problem)[0].tolist() == [[0, 1, 1]]


@pytest.mark.parametrize(
    ("rules", "joining"),
    [
        ({"user_power": 2, "power": None}, ["greedy-uplink"]),
        ({"max_rates": 9, "max_users": 3}, ["max-weight"]),
        ({"equal_rates": True, "table": "nr-cqi-1"}, []),
        ({"fairness": "max-min"}, ["shen-andrews-evans"]),
        ({"fairness": "proportional"}, ["proportional-fair"]),
    ],
    ids=lambda value: "-".join(value),
)
def test_a_baseline_joins_where_it_is_meant_and_all_keep_the_rules(rules, joining):
    problem = cells(1).replace(**rules)
    best = ho.solve(problem)
    comparison = ho.compare(problem, {"users": best.user, "powers": best})
    table = comparison.table
    assert [name for name in table.index if name in BASELINES] == ALWAYS + joining
    assert not table.violations.any() and table.scored[["rhee-cioffi", *joining]].all()
    assert table.objective[["users", "powers"]].tolist() == pytest.approx([best.objective[0]] * 2, rel=1e-3)
    assert comparison.best_known <= comparison.tightest_bound * (1 + 1e-8)


def test_every_baseline_serves_an_unsynchronised_cluster_within_the_rules():
    problem = cells(2, 2).replace(synchronized=False, **RULES["all"])
    for name, baseline in BASELINES.items():
        user, station = baseline(problem)
        broken = ho.audit(problem, ho.Allocation(user, 1e-3 * (user >= 0), station)).violations
        assert (user >= 0).any() and not (broken["one-station"] | broken["max-users"]).any(), name


def test_an_answer_that_breaks_a_schedulers_rule_is_never_scored():
    problem = ho.Problem(np.ones((2, 3)), user_power=2, equal_rates=True, max_users=1)
    answers = {
        "user-power": ho.Allocation([0, 0, 0], [1, 1, 1]),
        "equal-rates": ho.Allocation([0, 0, -1], [1, 0.5, 0]),
        "max-users": ho.Allocation([0, 1, -1], [1, 1, 0]),
    }
    table = ho.compare(problem, answers, []).table
    assert table.rules_broken.tolist() == [f"{rule} 1" for rule in answers] and not table.scored.any()


@pytest.mark.parametrize("rules", [{"max_rates": 0}, {"fairness": "max-min", "max_users": 1}])
def test_a_slot_that_is_worth_nothing_is_no_failure(rules):
    table = ho.compare(ho.Problem(np.ones((2, 3)), power=1, **rules)).table
    assert table.scored.all() and not table.objective.any() and not table.loss_percent.any()
