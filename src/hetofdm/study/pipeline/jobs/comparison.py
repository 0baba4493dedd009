"""The `compare` target's table and picture. The table is also printed."""

from pathlib import Path

from hetofdm.study.figures.comparison import comparison_figure
from hetofdm.study.figures.style import house_style, save_all
from hetofdm.study.pipeline.store import open_results
from hetofdm.study.tables.comparison import comparison_table
from hetofdm.study.tables.formats import markdown, write_table


def run(_: str, inputs: list[Path], outputs: list[Path]) -> None:
    data = open_results(inputs[0])
    table = comparison_table(data)
    with house_style():
        save_all(comparison_figure(data), outputs[:2])
    for path in outputs[2:]:
        write_table(table, path)
    print(markdown(table))
