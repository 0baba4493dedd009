"""The sensitivity table. The argument has the folder of the variants' results, and the variants of each claim."""

import json
from pathlib import Path

from hetofdm.study.claims import CLAIMS
from hetofdm.study.pipeline.store import open_results
from hetofdm.study.report.verdicts import sensitivity_table
from hetofdm.study.tables.formats import write_table


def run(argument: str, _: list[Path], outputs: list[Path]) -> None:
    folder, runs = json.loads(argument)
    table = sensitivity_table(
        (claim, variant, open_results(Path(folder, variant, f"{CLAIMS[claim].experiment}.nc")))
        for claim, variants in runs
        for variant in variants
    )
    for path in outputs:
        write_table(table, path)
