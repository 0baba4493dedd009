"""How the chapters build on earlier work and on each other."""

from matplotlib.figure import Figure

from hetofdm.study.figures.diagrams.sketch import SMALL, Sketch


def dependencies() -> Figure:
    """Figure 1.1."""
    sketch = Sketch(6.6, 4.25)
    core = sketch.box(
        3.3,
        1.85,
        2.6,
        0.66,
        "RA and MA users at one base station:\ndual bound, optimum and heuristics",
        heading="3  Heterogeneous allocation",
    )
    for x, kind in ((2.3, "rate-adaptive (RA)"), (4.3, "margin-adaptive (MA)")):
        single = sketch.box(x, 3.75, 1.8, 0.6, f"One user,\n{kind}:\nwater-filling", fill="white", dashed=True)
        multi = sketch.box(
            x, 2.85, 1.8, 0.6, f"Many users,\n{kind}:\ndual bounds and heuristics", fill="white", dashed=True
        )
        sketch.arrow(single.bottom(), multi.top())
        sketch.arrow(multi.bottom(), core.top(x - core.x))

    basics = sketch.box(0.88, 1.85, 1.56, 0.66, "convexity, channel,\nOFDM, the problems", heading="2  Prerequisites")
    sketch.chain(basics, core)

    junction = (core.x, 1.2)
    sketch.line(core.bottom(), junction)
    sketch.dot(*junction)
    for x, heading, text in (
        (1.1, "4  Equal rate per user", "less signalling when\nchannels change fast"),
        (3.3, "5  Several base stations", "synchronised service,\nor one station a user"),
        (5.5, "6  Practical limits", "imperfect channel knowledge,\ndiscrete rates"),
    ):
        chapter = sketch.box(x, 0.58, 2.0, 0.66, text, heading=heading)
        sketch.arrow(junction, (x, junction[1]), chapter.top())

    sketch.box(5.55, 3.92, 0.34, 0.17, "", fill="white", dashed=True)
    sketch.text(5.8, 3.92, "earlier work", ha="left", size=SMALL)
    sketch.box(5.55, 3.66, 0.34, 0.17, "")
    sketch.text(5.8, 3.66, "chapter", ha="left", size=SMALL)
    return sketch.figure
