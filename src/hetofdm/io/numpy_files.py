"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO

import numpy as np
from numpy.lib import format as npy

from hetofdm.arrays import Array
from hetofdm.io.source import Source, choose_variable

Opener = Callable[[], IO[bytes]]


def _header(opener: Opener) -> tuple[tuple[int, ...], np.dtype]:
    with opener() as stream:
        major, _ = npy.read_magic(stream)
        shape, _, dtype = (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(stream)
    return shape, dtype


def _content(dtype: np.dtype) -> str:
    return "Python objects, which are never unpickled" if dtype.hasobject else f"{dtype} values"


def read_npy(opener: Opener) -> Source:
    shape, dtype = _header(opener)
    if dtype.kind not in "iufc":
        raise ValueError(f"it holds {_content(dtype)}; save the gains as an array of numbers")

    def load() -> Array:
        with opener() as stream:
            try:
                return npy.read_array(stream, allow_pickle=False)
            except ValueError as error:
                raise EOFError(str(error)) from None

    return Source(shape, load)


def read_npz(archive: zipfile.ZipFile, variable: str | None) -> Source:
    openers = {
        member.removesuffix(".npy"): partial(archive.open, member)
        for member in archive.namelist()
        if member.endswith(".npy")
    }
    headers = {name: _header(opener) for name, opener in openers.items()}
    shapes = {name: shape for name, (shape, dtype) in headers.items() if dtype.kind in "iufc"}
    others = [f"{name} ({_content(dtype)})" for name, (_, dtype) in headers.items() if name not in shapes]
    return read_npy(openers[choose_variable(shapes, variable, others)])
