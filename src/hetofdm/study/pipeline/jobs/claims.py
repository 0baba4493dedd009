"""claims.csv."""

from pathlib import Path

from hetofdm.study.pipeline.store import open_results
from hetofdm.study.report.verdicts import claims_table, in_order, judge
from hetofdm.study.tables.formats import write_table


def run(_: str, inputs: list[Path], outputs: list[Path]) -> None:
    found = in_order(finding for path in inputs for finding in judge(open_results(path)))
    write_table(claims_table(found), outputs[0])
