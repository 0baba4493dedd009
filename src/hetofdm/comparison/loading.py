"""Finding and loading a user's function by `file.py`, `file.py:function` or `module:function`."""

import importlib
import importlib.util
import sys
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from hetofdm.comparison.trials import describe_exception
from hetofdm.model.problem import BaseProblem

DEFAULT_FUNCTION = "allocate"


def split_function(where: str) -> tuple[str, str]:
    """The file or module, and the function."""
    source, colon, function = where.rpartition(":")
    return (source, function) if colon and function.isidentifier() else (where, DEFAULT_FUNCTION)


def _import_from(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def algorithm_file(where: str) -> Path:
    source, _ = split_function(where)
    if source.endswith(".py"):
        if not Path(source).is_file():
            raise ValueError(f"there is no file {source}")
        return Path(source)
    if Path(source).is_file():
        raise ValueError(f"{source} is no Python file, whose name ends in .py")
    _import_from(Path.cwd())
    try:
        spec = importlib.util.find_spec(source)
    except (ImportError, ValueError):
        spec = None
    if spec is None or spec.origin is None:
        raise ValueError(f"there is no module {source!r}")
    return Path(spec.origin)


def _import(source: str, file: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"_algorithm_{file.stem}", file)
    if not (source.endswith(".py") and spec and spec.loader):
        return importlib.import_module(source)
    _import_from(file.parent)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class LoadedAlgorithm:
    """A user's function. What it prints goes to standard error, since standard output is for results."""

    def __init__(self, where: str) -> None:
        source, name = split_function(where)
        given = algorithm_file(where)
        file = given.absolute()
        try:
            with redirect_stdout(sys.stderr):
                module = _import(source, file)
        except (Exception, SystemExit) as error:
            raise ValueError(f"cannot load {given}: {describe_exception(error, str(file))}") from None
        function = getattr(module, name, None)
        if not callable(function):
            raise ValueError(f"{given} has no function {name!r}; write one, or name another as {source}:FUNCTION")
        self._function, self._where = function, f"{file if source.endswith('.py') else source}:{name}"

    def __call__(self, problem: BaseProblem) -> Any:
        with redirect_stdout(sys.stderr):
            return self._function(problem)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process cannot import the file by name, so it loads it for itself."""
        return _load_once, (self._where,)


@cache
def _load_once(where: str) -> LoadedAlgorithm:
    return LoadedAlgorithm(where)
