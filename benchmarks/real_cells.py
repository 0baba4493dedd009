"""Our two solvers on every cell, beside the thesis's heuristic and SCIP."""

import multiprocessing
from functools import cache

import numpy as np

import hetofdm as ho
from benchmarks.cells import CELLS
from benchmarks.draws import Runs, run_each, stacked
from benchmarks.exact_model import solve_with_scip
from benchmarks.selection import Selection
from hetofdm.model.problem import BaseProblem
from hetofdm.study.tables.formats import Cell, Table

DRAWS, SCIP_DRAWS, TIME_LIMIT = 200, 2, 10.0


@cache
def _runs(name: str, method: str, seeds: range) -> Runs:
    options = {"time_limit": TIME_LIMIT} if method == "branch-and-bound" else {}
    return run_each(map(CELLS[name], seeds), method, **options)


def _percent_behind(objective: np.ndarray, best: np.ndarray, sign: float) -> np.ndarray:
    return 100 * sign * (best - objective) / np.maximum(best, objective)


def rounding(selection: Selection) -> Table:
    """Dual rounding on every cell (one draw a call)"""
    rows: list[list[Cell]] = []
    seeds = selection.seeds(DRAWS)
    for name in selection.among(CELLS):
        draw = CELLS[name]
        ours, exact = _runs(name, "dual-rounding", seeds), _runs(name, "branch-and-bound", seeds)
        batch = stacked([draw(seed) for seed in seeds])
        heuristic = ho.solve(batch, "issa-sic" if batch.synchronized else "jbsa-sic").objective
        sign, feasible = -1 if batch.minimizes_power.any() else 1, exact.status != "infeasible"
        missed = np.isnan(ours.objective) & (np.isfinite(exact.objective) | np.isfinite(heuristic))
        lead = _percent_behind(heuristic, ours.objective, sign)
        rows.append(
            [
                name,
                f"{feasible.sum()} of {len(seeds)}",
                int(missed.sum()),
                round(100 * np.nanmedian(ours.gap), 4),
                round(np.nanmax(_percent_behind(ours.objective, exact.objective, sign)), 3) + 0.0,
                round(np.nanmedian(lead), 3),
                round(np.nanmin(lead), 3) + 0.0,
                1e3 * np.median(ours.seconds[feasible]),
                1e3 * ours.seconds.max(),
            ]
        )
    header = ["Cell", "Feasible", "Missed", "Median gap (%)", "Most behind the optimum (%)"]
    header += ["Median lead (%)", "Least lead (%)", "Median ms", "Most ms"]
    note = "The lead is over ISSA-SIC, or JBSA-SIC if unsynchronised. A draw is missed if another method solves it."
    return Table(header, rows, note)


def _scip_gap(problem: BaseProblem) -> float | None:
    """NaN without an allocation, and None if SCIP crashes or hangs, which it does on some of these models."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            objective, bound, _ = pool.apply_async(solve_with_scip, (problem, 1e-4, TIME_LIMIT)).get(4 * TIME_LIMIT)
        except multiprocessing.TimeoutError:
            return None
    return abs(bound - objective) / max(bound, objective)


def proofs(selection: Selection) -> Table:
    """Branch and bound beside SCIP (gap 1e-4, 10 s a draw)"""
    rows: list[list[Cell]] = []
    seeds = selection.seeds(DRAWS)
    for name in selection.among(CELLS):
        draw = CELLS[name]
        ours = _runs(name, "branch-and-bound", seeds)
        settled, feasible = np.isin(ours.status, ["optimal", "infeasible"]), ours.status != "infeasible"
        within = [f"{(settled & (ours.seconds <= limit)).sum()} of {len(seeds)}" for limit in (2, TIME_LIMIT)]
        peer: list[Cell] = ["", ""]
        if draw(0).n_stations == 1:
            gaps = [_scip_gap(draw(seeds[index])) for index in np.flatnonzero(feasible)[:SCIP_DRAWS]]
            left = ", ".join(
                "crash" if gap is None else "none" if np.isnan(gap) else f"{100 * gap:.3g}" for gap in gaps
            )
            peer = [f"{sum(gap is not None and gap <= 1.001e-4 for gap in gaps)} of {len(gaps)}", left]
        rows.append([name, *within, 1e3 * np.median(ours.seconds[feasible]), 1e3 * ours.seconds.max(), *peer])
    header = ["Cell", "Proven in 2 s", "In 10 s", "Median ms", "Most ms", "SCIP: proven", "SCIP: gaps left (%)"]
    note = "Proven infeasibility counts. SCIP gets the first feasible draws of each single cell; none: no allocation."
    return Table(header, rows, note)
