"""Figures that need no results."""

from pathlib import Path

from hetofdm.study.figures.diagrams import DIAGRAMS
from hetofdm.study.figures.style import house_style, save_all
from hetofdm.study.pipeline.files import by_name


def run(_: str, __: list[Path], outputs: list[Path]) -> None:
    with house_style():
        for name, paths in by_name(outputs).items():
            save_all(DIAGRAMS[name].draw(), paths)
