"""`Result.plot`, and the problem that a result keeps for it."""

import copy
import dataclasses
import itertools
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import hetofdm as ho

CELL = ho.Problem([[2, 0, 0], [0, 0, 1]], power=1)


def drawn(result, tmp_path):
    return result.plot(tmp_path / "allocation.svg").axes


def row_names(strip):
    return [label.get_text() for label in strip.get_yticklabels()]


def test_a_picture_goes_to_pyplot_or_to_a_file(tmp_path):
    result = ho.solve(CELL)
    figure = result.plot()
    assert figure is plt.gcf() and "dual-rounding" in figure.axes[0].get_title()
    plt.close(figure)
    before = plt.get_fignums()
    result.plot(str(tmp_path / "allocation.pdf"))
    assert (tmp_path / "allocation.pdf").read_bytes().startswith(b"%PDF") and plt.get_fignums() == before


def test_the_users_keep_the_labels_of_the_gains():
    labels = ["Al", "Zoë $\\bad{$"]
    figure = ho.fill_power(ho.Problem(pd.DataFrame(CELL.cnr, labels), power=1), [0, -1, 1]).plot()
    figure.draw_without_rendering()
    assert row_names(figure.axes[-1]) == labels
    plt.close(figure)


def test_a_batch_shows_its_first_allocation(tmp_path):
    result = ho.solve(ho.Problem([[[0.1]], [[3.0]]], min_rates=1, power=1))
    assert drawn(result, tmp_path)[0].get_title().endswith("realisation 1")


def test_what_cannot_be_drawn_says_why():
    with pytest.raises(ValueError, match="no allocation to plot: the status is infeasible"):
        ho.solve(CELL.replace(min_rates=50)).plot()
    with pytest.raises(ValueError, match="does not know its problem"):
        ho.Result(**vars(ho.solve(CELL))).plot()


@pytest.mark.parametrize("work", [ho.solve, ho.compare])
def test_a_bad_path_is_named(work, tmp_path):
    outcome = work(CELL)
    with pytest.raises(ValueError, match="picture has no suffix"):
        outcome.plot(tmp_path / "picture")
    with pytest.raises(FileNotFoundError, match=r"picture\.png: the folder .*absent does not exist"):
        outcome.plot(tmp_path / "absent/picture.png")


def test_the_problem_is_no_part_of_what_a_program_saves():
    result = ho.solve(CELL)
    assert "_problem" not in {*vars(result), *dataclasses.asdict(result), *result.to_xarray()}
    assert "Problem" not in repr(result)


@pytest.mark.parametrize("duplicate", [copy.copy, dataclasses.replace, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_copy_can_be_drawn(duplicate, tmp_path):
    assert row_names(drawn(duplicate(ho.solve(CELL)), tmp_path)[-1]) == ["0", "1"]


@pytest.mark.parametrize("users", [20, 60])
def test_twenty_served_users_have_distinct_colours(users, tmp_path):
    served = np.arange(20) * (users // 20)
    water, strip = drawn(ho.fill_power(ho.Problem(np.ones((users, 20)), power=20), served), tmp_path)
    colours = water.collections[-1].get_facecolor()
    assert len(colours) == 20 and min(np.linalg.norm(a - b) for a, b in itertools.combinations(colours, 2)) > 0.2
    np.testing.assert_array_equal(strip.collections[0].get_facecolor(), colours)
    assert row_names(strip) == [str(user) for user in served]


def test_water_levels_decades_apart_all_stay_in_sight(tmp_path):
    problem = ho.Problem([[1e4, 0], [0, 1]], weights=0, min_rates=2)
    water = drawn(ho.solve(problem), tmp_path)[0]
    to_panel = water.transData + water.transAxes.inverted()
    for bar in water.collections[-1].get_paths():
        heights = to_panel.transform(bar.vertices)[:, 1]
        assert heights.min() > 0 and heights.max() < 1 and np.ptp(heights) > 0.1


def test_a_users_own_limits_are_noted_and_equal_rates_are_shown(tmp_path):
    problem = ho.Problem(np.eye(3), power=3)
    result = ho.solve(problem)
    vars(problem).update(user_power=np.array([1, 2, 2]), max_rates=np.array([2, 2, 1]), equal_rates=True)
    powers, rates, strip = drawn(result, tmp_path)
    assert (powers.get_ylabel(), rates.get_ylabel()) == ("Power (dBm)", "Rate (bit/symbol)")
    notes = {text.get_position()[1]: text.get_text() for text in strip.texts}
    assert notes == {0: "at its power limit", 2: "queue emptied"}
