"""Time and memory as problems and batches grow."""

import multiprocessing
import resource
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import hetofdm as ho
from benchmarks.draws import cell, wall_time
from hetofdm.model.problem import BaseProblem
from hetofdm.study.tables.formats import Cell, Table


def _wide(subcarriers: int, count: int = 1) -> BaseProblem:
    """50 users. The power for each subcarrier is the thesis's, and the minimum rates grow with the band."""
    scale = subcarriers / 3300
    return cell(
        25,
        count,
        subcarriers=subcarriers,
        power_dbw=20 + 10 * np.log10(subcarriers / 128),
        min_rates=[60 * scale, 120 * scale],
    )


def _in_fresh_process() -> tuple[float, float, float]:
    runs = [wall_time(ho.solve, problem) for problem in _wide(3300, 10)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return max(seconds for _, seconds in runs), max(result.gap for result, _ in runs), peak


def _working_megabytes(problem: BaseProblem) -> float:
    tracemalloc.start()
    result = ho.solve(problem)
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result
    return (peak - kept) / 1e6


def scaling() -> Table:
    """Dual rounding at scale"""
    # A forked server starts small, so its child's peak is not this process's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        seconds, gap, megabytes = pool.submit(_in_fresh_process).result()
    narrow, wide = (sum(wall_time(ho.solve, one)[1] for one in _wide(size, 5)) for size in (3300, 33_000))
    batch = cell(6, 5000)
    (_, small), (_, large) = wall_time(ho.solve, batch[:500]), wall_time(ho.solve, batch)
    memory = [_working_megabytes(batch[:count]) for count in (500, 5000)]
    rows: list[list[Cell]] = [
        ["3,300 subcarriers, 50 users; the worst of 10 draws", f"{seconds:.2f} s, gap {100 * gap:.2g}%"],
        ["Peak memory of that whole process", f"{megabytes:.0f} MB"],
        ["Time for 33,000 subcarriers over that for 3,300", wide / narrow],
        ["Time for a batch of 5,000 over that for 500 (K = Q = 6)", large / small],
        ["Working memory for 500 and for 5,000, beyond problem and result", "{:.0f} and {:.0f} MB".format(*memory)],
    ]
    return Table(["Case", "Measured"], rows, "Working memory follows the chunk size, which is at most 390 of these.")


def jobs() -> Table:
    """Two jobs (dual rounding, K = Q = 6, 6,000 draws)"""
    batch = cell(6, 6000)
    one, alone = wall_time(ho.solve, batch)
    rows: list[list[Cell]] = [["1", alone, 1.0, ""]]
    for label in ("2, starting the workers", "2, workers running"):
        two, seconds = wall_time(ho.solve, batch, n_jobs=2)
        same = np.array_equal(one.power, two.power) and np.array_equal(one.user, two.user)
        rows.append([label, seconds, alone / seconds, "yes" if same else "no"])
    return Table(["Jobs", "Seconds", "Speed-up", "Same result, bit for bit"], rows)
