"""A cluster of base stations and the users it serves."""

from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, Polygon

from hetofdm.study.figures.diagrams.sketch import MA_FILL, RA_FILL, SMALL, Point, Sketch, tint
from hetofdm.study.figures.style import BLACK, GREEN, GREY

STATIONS = ((1.4, 2.2), (3.3, 2.2), (5.2, 2.2))

# Each user's kind, place and serving stations.
USERS = (
    ("RA", (0.52, 2.35), (0,)),
    ("MA", (1.15, 2.95), (0,)),
    ("RA", (2.35, 2.45), (0, 1)),
    ("RA", (3.15, 2.98), (1,)),
    ("MA", (4.25, 2.45), (1, 2)),
    ("RA", (5.45, 2.95), (2,)),
    ("MA", (6.08, 2.35), (2,)),
)


def cluster() -> Figure:
    """Figure 2.6."""
    sketch = Sketch(6.6, 3.4)
    centre = sketch.box(3.3, 0.85, 2.0, 0.5, "user data, joint allocation", heading="Control centre", fill="white")
    for number, (x, y) in enumerate(STATIONS, start=1):
        sketch.axes.add_patch(Ellipse((x, 2.35), 2.6, 1.85, facecolor=tint(GREY, 0.08), lw=0, zorder=0))
        sketch.axes.add_patch(Ellipse((x, 2.35), 2.6, 1.85, fill=False, edgecolor=GREY, lw=0.6, zorder=0.5))
        sketch.line((centre.x, centre.y), (x, centre.y), (x, y - 0.4), colour=GREEN, width=2.2)
        mast = [(x, y), (x - 0.08, y - 0.42), (x + 0.08, y - 0.42)]
        sketch.axes.add_patch(Polygon(mast, facecolor=GREY, edgecolor=BLACK, lw=0.9, zorder=2))
        sketch.dot(x, y)
        sketch.text(x + 0.14, y - 0.33, f"BS {number}", ha="left", size=SMALL)
    for kind, place, serving in USERS:
        sketch.box(*place, 0.34, 0.24, kind, fill=RA_FILL if kind == "RA" else MA_FILL)
        for station in serving:
            _radio_link(sketch, STATIONS[station], place)

    sketch.key(0.15, 0.2, "fibre", colour=GREEN, width=2.2)
    sketch.key(1.1, 0.2, "radio link", dashed=True)
    for x, kind, fill, meaning in (
        (2.55, "RA", RA_FILL, "user with a minimum rate"),
        (4.7, "MA", MA_FILL, "user with a fixed rate"),
    ):
        sketch.box(x, 0.2, 0.34, 0.24, kind, fill=fill)
        sketch.text(x + 0.25, 0.2, meaning, ha="left", size=SMALL)
    return sketch.figure


def _radio_link(sketch: Sketch, station: Point, user: Point) -> None:
    """An arrow from the antenna that stops short of the user's box."""
    start, end = complex(*station), complex(*user)
    direction = (end - start) / abs(end - start)
    end -= direction / max(abs(direction.real) / 0.19, abs(direction.imag) / 0.14)
    sketch.arrow(station, (end.real, end.imag), dashed=True)
