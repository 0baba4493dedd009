"""A scheduler's five arguments as a user states them: labels, bad values, refusals and the audit."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import hetofdm as ho
from hetofdm.search.solvers import within_assignment

NAMES = ["anna", "ben", "carl"]
CNR = np.random.default_rng(0).exponential(3, (3, 4))
SHUFFLED = pd.Series({"carl": 3.0, "anna": 1.0, "ben": 2.0})
RULES = {"user_power": 1, "max_rates": 2, "equal_rates": True, "max_users": 2, "fairness": "max-min"}
KINDS = pytest.mark.parametrize(
    ("kind", "cnr"), [(ho.Problem, CNR), (ho.MulticellProblem, np.dstack([CNR, CNR]))], ids=["cell", "cluster"]
)


@pytest.mark.parametrize("name", ["user_power", "max_rates"])
@pytest.mark.parametrize("given", [SHUFFLED, SHUFFLED.rename_axis("user").to_xarray()], ids=["pandas", "xarray"])
def test_each_users_value_is_matched_by_label(name, given):
    cell = pd.DataFrame(CNR, NAMES)
    cluster = xr.DataArray(np.ones((2, 4, 3)), {"user": NAMES}, ("station", "subcarrier", "user"))
    for kind, cnr in ((ho.Problem, cell), (ho.MulticellProblem, cluster)):
        for problem in (kind(cnr, power=1, **{name: given}), kind(cnr, power=1).replace(**{name: given})):
            assert getattr(problem, name).tolist() == [1, 2, 3]
        with pytest.raises(ValueError, match=f"{name} and cnr label their users differently: it lacks 'ben'"):
            kind(cnr, power=1, **{name: given[:2]})
    with pytest.raises(ValueError, match=f"^weights and {name} label the users differently"):
        ho.Problem(CNR, SHUFFLED.sort_index(), power=1, **{name: given})


@KINDS
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"user_power": [1, -1, 1]}, r"user_power\[1\] is -1.0, but it must not be negative"),
        ({"user_power": [1, 1]}, r"user_power has shape \(2,\).*one value a user"),
        ({"user_power": "23dBm"}, "user_power must hold numbers"),
        ({"user_power": np.ma.masked_equal([1, 2, 1], 2)}, r"user_power\[1\] is masked"),
        ({"user_power": 1e305}, "user_power of 1e.305 W is too large"),
        ({"user_power": [1, np.inf, 1], "power": None}, "power must be given.*every user has a finite user_power"),
        ({"max_rates": [1, np.nan, 1]}, r"max_rates\[1\] is nan"),
        ({"max_rates": [5, 1, 5], "min_rates": 2}, r"max_rates\[1\] is 1.0, but that is below the user's min_rates"),
        ({"equal_rates": "no"}, "equal_rates must be True or False"),
        ({"equal_rates": [True, False, True]}, "equal_rates must be True or False"),
        ({"max_users": 0}, "max_users is 0.0, but it must be a whole number from 1 on"),
        ({"max_users": 1.5}, "max_users is 1.5"),
        ({"fairness": "maxmin"}, "fairness .*max-min.*proportional"),
        ({"fairness": True}, "fairness .*max-min.*proportional"),
        ({"fairness": ["max-min"]}, "fairness .*max-min.*proportional"),
        ({"fairness": "max-min", "circuit_power": 1}, "fairness and circuit_power each choose an objective"),
        ({"fairness": "proportional", "weights": 0}, "all weights are zero"),
    ],
)
def test_a_bad_value_is_named(kind, cnr, arguments, message):
    with pytest.raises(ValueError, match=message):
        kind(cnr, **{"power": 1} | arguments)


@KINDS
@pytest.mark.parametrize("name", RULES)
def test_the_dual_bound_refuses_each_by_name(kind, cnr, name):
    with pytest.raises(ValueError, match=f"dual_bound cannot take a problem with {name}; the bound of `solve`"):
        ho.dual_bound(kind(cnr, power=1, **{name: RULES[name]}))


@pytest.mark.parametrize("work", [ho.solve, ho.compare])
@pytest.mark.parametrize("name", RULES)
def test_a_rule_given_as_an_option_is_sent_to_the_problem(work, name):
    with pytest.raises(ValueError, match=rf"{name} belongs to the problem.*problem\.replace\({name}="):
        work(ho.Problem(CNR, power=1), **{name: RULES[name]})


def test_only_an_assignment_with_too_many_users_is_searched(monkeypatch):
    searched = []

    def spy(batch, *options):
        searched.append(len(batch))
        return within_assignment(batch, *options)

    monkeypatch.setattr("hetofdm.methods.running.within_assignment", spy)
    problem = ho.Problem(np.diag([1.0, 3.0, 7.0]), user_power=1, max_users=[3, 2, 3, 1])
    assert ho.fill_power(problem, [[0, 1, 2]] * 4).objective == pytest.approx([6, 5, 6, 3])
    assert searched == [2]


@pytest.mark.parametrize("name", ["max_users", "fairness"])
def test_overhead_refuses_by_name(name):
    with pytest.raises(ValueError, match=f"overhead cannot take a problem with {name}"):
        ho.solve(ho.Problem(CNR, power=1, **{name: RULES[name]}), "equal-rate", overhead=0.1)


@pytest.mark.parametrize("stations", [1, 2])
@pytest.mark.parametrize(
    ("rule", "arguments", "kept", "broken"),
    [
        ("user-power", {"user_power": [2, 1]}, [1, 1, 1], [1, 1.001, 1]),
        ("equal-rates", {"equal_rates": True}, [1, 1, 3], [1, 1.001, 3]),
        ("equal-rates", {"equal_rates": True}, [1, 0, 3], [1, 0.001, 3]),
        ("equal-rates", {"equal_rates": True, "table": ho.RateTable([0, 10], [1, 2])}, [1, 9, 10], [1, 10, 10]),
        ("max-users", {"max_users": 1}, [1, 1, 0], [1, 1, 0.001]),
    ],
)
def test_each_rule_of_the_audit_can_fail_alone(stations, rule, arguments, kept, broken):
    """In a cluster, the first user's two subcarriers come from different stations."""
    problem = ho.MulticellProblem(np.ones((2, 2, 3, stations)), power=99, **arguments)
    report = ho.audit(problem, ho.Allocation([[0, 0, 1]] * 2, [kept, broken], [[0, stations - 1, 0]] * 2))
    assert report.ok.tolist() == [True, False]
    assert [name for name, where in report.violations.items() if where.any()] == [rule]


@pytest.mark.parametrize(
    ("arguments", "rates", "objective"),
    [
        ({"max_rates": [3, np.inf, 1]}, [3, 2, 1], 3 + 3 * 2),
        ({"fairness": "max-min"}, [4, 2, 1], 2 / 3),
        ({"fairness": "proportional"}, [4, 2, 1], (4 * 2**3) ** (1 / 4)),
        ({"fairness": "max-min", "max_rates": [0.5, 9, 9]}, [0.5, 2, 1], 0.5),
    ],
)
def test_the_audit_counts_rates_and_objective_by_their_definitions(arguments, rates, objective):
    report = ho.audit(ho.Problem(np.eye(3), [1, 3, 0], power=99, **arguments), ho.Allocation([0, 1, 2], [15, 3, 1]))
    assert report.ok and report.user_rate == pytest.approx(rates) and report.objective == pytest.approx(objective)
