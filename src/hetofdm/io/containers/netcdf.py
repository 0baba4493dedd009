"""NetCDF files, whose dimensions can name the axes and label the users."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from hetofdm.io import limits
from hetofdm.io.containers.variables import TEXT, Variables
from hetofdm.io.source import Source
from hetofdm.kernels.arrays import Array

_TYPE_BYTES = (0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8)  # of the classic formats, by type number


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


def _classic_size(stream: BinaryIO, version: int) -> int:
    """Where the last value ends, by the header of a CDF-1, CDF-2 or CDF-5 file."""
    count_bytes = 8 if version == 5 else 4

    def number(size: int = count_bytes) -> int:
        if len(data := stream.read(size)) < size:
            raise EOFError("the header is incomplete")
        return int.from_bytes(data, "big")

    def skip(item_bytes: int = 1) -> None:
        stream.seek(-(-number() * item_bytes // 4) * 4, io.SEEK_CUR)

    def named_items() -> Iterator[None]:
        number(4)  # the list's tag
        for _ in range(number()):
            skip()  # the name
            yield

    def skip_attributes() -> None:
        for _ in named_items():
            skip(_TYPE_BYTES[number(4)])

    n_records = number()
    lengths = [number() for _ in named_items()]
    skip_attributes()
    fixed, in_record = [0], []
    for _ in named_items():
        shape = [lengths[number()] for _ in range(number())]
        skip_attributes()
        size, _, start = (
            _TYPE_BYTES[number(4)] * math.prod(filter(None, shape)),
            number(),
            number(4 if version == 1 else 8),
        )
        if shape[:1] == [0]:
            in_record.append((start, size))
        else:
            fixed.append(start + size)
    if not in_record or n_records in (0, 256**count_bytes - 1):  # none, or not counted by a streaming writer
        return max(fixed)
    record = sum(-(-size // 4) * 4 for _, size in in_record) if len(in_record) > 1 else in_record[0][1]
    return sum(max(in_record)) + (n_records - 1) * record


def _check_complete(path: Path) -> None:
    """netCDF4 would fill the missing end of a classic file with zeros."""
    with path.open("rb") as stream:
        magic = stream.read(4)
        if magic.startswith(b"CDF") and (missing := _classic_size(stream, magic[3]) - path.stat().st_size) > 0:
            raise EOFError(f"its last {missing:,} bytes are missing")


def _source(gains: Any) -> Source:
    import netCDF4

    def load() -> Array:
        values = _read(gains)
        return np.ma.filled(values.astype(np.result_type(values.dtype, np.float32), copy=False), np.nan)

    def labels(axis: int) -> list[str] | None:
        coordinate = gains.group().variables.get(gains.dimensions[axis])
        if coordinate is None or coordinate.shape[:1] != (gains.shape[axis],):
            return None
        values = _read(coordinate)
        if values.ndim == 2 and values.dtype.kind == "S":
            values = netCDF4.chartostring(values)
        return [str(value) for value in values] if values.ndim == 1 else None

    caption = "\n".join(str(getattr(gains, name, "")) for name in ("units", "unit", "long_name", "description"))
    return Source(tuple(gains.shape), load, tuple(gains.dimensions), labels, caption=caption)


@contextmanager
def open_netcdf(path: Path) -> Iterator[Variables]:
    import netCDF4

    _check_complete(path)
    # An absolute path, because the library would fetch a name that looks like a URL.
    with netCDF4.Dataset(path.resolve(), auto_complex=True) as file:
        items = _variables(file)
        coordinates = {name for item in items.values() for name in item.dimensions}
        coordinates.update(*(str(getattr(item, "coordinates", "")).split() for item in items.values()))
        variables: Variables = {}
        for name, item in items.items():
            if item.name not in coordinates:
                is_numeric = np.dtype(item.dtype).kind in "iufc" and not isinstance(item.datatype, netCDF4.VLType)
                variables[name] = _source(item) if is_numeric else TEXT
        yield variables
