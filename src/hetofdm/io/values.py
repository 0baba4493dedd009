"""From a file's values to gain-to-noise ratios, or to the reason why a cell gives none."""

import numpy as np

from hetofdm.io.cells import shorten
from hetofdm.io.mask import format_mask
from hetofdm.io.source import Source
from hetofdm.io.tables.numerals import NUMBER, WORD, kinds
from hetofdm.kernels.arrays import Array, from_db

# What marks an unusable subcarrier in each unit.
_NO_GAIN = {"linear": "0", "db": "-inf", "loss-db": "inf", "amplitude": "0"}
GAIN_UNITS = tuple(_NO_GAIN)


def to_cnr(source: Source, values: Array, names: tuple[str, ...], unit: str, noise: float, masked: Array) -> Array:
    along = names.index("subcarriers")
    if values.dtype.kind == "c":
        if unit.endswith("db"):
            raise ValueError(f"it holds complex coefficients, which cannot be in dB; drop --gain-unit {unit}")
        cnr = (values.real**2 + values.imag**2) / noise
    elif unit.endswith("db"):
        cnr = from_db(values if unit == "db" else -values) / noise
    else:
        # An amplitude keeps its sign, so that a negative one is caught like a negative gain.
        cnr = (values * np.abs(values) if unit == "amplitude" else values) / noise
    np.moveaxis(cnr, along, 0)[masked] = 0.0
    invalid = ~(np.isfinite(cnr) & (cnr >= 0))
    if not invalid.any():
        return cnr

    index = tuple(int(i) for i in np.unravel_index(np.argmax(invalid), cnr.shape))
    value, where = values[index], ", ".join(f"{name[:-1]} {i}" for name, i in zip(names, index, strict=True))
    text = f"{value:g}"
    if source.describe:
        place, text = source.describe(index)
        where = f"{place} ({where})"
    shown = shorten(text)
    if text.startswith("="):
        cause = f"is the formula {shown!r} without a value; save the file from a spreadsheet program"
    elif np.isnan(value):
        cause = _explain_gap(source, np.isnan(values), index, along, text, unit, masked)
    elif np.isinf(value):
        cause = f"is {shown}, but a gain must be finite"
        if value.real < 0 and unit != "loss-db":
            cause += ". If the file is in dB, pass --gain-unit db"
    elif cnr[index] < 0:
        cause = f"is {shown}, but a gain cannot be negative. If the file is in dB, pass --gain-unit db"
    else:
        cause = f"is {shown}, which overflows as a gain-to-noise ratio; check --gain-unit and --noise"
    raise ValueError(f"{where} {cause}")


def _explain_gap(
    source: Source, gaps: Array, index: tuple[int, ...], along: int, text: str, unit: str, masked: Array
) -> str:
    kind = kinds([text])[0]
    if kind == NUMBER:
        return f"is {shorten(text)!r}, whose decimal mark differs from the other cells'; see --decimal"
    absent = "is empty" if source.lines else "is missing, or a key misspelt"
    what = f"is {shorten(text)!r}, which is not a number" if text else absent
    if kind == WORD or (text[:1].isdigit() and source.lines):
        # Words belong to a header or to labels sooner than to a subcarrier.
        for lines in sorted(source.lines, key=lambda lines: -gaps.take(index[lines.axis], lines.axis).mean()):
            at, length = index[lines.axis], gaps.shape[lines.axis]
            is_margin = index == (0, 0) or 2 * gaps.take(at, lines.axis).mean() >= 1
            if length > 1 and at in (0, length - 1) and is_margin:
                return f"{what}. If {lines.name(at)} holds no gains, pass {lines.option(at, int(at > 0), skip=True)}"
    by_subcarrier = np.moveaxis(gaps, along, 0).reshape(len(masked), -1)
    needed = by_subcarrier.any(axis=1) | masked
    mask = f"--mask {format_mask(needed)}"
    if (by_subcarrier.all(axis=1) | masked)[needed].all() and not needed.all():
        return f"{what}. Skip the subcarriers without gains with {mask}"
    advice = f"{what}. Write {_NO_GAIN[unit]} where a user cannot use a subcarrier"
    return advice if needed.all() or len(mask) > 200 else f"{advice}, or skip them for all users with {mask}"
