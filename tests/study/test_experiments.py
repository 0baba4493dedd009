"""Experiments whose numbers can be had another way."""

import json

import numpy as np
import pytest
import xarray as xr
from workflows import config

import hetofdm as ho
from hetofdm.model.scaling import batch_of
from hetofdm.study.experiments.base import Streams
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.equal_rate import break_even
from hetofdm.study.experiments.equal_rate_optimum import equal_rate_optimum
from hetofdm.study.experiments.heuristics import feasibility, station_selection
from hetofdm.study.experiments.macro import draw_macro_cell
from hetofdm.study.experiments.scenarios import with_scenario
from hetofdm.study.metrics import break_even_terms
from hetofdm.study.pipeline.plan import Plan
from hetofdm.thesis.sweeps import sweep, water_filling

STREAMS = Streams(1, "test", "", range(16))


def test_at_the_printed_break_even_length_both_strategies_carry_the_same():
    settings = Plan(config()).experiments["break_even"].points["users=3"]
    record = break_even(settings, STREAMS)
    variables = {name: (["realization", *record.layout[name]["dims"]], v) for name, v in record.values.items()}
    data = xr.Dataset(variables, record.coords, {"config": json.dumps(settings)})
    length = np.divide(*np.mean(break_even_terms(data, as_printed=True), axis=1))

    problem, overhead = draw_problem(settings, STREAMS), 6 / length
    filling = length * ho.dual_bound(problem, overhead=overhead).value.mean() - 128 * 6
    equal = length * ho.solve(problem, "equal-rate", overhead=overhead, search="bisection").objective.mean() - 6 * 6
    assert filling - equal == pytest.approx(0, abs=0.03 * 128 * 6)


def test_the_equal_rate_optimum_lies_between_each_heuristic_and_the_bound_for_free_rates():
    settings = Plan(config("smoke")).experiments["equal_rate_optimum"].points["users=2"]
    found = equal_rate_optimum(settings, Streams(1, "test", "", range(3))).values
    rising = np.array([found[name] for name in ("objective", "best_found", "bound", "free_rate_bound")])
    steps = np.diff(rising, axis=0) / rising[0] * [-1, 1]  # Algorithm 8 spends power, and Algorithm 9 gains rate
    assert (steps > -1e-4).all() and (steps[[0, 2]].max(axis=1) > 1e-3).all()


def test_a_macro_cells_gains_follow_the_link_budget():
    macro = {"distances_m": [100, 100], "shadowing_db": 0}
    settings = Plan(config({"macro": macro})).experiments["macro_cell"].points["users=20"]
    # 90.5 dB of path loss, and -142.4 dBW of noise in 180 kHz.
    assert 10 * np.log10(draw_macro_cell(settings, STREAMS).cnr.mean()) == pytest.approx(51.9, abs=0.25)


def test_feasibility_agrees_with_dual_rounding_on_every_draw():
    settings = Plan(config("smoke")).experiments["feasibility"].points["users=6"]
    settings = with_scenario(settings, power_dbw=22.5)
    found, status = feasibility(settings, STREAMS).values, ho.solve(draw_problem(settings, STREAMS)).status
    assert 0 < found["infeasible"].sum() < len(status)
    assert (found["infeasible"] == (status == "infeasible")).all()
    assert (np.isnan(found["objective"]) == np.isin(status, ["infeasible", "not-found"])).all()


def test_the_second_reading_of_figure_5_11_is_the_first_with_three_users():
    caption, three = (
        station_selection(Plan(config(*overlay)).experiments["station_selection"].points["subcarriers=48"], STREAMS)
        for overlay in ([{"channel": {"decay_db_per_tap": 8.686}}], ["inferred"])
    )
    assert list(three.values) == ["synchronized_bound", "bound", "objective"]
    for name, values in three.values.items():
        assert (caption.values[f"text_{name}"] == values).all() and (caption.values[name] != values).all()


def first_iteration_loss(users, refills):
    """ISSA's mean loss at I = 1, with the set K found again after each of `refills` parts of the sweep."""
    settings = Plan(config()).experiments["cell_users"].points[f"users={users}"]
    problem = draw_problem(settings, Streams(1, "test", "", range(150)))
    batch, strategy = batch_of(problem), water_filling()
    filled = strategy.fill(batch, strategy.start(batch), None)
    for order in np.split(np.broadcast_to(np.arange(128), filled.pair.shape), refills, axis=1):
        steps = sweep(batch, filled, order, strategy, pauses=1)
        next(steps)
        with pytest.raises(StopIteration) as end:
            next(steps)
        filled = end.value.value
    return np.mean(1 - filled.value * batch.value_unit / ho.dual_bound(problem).value)


def test_the_zigzag_of_the_first_iteration_comes_from_holding_the_set_k():
    assert first_iteration_loss(3, refills=1) > first_iteration_loss(4, refills=1)
    assert first_iteration_loss(3, refills=8) < first_iteration_loss(4, refills=8)


def test_the_last_bit_of_the_gains_does_not_steer_a_clusters_heuristic():
    """Another processor rounds otherwise. With so little power many starts are infeasible, and their prices can tie."""
    settings = Plan(config()).experiments["cluster_subcarriers"].points["subcarriers=48"]
    problem = draw_problem(with_scenario(settings, stations=2, power_dbw=18), Streams(1, "test", "", range(200)))
    nudged = problem.replace(cnr=np.nextafter(problem.cnr, 0))
    assert ho.solve(nudged, "issa-sic").objective == pytest.approx(ho.solve(problem, "issa-sic").objective, rel=1e-9)
