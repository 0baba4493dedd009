"""The verdict tables."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import astuple, fields

from hetofdm.study.claims import CLAIMS
from hetofdm.study.claims.rules import VERDICTS, Finding
from hetofdm.study.metrics import Results
from hetofdm.study.tables.formats import Cell, Table


def findings(results: Results) -> list[Finding]:
    return [claim.judge(results) for claim in CLAIMS.values()]


def tally(found: Iterable[Finding]) -> dict[str, int]:
    counts = Counter(finding.verdict for finding in found)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def claims_table(found: Iterable[Finding]) -> Table:
    return Table([field.name for field in fields(Finding)], [list(astuple(finding)) for finding in found])


def sensitivity_table(variants: Mapping[str, Mapping[str, Results]]) -> Table:
    """`variants[claim][variant]` holds the results, for each variant that can affect the claim."""
    rows: list[list[Cell]] = []
    for claim, runs in variants.items():
        for variant, results in runs.items():
            finding = CLAIMS[claim].judge(results)
            rows.append([claim, variant, finding.measured, finding.verdict])
    note = "A variant is listed for a claim only if it changes a setting of that claim's experiment."
    return Table(["id", "variant", "measured", "verdict"], rows, note)
