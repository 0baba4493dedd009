"""Write a comparison, in the format that a file's suffix names."""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np

from hetofdm.comparison.scores import Comparison
from hetofdm.io.cells import spreadsheet_text
from hetofdm.io.results.writing import csv_encoding, save_mat, save_netcdf


def comparison_json(comparison: Comparison) -> str:
    """The table's row of each algorithm, with null in place of NaN."""
    table = comparison.table.astype(object)
    return json.dumps(table.where(table.notna(), None).to_dict(orient="index"), allow_nan=False)


def _to_json(path: Path, comparison: Comparison) -> None:
    path.write_text(comparison_json(comparison) + "\n", encoding="ascii")


def _to_csv(path: Path, comparison: Comparison) -> None:
    table = comparison.table.rename(index=spreadsheet_text)
    table.to_csv(path, index_label="method", encoding=csv_encoding(table.index), lineterminator="\n")


def _to_netcdf(path: Path, comparison: Comparison) -> None:
    save_netcdf(path, comparison.to_xarray())


def _to_mat(path: Path, comparison: Comparison) -> None:
    dataset = comparison.to_xarray()
    arrays = {str(name): variable.values for name, variable in dataset.data_vars.items()}
    names = {str(name): np.array(labels.values, dtype=object) for name, labels in dataset.coords.items()}
    units = {str(name): variable.units for name, variable in dataset.data_vars.items()}
    save_mat(path, arrays | names | {"units": units})


COMPARISON_WRITERS: dict[str, Callable[[Path, Comparison], None]] = {
    ".nc": _to_netcdf,
    ".csv": _to_csv,
    ".json": _to_json,
    ".mat": _to_mat,
}
