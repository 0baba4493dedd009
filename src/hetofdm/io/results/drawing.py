"""What our pictures share: colours, settings, and labels that stay text."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.font_manager import findfont, get_font

from hetofdm.io.atomic import atomic_path

# Okabe and Ito's colour-blind-safe palette.
COLOURS = np.array(["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442"])
# After those, each is the farthest in Oklab from all before it, and from the greys of an allocation's picture.
_FURTHER = "#8800AA #11DD55 #AA0044 #1122BB #8866FF #FFAAFF #22EEDD #776600 #885588 #CC2299 #99BB99 #DD77FF #88AA00"
USER_COLOURS = np.append(COLOURS, _FURTHER.split())
DOTS_PER_INCH = 160
_SETTINGS: dict[Any, Any] = {"text.parse_math": False, "font.size": 9, "pdf.fonttype": 42, "legend.frameon": False}


def plain_style() -> Any:
    """A context in which to draw and save, whatever the user's matplotlibrc says."""
    return matplotlib.style.context(["default", _SETTINGS])


@contextmanager
def picture_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """`atomic_path` in the plain style. It checks first, since later errors would name the temporary file."""
    given = Path(path)
    if not given.suffix:
        raise ValueError(f"{given} has no suffix to choose the picture's format; end it in .png, .pdf or .svg")
    if not given.parent.is_dir():
        raise FileNotFoundError(f"cannot write {given}: the folder {given.parent} does not exist")
    with plain_style(), atomic_path(given) as temporary:
        yield temporary


def drawable(labels: Sequence[str], stand_in: str = "{}") -> list[str]:
    """The labels, with `stand_in` and the index in place of one that the font would show as boxes."""
    letters = get_font(findfont("DejaVu Sans")).get_charmap()
    return [text if all(ord(char) in letters for char in text) else stand_in.format(k) for k, text in enumerate(labels)]
