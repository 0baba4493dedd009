"""The moves open to one subcarrier, in a single cell and in a cluster."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from matplotlib.figure import Figure

from hetofdm.study.figures.diagrams.sketch import MA_FILL, RA_FILL, SMALL, Colour, Node, Sketch
from hetofdm.study.figures.style import GREY

FILLS: dict[str, Colour] = {"MA": MA_FILL, "RA": RA_FILL, "unused": "white"}
ROW_HEIGHT = 0.42


class Move(NamedTuple):
    """A branch of the map. A move without a number keeps the user and changes only the station."""

    number: int | None
    source: str
    target: str


BRANCHES = (
    Move(1, "MA", "MA"),
    Move(2, "MA", "RA"),
    Move(3, "RA", "MA"),
    Move(4, "RA", "RA"),
    Move(5, "unused", "MA"),
    Move(6, "unused", "RA"),
)


def single_cell_map() -> Figure:
    """Figure 3.3, with the equations that price each branch."""
    excluding = {"MA": "(3.17), (3.18)", "RA": "(3.19), (3.20)", "unused": "none"}
    including = {"MA": "(3.21), (3.22)", "RA": "(3.23), (3.24)"}
    sketch = Sketch(7.0, 3.25)
    leaves = _tree(sketch, BRANCHES, "")
    columns, heading = (4.6, 5.55, 6.5), leaves[0].y + 0.4
    for x, title in zip(columns, ("Exclude", "Include", "Shift power"), strict=True):
        sketch.text(x, heading, title, size=SMALL, weight="bold")
    for move, leaf in zip(BRANCHES, leaves, strict=True):
        # Whatever an MA user spends or saves changes the power left for the RA users.
        shift = "(3.25), (3.26)" if "MA" in (move.source, move.target) else "none"
        for x, cell in zip(columns, (excluding[move.source], including[move.target], shift), strict=True):
            sketch.text(x, leaf.y, cell, size=SMALL)
        sketch.line((4.17, leaf.y + ROW_HEIGHT / 2), (6.93, leaf.y + ROW_HEIGHT / 2), colour=GREY, width=0.4)
    return sketch.figure


def multicell_map() -> Figure:
    """Figure 5.1."""
    moves = (*BRANCHES[:2], Move(None, "MA", "MA"), *BRANCHES[2:4], Move(None, "RA", "RA"), *BRANCHES[4:])
    sketch = Sketch(6.4, 4.1)
    leaves = _tree(sketch, moves, "\nat BS $c$")
    sketch.text(5.37, leaves[0].y + 0.4, "New station", size=SMALL, weight="bold")
    for move, leaf in zip(moves, leaves, strict=True):
        text = r"any of BS $1, \ldots, C$" if move.number else "any but BS $c$"
        stations = sketch.box(5.37, leaf.y, 1.7, 0.3, text, fill="white")
        sketch.arrow(leaf.right(), stations.left(), dashed=True)
    return sketch.figure


def _tree(sketch: Sketch, moves: Sequence[Move], station: str) -> list[Node]:
    """Draw the subcarrier, its possible holders and a row for each move; return the rows' boxes."""
    top = 0.62 + ROW_HEIGHT * (len(moves) - 1)
    leaves = {
        move: sketch.box(3.45, top - ROW_HEIGHT * row, 1.15, 0.3, _target_name(move), fill=FILLS[move.target])
        for row, move in enumerate(moves)
    }
    holders = []
    for source, group in groupby(moves, key=lambda move: move.source):
        rows = {move: leaves[move] for move in group}
        y = sum(leaf.y for leaf in rows.values()) / len(rows)
        name = "No user" if source == "unused" else f"{source} user{station}"
        holder = sketch.box(1.6, y, 0.75, 0.44, name, fill=FILLS[source])
        holders.append(holder)
        for move, leaf in rows.items():
            bend = (2.5, leaf.y)
            sketch.arrow(holder.right(0.25 * (leaf.y - y)), bend, leaf.left(), dashed=True)
            if move.number:
                sketch.circle(*bend, str(move.number), radius=0.095, size=SMALL)
    root = sketch.box(0.47, holders[1].y, 0.8, 0.44, "Subcarrier\n$n$", fill="white")
    for holder in holders:
        if holder.y == root.y:
            sketch.chain(root, holder)
        else:
            side = root.top() if holder.y > root.y else root.bottom()
            sketch.arrow(side, (root.x, holder.y), holder.left())

    sketch.text(1.6, top + 0.4, "Held by", size=SMALL, weight="bold")
    sketch.text(2.5, top + 0.4, "Branch", size=SMALL, weight="bold")
    sketch.text(3.45, top + 0.4, "New user", size=SMALL, weight="bold")
    sketch.key(0.47, 0.17, "present assignment")
    sketch.key(2.3, 0.17, "possible move", dashed=True)
    return list(leaves.values())


def _target_name(move: Move) -> str:
    if move.number is None:
        return "the same user"
    return f"{'another' if move.source == move.target else 'an'} {move.target} user"
