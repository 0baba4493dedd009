"""Finding and loading users' own algorithms, for the `compare` target."""

import importlib
import importlib.util
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hetofdm.problem import BaseProblem
from hetofdm.study.errors import StudyError

Algorithm = Callable[[BaseProblem], Any]
DEFAULT_FUNCTION = "allocate"


def _split(where: str) -> tuple[str, str]:
    source, colon, function = where.rpartition(":")
    return (source, function) if colon and function.isidentifier() else (where, DEFAULT_FUNCTION)


def _import_from(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def algorithm_file(name: str, where: str) -> Path:
    """The file behind `path.py`, `path.py:function` or `module:function`."""
    source, _ = _split(where)
    if not source.endswith(".py"):
        _import_from(Path.cwd())
        try:
            spec = importlib.util.find_spec(source)
        except (ImportError, ValueError):
            spec = None
        if spec is None or spec.origin is None:
            raise StudyError(f"compare.algorithms.{name}: there is no module {source!r}")
        return Path(spec.origin)
    if not Path(source).is_file():
        raise StudyError(f"compare.algorithms.{name}: there is no file {source}")
    return Path(source)


def load_algorithm(name: str, where: str) -> Algorithm:
    source, function = _split(where)
    file = algorithm_file(name, where)
    try:
        spec = importlib.util.spec_from_file_location(f"_algorithm_{file.stem}", file)
        if source.endswith(".py") and spec and spec.loader:
            _import_from(file.resolve().parent)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
        else:
            module = importlib.import_module(source)
    except Exception as error:  # the user's module may raise anything
        raise StudyError(f"compare.algorithms.{name}: cannot load {file}: {error!r}") from None
    algorithm = getattr(module, function, None)
    if not callable(algorithm):
        raise StudyError(f"compare.algorithms.{name}: {file} has no function {function!r}")
    return algorithm
