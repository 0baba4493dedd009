"""The numbers and the picture of docs/count-split.md are those of the library."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from bounds.cores import core_of

import hetofdm as ho
from hetofdm.bounds.counts.function import evaluate, reduced
from hetofdm.model.scaling import batch_of

DOCS = Path(__file__).parents[2] / "docs"
PAGE = " ".join((DOCS / "count-split.md").read_text(encoding="utf-8").split())
CELL = ho.Problem([[1] * 4, [3] * 4], weights=[1, 0], min_rates=[0, 4], power=8)
NAT = np.log(2)  # of one bit
BETA, LAMBDA = 1 / 4, np.log(4) - 3 / 4


def shown(*numbers):
    return " | ".join(f"{round(float(number), 3) + 0:.3f}" for number in numbers)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_table_of_counts(count):
    result = ho.fill_power(CELL, [1] * count + [0] * (4 - count))
    assert (
        f"| {count} | {shown(result.power[:count].sum(), result.power[count:].sum(), result.objective * NAT)} |" in PAGE
    )


def test_the_table_of_modes_and_what_follows_from_it():
    batch = batch_of(CELL)
    core = core_of(batch, np.random.default_rng(0))
    first = np.searchsorted(core.modes.user, [0, 1, 1])
    rate_price = np.array([1, 4 / 3, 1 / 3])
    core = core.with_modes(first, fewest=np.array([0, 1, 2]), most=np.array([4, 1, 4]), rate_price=rate_price)
    core.options.least[:], core.options.most[:] = 0, np.inf
    core.shared.power_price[:], core.shared.subcarrier_price[:] = BETA / batch.watt, LAMBDA

    priced = evaluate(core)

    for mode, count in enumerate(["any", 1, 2]):
        numbers = shown(rate_price[mode], priced.rate[4 * mode], priced.net[4 * mode])
        assert f"| {numbers} | {count} | {shown(priced.mode_value[mode])} |" in PAGE
    bound, regret, best = priced.bound[0], priced.mode_regret[1], ho.solve(CELL).objective * NAT
    assert bound == pytest.approx(best)
    assert f"The optimum is {shown(best)}." in PAGE and f"= {shown(bound)}$, which proves" in PAGE
    assert f"lambda = {shown(LAMBDA)}$" in PAGE
    assert f"regret {shown(regret)}. No allocation with that count is worth more than {shown(bound - regret)}," in PAGE
    assert reduced(core, priced, np.array([best - 1e-6])).modes.fewest.tolist() == [0, 2]


def test_the_picture_marks_both_least_bounds():
    left, right = runpy.run_path(str(DOCS / "draw_count_split.py"))["draw"]().axes
    sharing, best = shown(ho.dual_bound(CELL).value * NAT), shown(ho.solve(CELL).bound * NAT)
    assert [label.get_text() for label in right.texts] == [sharing, best]
    assert f"In our cell it is {sharing}," in PAGE
    (count, least), whole = left.lines[1].get_xydata()[0], left.lines[2].get_ydata().min()
    assert (
        f"only {shown(least)}, for {count:.2f} subcarriers. With a whole count it pays at least {shown(whole)}." in PAGE
    )
