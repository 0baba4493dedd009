"""Data figures and tables of one experiment, which share a process because starting one costs more than a figure."""

from pathlib import Path

from hetofdm.study.figures.catalog import DATA_FIGURES
from hetofdm.study.figures.render import draw
from hetofdm.study.figures.style import house_style, save_all
from hetofdm.study.pipeline.files import by_name, write_csv
from hetofdm.study.pipeline.reading import open_each
from hetofdm.study.tables.formats import write_table
from hetofdm.study.tables.thesis import TABLES


def run(_: str, inputs: list[Path], outputs: list[Path]) -> None:
    (data,) = open_each(inputs)
    for name, paths in by_name(outputs).items():
        if name in TABLES:
            table = TABLES[name].build(data)
            for path in paths:
                write_table(table, path)
        else:
            *pictures, numbers = paths
            plot = DATA_FIGURES[name].describe(data)
            with house_style():
                save_all(draw(plot), pictures)
            write_csv(numbers, *plot.table())
