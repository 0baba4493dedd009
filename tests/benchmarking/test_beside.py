"""The comparison with a commit runs that commit's code, and notices a change for the worse."""

import math
import shutil

import pytest

from benchmarks.beside import HEADER, compared
from benchmarks.worker import WORKING_TREE, Run, Worker

HALVING = """
import dataclasses

_solve = solve


def solve(*arguments, **options):
    result = _solve(*arguments, **options)
    return dataclasses.replace(result, objective=result.objective / 2)
"""


def run(objective, bound, status="feasible", minimizes_power=False, seconds=1.0):
    return Run(objective, bound, abs(bound - objective) / bound, status, minimizes_power, seconds, seconds, 0.0)


def test_each_worker_runs_the_library_in_its_own_folder(tmp_path):
    shutil.copytree(WORKING_TREE / "hetofdm", tmp_path / "hetofdm")
    with (tmp_path / "hetofdm/__init__.py").open("a") as file:
        file.write(HALVING)
    with Worker(tmp_path) as changed, Worker() as ours:
        assert changed.run("flat", 0).objective == pytest.approx(ours.run("flat", 0).objective / 2)


def test_a_row_shows_losses_misses_and_contradictions():
    nothing, infeasible = run(math.nan, 10, "not-found"), run(math.nan, math.nan, "infeasible")
    old = [run(10, 10), run(8, 8, minimizes_power=True), run(9, 10), run(9, 10), run(9, 10)]
    new = [run(9, 10), run(10, 8, minimizes_power=True), nothing, infeasible, run(11, 11)]
    row = ["cell", *compared(range(5, 10), old, [each._replace(seconds=3.0) for each in new])]
    assert len(row) == len(HEADER)
    assert row[1:3] == ["0.900000", "0.800000"]
    assert row[-5:] == [3.0, 3.0, "0", "1 (7)", "2 (8, 9)"]
