"""Users' own algorithms in the `compare` target, with errors that name their config key."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from hetofdm.comparison import loading
from hetofdm.study.errors import StudyError

Found = TypeVar("Found")


def _explained(find: Callable[[str], Found], name: str, where: str) -> Found:
    try:
        return find(where)
    except ValueError as error:
        raise StudyError(f"compare.algorithms.{name}: {error}") from None


def algorithm_file(name: str, where: str) -> Path:
    return _explained(loading.algorithm_file, name, where)


def load_algorithm(name: str, where: str) -> loading.LoadedAlgorithm:
    return _explained(loading.LoadedAlgorithm, name, where)
