"""Experiments whose numbers can be had another way."""

import json

import numpy as np
import pytest
import xarray as xr
from workflows import config

import hetofdm as ho
from hetofdm.study.experiments.base import Streams
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.equal_rate import break_even
from hetofdm.study.experiments.heuristics import feasibility
from hetofdm.study.experiments.macro import draw_macro_cell
from hetofdm.study.experiments.scenarios import with_scenario
from hetofdm.study.metrics import break_even_terms
from hetofdm.study.pipeline.plan import Plan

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
