"""Our two solvers on real radios, on a very large cell, and on what schedulers face."""

from collections.abc import Collection

import numpy as np

import hetofdm as ho
from benchmarks import radio_cells, scheduler_cells
from benchmarks.catalog import CASES
from benchmarks.integer_model import solve_with_highs
from benchmarks.selection import Selection
from benchmarks.summaries import counted, gaps_percent, median_milliseconds, over, possible
from benchmarks.worker import Run, Worker
from hetofdm.study.tables.formats import Cell, Table

RADIO_DRAWS, PLANTED_DRAWS, SCHEDULER_DRAWS, PEER_DRAWS, HUGE_DRAWS = 20, 1000, 50, 10, 3
GAP, TIME_LIMIT, PEER_TIME_LIMIT = 1e-3, 10.0, 60.0
DEFAULT_HEADER = [
    *("Cell", "Not proven infeasible", "Not found", "Median gap (%)", "Worst gap (%)", "Its seed", "Within 2%"),
    *("Median ms", "Most ms"),
]
GAP_NOTE = "A draw that ends not-found has a gap of 100%. Seeds are in brackets."


def _default_row(name: str, seeds: range, runs: list[Run]) -> list[Cell]:
    kept = [seed for seed, run in zip(seeds, runs, strict=True) if run.status != "infeasible"]
    gaps = gaps_percent(runs)
    return [
        name,
        f"{len(kept)} of {len(runs)}",
        counted([seed for seed, run in zip(seeds, runs, strict=True) if run.status == "not-found"]),
        over(np.median, gaps),
        over(np.max, gaps),
        str(kept[np.argmax(gaps)]) if kept else "",
        f"{sum(gap <= 2 for gap in gaps)} of {len(gaps)}",
        median_milliseconds(runs),
        1e3 * max(run.seconds for run in runs),
    ]


def radios(selection: Selection) -> Table:
    """Dual rounding on real radios"""
    rows = []
    with Worker() as worker:
        for name in selection.among(radio_cells.CELLS):
            seeds = selection.seeds(PLANTED_DRAWS if name == "planted" else RADIO_DRAWS)
            rows.append(_default_row(name, seeds, [worker.run(name, seed) for seed in seeds]))
    return Table(DEFAULT_HEADER, rows, f"Every draw of planted and of the full loads is feasible. {GAP_NOTE}")


def schedulers(selection: Selection) -> Table:
    """Dual rounding on schedulers' cells"""
    rows, seeds = [], selection.seeds(SCHEDULER_DRAWS)
    with Worker() as worker:
        for name in selection.among(scheduler_cells.CELLS):
            turns = [(worker.run(name, seed), worker.run("macro", seed)) for seed in seeds]
            runs, plain = map(list, zip(*turns, strict=True))
            rows.append([*_default_row(name, seeds, runs), median_milliseconds(runs) / median_milliseconds(plain)])
    return Table([*DEFAULT_HEADER, "Median time over macro's"], rows, f"macro runs in turns with each. {GAP_NOTE}")


def _proof(worker: Worker, name: str, seed: int) -> Run:
    return worker.run(name, seed, "branch-and-bound", gap=GAP, time_limit=TIME_LIMIT)


def _is_proven(run: Run) -> bool:
    return run.status in ("optimal", "infeasible") and run.wall_seconds <= TIME_LIMIT


def _proofs(cells: Collection[str], seeds: range) -> Table:
    rows: list[list[Cell]] = []
    with Worker() as worker:
        for name in cells:
            runs = [_proof(worker, name, seed) for seed in seeds]
            gaps = gaps_percent(runs)
            rows.append(
                [
                    name,
                    f"{sum(map(_is_proven, runs))} of {len(runs)}",
                    counted([seed for seed, run in zip(seeds, runs, strict=True) if not _is_proven(run)]),
                    over(np.median, gaps),
                    over(np.max, gaps),
                    over(np.median, (run.wall_seconds for run in possible(runs))),
                    max(run.wall_seconds for run in runs),
                ]
            )
    header = ["Cell", "Proven in 10 s", "Not proven", "Median gap left (%)", "Worst (%)", "Median s", "Most s"]
    return Table(header, rows, f"Proven infeasibility counts. Times are wall-clock, as the limit is. {GAP_NOTE}")


def radio_proofs(selection: Selection) -> Table:
    """Branch and bound on real radios (gap 1e-3, 10 s a draw)"""
    return _proofs(selection.among(radio_cells.CELLS), selection.seeds(RADIO_DRAWS))


def scheduler_proofs(selection: Selection) -> Table:
    """Branch and bound on schedulers' cells (gap 1e-3, 10 s a draw)"""
    return _proofs(selection.among(scheduler_cells.CELLS), selection.seeds(SCHEDULER_DRAWS))


def overshoot(selection: Selection) -> Table:
    """The thesis's cell with nr-cqi-1 and a gap of 3 dB (branch and bound: gap 1e-3, 10 s a draw)"""
    name, seeds = "thesis-table", selection.seeds(RADIO_DRAWS)
    with Worker() as worker:
        methods = {
            "dual-rounding": [worker.run(name, seed) for seed in seeds],
            "branch-and-bound": [_proof(worker, name, seed) for seed in seeds],
        }
    sharing = np.array([ho.dual_bound(CASES[name](seed).problem()).value for seed in seeds])
    rows: list[list[Cell]] = []
    for method, runs in methods.items():
        gaps, looser = gaps_percent(runs), np.array([run.bound for run in runs]) > sharing * (1 + 1e-6)
        looser_seeds = counted(np.compress(looser, seeds).tolist())
        rows.append([method, over(np.median, gaps), over(np.max, gaps), median_milliseconds(runs), looser_seeds])
    header = ["Method", "Median gap (%)", "Worst gap (%)", "Median ms", "Bound looser than dual_bound"]
    return Table(header, rows, f"{len(seeds)} draws. {GAP_NOTE}")


def size(selection: Selection) -> Table:
    """Dual rounding for 2,000 users on 2,048 subcarriers"""
    rows: list[list[Cell]] = []
    for seed in selection.seeds(HUGE_DRAWS):
        with Worker() as worker:
            run = worker.run("huge", seed)
        rows.append([str(seed), run.status, 100 * run.gap, run.seconds, run.peak_megabytes])
    return Table(["Seed", "Status", "Gap (%)", "Seconds", "Peak MB"], rows, "The peak is that of a whole process.")


def whole_model(selection: Selection) -> Table:
    """Branch and bound beside HiGHS on the whole model (gap 1e-3; 10 s a draw, and 60 s for HiGHS)"""
    rows: list[list[Cell]] = []
    seeds = selection.seeds(PEER_DRAWS)
    with Worker() as worker:
        for name in selection.among(("one-level", "slot")):
            turns = [
                (_proof(worker, name, seed), solve_with_highs(CASES[name](seed).problem(), GAP, PEER_TIME_LIMIT))
                for seed in seeds
            ]
            turns = [turn for turn in turns if turn[0].status != "infeasible" or np.isfinite(turn[1][0])]
            runs = [run for run, _ in turns]
            objective, bound, seconds = np.reshape([peer for _, peer in turns], (-1, 3)).T
            ours = np.array([run.seconds for run in runs])
            rows.append(
                [
                    name,
                    f"{sum(map(_is_proven, runs))} of {len(runs)}",
                    f"{np.sum(bound - objective <= 1.001 * GAP * bound)} of {len(runs)}",
                    *(over(np.median, values) for values in (ours, seconds, seconds / ours)),
                    over(np.min, seconds / ours),
                    over(np.max, 100 * (1 - np.array([run.objective for run in runs]) / objective)),
                ]
            )
    header = ["Cell", "Proven", "HiGHS: proven", "Median s", "HiGHS: median s", "Median speed-up", "Least speed-up"]
    note = "Of the feasible draws, in CPU time. Where HiGHS reaches its limit, the true speed-up is higher."
    return Table([*header, "Most behind HiGHS (%)"], rows, note)
