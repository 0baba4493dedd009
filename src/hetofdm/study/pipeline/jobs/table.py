"""One of the thesis's tables, in each format."""

from pathlib import Path

from hetofdm.study.pipeline.store import open_results
from hetofdm.study.tables.formats import write_table
from hetofdm.study.tables.thesis import TABLES


def run(name: str, inputs: list[Path], outputs: list[Path]) -> None:
    table = TABLES[name].build(open_results(inputs[0]))
    for path in outputs:
        write_table(table, path)
