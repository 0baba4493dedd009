"""Caps, tables, steps and energy efficiency, against enumeration, HiGHS and CVXPY."""

import itertools
import re

import cvxpy as cp
import numpy as np
import pytest
from problems import KINDS, draw, merit
from reference.radios import assignment_objective, enumerated

import hetofdm as ho
from benchmarks.integer_model import solve_with_highs
from hetofdm.methods import METHODS

UNEVEN = ho.RateTable(snr_db=[-2, 6.8, 7.5, 16.5], bits=[0.4, 1, 2, 4])  # its second level lies off the convex hull
CELL = ho.Problem([[4, 1, 2], [1, 3, 2]], weights=[1, 0], min_rates=[0, 2], power=3.0)


def small(kind, seed, count, subcarriers, capped=True, ra_only=False, **radio):
    """Feasible and infeasible problems, of both objectives unless `ra_only`."""
    rng = np.random.default_rng(seed)
    problem = draw(kind, seed, count, 2, 1, subcarriers, rates=(0, 0.8 * subcarriers))
    changes = {
        "weights": problem.weights * (ra_only | (rng.random((count, 1)) < 0.7)),
        "min_rates": problem.min_rates * (rng.random((count, 3)) < 0.8) + 20 * (np.arange(count) == 1)[:, None],
        "power": 10 ** rng.uniform(-0.7, 1.3, problem.power.shape),
    }
    if capped:
        shape = (count, *problem.cnr.shape[2:])
        changes |= {"max_power": rng.choice([0, 1, 1, 2, 4, np.inf], shape), "max_bits": 3.5, "snr_gap_db": 1.0}
    return problem.replace(**changes | radio)


def check_against(problem, expected, **options):
    feasible, best = np.isfinite(expected), merit(problem, np.array(expected))
    assert 0.2 < feasible.mean() < 1
    slack = 2e-7 * np.abs(best) + 1e-12
    proven = ho.solve(problem, "branch-and-bound", gap=1e-7, **options)
    np.testing.assert_array_equal(proven.status, np.where(feasible, "optimal", "infeasible"))
    np.testing.assert_allclose(proven.objective, expected, rtol=2e-7, atol=1e-12)
    rounded = ho.solve(problem, **options)
    np.testing.assert_allclose(rounded.objective, expected, rtol=5e-3, atol=1e-12)
    for result in (proven, rounded):
        report = ho.audit(problem, result)
        assert report.ok[feasible].all()
        np.testing.assert_allclose(report.objective[feasible], result.objective[feasible], rtol=1e-9)
        assert (merit(problem, result.bound) >= best - slack)[feasible].all()
    assert (merit(problem, ho.dual_bound(problem).value) >= best - slack)[feasible].all()
    np.testing.assert_allclose(ho.solve(problem[:4], "exhaustive", **options).objective, expected[:4], rtol=2e-7)


@pytest.mark.parametrize("radio", [{}, {"circuit_power": 1.0}, {"circuit_power": 0.05, "capped": False}])
@pytest.mark.parametrize(("kind", "subcarriers"), [("single-cell", 4), ("unsynchronized", 3)])
@pytest.mark.slow
def test_caps_and_efficiency_equal_enumeration(kind, subcarriers, radio):
    problem = small(kind, 1, 40, subcarriers, ra_only=bool(radio), **radio)
    check_against(problem, [enumerated(one) for one in problem])


@pytest.mark.slow
@pytest.mark.parametrize("radio", [{}, {"circuit_power": 1.0}])
def test_synchronised_clusters_equal_enumeration(radio):
    problem = small("synchronized", 2, 40, 3, ra_only=bool(radio), **radio)
    user, station = np.divmod(np.array(list(itertools.product(range(6), repeat=3))), 2)
    every = problem[np.arange(40)[:, None].repeat(len(user), axis=1)]
    values = ho.fill_power(every, *np.broadcast_to([[user], [station]], (2, 40, *user.shape))).objective
    check_against(problem, merit(problem, np.fmax.reduce(merit(every, values), axis=1)))


@pytest.mark.parametrize("circuit_power", [None, 2.0])
def test_a_synchronised_fill_under_caps_equals_cvxpy(circuit_power):
    problem = small("synchronized", 3, 12, 9, ra_only=True, circuit_power=circuit_power)
    problem = problem.replace(min_rates=problem.min_rates / 2)
    user, station, index = np.arange(9) % 3, np.arange(9) // 2 % 2, np.arange(9)
    filled = ho.fill_power(problem, np.tile(user, (12, 1)), np.tile(station, (12, 1)))
    assert 2 < (filled.status == "feasible").sum() < 12
    for one, objective in zip(problem, filled.objective, strict=True):
        gain, power = one.cnr[user, index, station] / 10**0.1, cp.Variable(9, nonneg=True)
        bits = cp.log(1 + cp.multiply(gain, power)) / np.log(2)
        limits = [power <= np.minimum(one.max_power[index, station], (2**3.5 - 1) / gain)]
        limits += [cp.sum(bits[user == each]) >= one.min_rates[each] for each in range(3)]
        limits += [cp.sum(power[station == each]) <= one.power[each] for each in range(2)]
        # At the best efficiency, nothing gains more rate than its power costs.
        cost = np.nan_to_num(objective) * (circuit_power + cp.sum(power)) if circuit_power else 0
        best = cp.Problem(cp.Maximize(one.weights[user] @ bits - cost), limits).solve(solver=cp.CLARABEL)
        expected = -np.inf if np.isnan(objective) else 0 if circuit_power else objective
        assert best == pytest.approx(expected, rel=1e-6, abs=1e-4)


@pytest.mark.parametrize(("table", "capped"), [("nr-cqi-1", False), (UNEVEN, False), (UNEVEN, True), ("wifi-6", True)])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_tables_equal_highs(kind, table, capped):
    problem = small(kind, 4, 16, 5 if kind == "single-cell" else 4, capped, table=table)
    check_against(problem, [solve_with_highs(one, 0.0)[0] for one in problem])


@pytest.mark.parametrize("kind", KINDS)
def test_steps_equal_highs(kind):
    problem, bits = small(kind, 5, 16, 4, capped=kind != "single-cell"), np.arange(1, 10) * 1.5
    table = problem.replace(table=ho.RateTable(10 * np.log10(2**bits - 1), bits))
    check_against(problem, [solve_with_highs(one, 0.0)[0] for one in table], step=1.5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_efficiency_with_a_table_equals_highs(kind):
    problem = small(kind, 6, 10, 4, ra_only=True, power=8.0, table=UNEVEN, circuit_power=1.5)
    found = ho.solve(problem, "branch-and-bound", gap=1e-8).objective
    for one, ratio in zip(problem, found, strict=True):
        best = solve_with_highs(one, 0.0, power_cost=np.nan_to_num(ratio))[0]
        assert best == pytest.approx(1.5 * ratio, rel=1e-6, nan_ok=True)
    check_against(problem, found)


@pytest.mark.parametrize("table", ["nr-cqi-2", UNEVEN])
@pytest.mark.parametrize("kind", KINDS)
def test_the_levels_for_an_assignment_are_the_best(kind, table):
    problem = small(kind, 7, 6, 18, capped=False, table=table, power=20.0)
    user = np.tile(np.arange(18) % 3, (6, 1))
    station = {"single-cell": 0 * user, "unsynchronized": user % 2, "synchronized": np.sort(user % 2)}[kind]
    own = (user[:, None] == np.arange(3)[:, None])[..., None] & (station[..., None] == np.arange(2))[:, None]
    masked = problem.replace(cnr=problem.cnr * (own[..., 0] if kind == "single-cell" else own))
    expected = [solve_with_highs(one, 0.0)[0] for one in masked]
    assert np.isfinite(expected).any()
    np.testing.assert_allclose(ho.fill_power(problem, user, station).objective, expected, rtol=1e-8)


@pytest.mark.parametrize("method", ["dual-rounding", "branch-and-bound", "exhaustive"])
def test_steps_are_solved_and_not_rounded(method):
    for power in (None, 2.2):
        result = ho.solve(ho.Problem([[9, 3, 2, 4], [1, 15, 1, 6]], 0, 4, power), method, step=2)
        assert result.objective == pytest.approx(2.08333, rel=1e-5)
    assert ho.solve(ho.Problem([[1, 3, 1, 1], [1, 1, 2, 1]], [1, 3], 0, 1.2), method, step=2).objective == 2


@pytest.mark.parametrize("radio", [{}, {"max_bits": 3.0}, {"circuit_power": 1.0}])
def test_very_fine_steps_lose_next_to_nothing(radio):
    problem = draw("single-cell", 8, 4, 2, 1, 12).replace(**radio)
    result = ho.solve(problem, step=2**-12)
    assert ho.audit(problem, result).ok.all() and (result.rate % 2**-12 == 0).all()
    np.testing.assert_allclose(result.objective, ho.solve(problem).objective, rtol=1e-3)


@pytest.mark.parametrize("radio", [{"max_bits": 3, "max_power": 1.0}, {"table": UNEVEN}, {"circuit_power": 2.0}])
def test_the_dual_bound_is_the_relaxation_in_which_subcarriers_are_shared(radio):
    problem = draw("single-cell", 9, 3, 2, 1, 6).replace(**radio)
    for one, bound in zip(problem, ho.dual_bound(problem).value, strict=True):
        bits = UNEVEN.bits if "table" in radio else np.linspace(0, one.max_bits or 6, 601)[1:]
        snr = 10 ** (UNEVEN.snr_db / 10) if "table" in radio else 2**bits - 1
        power = snr / one.cnr.reshape(-1, 1)
        if "max_power" in radio:
            power = np.minimum(power, 1.0)
            bits = np.log2(1 + power * one.cnr.reshape(-1, 1))
        share = cp.Variable(power.shape, nonneg=True)
        rate = cp.sum(cp.reshape(cp.sum(cp.multiply(share, bits + 0 * power), axis=1), (3, 6), order="C"), axis=1)
        spent, used = cp.sum(cp.multiply(share, power)), cp.reshape(cp.sum(share, axis=1), (3, 6), order="C")
        cost = bound * (2.0 + spent) - bound if "circuit_power" in radio else 0
        limits = [cp.sum(used, axis=0) <= 1, rate >= one.min_rates, spent <= one.power]
        best = cp.Problem(cp.Maximize(one.weights @ rate - cost), limits).solve(solver=cp.SCIPY)
        assert best == pytest.approx(bound, rel=1e-4)
    ellipsoid = ho.dual_bound(problem[0], "ellipsoid", tolerance=1e-5).value
    assert ellipsoid == pytest.approx(ho.dual_bound(problem[0]).value, rel=1e-4)


@pytest.mark.parametrize("radio", [{"max_bits": 3, "max_power": 1.0}, {"table": "wifi-6"}, {"circuit_power": 2.0}])
@pytest.mark.parametrize(("method", "kind"), [("issa", KINDS[0]), ("issa-sic", KINDS[1]), ("jbsa-sic", KINDS[2])])
def test_heuristics_keep_their_assignment(method, kind, radio):
    plain = draw(kind, 10, 4, 2, 1, 12)
    problem, first = plain.replace(**radio), ho.solve(plain, method)
    result = ho.solve(problem, method)
    assert ho.audit(problem, result).ok[result.status == "feasible"].all() and (result.status == "feasible").any()
    np.testing.assert_array_equal(result.power, ho.fill_power(problem, first.user, first.station).power)
    if kind == "single-cell" and "table" not in radio:
        pairs = [(max(user, 0), 0) for user in first.user[0]]
        one = problem[0].replace(cnr=problem.cnr[0] * (first.user[0] >= 0))
        assert result.objective[0] == pytest.approx(assignment_objective(one, pairs))


@pytest.mark.parametrize("radio", [{"max_bits": 2.5, "max_power": 1.0}, {"circuit_power": 2.0}])
def test_equal_rates_stay_equal(radio):
    problem = draw("single-cell", 11, 4, 2, 1, 12, rates=(0.5, 1.5)).replace(**radio)
    result = ho.solve(problem, "equal-rate")
    report = ho.audit(problem, result)
    assert report.ok.all()
    np.testing.assert_allclose(report.objective, result.objective)
    for user, rate in zip(result.user, result.rate, strict=True):
        assert all(np.ptp(rate[user == each]) < 1e-9 for each in set(user))


@pytest.mark.parametrize("radio", [{}, {"table": "nr-cqi-1"}, {"circuit_power": 2.0}])
@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("jbsa", "jbsa-sic", "equal-rate-swap")])
def test_bandwidth_and_gap_only_change_units(method, radio):
    plain = draw("single-cell", 12, 3, 2, 1, 6).replace(**radio)
    problem = plain.replace(cnr=plain.cnr * 100, snr_gap_db=20, bandwidth=180e3, min_rates=plain.min_rates * 180e3)
    result, expected = ho.solve(problem, method), ho.solve(plain, method)
    np.testing.assert_allclose(result.user_rate, expected.user_rate * 180e3, rtol=1e-7)
    np.testing.assert_allclose(result.objective, expected.objective * 180e3, rtol=1e-7)
    np.testing.assert_allclose(ho.audit(problem, result).user_rate, result.user_rate)
    assert result.to_xarray().objective.units == ("bit/J" if "circuit_power" in radio else "bit/s")


@pytest.mark.parametrize("radio", [{}, {"table": "nr-cqi-1"}, {"circuit_power": 2.0}])
def test_a_radio_s_realisation_does_not_depend_on_its_batch(radio):
    problem = small("single-cell", 13, 5, 12, ra_only=True, **radio)
    together = ho.solve(problem)
    for row in range(5):
        for name in ("power", "bound"):
            np.testing.assert_array_equal(getattr(ho.solve(problem[row]), name), getattr(together, name)[row])


def test_a_mask_can_stand_for_the_power_limit_and_can_leave_power_over():
    masked = ho.Problem([[4, 1, 2], [1, 3, 2]], max_power=[0.5, 0.25, 0])
    for problem in (masked, masked.replace(power=100)):
        np.testing.assert_allclose(ho.solve(problem).power, [0.5, 0.25, 0])
    assert not ho.audit(masked, ho.Allocation([0, 1, -1], [0.5, 0.3, 0])).ok
    assert ho.solve(masked.replace(min_rates=[3, 0])).status == "infeasible"


def test_one_user_under_caps():
    rng = np.random.default_rng(14)
    cnr, mask = rng.exponential(5, (20, 5)), rng.uniform(0.8, 2, (20, 5))
    caps = {"max_power": mask, "max_bits": 3, "snr_gap_db": 1}
    table = ho.RateTable(10 * np.log10([1, 3, 7]), [1, 2, 3])
    for target, weight, rate, power in (({"power": 2.0}, 1, 0, 2.0), ({"rate": 3}, 0, 3, None)):
        problem = ho.Problem(cnr[:, None], weight, rate, power, **caps)
        powers = ho.waterfill(cnr, **target, **caps)
        report = ho.audit(problem, ho.Allocation(np.zeros(cnr.shape), powers))
        np.testing.assert_allclose(report.objective, [enumerated(one) for one in problem])
        powers = (2 ** ho.load_bits(cnr, **target, **caps) - 1) / cnr * 10**0.1
        report = ho.audit(problem, ho.Allocation(np.zeros(cnr.shape), powers))
        assert report.ok.all()
        np.testing.assert_allclose(
            report.objective, [solve_with_highs(one, 0)[0] for one in problem.replace(table=table)]
        )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ho.waterfill([1, 2], rate=1e6), "looks like bit/s"),
        (lambda: ho.load_bits([1, 2], rate=1e6), "looks like bit/s"),
        (lambda: ho.waterfill([1, 2], rate=1e6, max_bits=8), "looks like bit/s"),
        (lambda: ho.waterfill([1, 2], rate=5, max_bits=2), "allow at most 4 bit"),
        (lambda: ho.load_bits([1, 2], rate=5, max_bits=2.9), "allow at most 4 bit"),
        (lambda: ho.RateTable([1, 2], [1]), "one SNR a level"),
        (lambda: ho.RateTable([1, 2], [-1, 2]), "bits[0] is -1.0"),
        (lambda: ho.RateTable([1, 2], [0, 0]), "must carry something"),
        (lambda: ho.RateTable([1, np.nan], [1, 2]), "must be finite"),
        (lambda: ho.RateTable([], []), "list of numbers"),
        (lambda: ho.RateTable([1], [1e6]), "not bit/s"),
        (lambda: CELL.replace(table="lte"), "one of nr-cqi-1, nr-cqi-2, wifi-6"),
        (lambda: CELL.replace(table="wifi-6", max_bits=0.2), "lowest level carries 0.5"),
        (lambda: CELL.replace(max_power=[1, 2]), "max_power has shape (2,)"),
        (lambda: CELL.replace(max_power=-1), "max_power is -1.0"),
        (lambda: CELL.replace(max_bits=0), "max_bits must be a positive"),
        (lambda: CELL.replace(snr_gap_db=-3), "snr_gap_db must be a non-negative"),
        (lambda: CELL.replace(bandwidth="180kHz"), "bandwidth must be a positive"),
        (lambda: CELL.replace(circuit_power=0), "circuit_power is 0.0"),
        (lambda: CELL.replace(circuit_power=1, weights=0), "all weights are zero"),
        (lambda: CELL.replace(mask=1), "no argument 'mask'"),
        (lambda: ho.solve(CELL.replace(table="wifi-6"), step=1), "a step or a table, not both"),
        (lambda: ho.solve(CELL.replace(max_bits=1), step=2), "above max_bits"),
    ],
)
def test_what_makes_no_sense_is_named(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


@pytest.mark.parametrize(
    ("snr_db", "bits"),
    [
        ([9, 1, 5], [3, 1, 2]),
        ([1, 5, 6, 9], [1, 2, 1.99, 3]),
        ([1, 5, 5, 7, 9, 9], [1, 1.5, 2, 2, 3, 3]),
        ([-np.inf, 1, 5, 9], [0, 1, 2, 3]),
    ],
    ids=["order", "dominated", "tied", "zero"],
)
def test_a_table_keeps_only_the_levels_worth_using(snr_db, bits):
    table = ho.RateTable(snr_db, bits)
    assert (table.snr_db.tolist(), table.bits.tolist()) == ([1, 5, 9], [1, 2, 3])


def test_many_identical_subcarriers_get_the_right_levels():
    table = ho.RateTable(10 * np.log10([1, 3, 7]), [1, 2, 3])
    flat, everyone = ho.Problem(np.ones((1, 2048)), 1, 0, 4096, table=table), np.zeros(2048)
    assert ho.fill_power(flat, everyone).objective == 3072
    assert ho.solve(flat.replace(weights=0, min_rates=3072, power=4100)).objective == pytest.approx(4096)
    one_user = ho.Problem(np.ones((1, 150)), 1, 0, 300)
    assert ho.solve(one_user, "exhaustive", step=1).objective == ho.load_bits(np.ones(150), power=300).sum() == 225


def test_steps_are_solved_without_a_power_limit_too():
    problem = ho.Problem(np.random.default_rng(15).exponential(1, (2, 110)), 0, [401, 100])
    result = ho.solve(problem, "branch-and-bound", step=1, gap=1e-3)
    assert result.status == "optimal"
    limited = ho.solve(problem.replace(power=2 * result.objective), "branch-and-bound", step=1, gap=1e-3)
    assert result.objective == pytest.approx(limited.objective, rel=1e-3)


def test_a_rate_beyond_the_caps_is_proven_infeasible_without_a_power_limit():
    assert ho.dual_bound(ho.Problem([[1, 2, 3]], 0, 7, max_bits=2)).value == np.inf


def test_identical_users_share_out_the_subcarriers():
    """A partition problem: the bound is tight from the start, and all the work is in finding the allocation."""
    rng = np.random.default_rng(17)
    cnr = 1 / rng.uniform(1e-7, 1e-5, (6, 1, 72))
    most = np.log2(1 + ho.waterfill(cnr, power=26) * cnr).sum(axis=2)
    problem = ho.Problem(cnr.repeat(4, axis=1), 1, 0.95 * most * rng.dirichlet([3] * 4, 6), 26, circuit_power=10)
    assert (ho.solve(problem, "branch-and-bound", gap=1e-3, max_nodes=100).status == "optimal").all()
