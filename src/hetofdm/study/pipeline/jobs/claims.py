"""claims.csv, and the findings under the variants behind its causes. The argument is `Variants.trials`."""

import json
from pathlib import Path

from hetofdm.study.claims import untimed_claims
from hetofdm.study.pipeline.judging import judged_runs
from hetofdm.study.report.sensitivity import runs_table, with_causes
from hetofdm.study.report.verdicts import claims_table
from hetofdm.study.tables.formats import write_table


def run(argument: str, inputs: list[Path], outputs: list[Path]) -> None:
    trials = json.loads(argument)
    runs = judged_runs(inputs, trials["folder"], trials["results"], untimed_claims())
    write_table(claims_table(with_causes(runs, trials["changes"])), outputs[0])
    write_table(runs_table(runs, untimed_claims()), outputs[1])
