"""MATLAB's .mat files: the classic formats up to v7, and v7.3, which is HDF5."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from hetofdm.io import limits
from hetofdm.io.containers.variables import Variables
from hetofdm.io.source import Source
from hetofdm.kernels.arrays import Array

_NUMERIC = {"double", "single"} | {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
_COMPRESSED = 15
_BLOCK = 2**14
_MOST_NESTED = 2**16  # variables inside structs and cells; an HDF5 group can also hold itself
_DEEPEST = 16


def _check_unpacked_size(stream: BinaryIO) -> None:
    """Unpack the variables block by block and discard them: a v7 file declares no size to trust."""
    stream.seek(126)
    byte_order = {b"IM": "<", b"MI": ">"}.get(stream.read(2))
    total = 0
    while byte_order and len(tag := stream.read(8)) == 8:
        kind, size = struct.unpack(f"{byte_order}II", tag)
        if kind != _COMPRESSED:
            stream.seek(size, io.SEEK_CUR)
            continue
        unpacker = zlib.decompressobj()
        while not unpacker.eof and (block := stream.read(min(size, _BLOCK))):
            size -= len(block)
            total += len(unpacker.decompress(block))
            limits.check_bytes(total, what="the unpacked file")
        stream.seek(size, io.SEEK_CUR)


def _dense(values: Any) -> Array:
    return values.toarray() if hasattr(values, "toarray") else values


def _index(position: int, count: int) -> str:
    return f"({position})" * (count > 1)


def _unnest(name: str, value: Any) -> Iterator[tuple[str, Source | str]]:
    """Everything in a loaded variable, under the names that MATLAB would address it by."""
    if type(value).__name__ == "MatlabFunction":
        yield name, "function"
    elif type(value).__name__ == "MatlabOpaque":
        # An object's record has its class last among its words, and in older SciPy its name first.
        words = [
            part.decode() if isinstance(part, bytes) else part
            for part in value.flat[0].item()
            if isinstance(part, bytes | str)
        ]
        yield (words[0] if words and name == "None" else name), (words[-1] if words else "object")
    elif value is None or 0 in value.shape:
        yield name, "empty"
    elif value.dtype.names:
        for position, element in enumerate(value.ravel(order="F"), start=1):
            for field in value.dtype.names:
                yield from _unnest(f"{name}{_index(position, value.size)}.{field}", element[field])
    elif value.dtype == object:
        for position, element in enumerate(value.ravel(order="F"), start=1):
            yield from _unnest(f"{name}{{{position}}}", element)
    else:
        yield name, Source(value.shape, partial(_dense, value)) if value.dtype.kind in "iufc" else "char"


def read_classic(stream: BinaryIO) -> Variables:
    from scipy.io import loadmat, whosmat

    def load(names: list[str] | None) -> dict[str, Any]:
        stream.seek(0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about objects, which SciPy gives all the same name
            return {name: value for name, value in loadmat(stream, variable_names=names).items() if name[:2] != "__"}

    def load_one(name: str) -> Array:
        return _dense(load([name])[name])

    _check_unpacked_size(stream)
    stream.seek(0)
    try:
        entries = [entry for entry in whosmat(stream) if not entry[0].startswith("__")]
        nested = load([name for name, _, kind in entries if kind in ("struct", "cell")])
    except TypeError:  # SciPy can load a file that holds an object, like a string, but not list it
        entries, nested = [], load(None)
    variables: Variables = {}
    for name, shape, kind in entries:
        if name not in nested:
            is_numeric = kind in _NUMERIC | {"sparse"}
            variables[name] = Source(tuple(map(int, shape)), partial(load_one, name)) if is_numeric else kind
    for name, value in nested.items():
        variables.update(islice(_unnest(name, value), _MOST_NESTED))
    return variables


def _matlab_class(item: Any) -> str:
    kind = item.attrs.get("MATLAB_class", "double" if hasattr(item, "dtype") else "struct")
    kind = kind.decode() if isinstance(kind, bytes) else str(kind)
    return "empty" if item.attrs.get("MATLAB_empty") else "sparse" if "MATLAB_sparse" in item.attrs else kind


def _holds_numbers(item: Any) -> bool:
    if _matlab_class(item) not in _NUMERIC or item.external or item.is_virtual:
        return False
    parts = [item.dtype[part] for part in ("real", "imag")] if item.dtype.names else [item.dtype]
    return all(part.kind in "iufc" for part in parts)


def _load_v73(dataset: Any) -> Array:
    limits.check_count(dataset.chunks or ())  # a chunk is unpacked whole
    values = dataset[()]
    return (values["real"] + 1j * values["imag"] if values.dtype.names else values).T


def _walk_v73(name: str, item: Any, depth: int = 0) -> Iterator[tuple[str, Source | str]]:
    import h5py

    def elements(dataset: Any) -> list[Any]:
        limits.check_count(dataset.shape)
        return [dataset.file[reference] for reference in dataset[()].ravel()[:_MOST_NESTED]]

    kind = _matlab_class(item)
    if depth > _DEEPEST:
        yield name, kind
    elif kind == "cell":
        for position, element in enumerate(elements(item), start=1):
            yield from _walk_v73(f"{name}{{{position}}}", element, depth + 1)
    elif kind == "struct" and isinstance(item, h5py.Group):
        # Links can lead to other files, and names with "#" are MATLAB's own bookkeeping.
        for field in item:
            if not field.startswith("#") and isinstance(item.get(field, getlink=True), h5py.HardLink):
                member = item[field]
                is_array = getattr(member, "dtype", None) == h5py.ref_dtype and "MATLAB_class" not in member.attrs
                values = elements(member) if is_array else [member]
                for position, value in enumerate(values, start=1):
                    yield from _walk_v73(f"{name}{_index(position, len(values))}.{field}".lstrip("."), value, depth + 1)
    else:
        # MATLAB stores columns first, so HDF5 shows the axes in reverse.
        yield name, Source(item.shape[::-1], partial(_load_v73, item)) if _holds_numbers(item) else kind


@contextmanager
def open_v73(path: Path) -> Iterator[Variables]:
    import h5py

    with h5py.File(path, "r") as file:
        yield dict(islice(_walk_v73("", file), _MOST_NESTED))
