"""A file with a value for each user or each subcarrier. Their number is known, and settles how it is read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hetofdm.io.cells import printable
from hetofdm.io.doubts import Doubt
from hetofdm.io.names import names_labels, names_other_quantity, series_numbers
from hetofdm.io.records import as_grid, numeric_columns, open_records, read_column, records, what_is_skipped
from hetofdm.io.request import Request
from hetofdm.io.source import listing
from hetofdm.io.tables.grid import Grid
from hetofdm.io.tables.numerals import DECIBELS, EMPTY, NUMBER, QUANTITY, UNIT, WORD, count_values, numbers
from hetofdm.io.tables.spacing import counts_from, is_even, is_whole
from hetofdm.io.tables.table import COLUMNS, ROWS, Role, Table
from hetofdm.io.tables.totals import skip_totals
from hetofdm.kernels.arrays import Array

_LEAST_FREQUENCY = 100  # in any unit; a power that rises in equal steps is less
RANGE = re.compile(r"\s*(\d{1,18})\s*(?:-\s*(\d{1,18})\s*)?:(.*)")  # of subcarriers, like 0-3:20dBm
_SPELLED_UNITS = {
    "milli-?watts?": "mW",
    r"дБм|\bd[ _-]bm|(?<=_)d_bm": "dBm",
    r"(?:(?<=dBm)|(?<=W))(?:[ _]per[ _]|_| / )(?=[kM]?Hz)": "/",
}


@dataclass(frozen=True)
class Wanted:
    """One value for all of the `owner`s, or one for each label. A column's name may have the `words` and a `unit`."""

    owner: str
    labels: Sequence[str]
    words: Sequence[str]
    unit: str | None = None


def read_list(path: Path, wanted: Wanted) -> tuple[list[str], list[str]]:
    """Each value with its unit as one would type it, in the order of the labels; and warnings."""
    doubts: list[Doubt] = []
    with open_records(path, len(wanted.labels)) as contents:
        grid = as_grid(contents(Request()), len(wanted.labels))
        typed = ",".join(map(str, grid.cells[grid.kinds != EMPTY])).replace(":,", ":").split(",")
        if wanted.owner == "subcarrier" and grid.separator in ", " and any(map(RANGE.fullmatch, typed)):
            texts, name, caption = typed, "", "\n".join(grid.comments.values())
        else:
            if _has_decimal_commas(grid, len(wanted.labels), doubts):
                grid = as_grid(contents(Request(separator=";")), len(wanted.labels))
            texts, name, caption = _values(grid, wanted, doubts)
        if wanted.unit and not any(re.search(f"{UNIT}$", text) for text in texts):
            unit = _unit(wanted.unit, name, f"{caption}\n{path.stem}", doubts)
            texts = [text + unit for text in texts]
    return [re.sub("^inf.*", "inf", re.sub("(?i)^-infdB.*", "0", text)) for text in texts], list(map(str, doubts))


def _has_decimal_commas(grid: Grid, count: int, doubts: list[Doubt]) -> bool:
    """Whether rows like "0,5" are one number each, since there is such a row for each owner."""
    rows = np.flatnonzero(np.isin(grid.kinds[:, 0], (NUMBER, DECIBELS, QUANTITY)))
    if grid.separator != "," or grid.widths.max() != 2 or not 1 < len(rows) == count:
        return False
    lines = (",".join(grid.texts(row, slice(2))) for row in rows)
    if (grid.widths[: rows[0]] > 1).any() or not all(re.fullmatch(rf"-?\d+(,\d+)?( ?{UNIT})?,?", s) for s in lines):
        return False
    if is_index := _numbers_owners(grid.values[rows, 0]) and grid.widths[rows].min() == 2:
        doubts.append(Doubt("each row is read as an index and a value; if it is one number, write a decimal point"))
    return not is_index


def _numbers_owners(values: Array) -> bool:
    """Whether they count, or run like frequencies."""
    return counts_from(values, 0, 1) or (
        len(values) > 3 and is_even(values) and float(abs(values).min()) > _LEAST_FREQUENCY
    )


def _spelled(cells: Array | list[str], values: Array) -> list[str]:
    units = (re.search(f"{UNIT}$|$", str(cell)) for cell in cells)
    return [f"{value!r}{unit and unit[0]}" for value, unit in zip(values.tolist(), units, strict=True)]


def _values(grid: Grid, wanted: Wanted, doubts: list[Doubt]) -> tuple[list[str], str, str]:
    """The values with their own units, the name of their column, and the words around them."""
    count, bare = len(wanted.labels), Table(grid, Request(), [], any_unit=True)
    if (bare.kinds <= NUMBER).all() and (filled := bare.kinds == NUMBER).sum() in (1, count):
        values = grid.read(np.arange(len(filled)), np.arange(filled.shape[1]))  # a list, over any number of lines
        return _spelled(grid.cells[filled], values[filled]), "", bare.caption
    table = records(grid, doubts)
    caption = table.caption
    if len(table.kept(ROWS)) != count and len(numeric_columns(table)) >= count > 1:
        table = records(grid.turned(np.flatnonzero(table.roles[ROWS] <= Role.LABEL)), doubts)
    if len(table.kept(ROWS)) > count:
        skip_totals(table, ROWS, expected=bool(table.name(ROWS, table.kept(ROWS)[-1])))
    rows, (keys, columns) = table.kept(ROWS), _keys_and_values(table, wanted)
    is_for_all = len(rows) == 1 and table.name(ROWS, rows[0]) not in wanted.labels
    if len(columns) != 1 or not (len(rows) == count or is_for_all):
        raise ValueError(
            f"it has {len(rows)} row(s) and {len(columns)} column(s) of values, but the gains have {count} "
            f"{wanted.owner}(s); give one value, or one each, in a row or in a column called {'_'.join(wanted.words)}"
            f"{what_is_skipped(table)}"
        )
    if names_other_quantity(name := table.names[COLUMNS][columns[0]]) and not _is_called(name, wanted):
        doubts.append(Doubt(f"its values are called {name!r}"))
    beside = [table.grid.texts(rows, key) for key in keys]
    units = next((cells for cells in beside if all(re.fullmatch(UNIT, cell) for cell in cells)), None)
    order = [0] if is_for_all else _order([cells for cells in beside if cells is not units], wanted)
    texts = _spelled(units or table.grid.cells[rows, columns[0]], read_column(table, columns[0]))
    return [texts[row] for row in order], name, caption


def _is_called(name: str, wanted: Wanted) -> bool:
    return all(word in name.lower() for word in wanted.words)


def _keys_and_values(table: Table, wanted: Wanted) -> tuple[list[int], list[int]]:
    """The columns that say whose row it is, and those that may hold the values."""
    rows, names, columns = table.kept(ROWS), table.names[COLUMNS], numeric_columns(table)
    called = [column for column in columns if _is_called(names[column], wanted)]
    keys = [column for column in range(len(names)) if (table.kinds[rows, column] == WORD).all()]
    for column in (column for column in columns if column not in called):
        is_index, is_named = _numbers_owners(np.sort(table.grid.values[rows, column])), names_labels(names[column])
        is_last = column == columns[-1]  # where the values usually are, so it takes both signs
        keys += [column] * ((is_index and is_named) if is_last else (is_named or (is_index and column == columns[0])))
    return keys, called or [column for column in columns if column not in keys]


def _order(keys: list[list[str]], wanted: Wanted) -> list[int]:
    """The row of each owner: by its label if the file has those, else by its number, or else as they stand."""
    labels = [label.casefold() for label in wanted.labels]
    keys = [[printable(cell).removesuffix(":").casefold() for cell in key] for key in keys]
    for key in keys:
        if len(rows := {cell: row for row, cell in enumerate(key)}) == len(labels) and rows.keys() == set(labels):
            return [rows[label] for label in labels]
    for key in keys:
        ranks = np.array(series_numbers(key) or numbers(key)).real
        are_names = not count_values([labels[0], key[0]])
        if are_names and (set(key) & set(labels) or np.isnan(ranks).any()):
            raise ValueError(f"it names {listing(key)}, but the {wanted.owner}s are {listing(wanted.labels)}")
        if not np.isnan(ranks).any() and is_whole(ranks) and ranks.max() - ranks.min() < len(ranks):
            if len(set(ranks.tolist())) < len(ranks):
                raise ValueError(f"it names a {wanted.owner} twice among {listing(key)}")
            return np.argsort(ranks).tolist()
    return list(range(len(labels)))


def _unit(pattern: str, name: str, caption: str, doubts: list[Doubt]) -> str:
    """The unit in the column's name, or else the one that the words around the values mention without a number."""
    for spelled, symbol in _SPELLED_UNITS.items():
        name, caption = (re.sub(spelled, symbol, text, flags=re.I) for text in (name, caption))
    mention = rf"(?<![\d.] )(?<!\d)(?<!1/)(?:(?<![a-z])|(?=(?-i:dB|mW|[kMG]bps)))(?:{pattern})(?![a-z])"
    named, mentioned = (re.findall(mention, text, re.I) for text in (name, caption))
    units = list({unit.lower(): unit for unit in reversed(named or mentioned)}.values())
    if len(units) > 1:
        raise ValueError(f"it mentions {' and '.join(units)}; write the unit behind each value")
    if units and not named and units[0].lower() != "w":
        doubts.append(Doubt(f"its values are read in {units[0]}, which it mentions; a unit behind each overrules that"))
    return "".join(units)
