"""NetCDF files, whose dimensions can name the axes and label the users."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from hetofdm.arrays import Array
from hetofdm.io import limits
from hetofdm.io.source import Source, choose_variable


def _variables(group: Any, prefix: str = "") -> dict[str, Any]:
    found = {prefix + name: variable for name, variable in group.variables.items()}
    for name, child in group.groups.items():
        found |= _variables(child, f"{prefix}{name}/")
    return found


def _read(variable: Any) -> Any:
    chunks = variable.chunking()
    limits.check_count(variable.shape)
    limits.check_count(chunks if isinstance(chunks, list) else ())  # a chunk is unpacked whole
    return variable[...]


def _check_complete(path: Path) -> None:
    """netCDF4 would fill the missing end of a classic file with zeros, whereas SciPy notices it."""
    with path.open("rb") as stream:
        if stream.read(4) not in (b"CDF\x01", b"CDF\x02"):
            return
    from scipy.io import netcdf_file

    try:
        netcdf_file(path, mmap=True).close()
    except ValueError:
        raise EOFError("a variable lacks values") from None


@contextmanager
def open_netcdf(path: Path, variable: str | None) -> Iterator[Source]:
    import netCDF4

    _check_complete(path)
    # An absolute path, because the library would fetch a name that looks like a URL.
    with netCDF4.Dataset(path.resolve(), auto_complex=True) as file:
        items = _variables(file)
        coordinates = {name for item in items.values() for name in item.dimensions}
        coordinates.update(*(str(getattr(item, "coordinates", "")).split() for item in items.values()))
        data = {name: item for name, item in items.items() if item.name not in coordinates}
        shapes = {
            name: tuple(item.shape)
            for name, item in data.items()
            if np.dtype(item.dtype).kind in "iufc" and not isinstance(item.datatype, netCDF4.VLType)
        }
        gains = items[choose_variable(shapes, variable, [name for name in data if name not in shapes])]

        def load() -> Array:
            values = _read(gains)
            return np.ma.filled(values.astype(np.result_type(values.dtype, float), copy=False), np.nan)

        def labels(axis: int) -> list[str] | None:
            coordinate = gains.group().variables.get(gains.dimensions[axis])
            if coordinate is None or coordinate.shape[:1] != (gains.shape[axis],):
                return None
            values = _read(coordinate)
            if values.ndim == 2 and values.dtype.kind == "S":
                values = netCDF4.chartostring(values)
            return [str(value) for value in values] if values.ndim == 1 else None

        units = str(getattr(gains, "units", ""))
        yield Source(tuple(gains.shape), load, tuple(gains.dimensions), labels, caption=units)
