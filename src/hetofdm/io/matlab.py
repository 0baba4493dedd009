"""MATLAB's .mat files: the classic formats up to v7, and v7.3, which is HDF5."""

import io
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from hetofdm.arrays import Array
from hetofdm.io import limits
from hetofdm.io.source import Source, choose_variable

_NUMERIC = {"double", "single"} | {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
_COMPRESSED = 15
_BLOCK = 2**14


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


def read_classic(stream: BinaryIO, variable: str | None) -> Source:
    from scipy.io import loadmat, whosmat

    _check_unpacked_size(stream)
    stream.seek(0)
    entries = [entry for entry in whosmat(stream) if not entry[0].startswith("__")]
    shapes = {name: tuple(map(int, shape)) for name, shape, kind in entries if kind in _NUMERIC | {"sparse"}}
    others = [f"{name} ({kind})" for name, _, kind in entries if name not in shapes]
    chosen = choose_variable(shapes, variable, others)

    def load() -> Array:
        stream.seek(0)
        values = loadmat(stream, variable_names=[chosen])[chosen]
        return values.toarray() if hasattr(values, "toarray") else values

    return Source(shapes[chosen], load)


def _matlab_class(item: Any) -> str:
    kind = item.attrs.get("MATLAB_class", "double" if hasattr(item, "dtype") else "struct")
    kind = kind.decode() if isinstance(kind, bytes) else str(kind)
    return "empty" if item.attrs.get("MATLAB_empty") else "sparse" if "MATLAB_sparse" in item.attrs else kind


def _holds_numbers(item: Any) -> bool:
    if _matlab_class(item) not in _NUMERIC or item.external or item.is_virtual:
        return False
    parts = [item.dtype[part] for part in ("real", "imag")] if item.dtype.names else [item.dtype]
    return all(part.kind in "iufc" for part in parts)


@contextmanager
def open_v73(path: Path, variable: str | None) -> Iterator[Source]:
    import h5py

    with h5py.File(path, "r") as file:
        # Links can lead to other files, and names with "#" are MATLAB's own bookkeeping.
        items = {
            name: file[name]
            for name in file
            if not name.startswith("#") and isinstance(file.get(name, getlink=True), h5py.HardLink)
        }
        # MATLAB stores columns first, so HDF5 shows the axes in reverse.
        shapes = {name: item.shape[::-1] for name, item in items.items() if _holds_numbers(item)}
        others = [f"{name} ({_matlab_class(item)})" for name, item in items.items() if name not in shapes]
        dataset = items[choose_variable(shapes, variable, others)]

        def load() -> Array:
            limits.check_count(dataset.chunks or ())  # a chunk is unpacked whole
            values = dataset[()]
            return (values["real"] + 1j * values["imag"] if values.dtype.names else values).T

        yield Source(dataset.shape[::-1], load)
