"""From masked, pandas and xarray arguments to plain arrays, by their masks, names and labels.

Neither pandas nor xarray is imported here: whoever passes one of their objects has loaded them.
"""

import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.kernels.arrays import Array
from hetofdm.model.axis_names import axes_named, axis_listed, axis_named


@dataclass(frozen=True)
class Axis:
    """An axis as its owner described it, and which of `AXES` that makes it."""

    name: Hashable = None
    labels: tuple[Hashable, ...] | None = None
    meaning: str | None = None
    made_by: str | None = None  # the argument that brought this batch axis, if the gains lack it


@dataclass(frozen=True)
class Labels:
    """The axes of the gains, to which other arguments are matched."""

    batch: tuple[Axis, ...] = ()
    own: tuple[Axis, ...] = ()

    def with_batch(self, rank: int) -> Self:
        """The labels of a selection of the realisations, which has `rank` batch axes."""
        return replace(self, batch=(Axis(),) * rank)

    def with_room_for(self, name: str, value: Any, axes: Sequence[str]) -> Self:
        """With further batch axes in front, if a labelled argument has more than the gains.

        They keep their names and labels, so that the next argument is matched to them.
        """
        if not _is(value, "xarray.DataArray", "pandas.Series"):
            return self
        given = _unwrap(name, value, None)[1]
        known = {axis.name for axis in self.batch}
        others = [axis for axis in given if axis.meaning not in axes and not (_has_name(axis) and axis.name in known)]
        new = others[: max(value.ndim - len(axes) - len(self.batch), 0)]
        for axis in new:
            alike = (own.meaning for own in self.own if _are_names(own.labels) and _same_labels(own, axis))
            if (meaning := axis.meaning or next(alike, None)) not in (None, "realizations"):
                advice = "; a limit for each user is user_power" if (name, meaning) == ("power", "users") else ""
                raise ValueError(f"{name} has an axis of {meaning}, which cannot make a batch{advice}")
        unmatched = [axis for axis in self.batch if axis.made_by and axis.name not in {each.name for each in given}]
        for axis, made in zip(others[len(new) : value.ndim - len(axes)], unmatched, strict=False):
            if _has_name(axis) and _has_name(made):
                raise ValueError(
                    f"{made.made_by} makes a batch along {made.name!r}, and {name} along {axis.name!r}. "
                    "For every combination, pass both through xarray.broadcast; for pairs, give the axes one name"
                )
        return replace(self, batch=(*(replace(axis, made_by=name) for axis in new), *self.batch))

    def stretched_to(self, shape: tuple[int, ...]) -> Self:
        """For a batch that the arguments have made larger. The labels of a stretched axis no longer fit."""
        axes = ((Axis(),) * len(shape) + self.batch)[len(self.batch) :]
        fit = (axis.labels is None or len(axis.labels) == size for axis, size in zip(axes, shape, strict=True))
        return replace(self, batch=tuple(axis if fits else Axis() for axis, fits in zip(axes, fit, strict=True)))

    def align(self, name: str, value: Any, axes: Sequence[str] = (), masked: float | None = None) -> Any:
        """`value` with its axes and entries in the gains' order, to broadcast to (..., *axes).

        A masked entry becomes `masked`, or else is an error. A plain value is returned as it is.
        """
        values, given = _unwrap(name, value, masked)
        if not given:
            return values
        targets = [*self.batch, *(axis for axis in self.own if axis.meaning in axes)]
        for axis in given:
            if axis.meaning and axis.meaning not in axes and any(axis.meaning == own.meaning for own in self.own):
                raise ValueError(f"{name} has an axis of {axis.meaning}, which does not fit {_names(targets)}")
        places = [_place(axis, targets) for axis in given]
        free = [place for place in range(len(targets)) if place not in places]
        places = [free.pop() if place is None and free else place for place in reversed(places)][::-1]
        found = [place for place in places if place is not None]
        if len(set(found)) < len(given):
            raise ValueError(f"{name} has the axes {_names(given)}, which do not fit {_names(targets)}")
        for number, (axis, place) in enumerate(zip(given, found, strict=True)):
            values = _reorder(name, values, number, axis, targets[place])
        absent = [place for place in range(len(targets)) if place not in found]
        return np.expand_dims(values.transpose(np.argsort(found)), absent)

    def check_same_users(self, **arguments: Any) -> None:
        """Without labels on the gains, arguments are taken by position, so theirs must not disagree."""
        if not any(axis.meaning == "users" and _are_names(axis.labels) for axis in self.own):
            series = {key: value for key, value in arguments.items() if _is(value, "pandas.Series", "xarray.DataArray")}
            axes = (axis for value in series.values() for axis in _unwrap("", value, None)[1][-1:])
            if len({axis.labels for axis in axes if _are_names(axis.labels) and axis.meaning in (None, "users")}) > 1:
                raise ValueError(
                    f"{' and '.join(series)} label the users differently, and cnr has no labels to match them to"
                )


def plain_gains(cnr: ArrayLike, axes: Sequence[str], *, rearrange: bool = True) -> tuple[Any, Labels]:
    """`cnr` shaped (..., *axes) by the names of its axes, with zero where it is masked; and its labels.

    Without `rearrange`, axes in another order are an error. That suits a result that is shaped like `cnr`.
    """
    values, given = _unwrap("cnr", cnr, 0.0)
    if not given:
        try:
            given = [Axis()] * np.ndim(values)
        except ValueError:  # ragged, which the check of the values explains
            given = []
    meanings = [axis.meaning for axis in given]
    lead = max(len(given) - len(axes), 0)
    in_place = all(meaning in (None, axis) for meaning, axis in zip(meanings[::-1], axes[::-1], strict=False))
    if not in_place or set(meanings[:lead]) & set(axes):
        if not rearrange:
            raise ValueError(f"cnr has the axes {_names(given)}; transpose it to (..., {', '.join(axes)})")
        values, given = _rearrange(values, given, axes)
        lead = len(given) - len(axes)
    own = (replace(axis, meaning=meaning) for axis, meaning in zip(given[lead:], axes, strict=False))
    return values, Labels(tuple(given[:lead]), tuple(own))


def _rearrange(values: Array, given: list[Axis], axes: Sequence[str]) -> tuple[Array, list[Axis]]:
    meanings = [axis.meaning for axis in given]
    if "stations" in meanings and "stations" not in axes:
        raise ValueError(f"cnr has the axes {_names(given)}; with stations, it belongs to a MulticellProblem")
    missing = [axis for axis in axes if axis not in meanings]
    if len(missing) == 1 == meanings.count(None):
        meanings[meanings.index(None)] = missing[0]
    elif missing == ["users"] and None not in meanings:
        values, given, meanings = values[None], [Axis(), *given], ["users", *meanings]
    if any(meanings.count(axis) != 1 for axis in axes):
        raise ValueError(f"cnr has the axes {_names(given)}; name one of them each of {', '.join(axes)}")
    order = [n for n, meaning in enumerate(meanings) if meaning not in axes] + [meanings.index(axis) for axis in axes]
    return values.transpose(order), [given[n] for n in order]


def _names(axes: Sequence[Axis]) -> str:
    return f"({', '.join(str(axis.name or axis.meaning or 'unnamed') for axis in axes)})"


def _has_name(axis: Axis) -> bool:
    """Invented names like dim_0 say nothing."""
    return axis.name is not None and not str(axis.name).startswith("dim_")


def _same_labels(one: Axis, other: Axis) -> bool:
    return set(one.labels or ()) == set(other.labels or ())


def _place(axis: Axis, targets: list[Axis]) -> int | None:
    """The target that `axis` names."""
    if _has_name(axis):
        for place, target in enumerate(targets):
            if target.name == axis.name:
                return place
    if axis.meaning is None:
        return None
    for meaning in (axis.meaning, None):
        if places := [place for place, target in enumerate(targets) if target.meaning == meaning]:
            return places[-1]
    return None


def _are_names(labels: tuple[Hashable, ...] | None) -> bool:
    """Whether there are labels, other than the 0, 1, 2 that pandas gives everything."""
    return labels is not None and labels != tuple(range(len(labels)))


def _reorder(name: str, values: Array, number: int, axis: Axis, target: Axis) -> Array:
    """`values` with the entries along axis `number` in the order of `target`'s labels."""
    given, wanted = axis.labels, target.labels
    if given is None or wanted is None or given == wanted:
        return values
    numbered = all(isinstance(label, Integral) for label in given + wanted)
    if not numbered and not (_are_names(given) and _are_names(wanted)):
        return values
    position = {label: n for n, label in enumerate(given)}
    if position.keys() == set(wanted) and len(position) == len(given) == len(wanted):
        return values.take([position[label] for label in wanted], axis=number)
    known = set(wanted)
    faults = [f"it lacks {label!r}" for label in wanted if label not in position][:1]
    owner = target.made_by or "cnr"
    faults += [f"{owner} lacks {label!r}" for label in given if label not in known][:1]
    raise ValueError(
        f"{name} and {owner} label their {target.meaning or 'realizations'} differently: "
        f"{' and '.join(faults) or 'a label is repeated'}. To match by position, pass a plain array"
    )


def _is(value: object, *classes: str) -> bool:
    """`isinstance` for classes whose library may not be loaded."""
    parts = (name.rpartition(".") for name in classes)
    return any(isinstance(value, getattr(sys.modules.get(module), kind, ())) for module, _, kind in parts)


def _is_wrapped(value: object) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and not isinstance(value[0], int | float) and any(map(_is_wrapped, value))
    return _is(value, "numpy.ma.MaskedArray", "xarray.DataArray", "pandas.Series", "pandas.DataFrame")


def _unwrap(name: str, value: Any, masked: float | None) -> tuple[Any, list[Axis]]:
    """The values, and their axes if they describe any."""
    if not _is_wrapped(value):
        return value, []
    if isinstance(value, list | tuple):
        return _stack(name, value, masked)
    if isinstance(value, np.ma.MaskedArray):
        hidden = np.ma.getmaskarray(value)
        if not hidden.any():
            return value.data, []
        if masked is None:
            where = np.argwhere(hidden)[0].tolist() or ""
            raise ValueError(f"{name}{where} is masked, but it must be a number")
        return np.where(hidden, float(masked), value.data), []
    if _is(value, "xarray.DataArray"):
        values, names = value.to_numpy(), list(value.dims)
        labels = [
            tuple(value.indexes[dimension].tolist()) if dimension in value.indexes else None for dimension in names
        ]
    else:
        values, names, labels = _from_pandas(name, value)
    return values, [
        Axis(title, entries, meaning or (axis_listed(entries) if entries and isinstance(entries[0], str) else None))
        for title, entries, meaning in zip(names, labels, axes_named(names), strict=True)
    ]


def _stack(name: str, parts: Sequence[Any], masked: float | None) -> tuple[Any, list[Axis]]:
    """A list of arrays, which NumPy would stack without their masks and labels."""
    unwrapped = [_unwrap(f"{name}[{n}]", part, masked) for n, part in enumerate(parts)]
    model = next((axes for _, axes in unwrapped if axes), None)
    if model is None:
        return [values for values, _ in unwrapped], []
    labels = Labels(tuple(model))
    arrays = [np.asarray(labels.align(f"{name}[{n}]", part, masked=masked)) for n, part in enumerate(parts)]
    if any(array.shape != arrays[0].shape or array.ndim != len(model) for array in arrays):
        raise ValueError(f"{name} must be a rectangular array, but its parts differ in shape")
    return np.stack(arrays), [Axis(), *model]


def _from_pandas(name: str, table: Any) -> tuple[Array, list[Hashable], list[tuple[Hashable, ...] | None]]:
    """The values, names and labels. An index whose levels name several axes is spread over those."""
    for column in table.columns if table.ndim == 2 else ():
        if isinstance(column, str) and (axis_named(column) or column == "Unnamed: 0"):
            raise ValueError(
                f"{name} has the column {column!r}, which holds labels; move it with set_index({column!r})"
            )
    values = table.to_numpy()
    if values.dtype == object:  # nullable or mixed columns
        if text := next((cell for cell in values.flat if isinstance(cell, str)), None):
            raise ValueError(f"{name} must hold numbers, but has {text!r:.60}; move labels to the index")
        values = np.array(np.where(table.isna(), np.nan, values).tolist())

    levels = []
    for index in table.axes:
        meanings = axes_named(index.names)
        spread = index.nlevels > 1 and None not in meanings and len(set(meanings)) == index.nlevels
        levels.append([index.get_level_values(n) for n in range(index.nlevels)] if spread else [index])
    names = [level.name for group in levels for level in group]
    labels: list[tuple[Hashable, ...] | None] = []
    for group in levels:
        if len(group) == 1:
            labels.append(tuple(group[0].tolist()))
            continue
        codes, entries = zip(*(level.factorize(use_na_sentinel=False) for level in group), strict=True)
        shape, at = tuple(map(len, entries)), len(labels)
        flat = np.ravel_multi_index(codes, shape)
        if not np.unique(flat).size == flat.size == np.prod(shape):
            raise ValueError(f"{name} must have each combination of {[level.name for level in group]} exactly once")
        values = values.take(np.argsort(flat), axis=at).reshape(*values.shape[:at], *shape, *values.shape[at + 1 :])
        labels += [tuple(entry.tolist()) for entry in entries]
    return values, names, labels
