"""The `compare` target's table and picture. The table is also printed."""

from pathlib import Path

from hetofdm.comparison.picture import draw
from hetofdm.study.figures.style import house_style, save_all
from hetofdm.study.pipeline.store import open_results
from hetofdm.study.tables.comparison import comparison_table, paper_table, stored_comparison
from hetofdm.study.tables.formats import write_table


def run(_: str, inputs: list[Path], outputs: list[Path]) -> None:
    data = open_results(inputs[0])
    comparison = stored_comparison(data)
    with house_style():
        save_all(draw(comparison), outputs[:2])
    for path in outputs[2:]:
        write_table(paper_table(comparison) if path.suffix == ".tex" else comparison_table(comparison, data), path)
    print(f"\n{comparison}\n")
