"""Problems that mix all arguments: tiny ones against enumeration, and larger ones around a planted allocation."""

import numpy as np
import pytest
from problems import draw
from reference.mixes import mixed, problem_of
from reference.planted import planted
from reference.schedulers import optimum

import hetofdm as ho
from benchmarks.catalog import CASES
from hetofdm.kernels.tuning import Memory, Root

TOLERANCE = 2e-6  # of the enumeration's convex solver
BLOCK = 50


def check_against(best, arguments, method, proves, **options):
    result = ho.solve(problem_of(arguments), method, step=arguments.get("step"), **options)
    if np.isnan(best):
        assert result.status == "infeasible" or (result.status == "not-found" and not proves)
        return
    sign, error = 1 if arguments["weights"].any() else -1, TOLERANCE * abs(best) + 1e-12 * arguments["weights"].any()
    assert sign * result.objective - error <= sign * best <= sign * result.bound + error
    if proves:
        assert result.status == "optimal"
        assert abs(result.objective - best) <= error


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 1000, BLOCK))
def test_optima_infeasibility_and_bounds_agree_with_enumeration(first):
    for seed in range(first, first + BLOCK):
        print("seed", seed)
        arguments = mixed(seed)
        best = optimum(arguments)
        check_against(best, arguments, "branch-and-bound", True, gap=1e-6)
        if seed % 4 == 0:
            check_against(best, arguments, "dual-rounding", False)
        if seed % 4 == 1:
            check_against(best, arguments, "exhaustive", True)


@pytest.mark.parametrize("seed", range(40))
def test_a_planted_allocation_is_matched_within_the_gap_and_bounded(seed):
    arguments, score = planted(seed)
    problem, sign = problem_of(arguments), 1 if arguments["weights"].any() else -1
    result = ho.solve(problem, step=arguments.get("step"))
    assert ho.audit(problem, result).ok
    assert sign * result.bound >= score - 1e-9 * abs(score)
    assert sign * result.objective >= score - (result.gap + 1e-9) * max(abs(result.bound), abs(result.objective))
    assert result.gap < 0.05


def test_the_tree_ends_under_equal_rates_with_an_ma_user():
    cnr = np.random.default_rng(1).exponential(3, (2, 3, 5))[1] * (np.array([1, 2, 1, 1, 0]) == np.arange(3)[:, None])
    problem = ho.Problem(cnr, weights=[1, 2, 0], min_rates=[0, 0, 1.5], power=6, equal_rates=True)
    assert ho.solve(problem, "branch-and-bound", max_nodes=200).status == "optimal"


def test_few_users_get_the_right_stations_under_a_table():
    problem = draw("unsynchronized", 3, 10, 2, 2, 48, rates=(8, 15), power=100.0)[:3].replace(table="nr-cqi-2")
    assert (ho.solve(problem).gap < 0.005).all()


def test_branch_and_bound_says_why_it_stops_early(monkeypatch):
    monkeypatch.setattr("hetofdm.search.root.MEMORY", Memory(listed_gains=10))
    monkeypatch.setattr("hetofdm.search.search.ROOT", Root(shortlist=1))
    problem = draw("single-cell", 0, 2, 4, 20, 40, rates=(1, 4), power=40.0)
    with pytest.warns(UserWarning, match="only a shortlist"):
        result = ho.solve(problem, "branch-and-bound", gap=1e-6)
    assert (result.status == "feasible").any()


@pytest.mark.parametrize("seed", [14, 17])
def test_the_default_s_bound_under_a_table_is_no_looser_than_time_sharing(seed):
    problem = CASES["thesis-table"](seed).problem()
    assert ho.solve(problem).bound <= ho.dual_bound(problem).value * (1 + 1e-12)
