"""From a user's file to checked channel gain-to-noise ratios."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hetofdm.io import plausibility
from hetofdm.io.axes import check_size, drop_single_axes, name_axes
from hetofdm.io.cells import printable, shorten
from hetofdm.io.containers import open_file
from hetofdm.io.containers.variables import Variables, choose
from hetofdm.io.doubts import Doubt, advise
from hetofdm.io.mask import format_mask, parse_mask
from hetofdm.io.request import MARGINS, Request
from hetofdm.io.source import Source, listing
from hetofdm.io.tables import may_be_long, read_table, trim_matrix
from hetofdm.io.tables.grid import Grid
from hetofdm.io.values import GAIN_UNITS, to_cnr
from hetofdm.kernels.arrays import Array, one_of, real_number, whole_number
from hetofdm.model.axis_names import AXES, axes_named

_MARGIN = 4  # rows or columns of a matrix that may yet turn out to be its axes or totals


@dataclass(frozen=True, eq=False)
class Channels:
    """What `read_channels` found in a file.

    Attributes:
        cnr: Linear gain-to-noise ratios in 1/W, shaped (..., users, subcarriers), with a last axis of stations
            for a cluster. A file of several realisations gives one leading axis.
        is_cluster: Whether `cnr` has the axis of stations.
        user_labels: The file's name for each user, or else the user's index as text.
        warnings: What is doubtful about the file, in sentences for its owner.
        summary: What was read, in one line: the variable, its size, the range of `cnr` in dB, and what was skipped.

    Example:
        >>> from pathlib import Path
        >>> from hetofdm.io import read_channels
        >>> _ = Path("gains.csv").write_text("anna,4.1,0.3,2.2\\nben,0.9,3.5,2.4\\n")
        >>> channels = read_channels("gains.csv")
        >>> channels.user_labels, channels.cnr.shape, channels.warnings
        (('anna', 'ben'), (2, 3), ())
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
    """Read channel gains from text, a workbook, JSON, .npy, .npz, NetCDF or .mat.

    A matrix has a row for each user, unless its names say otherwise. What is left at None is found from the file.

    Args:
        path: The file.
        variable: The array (like "sim.chan.G"), a workbook's sheet, or a table's column, if there are several.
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

    Returns:
        `Channels`, whose `cnr` can go into a `Problem`. Check its `summary` and `warnings`, which are not printed.

    Raises:
        ValueError: If the file cannot be read or holds something other than gains. It names the cause.

    Example:
        The file holds path losses in dB, and the noise on a subcarrier is 1e-12 W.

        >>> import numpy as np
        >>> from hetofdm.io import read_channels
        >>> np.save("losses.npy", [[100, 110, 100], [120, 100, 110]])
        >>> print(read_channels("losses.npy", gain_unit="loss-db", noise=1e-12).cnr.round())
        [[100.  10. 100.]
         [  1. 100.  10.]]
    """
    one_of("gain_unit", gain_unit, GAIN_UNITS)
    noise, power = real_number("noise", noise, positive=True), real_number("power", power, positive=True)
    margins = header_rows, footer_rows, label_columns, remark_columns
    request = Request(variable, axes, gain_unit, transpose, mask, *margins, layout, separator, decimal, encoding)
    _check(request)
    # Infinite and overflowing values are looked for afterwards, where they can be named.
    with open_file(Path(path), _check_length) as contents, np.errstate(over="ignore", invalid="ignore"):

        def attempt(other: Request, found: list[Doubt]) -> tuple[int, ...]:
            return _read(contents(other), other, noise, found).cnr.shape

        doubts: list[Doubt] = []
        try:
            reading = _read(contents(request), request, noise, doubts)
        except Doubt as error:
            raise ValueError(advise(error, doubts, request, attempt)) from None
        doubts += _implausible(Path(path), reading, request, power)
        warnings = (printable(advise(doubt, doubts, request, attempt, reading.cnr.shape)) for doubt in doubts)
        summary = _summary(Path(path), reading)
        return Channels(
            reading.cnr, "stations" in reading.axes, reading.labels, tuple(dict.fromkeys(warnings)), summary
        )


def _check(request: Request) -> None:
    for axis, end in np.ndindex(2, 2):
        if (count := request.margin(axis, end)) is not None:
            whole_number(MARGINS[axis][end], count, 0)
    one_of("--layout", request.layout or "wide", ("wide", "long"))
    one_of("--decimal", request.decimal or "point", ("point", "comma", ".", ","))
    if request.separator is not None and not re.fullmatch(r'[^"\r\n]|tab|space|\\t', request.separator):
        raise ValueError(f"--separator takes one character, tab or space, but got {request.separator!r}")
    try:
        "".encode(request.encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding has {request.encoding!r}, but takes a name like utf-8 or cp1251") from None


def _check_length(first: Grid, more: int, request: Request) -> None:
    """Refuse a wide table with too many rows from its first ones. Any other fault is for the whole file to show."""
    source = None
    with suppress(ValueError):
        source = None if may_be_long(first, request) else read_table(first, request, [])
    if source and len(source.shape) == 2:
        check_size(replace(source, shape=(source.shape[0] + more, source.shape[1])), request, _MARGIN)


@dataclass(frozen=True)
class _Reading:
    source: Source
    values: Array  # as the file has them
    cnr: Array
    axes: list[str]  # of `cnr`
    labels: tuple[str, ...]
    masked: Array


def _read(contents: Grid | Variables, request: Request, noise: float, doubts: list[Doubt]) -> _Reading:
    """One reading of the file. What it had to guess about the layout is added to `doubts`."""
    if isinstance(contents, Grid):
        source = read_table(contents, request, doubts)
    else:
        source = drop_single_axes(choose(contents, request.variable, doubts), request)
        check_size(source, request, _MARGIN)
        if len(source.shape) == 2:
            source = trim_matrix(source, request, doubts)
        elif any(request.margin(axis, end) for axis, end in np.ndindex(2, 2)):
            raise ValueError(
                f"rows and columns can be skipped in a matrix only, but the array has shape {source.shape}"
            )
    names = name_axes(source, request, doubts)
    check_size(source, request)
    if names == ("users", "subcarriers") and request.axes is None and not any(axes_named(source.dimensions)):
        doubts += plausibility.of_orientation(source)
    lengths = {"users": 1} | dict(zip(names, source.shape, strict=True))
    own = source.labels(names.index("users")) if "users" in names else None
    labels = tuple((_label(own[k]) if own else "") or str(k) for k in range(lengths["users"]))
    doubts += plausibility.of_users(labels) if isinstance(contents, Grid) and not request.layout else []

    values, masked = source.load(), parse_mask(request.mask, lengths["subcarriers"])
    values = values.astype(complex if values.dtype.kind == "c" else float, copy=False)
    cnr = to_cnr(source, values, names, request.gain_unit, noise, masked)
    cnr, names = (cnr, names) if "users" in names else (cnr[None], ("users", *names))
    # Blocks of one column are users, and that column is no axis.
    cnr, names = (
        (cnr[..., 0], names[:-1])
        if (names[-1], cnr.shape[-1]) == ("realizations", 1) and isinstance(contents, Grid)
        else (cnr, names)
    )
    axes = [name for name in AXES if name in names]
    return _Reading(
        source, values, np.ascontiguousarray(cnr.transpose(list(map(names.index, axes)))), axes, labels, masked
    )


def _implausible(path: Path, reading: _Reading, request: Request, power: float) -> list[Doubt]:
    source, values, unit = reading.source, reading.values, request.gain_unit
    doubts = plausibility.of_variable(source, values) if request.variable is None and source.variable else []
    if values.dtype.kind != "c":
        doubts += plausibility.of_unit(f"{path.stem}\n{source.variable}\n{source.caption}", unit, values)
        if dates := plausibility.of_dates(values) if source.describe and not request.mask else []:
            return doubts + dates
    links = np.moveaxis(reading.cnr, reading.axes.index("subcarriers"), -1)
    return doubts + plausibility.of_snr(links, power, unit) + plausibility.of_spikes(links, reading.masked)


def _label(text: str) -> str:
    """Printable, and without the exponent that savetxt gives a user's number."""
    return f"{float(text):.15g}" if re.fullmatch(r"\d\.\d+e[-+]\d\d", text) else printable(text)


def _summary(path: Path, reading: _Reading) -> str:
    source, cnr, axes, masked = reading.source, reading.cnr, reading.axes, reading.masked
    size = " x ".join(f"{n} {axis if n != 1 else axis[:-1]}" for axis, n in zip(axes, cnr.shape, strict=True))
    usable = cnr > 0
    parts = [shorten(source.variable, 80), size, "no usable gain"]
    if usable.any():
        low, high = 10 * np.log10([cnr.min(where=usable, initial=np.inf), cnr.max()])
        parts[-1] = f"gain-to-noise {low:.1f} to {high:.1f} dB"
    skipped = [f"subcarriers {shorten(format_mask(masked))} (masked)"] * bool(masked.any()) + source.skipped
    return printable(f"{path.name}: {', '.join(filter(None, parts))}; skipped {listing(skipped) or 'nothing'}")
