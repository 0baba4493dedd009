"""Tables beside HiGHS, what caps cost in time, and the energy-efficiency instances."""

from pathlib import Path

import numpy as np

import hetofdm as ho
from benchmarks.cells import CELLS
from benchmarks.draws import cpu_time, run_each, stacked
from benchmarks.integer_model import solve_with_highs
from benchmarks.lancaster import read_instances
from hetofdm.study.tables.formats import Cell, Table

GAP, TIME_LIMIT = 1e-3, 15.0
DRAWS = {"macro": (50, 5), "crowded": (50, 5), "thesis": (5, 5)}  # ours, and of those the ones that HiGHS gets


def tables() -> Table:
    """The table nr-cqi-1 with a gap of 3 dB, beside HiGHS (gap 1e-3, 15 s a draw)"""
    rows: list[list[Cell]] = []
    for name, (count, shared) in DRAWS.items():
        problems = [CELLS[name](seed).replace(table="nr-cqi-1", snr_gap_db=3) for seed in range(count)]
        rounded = run_each(problems, "dual-rounding")
        exact = run_each(problems, "branch-and-bound", gap=GAP, time_limit=TIME_LIMIT)
        feasible = np.flatnonzero(exact.status != "infeasible")
        both = feasible[:shared]
        objective, bound, seconds = np.array([solve_with_highs(problems[seed], GAP, TIME_LIMIT) for seed in both]).T
        best = np.fmax(rounded.objective, exact.objective)
        best[both] = np.fmax(best[both], objective)
        peer_gap = np.nan_to_num(1 - objective / bound, nan=1.0)
        rows.append(
            [
                name,
                round(100 * np.mean(1 - np.nan_to_num(rounded.objective[feasible]) / best[feasible]), 3),
                f"{1e3 * rounded.seconds[feasible].mean():.0f}, {1e3 * rounded.seconds[feasible].max():.0f}",
                f"{(exact.status == 'optimal').sum()} of {feasible.size}",
                f"{(peer_gap <= 1.001 * GAP).sum()} of {both.size}",
                f"{np.median(exact.seconds[both]):.2g}, {np.median(seconds):.2g}",
                f"{100 * np.median(exact.gap[both]):.2f}, {100 * np.median(peer_gap):.2f}",
            ]
        )
    header = ["Cell", "Dual rounding: mean loss (%)", "Its mean, most ms", "Branch and bound: proven", "HiGHS: proven"]
    header += ["Median s: ours, HiGHS", "Median gap left (%): ours, HiGHS"]
    return Table(header, rows, "The loss is against the best value of all three. The medians are over HiGHS's draws.")


def caps() -> Table:
    """Dual rounding under caps (6 bit, and twice the mean power, on each subcarrier)"""
    rows: list[list[Cell]] = []
    for name, count in (("thesis", 200), ("macro", 40), ("crowded", 40), ("least-power", 40), ("cluster", 8)):
        plain = stacked([CELLS[name](seed) for seed in range(count)])
        capped = plain.replace(max_bits=6, max_power=2 * plain.power.max() / plain.n_subcarriers)
        rounds = [[cpu_time(ho.solve, problem) for problem in (plain, capped)] for _ in range(3)]
        result = rounds[0][1][0]
        ratio = np.median([with_caps[1] / without[1] for without, with_caps in rounds])
        gap = round(100 * np.nanmedian(result.gap), 4) if np.isfinite(result.gap).any() else ""
        rows.append([name, f"{np.isfinite(result.objective).sum()} of {count}", gap, ratio])
    return Table(["Cell", "Feasible", "Median gap (%)", "Time over that without caps"], rows)


def efficiency(folder: Path) -> Table:
    """Energy efficiency on the instances of Letchford, Ni and Zhong (branch and bound, gap 1e-3, 3 s each)"""
    files: dict[str, list[ho.Problem]] = {}
    for name, problem in read_instances(folder).items():
        files.setdefault(name.split("/")[0], []).append(problem)
    rows: list[list[Cell]] = []
    for name, problems in files.items():
        runs = run_each(problems, "branch-and-bound", gap=GAP, time_limit=3)
        proven = f"{(np.isin(runs.status, ['optimal', 'infeasible']) & (runs.seconds <= 3)).sum()} of {len(problems)}"
        first = ho.solve(problems[0], "branch-and-bound", gap=1e-6, time_limit=3)
        rows.append([name, proven, 1e3 * runs.seconds.max(), f"{first.objective:.4f}", f"{first.bound:.4f}"])
    header = ["File", "Proven", "Most ms", "First instance: best", "Its bound"]
    return Table(header, rows, "The last two columns are after up to 3 s at a gap of 1e-6.")
