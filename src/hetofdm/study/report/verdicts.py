"""The verdict tables."""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from pathlib import Path

from hetofdm.study.claims import CLAIMS
from hetofdm.study.claims.rules import CAUSES, VERDICTS, Finding
from hetofdm.study.metrics import Dataset
from hetofdm.study.tables.formats import Cell, Table

CAUSE_WORDS = ("false as printed", "true for another value of an open setting", "down to implementation", "unexplained")


def judge(data: Dataset) -> list[Finding]:
    """The findings of all claims about this dataset's experiment."""
    return [claim.judge(data) for claim in CLAIMS.values() if claim.experiment == data.attrs["experiment"]]


def in_order(found: Iterable[Finding]) -> list[Finding]:
    """Every claim's finding, in the order of the thesis."""
    by_id = {finding.id: finding for finding in found}
    return [by_id[claim] for claim in CLAIMS]


def tally(found: Iterable[Finding]) -> dict[str, int]:
    counts = Counter(finding.verdict for finding in found)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def causes(found: Iterable[Finding]) -> dict[str, int]:
    counts = Counter(finding.cause.partition(":")[0] for finding in found)
    return {cause: counts[cause] for cause in CAUSES}


def _are(count: int, words: str) -> str:
    return f"{count} {'is' if count == 1 else 'are'} {words}"


def headline(found: Sequence[Finding]) -> list[str]:
    """Two sentences: the count of each verdict, and why claims differ."""
    reproduced, differing, inconclusive = tally(found).values()
    counts = f"{reproduced} reproduce, {differing} differ and {_are(inconclusive, 'inconclusive')}"
    *first, last = map(_are, causes(found).values(), CAUSE_WORDS)
    split = [f"Of those that differ, {', '.join(first)}, and {last}."] if differing else []
    return [f"Of the thesis's {len(found)} claims, {counts}.", *split]


def read_findings(path: Path) -> list[Finding]:
    """The rows of a claims.csv."""
    with path.open(encoding="utf-8", newline="") as file:
        return [Finding(**{key: cell.removeprefix("'") for key, cell in row.items()}) for row in csv.DictReader(file)]


def claims_table(found: Iterable[Finding]) -> Table:
    return Table([field.name for field in fields(Finding)], [list(astuple(finding)) for finding in found])


def sensitivity_table(runs: Iterable[tuple[str, str, Dataset]]) -> Table:
    """A row for each claim, variant and the results of the claim's experiment under that variant."""
    rows: list[list[Cell]] = []
    for claim, variant, data in runs:
        finding = CLAIMS[claim].judge(data)
        rows.append([claim, variant, finding.measured, finding.verdict])
    note = "A variant is listed for a claim only if it changes a setting of that claim's experiment."
    return Table(["id", "variant", "measured", "verdict"], rows, note)
