"""Outer rows and columns that sum the others up. The numbers decide that, in whatever language they are labelled."""

import warnings
from decimal import Decimal
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from hetofdm.io.doubts import Doubt
from hetofdm.io.names import names_other_quantity, outside_series
from hetofdm.io.tables.numerals import EMPTY
from hetofdm.io.tables.table import ROWS, SAMPLE, Role, Table
from hetofdm.kernels.arrays import Array

_STATISTICS: dict[str, Any] = {"sum": np.nansum, "mean": np.nanmean}
# These need a word for a label, since clipped gains may well equal the others' maximum.
_RARER: dict[str, Any] = {"median": np.nanmedian, "maximum": np.nanmax, "minimum": np.nanmin, "spread": np.nanstd}
_RARER["standard deviation"] = partial(np.nanstd, ddof=1)
_MOST_TOTALS, _LARGEST_GROUP = 5, 32
# Evidence is the number of digits that would have to agree by chance. A name unlike the others is worth two.
_POSSIBLE, _LIKELY, _CERTAIN, _OF_A_NAME = 2, 3.5, 6, 2


def skip_totals(table: Table, *axes: int, expected: bool = False) -> None:
    """A total is `expected` if the table has a labelled line too many."""
    for axis, end in ((axis, end) for axis in axes for end in (1, 0)):
        lines = table.inward(axis, end)
        values = _sampled(table, axis, lines)
        for count in range(min(_MOST_TOTALS, len(lines) - 2), 0, -1):
            found = []
            for n in range(count):
                name, evidence = _statistic(values[n], values[count:], table.name(axis, lines[n])[-1:].isalpha())
                if not (evidence := evidence and evidence + _OF_A_NAME * _stands_apart(table, axis, lines, n)):
                    break
                found.append((lines[n], name, evidence))
            together = sum(evidence for *_, evidence in found) + _LIKELY * expected
            if len(found) == count and (count == 1 or together >= _LIKELY):
                for line, name, _ in found:
                    _skip(table, axis, line, end, f"the {name} of the others", together)
                _skip_spacers(table, axis, lines[count - 1 : -1])
                break


def skip_subtotals(table: Table) -> None:
    """Labelled rows that sum up those since the last such row, as a spreadsheet writes them below each group."""
    rows, start = table.kept(ROWS), 0
    if table.request.layout is not None or not table.name(ROWS, rows[0]):
        return
    values = _sampled(table, ROWS, rows)
    for n in range(len(rows)):
        if n - start > _LARGEST_GROUP or (n == len(rows) - 1 and not start):
            return
        name, evidence = _statistic(values[n], values[start:n], is_worded=False)
        if evidence >= _CERTAIN:
            table.roles[ROWS][rows[n]], start = Role.REMARK, n + 1
            cause = f"{table.called(ROWS, rows[n])} is skipped, since it is the {name} of the rows above"
            table.doubts.append(Doubt(cause, {"it holds gains": "--layout wide"} if evidence < 2 * _CERTAIN else {}))


def _sampled(table: Table, axis: int, lines: Array) -> Array:
    across = table.kept(1 - axis)
    across = across[:: -(-len(across) // max(min(SAMPLE, 2**16 // (len(lines) + 1)), 2))]
    return np.asarray(np.moveaxis(table.grid.values, axis, 0)[np.ix_(lines, across)])


def _skip_spacers(table: Table, axis: int, lines: Array) -> None:
    """Empty lines between a total, which is the first of `lines`, and the values."""
    for outer, line in pairwise(lines):
        if table.roles[axis][outer] == Role.VALUE or table.name(axis, line) or table.kinds[table.at(axis, line)].any():
            return
        table.roles[axis][line] = Role.REMARK


def _skip(table: Table, axis: int, line: int, end: int, what: str, evidence: float) -> None:
    called = table.called(axis, line)
    if evidence >= _CERTAIN or (evidence >= _POSSIBLE and names_other_quantity(table.name(axis, line))):
        table.roles[axis][line] = Role.REMARK
        table.doubts.append(Doubt(f"{called} is skipped, since it is {what}"))
    elif evidence >= _LIKELY:
        table.guess(axis, line, end, Role.REMARK, f"{called} is skipped, since it equals {what}")
    elif evidence >= _POSSIBLE:
        table.guess(axis, line, end, Role.VALUE, f"{called} equals {what}, but is read as gains", "it is a total")


def _stands_apart(table: Table, axis: int, lines: Array, position: int) -> bool:
    own, *others = (table.name(axis, line) for line in (lines[position], *lines[position + 1 :][:SAMPLE]))
    is_filled, usual = (
        table.kinds[table.at(axis, line)] != EMPTY for line in (lines[position], lines[len(lines) // 2])
    )
    return bool(own) != bool(others[-1]) or outside_series([own, *others])[0] or (is_filled != usual).any()


def _last_digits(values: Array) -> Array:
    """What the last digit of each number is worth. A whole number among fractions has as many as they."""
    digits = np.array([10.0 ** int(Decimal(f"{value:.7g}").as_tuple().exponent) for value in abs(values)])
    return np.asarray(np.maximum(np.minimum(digits, abs(values) / 100), digits.min()))


def _statistic(line: Array, others: Array, is_worded: bool) -> tuple[str, float]:
    """What the line is of the others, as far as it is rounded, and the evidence for that."""
    others = others[np.isfinite(others).any(axis=1)]
    if np.isfinite(line).sum() == 1 < np.isfinite(others[:1]).sum():  # a lone number may sum up the whole table
        whole = _statistic(line[np.isfinite(line)], others[np.isfinite(others)][:, None], is_worded=False)
        if whole[1] >= _POSSIBLE:
            return whole
    known = np.isfinite(line) & np.isfinite(others[:1]).any(axis=0) & ~np.isinf(others).any(axis=0)
    line, others = line[known], others[:, known]
    if len(others) < 2 or not line.any() or (others == line).all(axis=1).any():
        return "", 0.0
    with warnings.catch_warnings(action="ignore"):
        # Made-up users are often multiples of each other, and then the third is the sum of two.
        if len(line) > 1 and np.allclose(others[0] * abs(line).max(), line * abs(others[0]).max(), 1e-3, 0):
            return "", 0.0
        digits, theirs = _last_digits(line), np.minimum(_last_digits(others[0]), abs(line).max() / 10)
        for name, statistic in (
            _STATISTICS | (_RARER if is_worded and np.isrealobj(line) and np.ptp(line) else {})
        ).items():
            expected = statistic(others, axis=0)
            error = abs(line - expected)
            if (error <= 0.51 * (digits + theirs * (2 * len(others) ** 0.5 if name == "sum" else 1))).all():
                spread = np.maximum(np.nanstd(others, axis=0), abs(expected - np.nanmean(others, axis=0)))
                evidence = np.log10(np.maximum(spread / np.maximum(digits, 2 * error), 1)).sum()
                return name, float(evidence if name in _STATISTICS else evidence / 2)
    return "", 0.0
