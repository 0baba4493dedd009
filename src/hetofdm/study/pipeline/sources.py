"""The source files behind a job. Rules declare them as inputs, so that an edit reruns what it affects."""

import ast
import os
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[3]


def _file(module: str) -> Path | None:
    path = _ROOT.joinpath(*module.split("."))
    return next((file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()), None)


@cache
def _imports(module: str) -> set[str]:
    found: set[str] = set()
    file = _file(module)
    for node in ast.walk(ast.parse(file.read_bytes() if file else b"")):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found.update(name if _file(name) else node.module for name in names)
    return {name for name in found if name.split(".")[0] == "hetofdm"}


@cache
def source_files(*modules: str) -> list[str]:
    """These modules and all they import from the package, with the data files that they name."""
    seen: set[str] = set()
    waiting = set(modules)
    while waiting:
        seen |= waiting
        waiting = {name for module in waiting for name in _imports(module)} - seen
    files = {file for module in seen if (file := _file(module))}
    for file in list(files):
        text = file.read_text(encoding="utf-8")
        files.update(data for data in file.parent.glob("*.*") if data.suffix != ".py" and data.name in text)
    # Relative paths survive a move of the checkout.
    return sorted(os.path.relpath(file) if file.is_relative_to(Path.cwd()) else str(file) for file in files)


def simulation_files(module: str) -> list[str]:
    """The source files behind the experiments of one module of `study/experiments`."""
    return source_files("hetofdm.study.pipeline.jobs.simulate", f"hetofdm.study.experiments.{module}")
