"""Records of arrays with one row a realisation, and the sums and look-ups that work row by row."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from hetofdm.kernels.arrays import Array

# Unusable subcarriers and starved users give log(0) and overflow on purpose; the kernels mask them.
quiet = np.errstate(all="ignore")


@dataclass
class Rows:
    """A record of arrays with one row a realisation, its first field among them. Other fields are shared."""

    def _arrays(self) -> dict[str, Any]:
        values = self.__dict__
        return {name: values[name] for name in self.__dataclass_fields__ if isinstance(values[name], _BY_ROW)}

    def with_(self, **changes: Any) -> Self:
        """`dataclasses.replace`, at a fraction of its cost."""
        values, changed = self.__dict__, object.__new__(type(self))
        changed.__dict__ = {name: values[name] for name in self.__dataclass_fields__} | changes
        return changed

    def __len__(self) -> int:
        return len(getattr(self, next(iter(self.__dataclass_fields__))))

    def __getitem__(self, rows: Array | slice) -> Self:
        return self.with_(**{name: value[rows] for name, value in self._arrays().items()})

    def __setitem__(self, rows: Array | slice, other: Self) -> None:
        for name, value in self._arrays().items():
            value[rows] = getattr(other, name)

    def copy(self) -> Self:
        return self.with_(**{name: value.copy() for name, value in self._arrays().items()})

    def joined(self, *others: Self) -> Self:
        def join(name: str, first: Any) -> Any:
            rest = [getattr(other, name) for other in others]
            return first.joined(*rest) if isinstance(first, Rows) else np.concatenate([first, *rest])

        return self.with_(**{name: join(name, value) for name, value in self._arrays().items()})


_BY_ROW = (np.ndarray, Rows)


class Segments:
    """Consecutive runs of an array, none of them empty."""

    def __init__(self, lengths: Array) -> None:
        self.lengths = lengths
        self.starts = np.cumsum(lengths) - lengths

    def sum(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts, axis=-1)

    def max(self, values: Array) -> Array:
        return np.maximum.reduceat(values, self.starts, axis=-1)

    def min(self, values: Array) -> Array:
        return np.minimum.reduceat(values, self.starts, axis=-1)

    def spread(self, values: Array) -> Array:
        return values.repeat(self.lengths, axis=-1)


def sum_by(index: Array, values: Array, size: int) -> Array:
    """Row by row, the sums of `values` over each `index` in range(size): (B, N) to (B, size)."""
    rows = len(index)
    flat = index + size * np.arange(rows)[:, None]
    return np.bincount(flat.ravel(), values.ravel(), rows * size).reshape(rows, size).astype(float, copy=False)


def pick(values: Array, index: Array) -> Array:
    """Row by row, `values[index]`: (B, size) and (B, ...) to the shape of `index`."""
    offsets = values.shape[1] * np.arange(len(values))
    return values.take(index + offsets.reshape(-1, *[1] * (index.ndim - 1)))


def spans(starts: Array, lengths: Array) -> Array:
    """The ranges from each start, of these lengths, joined."""
    ends = np.cumsum(lengths)
    return np.arange(ends[-1] if ends.size else 0) + np.repeat(starts + lengths - ends, lengths)


def largest_by(index: Array, values: Array, size: int) -> Array:
    """The largest of `values` for each `index` in range(size), or -inf."""
    largest = np.full(size, -np.inf)
    np.maximum.at(largest, index, values)
    return largest


def first_best(index: Array, score: Array, *tie_breakers: Array) -> Array:
    """For each `index` that occurs, in rising order, the first place with its highest `score`."""
    order = np.lexsort((*(-each for each in reversed(tie_breakers)), -score, index))
    return order[np.diff(index[order], prepend=-1) > 0]


def smallest_by(index: Array, values: Array, size: int) -> Array:
    return -largest_by(index, -values.astype(float), size)


def rank_by(index: Array, key: Array) -> Array:
    """The place of each item among those with its `index`, counted from 0 by rising `key`."""
    order = np.lexsort((key, index))
    rank = np.empty(len(order), np.intp)
    rank[order] = np.arange(len(order)) - np.searchsorted(index[order], index[order])
    return rank
