"""From a file's values to gain-to-noise ratios, or to the reason why a cell gives none."""

import numpy as np

from hetofdm.io.doubts import Doubt
from hetofdm.io.mask import format_mask
from hetofdm.io.source import Source
from hetofdm.io.tables.numerals import MISSING, kinds, why_no_number
from hetofdm.kernels.arrays import Array, from_db

# What marks an unusable subcarrier in each unit.
_NO_GAIN = {"linear": "0", "db": "-inf", "loss-db": "inf", "amplitude": "0"}
GAIN_UNITS = tuple(_NO_GAIN)
_MOST_SEARCHED = 4096
_IN_DB = {"the file is in dB": "--gain-unit db"}


def _is_gap(text: str) -> bool:
    """Only a cell that says that it has no value may be masked. Any other hides a gain."""
    return not text.strip("-") or (kinds([text])[0] == MISSING and not text.startswith("="))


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

    # A spoilt cell comes before the gaps, which a mask may cover.
    places = (tuple(map(int, np.unravel_index(n, cnr.shape))) for n in np.flatnonzero(invalid)[:_MOST_SEARCHED])
    spoilt = (at for at in places if source.describe and not _is_gap(source.describe(at)[1]))
    index = next(spoilt, tuple(map(int, np.unravel_index(np.argmax(invalid), cnr.shape))))
    value, where = values[index], ", ".join(f"{name[:-1]} {i}" for name, i in zip(names, index, strict=True))
    text, readings = f"{value:g}", dict[str, str]()
    if source.describe:
        place, text, readings = source.describe(index)
        where = f"{place} ({where})"
    if np.isinf(value):
        raise Doubt(f"{where} is {text[:40]}, but a gain must be finite", _IN_DB if value.real < 0 else {})
    if cnr[index] < 0:
        raise Doubt(f"{where} is {text[:40]}, but a gain cannot be negative", _IN_DB)
    if not np.isnan(value):
        raise Doubt(f"{where} is {text[:40]}, which overflows as a gain-to-noise ratio; check --gain-unit and --noise")
    cause = f"{where} {why_no_number(text)}"
    if not _is_gap(text):
        raise Doubt(cause, readings)
    gaps = np.moveaxis(np.isnan(values), along, 0).reshape(len(masked), -1)
    needed = gaps.any(axis=1) | masked
    mask = f"--mask {format_mask(needed)}"
    if (gaps.all(axis=1) | masked)[needed].all():
        raise Doubt(cause, {"no user has gains on those subcarriers": mask})
    is_minor = 2 * (needed & ~masked).sum() <= len(masked)  # else the row is likelier a remark, or cut short
    cause += f". Write {_NO_GAIN[unit]} where a user cannot use a subcarrier"
    raise Doubt(cause, {"all users can do without those subcarriers": mask} if len(mask) < 200 and is_minor else {})
