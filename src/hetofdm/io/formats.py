"""Recognise a file by its content, since extensions lie, and open it with the right reader."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from hetofdm.io import limits
from hetofdm.io.arrays import matlab, netcdf, numpy_files, octave
from hetofdm.io.source import Request, Source, no_variable
from hetofdm.io.tables import text, workbook

# The version and byte order that end the header. Its text says 7.0 in early files.
_MATLAB_HDF5 = (b"\0\2IM", b"\2\0MI")
_UNREAD = {
    tuple(bytes([0x80, protocol]) for protocol in range(2, 6)): (
        "it is a Python pickle, which is never loaded because that can run code; use numpy.save"
    ),
    (b"\xd0\xcf\x11\xe0",): "it is an old or password-protected Excel file; save it as plain .xlsx or CSV",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf"): "it is compressed; unpack it first",
    (b"PAR1",): "it is a Parquet file; save it as CSV or .npy",
}


@contextmanager
def _open_archive(path: Path, request: Request) -> Iterator[Source]:
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            limits.check_archive(archive, table=True)
            yield workbook.read_workbook(path, archive, request)
        elif any(name.endswith(".npy") for name in names):
            limits.check_archive(archive)
            yield numpy_files.read_npz(archive, request.variable)
        else:
            raise ValueError("it is a zip archive, but neither .xlsx nor .npz; unpack it, or save it as CSV")


@contextmanager
def open_source(path: Path, request: Request) -> Iterator[Source]:
    """The array in the file at `path`, which can be loaded while the context lasts."""
    if path.is_dir():
        raise ValueError("it is a folder, not a file")
    size, variable = path.stat().st_size, request.variable
    limits.check_bytes(size)
    with path.open("rb") as stream:
        head = stream.read(128)
        for signatures, advice in _UNREAD.items():
            if head.startswith(signatures):
                raise ValueError(advice)
        if not path.is_file() and head.startswith((b"\x93NUMPY", b"PK\x03", b"MATLAB", b"\x89HDF", b"CDF")):
            raise ValueError("only text can come through a pipe; save this as a file first")
        is_mat = path.suffix.lower() == ".mat" and b"\0" in head
        if head.startswith(b"\x93NUMPY"):
            no_variable(variable, "a .npy file")
            yield numpy_files.read_npy(lambda: path.open("rb"))
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with _open_archive(path, request) as source:
                yield source
        elif (
            head.startswith(b"MATLAB 7.3 MAT-file")
            or head[124:] in _MATLAB_HDF5
            or (is_mat and head.startswith(b"\x89HDF"))
        ):
            with matlab.open_v73(path, variable) as source:
                yield source
        elif head.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")):
            with netcdf.open_netcdf(path, variable) as source:
                yield source
        elif head.startswith(b"MATLAB 5.0 MAT-file") or is_mat:
            yield matlab.read_classic(stream, variable)
        else:
            limits.check_bytes(size, table=True)
            content: BinaryIO = stream
            if not path.is_file():
                # A pipe has no size, so the read itself is bounded.
                piped = head + stream.read(limits.MAX_TABLE_BYTES)
                limits.check_bytes(len(piped), table=True)
                content = io.BytesIO(piped)
            content.seek(0)
            is_octave = head.startswith(b"# Created by Octave")
            yield octave.read_octave(content, variable) if is_octave else text.read_text(content, request)
