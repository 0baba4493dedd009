"""Read a finished batch of answers: ours from `solve --output`, or any program's."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from hetofdm.io.cells import shorten
from hetofdm.kernels.arrays import Array
from hetofdm.model.problem import BaseProblem, MulticellProblem
from hetofdm.model.result import Allocation

_NAMES = ("user", "station", "power")


def _from_npy(path: Path) -> dict[str, Any]:
    return {"user": np.load(path, allow_pickle=False)}


def _from_npz(path: Path) -> dict[str, Any]:
    with np.load(path, allow_pickle=False) as archive:
        return dict(archive)


def _from_mat(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    try:
        return {name: value for name, value in loadmat(path).items() if not name.startswith("__")}
    except NotImplementedError:
        raise ValueError("answers cannot be read from version 7.3; save them with -v7") from None


def _from_netcdf(path: Path) -> dict[str, Any]:
    import xarray

    return {str(name): values for name, values in xarray.load_dataset(path, engine="netcdf4").data_vars.items()}


def _from_json(path: Path) -> dict[str, Any]:
    content = json.loads(path.read_bytes())
    return content if isinstance(content, dict) else {"user": content}


def _from_csv(path: Path) -> dict[str, Any]:
    """Our own table has a row for each subcarrier. A bare matrix holds the users, a row for each realisation."""
    import pandas

    if "user" not in pandas.read_csv(path, nrows=0).columns:
        return {"user": np.loadtxt(path, delimiter=",", encoding="utf-8-sig")}
    table = pandas.read_csv(path)
    if "realization" not in table:
        table["realization"] = 0
    if "subcarrier" not in table:
        table["subcarrier"] = table.groupby("realization").cumcount()
    names = [name for name in _NAMES if name in table]
    return {name: table.pivot(index="realization", columns="subcarrier", values=name).to_numpy() for name in names}


_READERS: dict[str, Callable[[Path], dict[str, Any]]] = {
    ".npy": _from_npy,
    ".npz": _from_npz,
    ".mat": _from_mat,
    ".nc": _from_netcdf,
    ".json": _from_json,
    ".csv": _from_csv,
}


def read_answers(path: Path, problem: BaseProblem) -> Allocation | Array | tuple[Array, Array]:
    """The arrays `user`, `station` and `power` of a file, in the form that `compare` takes."""
    if path.suffix.lower() not in _READERS:
        raise ValueError(f"the file's name must end in one of {', '.join(_READERS)}")
    if not path.is_file():
        raise ValueError("there is no such file")
    try:
        content = _READERS[path.suffix.lower()](path)
    except (ImportError, MemoryError):
        raise
    except Exception as error:  # each format's library has its own exceptions for a damaged file
        raise ValueError(f"cannot read the file: {shorten(str(error), 120)}") from error
    if len(content) == 1 and not content.keys() & set(_NAMES):
        content = {"user": content.popitem()[1]}
    needed = _NAMES[:2] if problem.n_stations > 1 else _NAMES[:1]
    if missing := [name for name in needed if name not in content]:
        raise ValueError(
            f"the file has no array called {missing[0]!r}, only {shorten(', '.join(content), 80) or 'none'}"
        )

    shape = (*problem.batch_shape, problem.n_subcarriers)
    user, station, power = (_in_shape(content.get(name), shape) for name in _NAMES)
    if power is None:
        return (user, station) if isinstance(problem, MulticellProblem) else user
    return Allocation(user, power, station)


def _in_shape(values: Any, shape: tuple[int, ...]) -> Any:
    """MATLAB adds axes of length one, and others drop them. Any other shape is left for `compare` to refuse."""
    fits = values is not None and np.squeeze(values).shape == tuple(length for length in shape if length > 1)
    return np.reshape(np.asarray(values), shape) if fits and np.shape(values) != shape else values
