"""Writing the workflow's files: whole or not at all, and with errors that name them."""

import csv
import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from hetofdm.io.atomic import atomic_path, remove_leftovers
from hetofdm.io.cells import spreadsheet_text
from hetofdm.study.errors import StudyError


@contextmanager
def written(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` once it is complete."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        remove_leftovers(path)
        with atomic_path(path) as temporary:
            yield temporary
    except OSError as error:
        raise StudyError(f"Cannot write {path}: {error.strerror or error}") from None


def write_text(path: Path, text: str) -> None:
    with written(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def _cell(value: object) -> str:
    if isinstance(value, str):
        return spreadsheet_text(value)
    return "" if value is None or value != value else f"{value:.10g}"


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Numbers get ten digits, NaN an empty cell, and text stays text in a spreadsheet."""
    with written(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([_cell(value) for value in row] for row in (header, *rows))


def by_name(paths: Iterable[Path]) -> dict[str, list[Path]]:
    """The files of each figure or table."""
    return {name: list(files) for name, files in itertools.groupby(paths, lambda path: path.stem)}
