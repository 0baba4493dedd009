"""The sensitivity table. The argument maps each claim to its variants, and those to their results files."""

import json
from pathlib import Path

from hetofdm.study.pipeline.store import open_results
from hetofdm.study.report.verdicts import sensitivity_table
from hetofdm.study.tables.formats import write_table


def run(files: str, _: list[Path], outputs: list[Path]) -> None:
    runs = json.loads(files).items()
    table = sensitivity_table(
        (claim, variant, open_results(Path(file))) for claim, each in runs for variant, file in each.items()
    )
    for path in outputs:
        write_table(table, path)
