"""The sensitivity table. The argument is `Variants.study`."""

import json
from pathlib import Path

from hetofdm.study.claims import untimed_claims
from hetofdm.study.pipeline.judging import judged_runs
from hetofdm.study.report.sensitivity import runs_table
from hetofdm.study.tables.formats import write_table


def run(argument: str, inputs: list[Path], outputs: list[Path]) -> None:
    study = json.loads(argument)
    claims = study["claims"] or untimed_claims()
    runs = judged_runs(inputs, study["folder"], study["results"], claims)
    for path in outputs:
        write_table(runs_table(runs, claims), path)
