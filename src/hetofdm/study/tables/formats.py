"""One table, written as CSV, Markdown and LaTeX. Text in a cell stays text in all three."""

import re
from dataclasses import dataclass
from pathlib import Path

from hetofdm.io.cells import printable
from hetofdm.study.pipeline.files import write_csv, write_text

Cell = str | float | None
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
_LATEX |= {mark: "\\" + mark for mark in "&%$#_{}"}


class Formula(str):
    """Our own formula in plain notation, such as O(N (K+Q)^3), which LaTeX sets as mathematics."""


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[Cell]]
    note: str = ""
    alignment: str = ""  # of the columns in LaTeX, like "lrr"; all to the left unless given

    @property
    def lines(self) -> list[list[Cell]]:
        return [list(self.header), *self.rows]


def shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return printable(cell)
    if cell is None or cell != cell:
        return ""
    return f"{cell:.0f}" if abs(cell) >= 1000 else f"{cell:.3g}"


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", text)


def markdown(table: Table) -> str:
    lines = [[markdown_text(shown(cell)) for cell in row] for row in table.lines]
    lines.insert(1, ["---"] * len(table.header))
    note = f"\n{markdown_text(table.note)}\n" if table.note else ""
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + note


def _latex_cell(cell: Cell) -> str:
    if isinstance(cell, Formula):
        braced = re.sub(r"\^(?:\(([^)]*)\)|(-?[\d.]+))", r"^{\1\2}", cell).replace("±", r"\pm")
        return "$" + braced.replace("O(", r"\mathcal{O}(").replace("log", r"\log") + "$"
    return "".join(_LATEX.get(character, character) for character in shown(cell))


def latex(table: Table) -> str:
    head, *body = (" & ".join(map(_latex_cell, row)) + r" \\" for row in table.lines)
    begin = rf"\begin{{tabular}}{{{table.alignment or 'l' * len(table.header)}}}"
    lines = [f"% {printable(table.note)}", begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def write_table(table: Table, path: Path) -> None:
    """In the format that the path's suffix names."""
    if path.suffix == ".csv":
        write_csv(path, table.header, table.rows)
    else:
        write_text(path, {".md": markdown, ".tex": latex}[path.suffix](table))
