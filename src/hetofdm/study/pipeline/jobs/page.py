"""index.html, from claims.csv, variants.csv and the datasets."""

from pathlib import Path

from hetofdm.study.pipeline.files import write_text
from hetofdm.study.pipeline.reading import open_each
from hetofdm.study.report.page import page
from hetofdm.study.report.sensitivity import read_runs
from hetofdm.study.report.verdicts import read_findings


def run(_: str, inputs: list[Path], outputs: list[Path]) -> None:
    claims, variants, *datasets = inputs
    text = page(read_findings(claims), read_runs(variants), open_each(datasets), str(datasets[0].parent))
    write_text(outputs[0], text)
