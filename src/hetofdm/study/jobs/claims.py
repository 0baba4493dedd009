"""claims.csv."""

from pathlib import Path

from hetofdm.study.report.verdicts import claims_table, findings
from hetofdm.study.store import open_all
from hetofdm.study.tables.formats import write_table


def run(_: str, inputs: list[Path], outputs: list[Path]) -> None:
    write_table(claims_table(findings(open_all(inputs))), outputs[0])
