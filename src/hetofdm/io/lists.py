"""A file with a value for each user or each subcarrier."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hetofdm.io import limits


@dataclass(frozen=True)
class Listed:
    texts: list[str]
    warnings: list[str]


def read_list(path: Path, labels: Sequence[str], owner: str) -> Listed:
    if not path.is_file():
        raise ValueError(f"{path}: there is no such file")
    limits.check_bytes(path.stat().st_size, table=True)
    lines = (line.partition("#")[0].strip() for line in path.read_text("utf-8-sig", "replace").splitlines())
    return Listed(",".join(filter(None, lines)).split(","), [])
