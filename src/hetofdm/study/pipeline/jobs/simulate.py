"""One block of realisations. The output's name, such as 250-500.<digest>.npz, gives its range."""

import json
from pathlib import Path

from hetofdm.study.pipeline.blocks import simulate


def run(job: str, _: list[Path], outputs: list[Path]) -> None:
    start, stop = map(int, outputs[0].name.partition(".")[0].split("-"))
    simulate(json.loads(job), start, stop, outputs[0])
