"""Octave's own text format, which its `save` writes by default."""

import math
import re
from functools import partial
from typing import IO

import numpy as np

from hetofdm.io import limits
from hetofdm.io.arrays.variables import TEXT, Variables, choose
from hetofdm.io.source import Source
from hetofdm.io.tables.numerals import numbers
from hetofdm.kernels.arrays import Array

_ADVICE = "In Octave, save the gains with `save -v7`"
_NUMERIC = re.compile(r"(global )?(float |u?int\d+ )?(complex )?(matrix|scalar)")


def _load(cells: list[str], shape: tuple[int, ...], by_columns: bool) -> Array:
    if len(cells) != math.prod(shape):
        raise EOFError(f"an array has {len(cells):,} of its {math.prod(shape):,} values")
    return np.reshape(numbers(cells), shape, order="F" if by_columns else "C")


def read_octave(content: IO[bytes], variable: str | None) -> Source:
    variables: Variables = {}
    structs: list[tuple[str, int]] = []  # those that are open, and how many fields each still has
    for block in content.read().decode("utf-8", "replace").split("\n# name: ")[1:]:
        name, *lines = block.splitlines()
        keys = dict(re.findall(r"^# (\w+): (.*\S)", block, re.M))
        kind = keys.get("type", "unknown")
        while structs and not structs[-1][1]:
            structs.pop()
        if structs:
            parent, fields = structs.pop()
            structs.append((parent, fields - 1))
            name = f"{parent}.{name}"
        if kind in ("cell", "struct"):
            raise ValueError(f"{name} is a {kind} array, which is not read from text. {_ADVICE}")
        if kind == "scalar struct":
            structs.append((name, int(keys["length"])))
        elif _NUMERIC.fullmatch(kind):
            cells = " ".join(line for line in lines if not line.startswith("#")).split()
            limits.check_cells(len(cells))
            rank = int(keys.get("ndims", 0))
            shape = tuple(map(int, cells[:rank] or (keys.get("rows", 1), keys.get("columns", 1))))
            variables[name] = Source(shape, partial(_load, cells[rank:], shape, rank > 0))
        else:
            variables[name] = TEXT if kind.endswith("string") else kind
    return choose(variables, variable, _ADVICE)
