"""Sets of subcarriers written as ranges, like 0-1,27-37."""

import re

import numpy as np

from hetofdm.kernels.arrays import Array


def mask_ranges(text: str | None) -> list[range]:
    """The subcarriers that `text` names. Its ranges count from 0 and include both ends."""
    ranges = []
    for part in text.split(",") if text else ():
        match = re.fullmatch(r"\s*(\d{1,18})\s*(?:-\s*(\d{1,18})\s*)?", part)
        if not match:
            raise ValueError(f"--mask has {part!r}, but takes subcarriers and ranges, like 0-1,27-37")
        ranges.append(range(int(match[1]), int(match[2] or match[1]) + 1))
        if not ranges[-1]:
            raise ValueError(f"--mask has the range {part.strip()}, which runs backwards")
    return ranges


def parse_mask(text: str | None, n_subcarriers: int) -> Array:
    """True for each subcarrier that `text` names."""
    masked = np.zeros(n_subcarriers, dtype=bool)
    for part in mask_ranges(text):
        if part.stop > n_subcarriers:
            raise ValueError(f"--mask names subcarrier {part[-1]}, but they run from 0 to {n_subcarriers - 1}")
        masked[part.start : part.stop] = True
    if masked.all():
        raise ValueError("--mask leaves no subcarrier")
    return masked


def format_mask(masked: Array) -> str:
    edges = np.flatnonzero(np.diff(masked, prepend=False, append=False)).reshape(-1, 2)
    return ",".join(str(first) if end == first + 1 else f"{first}-{end - 1}" for first, end in edges)
