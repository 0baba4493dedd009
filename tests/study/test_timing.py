"""Timing in turns, on a clock that the tests drive."""

import json
import time

import numpy as np
import pytest
import xarray as xr

from hetofdm.study import metrics
from hetofdm.study.experiments.stopwatch import in_turns


def test_a_host_that_slows_down_leaves_the_ratios_alone(monkeypatch):
    clock, order = [0.0], []
    monkeypatch.setattr(time, "process_time", lambda: clock[0])

    def run(cost):
        for _ in range(12):
            clock[0] += cost * (1 if len(order) < 18 else 3)
            yield order.append(cost)

    seconds = in_turns({cost: run(cost) for cost in (1, 2, 5)}, np.random.default_rng(0))
    assert [sum(steps) for steps in seconds.values()] == [24, 48, 120]
    assert len({tuple(turn) for turn in np.reshape(order, (12, 3))}) > 2


def test_rounds_are_brought_to_one_pace_and_a_stop_test_counts_its_mean_iterations():
    users = xr.DataArray([1, 2], coords={"users": [1, 2]})
    steps = xr.DataArray([10, 30, 12, 32], coords={"algorithm": ["issa-1", "issa-3", "issa-sic-1", "issa-sic-3"]})
    pace = xr.DataArray([0.5, 1.5], dims="realization")
    timing = xr.Dataset({"batch_seconds": users * pace * steps / 1e3}, attrs={"config": json.dumps({"batch": 8})})
    counts = xr.DataArray([[3, 2], [3, 7]], coords={"realization": [0, 1], "algorithm": ["issa-3", "issa-sic"]})
    iterations = 0 * users + counts
    data = xr.Dataset({"bound": 0 * users + pace, "objective": 0 * iterations, "iterations": iterations})
    timed = metrics.with_timing(data, timing)
    assert metrics.milliseconds(timed, "issa-3") == pytest.approx(np.array([[30, 30], [60, 60]]))
    assert metrics.milliseconds(timed, "issa-sic", users=1) == pytest.approx([47, 47])
