"""index.html, from claims.csv and the datasets."""

from pathlib import Path

from hetofdm.study.pipeline.files import write_text
from hetofdm.study.pipeline.reading import open_each
from hetofdm.study.report.page import page
from hetofdm.study.report.verdicts import read_findings


def run(_: str, inputs: list[Path], outputs: list[Path]) -> None:
    claims, *datasets = inputs
    write_text(outputs[0], page(read_findings(claims), open_each(datasets), str(datasets[0].parent)))
