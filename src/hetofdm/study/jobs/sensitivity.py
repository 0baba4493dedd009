"""The sensitivity table. The argument maps each claim to its variants, and those to their results files."""

import json
from pathlib import Path

from hetofdm.study.report.verdicts import sensitivity_table
from hetofdm.study.store import open_all
from hetofdm.study.tables.formats import write_table


def run(files: str, _: list[Path], outputs: list[Path]) -> None:
    runs = json.loads(files).items()
    table = sensitivity_table(
        {claim: {name: open_all([Path(file)]) for name, file in each.items()} for claim, each in runs}
    )
    for path in outputs:
        write_table(table, path)
