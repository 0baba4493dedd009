"""Sets that hold, or fail to hold, the segment between two of their points."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.path import Path

from hetofdm.study.figures.diagrams.sketch import BLOCK_FILL, Sketch
from hetofdm.study.figures.style import BLACK, VERMILION


def convex_sets() -> Figure:
    """Figure 2.1. Outlines and points are complex numbers, relative to each panel's centre."""
    turn = np.exp(2j * np.pi * np.linspace(0, 1, 241))
    ellipse = (0.88 * turn.real + 0.6j * turn.imag) * np.exp(0.35j)
    hexagon = 0.88 * turn[::40].real + 0.76j * turn[::40].imag
    dent = 0.45 * (1 + turn.imag) * np.exp(-9 * turn.real**2)
    bean = 0.92 * turn.real + 1j * (0.76 * turn.imag - dent)

    sketch = Sketch(6.4, 2.0)
    _panel(sketch, 1.1 + 1.15j, ellipse, -0.48 - 0.1j, 0.45 + 0.3j, "(a) Convex")
    _panel(sketch, 3.2 + 1.15j, hexagon, -0.42 + 0.3j, 0.45 - 0.15j, "(b) Convex")
    _panel(sketch, 5.3 + 1.15j, bean, -0.6 + 0.26j, 0.6 + 0.26j, "(c) Not convex")
    return sketch.figure


def _panel(sketch: Sketch, centre: complex, outline: np.ndarray, start: complex, end: complex, title: str) -> None:
    corners, segment = _points(centre + outline), _points(centre + np.linspace(start, end, 400))
    sketch.axes.add_patch(Polygon(corners, facecolor=BLOCK_FILL, edgecolor=BLACK, linewidth=0.9))
    inside = Path(corners).contains_points(segment)
    sketch.axes.plot(segment[:, 0], np.where(inside, segment[:, 1], np.nan), color=BLACK)
    sketch.axes.plot(segment[:, 0], np.where(inside, np.nan, segment[:, 1]), ":", color=VERMILION, lw=1.8)
    for index, (x, y) in enumerate(segment[[0, -1]], start=1):
        sketch.dot(x, y)
        sketch.text(x, y - 0.14, rf"$\mathbf{{x}}_{index}$")
    sketch.text(centre.real, 0.2, title)


def _points(numbers: np.ndarray) -> np.ndarray:
    return np.column_stack([numbers.real, numbers.imag])
