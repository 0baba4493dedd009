"""The one door to users' files. Any container gives a grid of cells, or named arrays. Its content tells which it is."""

import bz2
import gzip
import lzma
import math
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from hetofdm.io import limits
from hetofdm.io.cells import printable, shorten
from hetofdm.io.containers import matlab, netcdf, numpy_files, octave, text, workbook
from hetofdm.io.containers.variables import Variables
from hetofdm.io.doubts import Doubt
from hetofdm.io.request import Request
from hetofdm.io.source import Source
from hetofdm.io.tables.grid import Grid

Contents = Callable[[Request], Grid | Variables]
_TextReader = Callable[[Path, Request], Grid | Variables]

_PACKED: dict[bytes | tuple[bytes, ...], Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_PACKED[tuple(b"BZh%d1AY" % level for level in range(1, 10))] = bz2.open
# The version and byte order that end the header. Its text says 7.0 in early files.
_MATLAB_HDF5 = (b"\0\2IM", b"\2\0MI")
_UNREAD = {
    tuple(bytes([0x80, protocol]) for protocol in range(2, 6)): (
        "it is a Python pickle, which is never loaded because that can run code; use numpy.save"
    ),
    (b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd"): "it is compressed; unpack it first",
    (b"PAR1",): "it is a Parquet file; save it as CSV or .npy",
}


@contextmanager
def open_file(path: Path, check: text.SizeCheck, most_cells: float = math.inf) -> Iterator[Contents]:
    """Yields what the file holds for a request. Any error inside the context becomes a ValueError that names the file.

    `check` sees the first rows of a long text, so that one of a senseless length is refused before it is split.
    So is one with over `most_cells`.
    """
    read_text = partial(text.read_text, check, most_cells)
    try:
        if path.is_dir():
            raise ValueError("it is a folder, not a file")
        with ExitStack() as stack:
            yield _contents(path if path.is_file() else _copy(path.open("rb"), path.name, stack), stack, read_text)
    except (ImportError, MemoryError):
        raise
    except Exception as error:
        # Each format's library has its own exceptions for a damaged file, and documents few of them.
        if type(error) in (ValueError, Doubt):
            cause = str(error)
        elif isinstance(error, OSError) and (error.errno or 0) > 0:
            cause = str(error.strerror).lower()
        else:
            cause = f"the file is truncated (cut short) or damaged ({type(error).__name__}: {shorten(str(error), 120)})"
        raise ValueError(printable(f"{path}: {cause}")) from error


def _copy(stream: Any, name: str, stack: ExitStack) -> Path:
    """What a pipe or an unpacker gives, as a file. Neither has a size to trust, so the copy itself is bounded."""
    path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / f"copy{Path(name).suffix[:8]}"
    with stream, path.open("wb") as copy:
        while block := stream.read(2**20):
            copy.write(block)
            limits.check_bytes(copy.tell(), what="the unpacked file")
    return path


def _contents(path: Path, stack: ExitStack, read_text: _TextReader, *, unpack: bool = True) -> Contents:
    limits.check_bytes(size := path.stat().st_size)
    stream = stack.enter_context(path.open("rb"))
    head = stream.read(128)
    if stream.read(135).endswith((b"ustar\0", b"ustar ")) and b"\0" in head:
        raise ValueError("it is a tar archive; unpack it first")
    stream.seek(len(head))
    is_mat = path.suffix.lower() == ".mat" and b"\0" in head
    for signatures, advice in _UNREAD.items():
        if head.startswith(signatures):
            raise ValueError(advice)
    for signature, opener in _PACKED.items():
        if unpack and head.startswith(signature):
            return _contents(_copy(opener(path), path.stem, stack), stack, read_text, unpack=False)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = stack.enter_context(zipfile.ZipFile(path))
        names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
        is_workbook = "xl/workbook.xml" in names or "content.xml" in names
        limits.check_archive(archive, table=is_workbook)
        if is_workbook:
            return _remembered(partial(workbook.read_workbook, path, archive), "variable", "separator", "decimal")
        if any(name.endswith(".npy") for name in names):
            return _arrays(numpy_files.read_npz(archive))
        if unpack and len(names) == 1:
            return _contents(_copy(archive.open(names[0]), names[0], stack), stack, read_text, unpack=False)
        raise ValueError("it is a zip archive, but neither a workbook nor .npz nor one file; unpack it")
    if head.startswith(b"\x93NUMPY"):
        return _arrays({"": numpy_files.read_npy(lambda: path.open("rb"))})
    if head.startswith(b"MATLAB 7.3 MAT-file") or head[124:] in _MATLAB_HDF5 or (is_mat and head[:4] == b"\x89HDF"):
        return _arrays(stack.enter_context(matlab.open_v73(path)))
    if head.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        return _arrays(stack.enter_context(netcdf.open_netcdf(path)))
    if head.startswith(b"MATLAB 5.0 MAT-file") or is_mat:
        return _arrays(matlab.read_classic(stream))
    limits.check_bytes(size, table=True)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return _remembered(partial(workbook.read_workbook, path, None), "variable", "separator", "decimal")
    if head.startswith(b"# Created by Octave"):
        return _arrays(octave.read_octave(path.read_text("utf-8", "replace")))
    return _remembered(partial(read_text, path), "separator", "decimal", "encoding")


def _arrays(variables: Variables) -> Contents:
    """Advice is tried by reading again, so nothing is loaded twice."""
    kept = {name: replace(it, load=cache(it.load)) if isinstance(it, Source) else it for name, it in variables.items()}
    return lambda request: kept


def _remembered(read: Contents, *options: str) -> Contents:
    """The cells are split anew only if one of these options changes."""
    known: dict[object, Grid | Variables] = {}

    def contents(request: Request) -> Grid | Variables:
        key = tuple(getattr(request, option) for option in options)
        return known[key] if key in known else known.setdefault(key, read(request))

    return contents
