"""A data figure and its numbers."""

from pathlib import Path

from hetofdm.study.figures.catalog import DATA_FIGURES
from hetofdm.study.figures.render import draw
from hetofdm.study.figures.style import house_style, save_all
from hetofdm.study.pipeline.files import write_csv
from hetofdm.study.pipeline.store import open_results


def run(name: str, inputs: list[Path], outputs: list[Path]) -> None:
    *pictures, numbers = outputs
    plot = DATA_FIGURES[name].describe(open_results(inputs[0]))
    with house_style():
        save_all(draw(plot), pictures)
    write_csv(numbers, *plot.table())
