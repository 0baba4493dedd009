"""The one look of all figures, and how they are saved."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from hetofdm.study.pipeline.files import written

# Okabe and Ito's colour-blind-safe palette.
BLACK, ORANGE, SKY, GREEN = "#000000", "#E69F00", "#56B4E9", "#009E73"
BLUE, VERMILION, PURPLE, GREY = "#0072B2", "#D55E00", "#CC79A7", "#777777"

# DejaVu ships with matplotlib, so every machine draws the same glyphs.
SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "mathtext.fontset": "dejavusans",
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "pdf.fonttype": 42,
}


def house_style() -> Any:
    """A context in which figures are built and saved, whatever the user's matplotlibrc says."""
    return matplotlib.style.context(["default", SETTINGS])


def save_all(figure: Figure, paths: Iterable[Path]) -> None:
    """Each file in the format that its suffix names. None holds a date, so a rerun gives the same bytes."""
    for path in paths:
        metadata = {"CreationDate": None} if path.suffix == ".pdf" else {"Software": None}
        with written(path) as temporary:
            figure.savefig(temporary, dpi=160, metadata=metadata)
        figure.set_layout_engine(None)  # the other formats keep this layout
