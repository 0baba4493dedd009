"""From a user's file to checked channel gain-to-noise ratios."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hetofdm.io import doubts, margins
from hetofdm.io.axes import check_size, drop_single_axes, name_axes
from hetofdm.io.cells import printable, shorten
from hetofdm.io.formats import open_source
from hetofdm.io.mask import format_mask, parse_mask
from hetofdm.io.source import MARGIN_OPTIONS, Request, Source, listing
from hetofdm.io.values import GAIN_UNITS, to_cnr
from hetofdm.kernels.arrays import Array, one_of, real_number, whole_number
from hetofdm.model.axis_names import AXES, axes_named

_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclass(frozen=True, eq=False)
class Channels:
    """The channels in a file.

    Attributes:
        cnr: Linear gain-to-noise ratios, shaped (..., users, subcarriers), with a last axis of stations
            for a cluster. A file of several realisations gives one leading axis.
        is_cluster: Whether `cnr` has the axis of stations.
        user_labels: The file's name for each user, or else the user's index as text.
        warnings: What is doubtful about the file, in sentences for its owner.
        summary: What was read, in one line: the variable, its size, the range of `cnr` in dB, and what was skipped.
    """

    cnr: Array
    is_cluster: bool
    user_labels: tuple[str, ...]
    warnings: tuple[str, ...]
    summary: str = ""


def read_channels(
    path: str | os.PathLike[str],
    *,
    variable: str | None = None,
    axes: str | None = None,
    gain_unit: str = "linear",
    noise: float = 1.0,
    transpose: bool = False,
    mask: str | None = None,
    header_rows: int | None = None,
    footer_rows: int | None = None,
    label_columns: int | None = None,
    remark_columns: int | None = None,
    layout: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    power: float = 1.0,
) -> Channels:
    """Read channel gains from text, xlsx, .npy, .npz, NetCDF or .mat.

    A matrix has a row for each user, unless its names say otherwise. What is left at None is found from the file.

    Args:
        path: The file.
        variable: The array (like "sim.chan.G"), a workbook's sheet, or a long table's column, if there are several.
        axes: The array's axes in order, like "realizations,users,subcarriers,stations" or part of that.
        gain_unit: "linear" or "db" for power gains, "loss-db" or "amplitude". Complex values are coefficients.
        noise: Noise power on one subcarrier, in watts. The gains are divided by it.
        transpose: Whether a matrix has a row for each subcarrier instead.
        mask: Subcarriers to leave unused whatever the file holds for them, like "0-1,27-37".
        header_rows: How many rows stand above the gains, as an editor counts them.
        footer_rows: How many stand below.
        label_columns: How many columns stand to the left of the gains.
        remark_columns: How many stand to their right.
        layout: "wide" for a table that holds a matrix, or "long" for one with a row for each gain.
        separator: The character between the cells of a text file, or "tab" or "space".
        decimal: The decimal mark: "point" or "comma".
        encoding: The encoding of a text file, like "cp1251".
        power: The transmit power in watts. It serves only to warn of an implausible SNR.

    Raises:
        ValueError: If the file cannot be read or holds something other than gains. It names the cause.
    """
    one_of("gain_unit", gain_unit, GAIN_UNITS)
    noise, power = real_number("noise", noise, positive=True), real_number("power", power, positive=True)
    request = Request(
        variable=variable,
        axes=axes,
        transpose=transpose,
        mask=mask,
        margins=((header_rows, footer_rows), (label_columns, remark_columns)),
        layout=None if layout is None else one_of("--layout", layout, ("wide", "long")),
        separator=_SEPARATORS.get(separator or "", separator),
        decimal=None if decimal is None else _DECIMALS[one_of("--decimal", decimal, tuple(_DECIMALS))],
        encoding=encoding,
    )
    _check(request)
    try:
        # Infinite and overflowing values are looked for afterwards, where they can be named.
        with open_source(Path(path), request) as source, np.errstate(over="ignore", invalid="ignore"):
            return _channels(Path(path), drop_single_axes(source, request), request, gain_unit, noise, power)
    except (ImportError, MemoryError):
        raise
    except Exception as error:
        # Each format's library has its own exceptions for a damaged file, and documents few of them.
        if type(error) is ValueError:
            cause = str(error)
        elif isinstance(error, OSError) and (error.errno or 0) > 0:
            cause = str(error.strerror).lower()
        else:
            cause = f"the file is truncated (cut short) or damaged ({type(error).__name__}: {shorten(str(error), 120)})"
        raise ValueError(printable(f"{os.fspath(path)}: {cause}")) from error


def _check(request: Request) -> None:
    for option, count in zip(sum(MARGIN_OPTIONS, ()), sum(request.margins, ()), strict=True):
        if count is not None:
            whole_number(option, count, 0)
    if request.separator is not None and (len(request.separator) != 1 or request.separator in '"\r\n'):
        raise ValueError(f"--separator takes one character, tab or space, but got {request.separator!r}")
    try:
        "".encode(request.encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding has {request.encoding!r}, but takes a name like utf-8 or cp1251") from None


def _channels(path: Path, source: Source, request: Request, unit: str, noise: float, power: float) -> Channels:
    names, warnings = name_axes(source, request)
    check_size(source, request)
    values = source.load()
    values = values.astype(complex if values.dtype.kind == "c" else float, copy=False)
    if source.lines or (len(names) == 2 and not source.describe):
        source, values = margins.trim(source, values, names, request)
        check_size(source, request, trimmed=True)
    elif not source.describe and any(map(any, request.margins)):
        raise ValueError(f"rows and columns can be skipped in a matrix only, but the array has shape {source.shape}")
    lengths = dict(zip(names, source.shape, strict=True))
    masked = parse_mask(request.mask, lengths["subcarriers"])
    cnr = to_cnr(source, values, names, unit, noise, masked)

    warnings = source.warnings + warnings
    if names == ("users", "subcarriers") and request.axes is None and not any(axes_named(source.dimensions)):
        warnings += doubts.of_orientation(source, names)
    if request.variable is None and source.variable:
        warnings += doubts.of_variable(source, values)
    if values.dtype.kind != "c":
        warnings += doubts.of_unit(f"{path.stem}\n{source.variable}\n{source.caption}", unit, values)
    links = np.moveaxis(cnr, names.index("subcarriers"), -1)
    warnings += doubts.of_snr(links, power, unit) + doubts.of_spikes(links, masked)

    labels = source.labels(names.index("users")) if "users" in names else None
    if "users" not in names:
        cnr, names, lengths["users"] = cnr[None], ("users", *names), 1
    order = [name for name in AXES if name in names]
    cnr = np.ascontiguousarray(cnr.transpose([names.index(name) for name in order]))
    user_labels = tuple((_label(labels[k]) if labels else "") or str(k) for k in range(lengths["users"]))
    if source.lines and request.layout is None:
        warnings += doubts.of_users(user_labels)
    summary = _summary(path, source, cnr, order, masked)
    return Channels(cnr, "stations" in names, user_labels, tuple(map(printable, warnings)), summary)


def _label(text: str) -> str:
    """Printable, and without the exponent that savetxt gives a user's number."""
    return f"{float(text):.15g}" if re.fullmatch(r"\d\.\d+e[-+]\d\d", text) else printable(text)


def _summary(path: Path, source: Source, cnr: Array, axes: list[str], masked: Array) -> str:
    size = " x ".join(f"{n} {axis if n != 1 else axis[:-1]}" for axis, n in zip(axes, cnr.shape, strict=True))
    usable = cnr > 0
    parts = [shorten(source.variable, 80), size, "no usable gain"]
    if usable.any():
        low, high = 10 * np.log10([cnr.min(where=usable, initial=np.inf), cnr.max()])
        parts[-1] = f"gain-to-noise {low:.1f} to {high:.1f} dB"
    skipped = [f"subcarriers {shorten(format_mask(masked))} (masked)"] * bool(masked.any()) + source.skipped
    return printable(f"{path.name}: {', '.join(filter(None, parts))}; skipped {listing(skipped) or 'nothing'}")
