"""The knapsacks of the bound for tables, and the dynamic programme under them, against enumeration."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from bounds.cores import batch_for, core_of

import hetofdm as ho
from hetofdm.bounds import knapsack
from hetofdm.bounds.counts.function import evaluate
from hetofdm.fill.fronts import Choices, Fronts
from hetofdm.kernels.tuning import SETS

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # the search silences them for these parts


def table_core(seed):
    rng = np.random.default_rng(seed)
    shape = (3, 5, 2) if rng.random() < 0.3 else (3, 6)
    table = ho.RateTable(np.cumsum(rng.uniform(1, 7, 3)) - 3, np.cumsum(rng.uniform(0.3, 1.5, 3)))
    least = rng.uniform(0.5, 5, 3) * [1, rng.random() < 0.5, 1]
    arguments = {"cnr": 8 * rng.exponential(size=shape), "power": 6, "weights": [0.3, 1, 0], "min_rates": least}
    arguments |= {"synchronized": bool(rng.random() < 0.5)} if len(shape) == 3 else {}
    extras = {"max_rates": least + rng.uniform(0.2, 4, 3), "user_power": 3, "max_users": 2, "fairness": "proportional"}
    arguments |= {name: value for name, value in extras.items() if rng.random() < 0.25}
    return core_of(batch_for(arguments | {"table": table}), rng)


def paid_for(core, option, rate):
    options, table = core.options, core.batch.rates
    power = table.snrs[np.searchsorted(table.rates, rate)] / options.gain[option]
    price = core.power_price[0, options.station[option]] + core.modes.own_price[options.mode[option]]
    return price * power + core.shared.subcarrier_price[0, options.subcarrier[option]]


def worth_of(core, mode, rate, paid):
    """Of sets with these totals, to the mode's user; -inf below its minimum rate."""
    batch, user = core.batch, core.modes.user[mode]
    counted = np.minimum(rate, np.inf if batch.max_rates is None else batch.max_rates[0, user])
    worth = batch.weights[0, user] * (np.log(counted) if batch.logarithmic else counted) - paid
    worth += 0 if batch.user_power is None else core.modes.own_price[mode] * batch.user_power[0, user]
    worth -= core.shared.quota_price.sum() * (core.modes.fewest[mode] > 0)
    return np.where(rate >= batch.min_rates[0, user] * (1 - 1e-11), worth, -np.inf)


def enumerated(core, priced):
    """Each user's best set; and the same if a mode need not keep its count, but is worth no more than at its price."""
    modes, options, levels = core.modes, core.options, core.batch.rates.rates[1:]
    best, relaxed = np.full((2, core.batch.sizes[0]), -np.inf)
    for mode, user in enumerate(modes.user):
        totals = np.zeros((1, 3))
        for subcarrier in range(core.batch.sizes[2]):
            ways = [(0, 0, 0)] + [
                (1, rate, paid_for(core, option, rate))
                for option in np.flatnonzero((options.mode == mode) & (options.subcarrier == subcarrier))
                for rate in levels[(levels >= options.least[option]) & (levels <= options.most[option])]
            ]
            totals = (totals[:, None] + np.array(ways)).reshape(-1, 3)
        count, worth = totals[:, 0], worth_of(core, mode, *totals[:, 1:].T)
        in_range = (count >= modes.fewest[mode]) & (count <= modes.most[mode])
        best[user] = worth.max(initial=best[user], where=in_range)
        relaxed[user] = max(relaxed[user], min(worth.max(), priced.mode_value[mode]))
    return best, relaxed


@pytest.fixture(scope="module")
def cases():
    priced = [(core, evaluate(core)) for core in map(table_core, range(60))]
    return [(*each, *enumerated(*each)) for each in priced if np.isfinite(each[1].bound)]


@pytest.mark.parametrize("depth", [0.1, 1, 100])
def test_best_sets_finds_what_each_users_best_set_is_worth(cases, depth):
    tighter = with_set = 0
    for core, priced, best, relaxed in cases:
        floor = priced.user_value[0] - depth

        value, items = knapsack.best_sets(core, priced, floor)

        assert (value >= np.maximum(best, floor) - 1e-9).all() and (value <= np.maximum(relaxed, floor) + 1e-9).all()
        found = np.full(len(value), -np.inf)
        for mode, user in enumerate(core.modes.user):
            own = items[core.options.mode[items.option] == mode]
            assert len(set(core.options.subcarrier[own.option])) == len(own)
            found[user] = max(
                found[user], worth_of(core, mode, own.rate.sum(), paid_for(core, own.option, own.rate).sum())
            )
        assert (found >= best - 1e-9)[best > floor].all()
        tighter, with_set = tighter + (value < priced.user_value[0] - 0.01).sum(), with_set + (best > floor).sum()
    assert tighter > 50 and with_set > 10


@pytest.mark.parametrize("limit", [{"departures": (1,)}, {"most_pairs": 2}])
def test_a_search_that_is_cut_short_still_gives_a_bound(cases, limit, monkeypatch):
    monkeypatch.setattr(knapsack, "SETS", replace(SETS, **limit))
    looser = 0
    for core, priced, best, relaxed in cases:
        value, _ = knapsack.best_sets(core, priced, priced.user_value[0] - 100)
        assert (value >= best - 1e-9).all() and (value <= priced.user_value[0]).all()
        looser += (value > relaxed + 1e-6).sum()
    assert looser > 5


def classes(rng):
    """Three groups of classes. As in a knapsack, regret is what a choice loses at a price against its class's best."""
    group = np.repeat(range(3), rng.integers(1, 7, 3))
    node = np.repeat(range(len(group)), rng.integers(1, 5, len(group)))
    gain = rng.integers(0, 5, len(node)) / 10  # equal sums then differ by rounding error
    cost = gain * rng.uniform(0.5, 1.5, len(node)) + rng.uniform(0, 0.1, len(node))
    regret = np.array([(gain - cost)[node == each].max() for each in node]) - (gain - cost)
    return Choices(node, gain, cost, regret), group


def efficient_sums(choices, nodes, budget):
    """The (gain, cost) of the sums within the budget that no other beats, by rising gain."""
    picks = np.array(list(itertools.product(*(np.flatnonzero(choices.node == node) for node in nodes))))
    picks = picks[choices.regret[picks].sum(axis=1) <= budget]
    gain, cost = choices.gain[picks].sum(axis=1).round(9), choices.cost[picks].sum(axis=1)
    cheapest = [(each, cost[gain == each].min()) for each in np.unique(gain)]
    return [(each, least) for each, least in cheapest if not (cost[gain > each] <= least).any()]


@pytest.mark.parametrize("most_pairs", [np.inf, 6])
def test_fronts_hold_just_the_efficient_sums_within_the_budget(most_pairs):
    thinned = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        (choices, group), budget = classes(rng), rng.uniform(0, 0.6, 3)

        fronts = Fronts(choices, group, budget, most_pairs)

        assert (fronts.thinned == (fronts.budget < budget)).all()
        thinned += fronts.thinned.sum()
        for number, fitted in enumerate(fronts.budget):
            sums = fronts.sums[(fronts.sums.node == number) & (fronts.sums.regret <= fitted)]
            expected = efficient_sums(choices, np.flatnonzero(group == number), fitted)
            np.testing.assert_allclose(sorted(zip(sums.gain, sums.cost, strict=True)), expected, err_msg=str(seed))
        for index, number in enumerate(fronts.sums.node):
            parts = choices[fronts.parts(np.array([index]))]
            assert sorted(parts.node) == np.flatnonzero(group == number).tolist()
            assert [parts.gain.sum(), parts.cost.sum()] == pytest.approx(
                [fronts.sums.gain[index], fronts.sums.cost[index]]
            )
    assert (thinned > 10) == (most_pairs < np.inf)


def test_fronts_keep_the_cheapest_sum_that_gains_enough():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        (choices, group), enough = classes(rng), rng.integers(0, 8, 3) / 10 + 0.05

        sums = Fronts(choices, group, np.full(3, 100.0), np.inf, enough).sums

        for number, wanted in enumerate(enough):
            nodes = np.flatnonzero(group == number)
            expected = [cost for gain, cost in efficient_sums(choices, nodes, np.inf) if gain >= wanted]
            found = sums.cost[(sums.node == number) & (sums.gain >= wanted)]
            assert len(found) <= 1 or len(nodes) == 1
            assert found.min(initial=np.inf) == pytest.approx(min(expected, default=np.inf)), seed
