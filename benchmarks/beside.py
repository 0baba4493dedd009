"""Any commit beside the working tree, on the same draws."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.catalog import CASES
from benchmarks.selection import Selection
from benchmarks.summaries import counted, gaps_percent, median_milliseconds, over
from benchmarks.worker import WORKING_TREE, Run, Worker
from hetofdm.study.tables.formats import Cell, Table

DRAWS = 20
ROUNDING = 1e-7  # an objective must pass a bound by this share to contradict it
HEADER = [
    *("Cell", "Objective ratio: median", "Worst", "Median gap (%): commit", "Tree", "Median ms: commit", "Tree"),
    *("Time ratio: median", "Of the sums", "Missed: commit", "Tree", "Contradictions"),
]
NOTE = (
    "Ratios are the working tree's over the commit's, draw by draw. For least power the objective's is inverted, so "
    "above 1 is always better. Times are CPU time. A draw is missed if it ends not-found, and then has a gap of 100%. "
    "In a contradiction, one's allocation beats the other's bound or proof of infeasibility. Seeds are in brackets."
)


def beside(commit: str, selection: Selection, method: str = "dual-rounding", **options: Any) -> Table:
    """The working tree beside a commit"""
    rows, skipped, seeds = [], [], selection.seeds(DRAWS)
    with _source_of(commit) as source, Worker(source) as old, Worker() as new:
        for name in selection.cells or [name for name in CASES if name != "huge"]:
            if any(worker.unknown_arguments(name, seed) for seed in seeds for worker in (old, new)):
                skipped.append(name)
                continue
            runs: dict[Worker, list[Run]] = {old: [], new: []}
            for seed in seeds:
                for worker in (old, new) if seed % 2 else (new, old):  # so that a drifting load favours neither
                    runs[worker].append(worker.run(name, seed, method, **options))
            rows.append([name, *compared(seeds, runs[old], runs[new])])
    note = f"{commit}, {method}, {len(seeds)} draws. {NOTE}"
    return Table(HEADER, rows, note + f" Skipped for an unknown argument: {', '.join(skipped)}." * bool(skipped))


@contextmanager
def _source_of(commit: str) -> Iterator[Path]:
    command = ["git", "archive", "--end-of-options", commit, WORKING_TREE.name]
    archive = subprocess.run(command, cwd=WORKING_TREE.parent, capture_output=True, check=False)
    if archive.returncode:
        raise SystemExit(f"git cannot archive {commit!r}: {archive.stderr.decode().strip()}")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield Path(folder, WORKING_TREE.name)


def compared(seeds: range, old: list[Run], new: list[Run]) -> list[Cell]:
    """A row of the table, after the cell's name."""
    pairs = list(zip(old, new, strict=True))
    ratios = [_objective_ratio(*pair) for pair in pairs]
    contradicted = [_beats_bound(*pair) or _beats_bound(*pair[::-1]) for pair in pairs]
    missed = ([run.status == "not-found" for run in runs] for runs in (old, new))
    return [
        *(f"{over(statistic, ratios):.6f}".replace("nan", "") for statistic in (np.median, np.min)),
        *(over(np.median, gaps_percent(runs)) for runs in (old, new)),
        *map(median_milliseconds, (old, new)),
        np.median([after.seconds / before.seconds for before, after in pairs]),
        sum(run.seconds for run in new) / sum(run.seconds for run in old),
        *(counted(np.compress(flags, seeds).tolist()) for flags in (*missed, contradicted)),
    ]


def _objective_ratio(old: Run, new: Run) -> float:
    better, worse = (old.objective, new.objective) if old.minimizes_power else (new.objective, old.objective)
    return 1.0 if better == worse else better / worse if worse else np.inf


def _beats_bound(run: Run, other: Run) -> bool:
    if other.status == "infeasible":
        return not np.isnan(run.objective)
    return (run.objective - other.bound) * (-1 if run.minimizes_power else 1) > ROUNDING * abs(other.bound)
