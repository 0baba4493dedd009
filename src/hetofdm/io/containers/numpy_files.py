"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO

import numpy as np
from numpy.lib import format as npy

from hetofdm.io.containers.variables import TEXT, Variables
from hetofdm.io.source import Source
from hetofdm.kernels.arrays import Array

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


def read_npz(archive: zipfile.ZipFile) -> Variables:
    variables: Variables = {}
    for member in (member for member in archive.namelist() if member.endswith(".npy")):
        opener = partial(archive.open, member)
        dtype = _header(opener)[1]
        other = {"U": TEXT, "S": TEXT, "b": "bool"}.get(dtype.kind, _content(dtype))
        variables[member.removesuffix(".npy")] = read_npy(opener) if dtype.kind in "iufc" else other
    return variables
