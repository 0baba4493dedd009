"""One experiment's results file, from its blocks."""

import json
from pathlib import Path

from hetofdm.study.pipeline.store import collect


def run(plan: str, inputs: list[Path], outputs: list[Path]) -> None:
    collect(json.loads(plan), inputs, outputs[0])
