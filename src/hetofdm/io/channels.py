"""From a user's file to checked channel gain-to-noise ratios."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hetofdm.arrays import Array, from_db, one_of, real_number
from hetofdm.io import limits
from hetofdm.io.axes import ORDER, name_axes
from hetofdm.io.cells import printable, shorten
from hetofdm.io.formats import open_source
from hetofdm.io.mask import format_mask, parse_mask
from hetofdm.io.numerals import is_number
from hetofdm.io.source import Source

GAIN_UNITS = ("linear", "db", "amplitude")
# Fading lifts a gain some tens of times above its link's median, and a filter some hundreds.
_SPIKE_RATIO = 1e4


@dataclass(frozen=True, eq=False)
class Channels:
    """The channels in a file.

    Attributes:
        cnr: Linear gain-to-noise ratios, shaped (..., users, subcarriers), with a last axis of stations
            for a cluster. A file of several realisations gives one leading axis.
        is_cluster: Whether `cnr` has the axis of stations.
        user_labels: The file's name for each user, or else the user's index as text.
        warnings: What is doubtful about the file, in sentences for its owner.
    """

    cnr: Array
    is_cluster: bool
    user_labels: tuple[str, ...]
    warnings: tuple[str, ...]


def read_channels(
    path: str | os.PathLike[str],
    *,
    variable: str | None = None,
    axes: str | None = None,
    gain_unit: str = "linear",
    noise: float = 1.0,
    transpose: bool = False,
    mask: str | None = None,
) -> Channels:
    """Read channel gains from text, xlsx, .npy, .npz, NetCDF or .mat. A matrix has a row for each user.

    Args:
        path: The file.
        variable: The array, or a workbook's sheet, if the file holds several.
        axes: The array's axes in order, like "realizations,users,subcarriers,stations" or part of that.
        gain_unit: "linear" or "db" for power gains, or "amplitude". Complex values are coefficients.
        noise: Noise power on one subcarrier, in watts. The gains are divided by it.
        transpose: Whether a matrix has a row for each subcarrier instead.
        mask: Subcarriers to leave unused whatever the file holds for them, like "0-1,27-37".

    Raises:
        ValueError: If the file cannot be read or holds something other than gains. It names the cause.
    """
    one_of("gain_unit", gain_unit, GAIN_UNITS)
    noise = real_number("noise", noise, positive=True)
    try:
        with open_source(Path(path), variable) as source:
            return _channels(source, name_axes(source, axes, transpose), gain_unit, noise, mask)
    except (ImportError, MemoryError):
        raise
    except Exception as error:
        # Each format's library has its own exceptions for a damaged file, and documents few of them.
        if type(error) is ValueError:
            cause = str(error)
        elif isinstance(error, OSError) and (error.errno or 0) > 0:
            cause = str(error.strerror).lower()
        else:
            cause = f"the file is damaged or cut short ({type(error).__name__}: {shorten(str(error), 120)})"
        raise ValueError(printable(f"{os.fspath(path)}: {cause}")) from error


def _channels(source: Source, names: tuple[str, ...], unit: str, noise: float, mask: str | None) -> Channels:
    lengths = dict(zip(names, source.shape, strict=True))
    upright = names == ("users", "subcarriers")
    n_users, n_subcarriers = lengths.get("users", 1), lengths["subcarriers"]
    tall = upright and (n_users > 2 * n_subcarriers or n_users > n_subcarriers == 1)
    advice = "; if the rows are subcarriers, pass --transpose"
    limits.check_lengths(lengths, advice if tall else "")
    masked = parse_mask(mask, n_subcarriers)

    values = source.load()
    values = values.astype(complex if values.dtype.kind == "c" else float, copy=False)
    cnr = _to_cnr(values, unit, noise)
    np.moveaxis(cnr, names.index("subcarriers"), 0)[masked] = 0.0
    invalid = ~(np.isfinite(cnr) & (cnr >= 0))
    if invalid.any():
        index = tuple(int(i) for i in np.unravel_index(np.argmax(invalid), cnr.shape))
        raise ValueError(_explain_cell(source, names, index, values[index]))

    labels = source.labels(names.index("users")) if "users" in names else None
    if "users" not in names:
        cnr, names = cnr[None], ("users", *names)
    order = [name for name in ORDER if name in names]
    cnr = np.ascontiguousarray(cnr.transpose([names.index(name) for name in order]))

    warnings = list(source.warnings)
    if tall or (upright and source.rows_are_subcarriers):
        warnings.append(f"the file is read as {n_users} user(s) on {n_subcarriers} subcarrier(s){advice}")
    if unit != "db" and re.search(r"(?<![a-z])dbm?(?![a-z])", source.caption, re.I):
        warnings.append(f"the file mentions dB, but is read as {unit}; if it is in dB, pass --gain-unit db")
    warnings += _warn_of_spikes(np.moveaxis(cnr, order.index("subcarriers"), -1), masked)
    user_labels = tuple((printable(labels[k]) if labels else "") or str(k) for k in range(n_users))
    return Channels(cnr, "stations" in names, user_labels, tuple(warnings))


def _to_cnr(values: Array, unit: str, noise: float) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        if values.dtype.kind == "c":
            if unit == "db":
                raise ValueError("it holds complex coefficients, which cannot be in dB; drop --gain-unit db")
            return (values.real**2 + values.imag**2) / noise
        if unit == "db":
            return from_db(values) / noise
        # An amplitude keeps its sign, so that a negative one is caught like a negative gain.
        return (values * np.abs(values) if unit == "amplitude" else values) / noise


def _explain_cell(source: Source, names: tuple[str, ...], index: tuple[int, ...], value: complex) -> str:
    position = ", ".join(f"{name[:-1]} {i}" for name, i in zip(names, index, strict=True))
    where, text = position, f"{value:g}"
    if source.describe:
        place, text = source.describe(index)
        where = f"{place} ({position})"
    elif len(index) == 2:
        where = f"row {index[0] + 1}, column {index[1] + 1} ({position})"
    shown = shorten(text)
    if np.isnan(value):
        if text.startswith("="):
            return f"{where} is the formula {shown!r} without a value; save the file from a spreadsheet program"
        what = "is empty" if not text else f"is {shown!r}, which is not a number"
        if is_number(text):
            what = f"is {shown!r}, whose decimal mark differs from the other cells'"
        subcarrier = index[names.index("subcarriers")]
        return f"{where} {what}. Write 0 for an unusable subcarrier, or skip it with --mask {subcarrier}"
    if value.imag == 0 and value.real < 0:
        return f"{where} is {shown}, but a gain cannot be negative. If the file is in dB, pass --gain-unit db"
    if np.isinf(value):
        return f"{where} is {shown}, but a gain must be finite"
    return f"{where} is {shown}, which overflows as a gain-to-noise ratio; check --gain-unit and --noise"


def _warn_of_spikes(links: Array, masked: Array) -> list[str]:
    """Each link is compared with its own median, since path loss sets links far apart."""
    n_subcarriers = links.shape[-1]
    usable = np.count_nonzero(links, axis=-1, keepdims=True)
    middle = np.minimum(n_subcarriers - usable + (usable - 1) // 2, n_subcarriers - 1)
    median = np.take_along_axis(np.sort(links, axis=-1), middle, axis=-1)
    spikes = ((links / _SPIKE_RATIO > median) & (usable > 2)).reshape(-1, n_subcarriers).any(axis=0)
    if not spikes.any():
        return []
    return [
        f"{spikes.sum()} subcarrier(s) have gains over {_SPIKE_RATIO:,.0f} times their user's median. "
        f"If those are measurement artefacts, pass --mask {shorten(format_mask(spikes | masked), 200)}"
    ]
