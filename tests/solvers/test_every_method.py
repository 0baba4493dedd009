"""Every method on every problem kind that it takes."""

import os
from functools import cache

import numpy as np
import pytest
from problems import CASES, KINDS, awkward, build, draw, merit

import hetofdm as ho
from hetofdm.methods import METHODS, solve_each_iteration

CROSSED = [(name, kind) for name, method in METHODS.items() for kind in method.kinds]
FIELDS = ("user", "station", "power", "rate", "user_rate", "objective", "bound", "gap", "iterations", "status")


def suited(method, problem):
    if method != "equal-rate-swap":
        return problem
    return ho.Problem(problem.cnr, 0, problem.min_rates, problem.power)


@cache
def solved(kind, case, only_ma):
    problem = suited("equal-rate-swap" if only_ma else "", awkward(kind, case))
    return problem, ho.solve(problem, "exhaustive"), ho.dual_bound(problem)


def check_result(problem, result):
    found = np.isin(result.status, ["optimal", "feasible"])
    report = ho.audit(problem, result)
    assert report.ok[found].all()
    np.testing.assert_array_equal(np.isnan(result.objective), ~found)
    np.testing.assert_allclose(result.objective[found], report.objective[found], rtol=1e-9)
    np.testing.assert_allclose(result.user_rate, report.user_rate, rtol=1e-9)
    np.testing.assert_array_equal(result.user >= 0, result.power > 0)
    np.testing.assert_array_equal(result.station >= 0, result.power > 0)
    assert (result.user[~found] == -1).all()
    return found


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("method", "kind"), CROSSED)
def test_heuristic_below_exhaustive_below_bound(method, kind, case):
    problem, exact, bound = solved(kind, case, method == "equal-rate-swap")
    result = ho.solve(problem, method)
    found = check_result(problem, result)
    feasible = exact.status == "optimal"
    assert (exact.status[~feasible] == "infeasible").all()
    assert not (found & ~feasible).any()
    assert not ((result.status == "infeasible") & feasible).any()
    best = merit(problem, exact.objective)
    slack = 1e-9 * np.abs(best)
    assert (merit(problem, result.objective) <= best + slack)[found].all()
    assert (best <= merit(problem, bound.value) + slack)[feasible].all()
    assert not (merit(problem, result.bound) < best - slack).any()
    optimal = result.status == "optimal"
    np.testing.assert_allclose(result.objective[optimal], exact.objective[optimal], rtol=1.01e-4)
    if method == "branch-and-bound":
        np.testing.assert_array_equal(result.status, exact.status)
    elif case in ("ordinary", "one user", "ties", "zero minimum rates", "only RA", "fewer RA users than stations"):
        np.testing.assert_array_equal(found, feasible)


@pytest.mark.parametrize(("method", "kind"), CROSSED)
def test_a_realisation_does_not_depend_on_its_batch(method, kind):
    subcarriers = 5 if method == "exhaustive" else 20
    problem = suited(method, draw(kind, 1, 6, 2, 2, subcarriers, rates=(1, subcarriers * 0.8), power=15.0))
    together = ho.solve(problem, method)
    assert check_result(problem, together).any()
    for row in (0, 3, 5):
        alone = ho.solve(problem[row], method)
        for name in FIELDS:
            np.testing.assert_array_equal(getattr(alone, name), getattr(together, name)[row], err_msg=name)


@pytest.mark.parametrize(("method", "kind"), CROSSED)
def test_units_of_gain_and_power_do_not_matter(method, kind):
    problem = suited(method, draw(kind, 2, 4, 2, 1, 6))
    plain = ho.solve(problem, method)
    for scale in (1e-15, 1e15):
        scaled = build(kind, problem.station_cnr * scale, problem.weights, problem.min_rates, 10.0 / scale)
        result = ho.solve(scaled, method)
        np.testing.assert_array_equal(result.user, plain.user)
        np.testing.assert_allclose(result.power * scale, plain.power, rtol=1e-7)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_discrete_rates_meet_every_constraint(kind, case):
    problem, exact, _ = solved(kind, case, False)
    result = ho.solve(problem, step=0.5)
    found = check_result(problem, result)
    np.testing.assert_array_equal(result.rate % 0.5, 0)
    best = merit(problem, exact.objective)
    assert (merit(problem, result.objective) <= best + 1e-9 * np.abs(best))[found].all()
    if case in ("ordinary", "only MA, no limit", "zero minimum rates"):
        assert found.all()


@pytest.mark.parametrize("kind", KINDS)
def test_discrete_rates_lose_little(kind):
    problem = draw(kind, 3, 10, 2, 2, 48, rates=(8, 15), power=100.0)
    assert np.mean(ho.solve(problem, step=1).objective / ho.solve(problem).objective) > 0.97


def test_discrete_rates_leave_room_at_a_station_with_only_ma_users():
    problem = draw("unsynchronized", 6, 20, 1, 3, 32, rates=(8, 15), power=30.0)
    assert check_result(problem, ho.solve(problem, step=1)).all()


@pytest.mark.parametrize("method", ["issa", "equal-rate"])
def test_one_run_gives_each_iteration_count(method):
    problem = draw("single-cell", 4, 5, 2, 2, 24)
    for count, result in enumerate(solve_each_iteration(problem, method, iterations=3), start=1):
        np.testing.assert_array_equal(result.power, ho.solve(problem, method, iterations=count).power)
    assert count == 3


def test_two_jobs_and_small_chunks_change_nothing(monkeypatch, capsys):
    problem = draw("single-cell", 5, 12, 2, 2, 16)[np.arange(12).reshape(3, 4)]
    whole = ho.solve(problem)
    monkeypatch.setattr("hetofdm.methods.chunks.CHUNK_ROWS", 5)
    spread = ho.solve(problem, n_jobs=2, progress=True)
    assert spread.user.shape == (3, 4, 16)
    for name in FIELDS:
        np.testing.assert_array_equal(getattr(spread, name), getattr(whole, name))
    assert "Solving" in capsys.readouterr().err


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs Linux")
def test_all_cores_means_those_that_the_scheduler_grants(monkeypatch):
    monkeypatch.setattr("joblib.Parallel", lambda *_, **__: pytest.fail("one core needs no workers"))
    granted = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(granted)])
    try:
        assert ho.solve(draw("single-cell", 5, 4, 2, 2, 16), n_jobs=-1).status.shape == (4,)
    finally:
        os.sched_setaffinity(0, granted)


@pytest.mark.parametrize("kind", KINDS)
def test_an_empty_batch_gives_an_empty_result(kind):
    problem = draw(kind, 0, 0, 1, 1, 4)
    assert ho.solve(problem).power.shape == (0, 4)
    assert ho.dual_bound(problem).value.shape == (0,)
