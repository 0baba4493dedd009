"""Octave's own text format, which its `save` writes by default."""

import math
import re
from functools import partial

import numpy as np

from hetofdm.io import limits
from hetofdm.io.containers.variables import TEXT, Variables
from hetofdm.io.source import Source
from hetofdm.io.tables.numerals import numbers
from hetofdm.kernels.arrays import Array

_ADVICE = "In Octave, save the file with `save -v7`"
_CAPTURED = "@"  # marks the copies of variables that an anonymous function holds
_NUMERIC = re.compile(r"(global )?(float |u?int\d+ )?(complex )?(matrix|scalar)")


def _load(cells: list[str], shape: tuple[int, ...], by_columns: bool) -> Array:
    if len(cells) != math.prod(shape):
        raise EOFError(f"an array has {len(cells):,} of its {math.prod(shape):,} values")
    return np.reshape(numbers(cells), shape, order="F" if by_columns else "C")


def read_octave(text: str) -> Variables:
    variables: Variables = {}
    parents: list[tuple[str, int]] = []  # the structs and functions that are open, and how many members each still has
    for block in text.split("\n# name: ")[1:]:
        name, *lines = block.splitlines()
        keys = dict(re.findall(r"^# (\w+): (.*\S)", block, re.M))
        kind = keys.get("type", "unknown")
        while parents and not parents[-1][1]:
            parents.pop()
        if parents:
            parent, members = parents.pop()
            parents.append((parent, members - 1))
            name = f"{parent}.{name}"
        if kind in ("cell", "struct"):
            raise ValueError(f"{name} is a {kind} array, which is not read from text. {_ADVICE}")
        if kind in ("scalar struct", "class", "function handle"):
            parents.append((name + _CAPTURED * (kind == "function handle"), int(keys.get("length", 0))))
        elif _NUMERIC.fullmatch(kind):
            cells = " ".join(line for line in lines if not line.startswith("#")).split()
            limits.check_cells(len(cells))
            rank = int(keys.get("ndims", 0))
            shape = tuple(map(int, cells[:rank] or (keys.get("rows", 1), keys.get("columns", 1))))
            variables[name] = Source(shape, partial(_load, cells[rank:], shape, rank > 0))
        else:
            variables[name] = TEXT if kind.endswith("string") else kind
    return {name: item for name, item in variables.items() if _CAPTURED not in name}
