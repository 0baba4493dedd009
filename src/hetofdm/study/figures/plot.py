"""A data figure as plain numbers and words, which give both the picture and its CSV file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.study.metrics import Dataset
from hetofdm.study.statistics import Estimate


@dataclass(frozen=True)
class Series:
    label: str
    x: ArrayLike
    y: Estimate
    look: str  # a key of `looks.look`
    listed: bool = True  # in the legend; not if another series there explains its look


@dataclass(frozen=True)
class Panel:
    x_label: str
    y_label: str
    series: list[Series]
    title: str = ""
    log_x: bool = False
    log_y: bool = False
    from_zero: bool = False
    zero_line: bool = False  # for differences, whose sign matters
    set_apart: tuple[str, list[int]] | None = None  # a label, and the grid points to shade


@dataclass(frozen=True)
class Plot:
    panels: list[Panel]
    note: str = ""  # sample size, infeasible draws and failures

    def table(self) -> tuple[list[str], Iterator[list[object]]]:
        """The header and the rows of the CSV file."""
        several = len(self.panels) > 1
        header = ["series", "x", "y", "ci_low", "ci_high", "n", *["panel"] * several]

        def rows() -> Iterator[list[object]]:
            for panel in self.panels:
                for series in panel.series:
                    y = series.y
                    for x, value, low, high, n in zip(np.asarray(series.x), y.value, y.low, y.high, y.n, strict=True):
                        yield [series.label, x, value, low, high, n or None, *[panel.title] * several]

        return header, rows()


@dataclass(frozen=True)
class DataFigure:
    experiment: str
    caption: str
    describe: Callable[[Dataset], Plot]
    timed: bool = False  # it also needs the rounds of the experiment's timing
