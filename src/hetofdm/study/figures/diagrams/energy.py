"""Why less signalling can pay for a less efficient allocation."""

from matplotlib.figure import Figure

from hetofdm.study.figures.diagrams.sketch import ACCENT_FILL, BLOCK_FILL, SMALL, Sketch, tint
from hetofdm.study.figures.style import GREY


def energy_balance() -> Figure:
    """Figure 4.1. The lengths only illustrate the idea; Figures 4.8 and 4.9 measure it."""
    sketch = Sketch(6.6, 2.35)
    origin, ends = 1.15, []
    for y, strategy, signalling, label, data in (
        (1.7, "Water-filling", 2.05, "Rate signalling:\n$M$ bits a subcarrier", 2.4),
        (0.95, "Equal rate", 1.05, "Rate signalling:\n$M$ bits a user", 2.7),
    ):
        sketch.text(origin - 0.1, y, strategy, ha="right")
        x = origin
        for width, text, fill in (
            (0.8, "User\nsignalling", tint(GREY, 0.5)),
            (signalling, label, ACCENT_FILL),
            (data, "Data", BLOCK_FILL),
        ):
            sketch.box(x + width / 2, y, width, 0.5, text, fill=fill)
            x += width
        ends.append(x)

    longer, shorter = ends
    middle = (longer + shorter) / 2
    sketch.line((longer, 1.45), (longer, 0.7), dashed=True, colour=GREY)
    sketch.arrow((middle, 0.87), (longer, 0.87))
    sketch.arrow((middle, 0.87), (shorter, 0.87))
    sketch.text(middle, 1.03, "saving", size=SMALL)
    sketch.arrow((origin, 2.05), (origin, 0.48), (6.5, 0.48))
    sketch.text(3.8, 0.25, "Energy per frame, for the same data (arbitrary units)")
    sketch.text(longer, 2.15, "Schematic, not to scale", ha="right", size=SMALL, style="italic")
    return sketch.figure
