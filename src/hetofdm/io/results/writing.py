"""Write results and channels, in the format that a file's suffix names."""

import csv
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from hetofdm.io.cells import spreadsheet_text
from hetofdm.kernels.arrays import Array
from hetofdm.model.result import Result
from hetofdm.model.version import __version__

if TYPE_CHECKING:
    import xarray


def _fields(result: Result) -> dict[str, Array]:
    return {field.name: np.asarray(getattr(result, field.name)) for field in fields(result) if field.name != "units"}


def result_json(result: Result) -> str:
    """The result's fields as strict JSON, which has null in place of NaN and infinity."""

    def plain(values: Array) -> Any:
        if values.dtype.kind == "f":
            values = np.where(np.isfinite(values), values.astype(object), np.array(None))
        return values.tolist()

    content = {name: plain(values) for name, values in _fields(result).items()}
    return json.dumps(content | {"units": result.units}, allow_nan=False)


def _result_to_json(path: Path, result: Result, labels: Sequence[str]) -> None:
    path.write_text(result_json(result) + "\n", encoding="ascii")


def csv_encoding(labels: Iterable[str]) -> str:
    """Excel takes a file for UTF-8 only if it starts with a byte-order mark."""
    return "ascii" if "".join(labels).isascii() else "utf-8-sig"


def _result_to_csv(path: Path, result: Result, labels: Sequence[str]) -> None:
    names = [*map(spreadsheet_text, labels), ""]  # the last serves user -1
    is_batch = np.ndim(result.status) > 0
    header = ["subcarrier", "user", "label", "station", "power", "rate"]
    # Programs rely on the columns above, so more stand behind them only where rates are not in bit a symbol.
    units = {} if result.units["rate"] == "bit/symbol" else {"power_unit": "W", "rate_unit": result.units["rate"]}
    columns = [np.atleast_2d(values) for values in (result.user, result.station, result.power, result.rate)]
    with path.open("w", newline="", encoding=csv_encoding(names)) as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*(["realization", *header, "status"] if is_batch else header), *units])
        for realization, status in enumerate(np.ravel(result.status)):
            rows = zip(*(column[realization].tolist() for column in columns), strict=True)
            for subcarrier, (user, station, power, rate) in enumerate(rows):
                row = [subcarrier, user, names[user], station, power, rate]
                writer.writerow([*([realization, *row, status] if is_batch else row), *units.values()])


def _result_to_netcdf(path: Path, result: Result, labels: Sequence[str]) -> None:
    save_netcdf(path, result.to_xarray().assign_coords(user_label=("user_index", list(labels))))


def save_netcdf(path: Path, dataset: "xarray.Dataset") -> None:
    dataset.assign_attrs(hetofdm_version=__version__).to_netcdf(path, engine="netcdf4")


def _result_to_mat(path: Path, result: Result, labels: Sequence[str]) -> None:
    content = _fields(result) | {"user_label": np.array(labels, dtype=object)}
    if content["status"].ndim:
        content["status"] = content["status"].astype(object)  # a cell array, not a padded block of letters
    save_mat(path, content | {"units": result.units})


def save_mat(path: Path, content: dict[str, Any]) -> None:
    from scipy.io import savemat

    with path.open("wb") as stream:
        savemat(stream, content)


def write_matrix(stream: TextIO, matrix: Array) -> None:
    csv.writer(stream, lineterminator="\n").writerows(row.tolist() for row in matrix)


def _channels_to_csv(path: Path, cnr: Array, axes: Sequence[str]) -> None:
    with path.open("w", newline="", encoding="ascii") as stream:
        write_matrix(stream, cnr)


def _channels_to_npy(path: Path, cnr: Array, axes: Sequence[str]) -> None:
    with path.open("wb") as stream:
        np.save(stream, cnr)


def _channels_to_netcdf(path: Path, cnr: Array, axes: Sequence[str]) -> None:
    import xarray

    dimensions = [axis.removesuffix("s") for axis in axes]
    save_netcdf(path, xarray.Dataset({"cnr": (dimensions, cnr, {"units": "1/W"})}))


def _channels_to_mat(path: Path, cnr: Array, axes: Sequence[str]) -> None:
    save_mat(path, {"cnr": cnr})


RESULT_WRITERS: dict[str, Callable[[Path, Result, Sequence[str]], None]] = {
    ".nc": _result_to_netcdf,
    ".csv": _result_to_csv,
    ".json": _result_to_json,
    ".mat": _result_to_mat,
}
CHANNEL_WRITERS: dict[str, Callable[[Path, Array, Sequence[str]], None]] = {
    ".nc": _channels_to_netcdf,
    ".csv": _channels_to_csv,
    ".npy": _channels_to_npy,
    ".mat": _channels_to_mat,
}
