"""Boxes, arrows and labels on a blank canvas whose coordinates are inches."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, FancyBboxPatch

from hetofdm.study.figures.style import BLACK, BLUE, ORANGE

Point = tuple[float, float]
Colour = str | tuple[float, float, float]

SMALL = 8
DASHES = (0, (4, 2))


def tint(colour: str, strength: float = 0.2) -> Colour:
    """The colour thinned with white: opaque, unlike an alpha, so it hides the lines behind it."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return red, green, blue


# The two kinds of user look the same in every diagram, and differ in lightness for grey print.
MA_FILL, RA_FILL = tint(ORANGE, 0.25), tint(BLUE, 0.4)
BLOCK_FILL, ACCENT_FILL = tint(BLUE, 0.13), tint(ORANGE, 0.4)


@dataclass(frozen=True)
class Node:
    """The centre and size of a drawn shape. Its methods give points on its sides, for arrows."""

    x: float
    y: float
    width: float
    height: float

    def left(self, shift: float = 0.0) -> Point:
        return self.x - self.width / 2, self.y + shift

    def right(self, shift: float = 0.0) -> Point:
        return self.x + self.width / 2, self.y + shift

    def top(self, shift: float = 0.0) -> Point:
        return self.x + shift, self.y + self.height / 2

    def bottom(self, shift: float = 0.0) -> Point:
        return self.x + shift, self.y - self.height / 2


class Sketch:
    """A figure to draw on, with the origin at its lower left corner."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure(figsize=(width, height))
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self.axes.set_axis_off()

    def text(self, x: float, y: float, text: str, **options: Any) -> None:
        """Write a label, centred on the point unless the options say otherwise."""
        self.axes.text(x, y, text, **{"ha": "center", "va": "center", "linespacing": 1.3, **options})

    def box(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        text: str,
        *,
        heading: str = "",
        fill: Colour = BLOCK_FILL,
        dashed: bool = False,
        size: float = SMALL,
    ) -> Node:
        """Draw a rounded box around its centre, with an optional bold first line."""
        self.axes.add_patch(
            FancyBboxPatch(
                (x - width / 2, y - height / 2),
                width,
                height,
                boxstyle="round,pad=0,rounding_size=0.04",
                facecolor=fill,
                edgecolor=BLACK,
                linewidth=0.9,
                linestyle=DASHES if dashed else "-",
                zorder=2,
            )
        )
        if heading:
            self.text(x, y + height / 2 - 0.14, heading, size=size, weight="bold")
        self.text(x, y - (0.09 if heading else 0), text, size=size)
        return Node(x, y, width, height)

    def circle(self, x: float, y: float, text: str, *, radius: float = 0.11, size: float = 10) -> Node:
        """Draw a ring around an operator or a number."""
        self.axes.add_patch(Circle((x, y), radius, facecolor="white", edgecolor=BLACK, lw=0.9, zorder=2.5))
        self.text(x, y - 0.005, text, size=size)
        return Node(x, y, 2 * radius, 2 * radius)

    def dot(self, x: float, y: float) -> None:
        """Mark a point, or a junction of lines."""
        self.axes.plot(x, y, "o", color=BLACK, markersize=3.5)

    def line(self, *points: Point, dashed: bool = False, colour: str = BLACK, width: float = 0.9) -> None:
        """Join the points with straight segments."""
        xs, ys = zip(*points, strict=True)
        self.axes.plot(xs, ys, color=colour, lw=width, linestyle=DASHES if dashed else "-", zorder=1.5)

    def arrow(self, *points: Point, dashed: bool = False, colour: str = BLACK) -> None:
        """Join the points and put a head on the last."""
        # The head is drawn apart from the shaft, because a dash pattern would fray its outline.
        (x0, y0), (x1, y1) = points[-2:]
        share = 0.06 / abs(complex(x1 - x0, y1 - y0))
        neck = (x1 + share * (x0 - x1), y1 + share * (y0 - y1))
        self.line(*points[:-1], neck, dashed=dashed, colour=colour)
        self.axes.add_patch(
            FancyArrowPatch(
                neck, (x1, y1), arrowstyle="-|>", mutation_scale=9, shrinkA=0, shrinkB=0, color=colour, lw=0.6
            )
        )

    def chain(self, *nodes: Node) -> None:
        """Join a row of nodes from left to right."""
        for source, target in pairwise(nodes):
            self.arrow(source.right(), target.left())

    def key(self, x: float, y: float, text: str, *, dashed: bool = False, **options: Any) -> None:
        """Explain a kind of line: a short sample from the point, then its meaning."""
        self.line((x, y), (x + 0.35, y), dashed=dashed, **options)
        self.text(x + 0.43, y, text, ha="left", size=SMALL)
