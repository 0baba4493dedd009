"""How large an input may be. Readers check sizes from headers, before they load values."""

import math
import zipfile
from collections.abc import Mapping, Sequence

MAX_FILE_BYTES = 2**30
MAX_GAINS = 2**26
# A cell of text or of a workbook costs ten times the memory of a number in an array.
MAX_TABLE_BYTES = 2**28
MAX_TABLE_CELLS = 2**24
MAX_TABLE_ROWS = 2**21
MAX_LENGTH = {"realizations": 2**20, "users": 2**11, "subcarriers": 2**20, "stations": 2**8}


def check_bytes(size: int, *, table: bool = False, what: str = "the file") -> None:
    limit = MAX_TABLE_BYTES if table else MAX_FILE_BYTES
    if size > limit:
        kind = " for text and workbooks" if table else ""
        raise ValueError(f"{what} is larger than the limit of {limit // 2**20:,} MiB{kind}")


def check_archive(archive: zipfile.ZipFile, *, table: bool = False) -> None:
    # zipfile never yields more than a member's declared size, so that size can be trusted.
    check_bytes(sum(member.file_size for member in archive.infolist()), table=table, what="the unpacked file")


def check_cells(count: int) -> None:
    if count > MAX_TABLE_CELLS:
        raise ValueError(f"the table exceeds the limit of {MAX_TABLE_CELLS:,} cells; save it as .npy or .mat")


def check_lines(count: int) -> None:
    if count > MAX_TABLE_ROWS:
        raise ValueError(f"the table exceeds the limit of {MAX_TABLE_ROWS:,} rows; save it as .npy or .mat")


def check_count(shape: Sequence[int]) -> None:
    if math.prod(shape) > MAX_GAINS:
        raise ValueError(f"{math.prod(shape):,} gains exceed the limit of {MAX_GAINS:,}")


def check_lengths(lengths: Mapping[str, int], hint: str = "", slack: int = 0) -> None:
    """Check the length of each named axis, and their product."""
    check_count(list(lengths.values()))
    for axis, length in lengths.items():
        if length > MAX_LENGTH[axis] + slack:
            raise ValueError(f"{length:,} {axis} exceed the limit of {MAX_LENGTH[axis]:,}{hint}")
