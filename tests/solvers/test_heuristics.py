"""The batched heuristics against scalar transcriptions that recompute everything at every step."""

import numpy as np
import pytest
from problems import KINDS, draw
from reference import heuristics as scalar
from reference import powers

import hetofdm as ho
from hetofdm.fill.fill import fill
from hetofdm.model.scaling import batch_of
from hetofdm.thesis.gwf import GeneticWaterFilling
from hetofdm.thesis.reselect import reselect_stations
from hetofdm.thesis.start import estimated_power, first_assignment, first_stations
from hetofdm.thesis.swaps import swap_pass
from hetofdm.thesis.sweeps import (
    PAUSES,
    adjust,
    adjust_with_pauses,
    equal_rates,
    sorted_order,
    sweep,
    water_filling,
)


def scalar_start(one):
    counts = scalar.cardinalities(one.cnr.mean(axis=1), one.weights, one.min_rates, one.power, one.n_subcarriers)
    return scalar.deal(one.cnr, counts)


def as_pairs(indices, stations):
    return [divmod(int(index), stations) if index >= 0 else None for index in indices]


@pytest.mark.parametrize(("ra", "ma"), [(3, 3), (3, 0), (0, 4), (1, 2)])
def test_algorithms_3_and_4(ra, ma):
    problem = draw("single-cell", 40, 15, ra, ma, 40, rates=(5, 15), power=50.0)
    np.testing.assert_array_equal(first_assignment(batch_of(problem)), [scalar_start(one) for one in problem])


def test_algorithm_10_gives_each_station_an_ra_user():
    problem = draw("synchronized", 41, 15, 1, 3, 24, stations=3)
    user, station = np.divmod(first_assignment(batch_of(problem)), 3)
    for row, one in enumerate(problem):
        assert set(station[row][one.weights[user[row]] > 0]) == {0, 1, 2}
        assert (station[row] != one.cnr[user[row], range(24)].argmax(axis=1)).sum() <= 3


def test_algorithm_12():
    quality = np.array([[5, 4, 1], [6, 1, 1], [1, 1, 2], [3, 1, 2], [1, 9, 1]])
    problem = ho.MulticellProblem(np.repeat(quality[:, None], 10, 1), [1, 1, 1, 1, 0], 1, 5, synchronized=False)
    assert first_stations(batch_of(problem)).tolist() == [[1, 0, 2, 0, 1]]


@pytest.mark.parametrize("ra", [3, 0])
@pytest.mark.parametrize("kind", KINDS)
def test_each_gwf_update_equals_recomputation(kind, ra):
    problem = draw(kind, 42, 8, ra, 5 - ra, 24, rates=(2, 7), power=40.0)
    batch = batch_of(problem)
    stations = batch.sizes[1]
    # A poor start, so that every branch has something to gain.
    user = np.random.default_rng(2).permuted(np.tile(np.arange(24) % 5, (8, 1)), axis=1)
    pair = user * stations + (np.arange(24) if kind == "synchronized" else user) % stations
    pair[:, ::7] = -1
    filled = fill(batch, pair)
    assert filled.feasible.all()
    mover = GeneticWaterFilling(batch, filled)
    forms = [
        scalar.ClosedForms(one.station_cnr, one.weights, one.min_rates, one.station_power, in_k, nu)
        for one, in_k, nu in zip(problem, filled.surplus, filled.nu, strict=True)
    ]
    branches = set()
    for n in range(24):
        before = [as_pairs(column, stations) for column in mover.pair.T]
        with np.errstate(all="ignore"):
            mover.adjust(np.full(8, n), batch.gain[..., n].transpose(1, 2, 0))
        for row, form in enumerate(forms):
            after = form.adjust(before[row], n, kind == "unsynchronized")
            assert as_pairs(mover.pair[:, row], stations) == after
            np.testing.assert_allclose(mover.used[:, row] / batch.watt[row], form.evaluate(after)[3], atol=1e-9)
            if after != before[row]:
                branches.add(tuple(p and bool(form.in_k[p[0]]) for p in (before[row][n], after[n])))
    assert len(branches) == (6 if ra else 2)


@pytest.mark.parametrize(("ra", "power"), [(3, 40.0), (1, 6.0), (2, 3.0), (0, 20.0)])
@pytest.mark.parametrize("kind", KINDS)
def test_the_shortcuts_change_no_move(kind, ra, power):
    batch = batch_of(draw(kind, 49, 40, ra, 5 - ra, 20, rates=(3, 9), power=power))
    quick = list(adjust(batch, water_filling(), 6))
    thorough = adjust(batch, water_filling(shortcuts=False), 6)
    for (filled, done), (expected, count) in zip(quick, thorough, strict=True):
        np.testing.assert_allclose(filled.value, expected.value, rtol=1e-9)
        np.testing.assert_array_equal(done, count)


@pytest.mark.parametrize("kind", ["single-cell", "synchronized"])
def test_subcarriers_are_sorted_by_falling_variation(kind):
    batch = batch_of(draw(kind, 43, 5, 2, 2, 20))
    filled = fill(batch, first_assignment(batch))
    for row, order in enumerate(sorted_order(batch, filled)):
        levels = np.outer(filled.level[row], filled.nu[row])
        spread = [scalar.variation(batch.gain[row].swapaxes(1, 2), levels, n) for n in order]
        assert sorted(order) == list(range(20))
        assert (np.diff(spread) <= 1e-12).all() and spread[0] > spread[-1]


def scalar_issa(one, iterations, rho):
    """Algorithm 5, or with `rho` Algorithm 6, from a feasible start."""
    size, cnr = one.n_subcarriers, one.station_cnr

    def refill(owner):
        gains = one.cnr[owner, range(size)]
        power, levels, nu = powers.tdwf(gains, owner, one.weights, one.min_rates, one.power)
        in_k = [w > 0 and level == nu * w for w, level in zip(one.weights, levels, strict=True)]
        pairs = [(k, 0) if p > 0 else None for k, p in zip(owner, power, strict=True)]
        return powers.objective(gains, owner, power, one.weights), pairs, levels, in_k

    value, pairs, levels, in_k = refill(scalar_start(one))
    values = [value]
    for done in range(1, iterations + 1):
        order = sorted(range(size), key=lambda n: -scalar.variation(cnr, [[x] for x in levels], n))
        for part in [range(size)] if rho is None else [order[: size // 2], order[size // 2 :]]:
            form = scalar.ClosedForms(cnr, one.weights, one.min_rates, [one.power], in_k, [1.0])
            for n in part:
                pairs = form.adjust(pairs, n, False)
            value, pairs, levels, in_k = refill([p[0] if p else -1 for p in pairs])
            values.append(value)
        if rho is not None and abs(values[-1] - values[-2]) <= rho * values[-2]:
            return max(values), done
    return max(values), iterations


@pytest.mark.parametrize(("method", "options"), [("issa", {}), ("issa-sic", {"rho": 0.002})])
def test_algorithms_5_and_6(method, options):
    problem = draw("single-cell", 44, 10, 3, 2, 24, rates=(3, 8), power=40.0)
    result = ho.solve(problem, method, iterations=3, **options)
    value, iterations = zip(*(scalar_issa(one, 3, options.get("rho")) for one in problem), strict=True)
    np.testing.assert_allclose(result.objective, value, rtol=1e-9)
    np.testing.assert_array_equal(result.iterations, iterations)


@pytest.mark.parametrize(("kind", "method"), list(zip(KINDS, ["issa", "issa", "jbsa"], strict=True)))
def test_an_infeasible_start_is_repaired(kind, method):
    problem = draw(kind, 45, 60, 2, 3, 20, rates=(6, 12), power=14.0 if kind == "single-cell" else 5.0)
    batch = batch_of(problem)
    bad_start = ~fill(batch, first_assignment(batch)).feasible
    result = ho.solve(problem, method)
    repaired = bad_start & (result.status == "feasible")
    assert repaired.sum() >= 3
    assert ho.audit(problem, result).ok[repaired].all()


def test_algorithm_14_moves_a_user_to_its_better_station():
    cnr = np.repeat(np.array([[1.0, 9.0], [5.0, 0.1], [0.1, 5.0]])[:, None], 3, axis=1)
    batch = batch_of(ho.MulticellProblem(cnr, [0, 1, 1], [2, 0, 0], 5, synchronized=False))
    assert reselect_stations(batch, fill(batch, np.array([[0, 2, 5]]))).pair.tolist() == [[1, 2, 5]]


@pytest.mark.parametrize("ra", [3, 1, 0])
def test_algorithm_14_skips_no_station_that_would_pay(ra):
    batch = batch_of(draw("unsynchronized", 48, 30, ra, 5 - ra, 15, stations=3, rates=(2, 6)))
    user = np.tile(np.arange(15) % 5, (30, 1))
    start = fill(batch, user * 3 + user % 3)
    expected = start.copy()
    for k in range(5):
        for pair in [np.where(user == k, k * 3 + station, expected.pair) for station in range(3)]:
            expected.keep_better(fill(batch, pair), np.arange(30))
    assert (expected.pair != start.pair).any()
    np.testing.assert_array_equal(reselect_stations(batch, start).pair, expected.pair)


def test_algorithm_8():
    problem = draw("single-cell", 46, 10, 0, 4, 20, rates=(5, 15), power=None)
    batch = batch_of(problem)
    start = first_assignment(batch)
    expected = [scalar.swap_pass(one.cnr, list(o), one.min_rates, 0.25) for one, o in zip(problem, start, strict=True)]
    assert (start != expected).any()
    np.testing.assert_array_equal(swap_pass(batch, start, 0.25 * np.log(2)), expected)


def test_algorithm_9_starts_from_what_tdwf_leaves_lit():
    problem = draw("single-cell", 50, 10, 2, 2, 24, rates=(2, 6), power=20.0)
    start = equal_rates("loser", 0.0).start(batch_of(problem))
    assert (start < 0).any()
    for owner, one in zip(start, problem, strict=True):
        dealt = scalar_start(one)
        power = powers.tdwf(one.cnr[dealt, range(24)], dealt, one.weights, one.min_rates, one.power)[0]
        assert owner.tolist() == [k if p > 0 else -1 for k, p in zip(dealt, power, strict=True)]


def test_algorithm_3_estimates_the_least_power_on_flat_channels():
    problem = ho.Problem([[[2.0] * 6, [0.5] * 6]], [1, 0], [3, 5], 10)
    least = min(n / 2 * (2 ** (3 / n) - 1) + (6 - n) / 0.5 * (2 ** (5 / (6 - n)) - 1) for n in range(1, 6))
    batch = batch_of(problem)
    assert estimated_power(batch) / batch.watt == pytest.approx([least])


def test_algorithm_9():
    problem = draw("single-cell", 47, 12, 2, 2, 24, rates=(2, 6), power=300.0)
    batch, strategy = batch_of(problem), equal_rates("loser", 0.0)
    start = strategy.fill(batch, first_assignment(batch), None)
    with pytest.raises(StopIteration) as end:
        steps = sweep(batch, start, np.tile(np.arange(24), (12, 1)), strategy, pauses=1)
        next(steps), next(steps)
    swept = end.value.value
    assert start.feasible.all() and (swept.pair != start.pair).any()
    for row, one in enumerate(problem):
        expected = scalar.equal_rate_sweep(
            one.cnr, start.pair[row].tolist(), one.weights, one.min_rates, 300.0, start.surplus[row]
        )
        assert swept.pair[row].tolist() == expected


@pytest.mark.parametrize("rho", [None, -np.inf])
@pytest.mark.parametrize("subcarriers", [7, 40])
def test_every_iteration_pauses_equally_often(rho, subcarriers):
    """The timings find an iteration's end by counting steps."""
    batch = batch_of(draw("single-cell", 48, 3, 2, 2, subcarriers, rates=(1, 2), power=300.0))
    steps = adjust_with_pauses(batch, water_filling(shortcuts=False), 3, rho)
    assert [step is None for step in steps] == 3 * ([True] * PAUSES + [False])
