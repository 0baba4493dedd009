"""The count-split bound, and the pruning by regret, against enumeration."""

import itertools

import numpy as np
import pytest
from bounds.cores import batch_for, core_of
from reference.mixes import mixed
from reference.schedulers import optimum

from hetofdm.bounds.counts.function import evaluate, option_regret, own_terms, reduced, rent
from hetofdm.bounds.counts.interior import Effort, minimize

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # the search silences them for these parts

FAR = 1e4  # regrets beyond this count as the same


def cores(seeds, rows=1):
    """Tiny problems that the bound takes without an outer loop, and in which every user has a way to be served."""
    for seed in seeds:
        arguments = mixed(seed, without=("step", "circuit_power"))
        if arguments.get("fairness") == "max-min":
            del arguments["fairness"]
        batch = batch_for(arguments)
        core = core_of(batch, np.random.default_rng(seed), rows)
        if len(core.options) and np.isfinite(evaluate(core).bound).all():
            yield seed, arguments, core


def choices_of(core, net):
    """Every mode with every set of its options that it may take: the user, the mode, the options and their value."""
    own = own_terms(core)
    for mode, (user, fewest, most) in enumerate(zip(core.modes.user, core.modes.fewest, core.modes.most, strict=True)):
        for count in range(fewest, most + 1):
            for taken in map(list, itertools.combinations(np.flatnonzero(core.options.mode == mode), count)):
                if len(set(core.options.subcarrier[taken])) == count:
                    yield user, mode, taken, own[mode] + net[taken].sum()


def enumerated(core, net):
    """For a core of one row: D, and D if each mode is forced, and if each option is."""
    users, _, subcarriers = core.batch.sizes
    modes, options = core.modes, core.options
    with_mode, with_option = np.full(len(modes), -np.inf), np.full(len(options), -np.inf)
    best, without = np.full(users, -np.inf), np.full((users, subcarriers), -np.inf)
    for user, mode, taken, value in choices_of(core, net):
        left = np.setdiff1d(range(subcarriers), options.subcarrier[taken])
        for table, place in ((best, user), (with_mode, mode), (with_option, taken), (without, (user, left))):
            table[place] = np.maximum(table[place], value)
    bound = rent(core)[0] + best.sum()
    others = [
        np.delete(without[:, n], k).sum() for k, n in zip(modes.user[options.mode], options.subcarrier, strict=True)
    ]
    return bound, bound - best[modes.user] + with_mode, rent(core)[0] + with_option + others


def test_a_regret_is_how_far_the_bound_falls_if_the_choice_is_forced():
    regrets = []
    for seed, _, core in cores(range(60), rows=2):
        priced = evaluate(core)
        regret = option_regret(core, priced, np.full(2, 2 * FAR))
        for row in range(2):
            options, modes = core.option_row == row, core.modes.row == row
            bound, with_mode, with_option = enumerated(core[np.array([row])], priced.net[options])
            assert priced.bound[row] == pytest.approx(bound), seed
            for found, forced in ((priced.mode_regret[modes], with_mode), (regret[options], with_option)):
                assert np.minimum(found, FAR) == pytest.approx(np.minimum(bound - forced, FAR), abs=1e-8), seed
        regrets.extend(regret)
    assert sum(0.01 < each < FAR for each in regrets) > 300


def value_of(batch, objective):
    value = objective / batch.value_unit[0]
    return np.log(value) if batch.logarithmic else value


def test_pruning_just_below_the_optimum_leaves_an_optimum():
    """At the least bound, where nearly all else is dropped. The optima come from the problem's definition."""
    links = links_left = 0
    for seed, arguments, core in cores(range(100, 220)):
        batch, best = core.batch, optimum(arguments)
        if not best > 0:
            continue
        value = np.array([value_of(batch, best)])
        cutoff = value - 1e-6 * batch.size(value)
        core, _ = minimize(core, evaluate(core), cutoff, Effort(np.array([0.01]), np.array([1e-4]), np.array([25])))
        priced = evaluate(core)
        assert priced.bound > cutoff, seed

        left = reduced(core, priced, cutoff)

        assert evaluate(left).bound > cutoff, seed
        is_open = np.zeros(batch.gain.shape[1:], bool)
        is_open[left.modes.user[left.options.mode], left.options.station, left.options.subcarrier] = True
        cnr = arguments["cnr"] * is_open.swapaxes(1, 2).reshape(arguments["cnr"].shape)
        assert optimum(arguments | {"cnr": cnr}) == pytest.approx(best, rel=2e-6), seed
        links, links_left = links + np.count_nonzero(batch.gain), links_left + is_open.sum()
    assert 100 < links_left < 0.6 * links
