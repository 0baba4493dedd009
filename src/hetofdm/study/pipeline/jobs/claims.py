"""claims.csv. The argument maps claims to the results file and the changes of the variant that may explain them."""

import json
from pathlib import Path

from hetofdm.study.claims import CLAIMS
from hetofdm.study.pipeline.reading import open_each
from hetofdm.study.pipeline.store import open_results
from hetofdm.study.report.verdicts import claims_table, in_order, judge
from hetofdm.study.tables.formats import write_table


def run(variants: str, inputs: list[Path], outputs: list[Path]) -> None:
    found = {finding.id: finding for data in open_each(inputs) for finding in judge(data)}
    for claim, (file, change) in json.loads(variants).items():
        found[claim] = CLAIMS[claim].explain(found[claim], open_results(Path(file)), change)
    write_table(claims_table(in_order(found.values())), outputs[0])
