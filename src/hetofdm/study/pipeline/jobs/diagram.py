"""A figure that needs no results."""

from pathlib import Path

from hetofdm.study.figures.diagrams import DIAGRAMS
from hetofdm.study.figures.style import house_style, save_all


def run(name: str, _: list[Path], outputs: list[Path]) -> None:
    with house_style():
        save_all(DIAGRAMS[name].draw(), outputs)
