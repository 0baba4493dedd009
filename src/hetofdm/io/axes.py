"""Which axis of an array is which. Beyond a matrix, that is never guessed."""

import re
from collections.abc import Sequence
from dataclasses import replace

from hetofdm.io import limits
from hetofdm.io.doubts import Doubt
from hetofdm.io.request import Request
from hetofdm.io.source import Source
from hetofdm.model.axis_names import AXES, axes_named

_SINGULAR = {axis[:-1]: axis for axis in AXES} | {"realisation": "realizations", "batch": "realizations"}
_ANTENNA = re.compile(r"(?<![a-z])ant(enna)?s?(?![a-z])|stream|layer|(?<![a-z])ports?", re.I)
_REDUCE = (
    "Axes of antennas or symbols must be reduced first: pick one, like h[:, 0], "
    "or add up their power gains, like (abs(h)**2).sum(axis=1)"
)


def _parse(text: str) -> tuple[str, ...]:
    names = []
    for word in map(str.strip, text.split(",")):
        name = _SINGULAR.get(word.lower().removesuffix("s"))
        if name is None:
            advice = f". {_REDUCE}" if _ANTENNA.search(word) else ""
            raise ValueError(f"--axes has {word!r}, but the names are {', '.join(AXES)}{advice}")
        if name in names:
            raise ValueError(f"--axes names {name} twice")
        names.append(name)
    return tuple(names)


def _own_names(dimensions: Sequence[str]) -> list[str | None]:
    own = axes_named(dimensions)
    if len(own) == 2 and own.count(None) == 1:
        # One named axis of a matrix settles the other.
        other = "subcarriers" if "users" in own else "users"
        return [name or other for name in own]
    return own


def has_users_in_columns(dimensions: Sequence[str], request: Request) -> bool:
    if request.axes is not None:
        return _parse(request.axes)[-1] != "subcarriers"
    return request.transpose or _own_names(dimensions) == ["subcarriers", "users"]


def drop_single_axes(source: Source, request: Request) -> Source:
    """`source` without the axes of length one that neither the file nor the user has a name for."""
    shape = source.shape
    if len(shape) <= 2 if request.axes is None else len(shape) == len(_parse(request.axes)):
        return source
    own = axes_named(source.dimensions) if request.axes is None else []
    kept = [n for n, length in enumerate(shape) if length != 1 or (own and own[n])] or [len(shape) - 1]
    if not shape or len(kept) == len(shape) or source.describe:
        return source
    short = tuple(shape[n] for n in kept)
    return replace(
        source,
        shape=short,
        load=lambda: source.load().reshape(short),
        dimensions=tuple(source.dimensions[n] for n in kept if source.dimensions),
        labels=lambda axis: source.labels(kept[axis]),
        skipped=[*source.skipped, f"the axes of length one in {' x '.join(map(str, shape))}"],
    )


def name_axes(source: Source, request: Request, doubts: list[Doubt]) -> tuple[str, ...]:
    """The name of each axis, from the request, the file's own names, or the rule for a matrix."""
    shape, dimensions = source.shape, source.dimensions
    if not shape or min(shape) < 1:
        raise ValueError(f"the array has shape {shape}, but gains need at least one axis, and none may be empty")
    if request.axes is not None:
        names = _parse(request.axes)
        if request.transpose and names[-2:] != ("subcarriers", "users"):
            raise ValueError("give either --axes or --transpose, not both")
        if len(names) != len(shape):
            advice = f". {_REDUCE}" if len(shape) > len(names) > 1 else ""
            raise ValueError(f"--axes names {len(names)} axes, but the array has shape {shape}{advice}")
        if "subcarriers" not in names:
            raise ValueError("--axes must name the subcarriers")
        return names

    own, called = _own_names(dimensions), f" and dimensions {dimensions}" if any(dimensions) else ""
    antennas = any(map(_ANTENNA.search, dimensions))
    overrule = [Doubt(f"the array has shape {shape}{called}, which may not be users and subcarriers; see --axes")]
    if "subcarriers" in own and None not in own and len(set(own)) == len(own):
        if not request.transpose or own[-2:] == ["subcarriers", "users"]:
            doubts += overrule * antennas
            return tuple(map(str, own))
        if not source.describe or len(shape) > 2:
            raise ValueError("the file names its axes, so drop --transpose, or overrule them with --axes")
        doubts.append(Doubt("by the file's names its rows are users; if so, drop --transpose"))
        return "subcarriers", "users"
    if len(shape) > len(AXES) or (antennas and len(shape) > 2):
        raise ValueError(f"the array has shape {shape}{called}, but gains have only {', '.join(AXES)}. {_REDUCE}")
    if len(shape) > 2:
        example = ", like --axes users,subcarriers,stations or --axes realizations,users,subcarriers"
        raise ValueError(
            f"the array has shape {shape}{called}; if its axes are among {', '.join(AXES)}, "
            f"name them in the array's own order with --axes{example * (len(shape) == 3)}. {_REDUCE}"
        )
    if len(shape) == 1:
        if request.transpose:
            raise ValueError("--transpose needs a matrix, but the array is a vector: one user's subcarriers")
        return ("subcarriers",)
    doubts += overrule * any(own)
    return ("subcarriers", "users") if request.transpose else ("users", "subcarriers")


def check_size(source: Source, request: Request, slack: int = 0) -> None:
    """`slack` is for the rows and columns of a matrix that may yet turn out to be its axes or totals."""
    names, shape = name_axes(source, request, []), source.shape
    fits_turned = names == ("users", "subcarriers") and shape[1] < shape[0] <= limits.MAX_LENGTH["subcarriers"]
    hint = "; if the rows are subcarriers, pass --transpose" * (fits_turned and shape[1] <= limits.MAX_LENGTH["users"])
    limits.check_lengths(dict(zip(names, shape, strict=True)), hint, slack if len(shape) == 2 else 0)
