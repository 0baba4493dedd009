"""index.html."""

from pathlib import Path

from hetofdm.study.files import write_text
from hetofdm.study.report.page import page
from hetofdm.study.store import open_results


def run(_: str, inputs: list[Path], outputs: list[Path]) -> None:
    write_text(outputs[0], page(map(open_results, inputs), str(inputs[0].parent)))
