"""index.html."""

from pathlib import Path

from hetofdm.study.pipeline.files import write_text
from hetofdm.study.pipeline.store import open_results
from hetofdm.study.report.page import page


def run(_: str, inputs: list[Path], outputs: list[Path]) -> None:
    write_text(outputs[0], page(map(open_results, inputs), str(inputs[0].parent)))
