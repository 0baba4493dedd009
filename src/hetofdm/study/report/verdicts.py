"""The verdict tables."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple, fields

from hetofdm.study.claims import CLAIMS
from hetofdm.study.claims.rules import VERDICTS, Finding
from hetofdm.study.metrics import Dataset
from hetofdm.study.tables.formats import Cell, Table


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
