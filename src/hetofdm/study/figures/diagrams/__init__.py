"""The figures that explain an idea and need no simulation."""

from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.figure import Figure

from hetofdm.study.figures.diagrams import (
    assignment,
    convexity,
    energy,
    golden_section,
    link,
    network,
    overview,
    water_levels,
)


@dataclass(frozen=True)
class Diagram:
    """A plain-text caption, and a function to call inside `style.house_style()`."""

    caption: str
    draw: Callable[[], Figure]


DIAGRAMS: dict[str, Diagram] = {
    "fig_1_1": Diagram(
        "How the chapters (solid boxes) build on earlier work (dashed boxes) and on each other. "
        "An arrow points from a topic to one that uses it.",
        overview.dependencies,
    ),
    "fig_2_1": Diagram(
        "A convex set holds the whole segment between any two of its points. "
        "In (c) the dotted part of the segment lies outside the set.",
        convexity.convex_sets,
    ),
    "fig_2_2": Diagram(
        "The multipath channel as a delay line with Z Rayleigh-fading taps. "
        "The output adds up the weighted echoes of the input and white Gaussian noise.",
        link.multipath_channel,
    ),
    "fig_2_4": Diagram(
        "An OFDM transmitter, in which channel feedback sets each subcarrier's rate and power. "
        "Dashed arrows carry control; S/P and P/S convert between serial and parallel streams.",
        link.transmitter,
    ),
    "fig_2_5": Diagram(
        "An OFDM receiver, which synchronises, detects the data under the signalled allocation and reports "
        "its channel estimates. Dashed arrows carry control.",
        link.receiver,
    ),
    "fig_2_6": Diagram(
        "Three base stations (BS) share one band under a common control centre and serve rate-adaptive (RA) "
        "and margin-adaptive (MA) users. Synchronised stations can serve one user on different subcarriers.",
        network.cluster,
    ),
    "fig_3_3": Diagram(
        "The six ways to hand a subcarrier to a new user, with the equations by which genetic water-filling "
        "prices each. A move that involves an MA user also shifts power to or from the RA users.",
        assignment.single_cell_map,
    ),
    "fig_3_4": Diagram(
        f"An MA user that needs {water_levels.RATE:g} bit per OFDM symbol gives up a subcarrier. "
        "The water level rises by (3.17), so every other power stays positive and the update is exact.",
        water_levels.excluding,
    ),
    "fig_3_5": Diagram(
        f"An MA user that needs {water_levels.RATE:g} bit per OFDM symbol gains a strong subcarrier. "
        "The level from (3.21) falls below the inverse CNR of the weakest one, whose power turns negative, "
        "so the update overstates the saving.",
        water_levels.including,
    ),
    "fig_4_1": Diagram(
        "Schematic energy balance of one frame. An equal rate per user spends more on data than "
        "water-filling and less on signalling, which lowers the total when frames are short.",
        energy.energy_balance,
    ),
    "fig_4_4": Diagram(
        "The two outcomes of a golden-section step on the equal-rate power (4.4), for one channel and two "
        "required rates R per OFDM symbol. The lower of the two inner points becomes the middle of the next "
        "bracket.",
        golden_section.golden_section_step,
    ),
    "fig_5_1": Diagram(
        "The moves open to a subcarrier in a cluster of C base stations (BS). Each of the six single-cell "
        "branches may end at any station, and a subcarrier may also keep its user and change station.",
        assignment.multicell_map,
    ),
    "fig_6_1": Diagram(
        "Channel estimation and data detection in a loop. Each pass refines the estimate with the symbols "
        "just detected, so the whole frame serves as training.",
        link.estimation_loop,
    ),
}
