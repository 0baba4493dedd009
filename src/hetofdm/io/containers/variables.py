"""Which of a file's arrays holds the gains."""

import re
import shlex
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hetofdm.io.doubts import Doubt
from hetofdm.io.names import complex_pairs
from hetofdm.io.source import Source, listing

# Content that cannot hide the gains, as an object or a table can.
TEXT = "text"
_HARMLESS = {TEXT, "char", "string", "logical", "bool", "empty", "function", "function_handle"}

Variables = dict[str, Source | str]  # for what is no numeric array, its kind


def _rank(source: Source) -> int:
    return sum(length > 1 for length in source.shape)


def _stacked(parts: list[Source]) -> Source:
    return Source((len(parts), *parts[0].shape), lambda: np.stack([part.load() for part in parts]))


def _complex(real: Source, imaginary: Source) -> Source:
    return replace(real, load=lambda: real.load() + 1j * imaginary.load())


def _wholes(arrays: Mapping[str, Source]) -> dict[str, Source]:
    """The arrays, with like elements of a cell or struct array stacked as c{:}, and real and imaginary parts joined."""
    groups = defaultdict(list)
    for name in arrays:
        groups[re.sub(r"(?<=[({])\d+", ":", name, count=1)].append(name)
    wholes: dict[str, Source] = {}
    for whole, names in groups.items():
        parts = [arrays[name] for name in names]
        is_stack = len(parts) > 1 and len({part.shape for part in parts}) == 1 and _rank(parts[0]) > 0
        wholes |= {whole: _stacked(parts)} if is_stack else dict(zip(names, parts, strict=True))
    names = list(wholes)
    for real, imaginary in ((names[n] for n in pair) for pair in complex_pairs(names).values()):
        if wholes[real].shape == wholes[imaginary].shape:
            wholes[f"{real}+{imaginary}"] = _complex(wholes.pop(real), wholes.pop(imaginary))
    return wholes


def choose(variables: Variables, wanted: str | None, doubts: list[Doubt]) -> Source:
    """The array that the user named, or the only one that can be meant."""
    if wanted is not None and list(variables) == [""]:
        raise ValueError("--variable does not apply to this file, which holds one array")
    arrays = {name: item for name, item in variables.items() if isinstance(item, Source)}
    others = [f"{name} ({kind})" for name, kind in variables.items() if isinstance(kind, str)]
    wholes = _wholes(arrays)
    found = [name for name, source in wholes.items() if _rank(source)] or list(wholes)
    found.sort(key=lambda name: -_rank(wholes[name]))
    # The name of a struct stands for what it holds.
    meant = [name for name in found if wanted is None or name.startswith((f"{wanted}.", f"{wanted}(", f"{wanted}{{"))]
    # A matrix at the top outranks what structs of settings hold.
    outer = [name for name in meant if not re.search("[.({]", name)]
    if len(outer) == 1 and _rank(wholes[outer[0]]) > 1:
        rivals = [name for name in meant if name not in outer and _rank(wholes[name]) > 1]
        readings = {f"the gains are {rival}": f"--variable {shlex.quote(rival)}" for rival in rivals[:3]}
        doubts += [Doubt(f"{outer[0]} is read", readings, f"--variable {shlex.quote(outer[0])}")] * bool(rivals)
        meant = outer
    hidden = wanted is None and any(isinstance(kind, str) and kind not in _HARMLESS for kind in variables.values())
    if wanted is not None and wanted in wholes | arrays:
        meant = [wanted]
    elif len(meant) != 1 or (hidden and _rank(wholes[meant[0]]) < 2):
        shapes = listing(
            [f"{name} ({' x '.join(map(str, wholes[name].shape)) or 'scalar'})" for name in meant or found]
        )
        message = f"it holds several arrays; choose one with --variable: {shapes}"
        if len(meant) == 1:
            message = f"it holds no matrix; if {shapes} holds the gains, name it with --variable"
        elif not meant:
            named = f" named {wanted!r}" * (wanted is not None)
            message = f"it holds no numeric array{named}" + f"; it has {shapes}" * bool(found)
        unread = f"; not readable: {listing(others)}. Save a plain array (in Octave, with `save -v7`)"
        raise ValueError(message + unread * (bool(others) and len(meant) < 2))
    skipped = [name for name in (*wholes, *variables.keys() - arrays.keys()) if name != meant[0]]
    return replace((wholes | arrays)[meant[0]], variable=meant[0], skipped=sorted(skipped))
