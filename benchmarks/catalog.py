"""Every cell by its name. It needs only the library's public names, so that it runs on any commit."""

from collections.abc import Callable

from benchmarks import cells, radio_cells, scheduler_cells
from benchmarks.case import Case, case_of


def _plain(draw: Callable) -> Callable[[int], Case]:
    return lambda seed: case_of(draw(seed))


def thesis_table(seed: int) -> Case:
    """Each user has several weak subcarriers, so whole levels overshoot its minimum rate."""
    return case_of(cells.thesis(seed)).replace(table="nr-cqi-1", snr_gap_db=3)


def huge(seed: int) -> Case:
    """A macro cell of 2,000 users on 2,048 subcarriers."""
    return case_of(cells.macro(seed, ra=1000, ma=1000, blocks=2048, rates=(0.5, 2)))


CASES: dict[str, Callable[[int], Case]] = {
    **{name: _plain(draw) for name, draw in cells.CELLS.items()},
    **radio_cells.CELLS,
    **scheduler_cells.CELLS,
    "thesis-table": thesis_table,
    "huge": huge,
}
GROUPS = {
    "plain-cells": tuple(cells.CELLS),
    "radio-cells": tuple(radio_cells.CELLS),
    "scheduler-cells": tuple(scheduler_cells.CELLS),
}
