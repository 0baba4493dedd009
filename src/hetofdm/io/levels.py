"""A file with a modulation table: each level's SNR and bits, beside any other columns."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hetofdm.io.doubts import Doubt
from hetofdm.io.names import names_labels
from hetofdm.io.records import as_grid, numeric_columns, open_records, read_column, records
from hetofdm.io.request import Request
from hetofdm.io.source import listing
from hetofdm.io.tables.grid import Grid
from hetofdm.io.tables.numerals import DECIBELS, EMPTY, JUNK, MISSING, NUMBER, WORD
from hetofdm.io.tables.spacing import counts_from
from hetofdm.io.tables.table import COLUMNS, ROWS, Role, Table
from hetofdm.io.tables.totals import skip_totals
from hetofdm.model.tables import RateTable

# What the columns may be called, the clearest first. Beside a code rate, plain "bits" may be the modulation's.
_SNR = ("^snr_db$", r"s[i]?nr|es/?n0|c/n", r"(?<![a-z])db(?![a-z])|threshold")
_BITS = ("^bits$", r"eff|^se\b|b(ps|it/s|its/s|/s)/hz|info", r"bit(?!/s|s/s| ?rate)|bpcu")
_NEITHER, _CODE_RATE = r"cqi|mcs|level|\bbl?er\b|[kmg](bps|bit|b/s)", r"cod(e|ing).?rate|^r\b"
_NO_NUMBER = (EMPTY, MISSING, WORD)
_MOST_LEVELS = 4096


def read_levels(path: Path) -> tuple[RateTable, list[str]]:
    """The table, and warnings."""
    doubts: list[Doubt] = []
    with open_records(path, _MOST_LEVELS) as contents:
        table = records(_upright(as_grid(contents(Request()), _MOST_LEVELS)), doubts)
        skip_totals(table, ROWS)
        snr, bits = _columns(table)
        # A standard's table has rows that are "out of range" or "reserved".
        is_void = np.isin(table.kinds[:, snr], _NO_NUMBER) & ~(table.grid.values[:, bits].real > 0)
        table.roles[ROWS][is_void & (table.kinds[:, bits] != JUNK)] = Role.REMARK
        snr_db = read_column(table, snr)
        if re.search(r"(?<![a-z])lin(ear)?(?![a-z])", table.names[COLUMNS][snr], re.I):
            with np.errstate(divide="ignore", invalid="ignore"):
                snr_db = 10 * np.log10(snr_db)
        return RateTable(snr_db, read_column(table, bits)), list(map(str, doubts))


def _upright(grid: Grid) -> Grid:
    """With a row for each level, if the file has a column for each."""
    rows = np.flatnonzero(2 * (grid.kinds == NUMBER).sum(axis=1) >= grid.widths.max())
    labels = grid.texts(rows, 0)
    is_across = all(any(re.search("|".join(names), label, re.I) for label in labels) for names in (_SNR, _BITS))
    return grid.turned(rows) if is_across else grid


def _columns(table: Table) -> tuple[int, int]:
    """Both rise from level to level, so only a name, a unit or a negative SNR can tell them apart."""
    rows, names, columns = table.kept(ROWS), table.names[COLUMNS], numeric_columns(table)

    def called(patterns: Sequence[str], among: Sequence[int]) -> list[int]:
        found = ([n for n in among if re.search(pattern, names[n], re.I)] for pattern in patterns)
        return next(filter(None, found), [])

    values, kinds, every = table.grid.values[rows].real, table.grid.kinds[rows], range(len(names))
    snr = called(_SNR[:1], every) or called(_SNR, columns)
    snr = snr or [n for n in columns if DECIBELS in kinds[:, n] or (values[:, n] < 0).any()]
    bits = called(_BITS[:1], every) or called(_BITS, [n for n in columns if n not in snr])
    rest = [n for n in columns if n not in snr + bits + called([_NEITHER], columns) and not names_labels(names[n])]
    rest = rest[1:] if len(rest) > 1 and counts_from(values[:, rest[0]], 0, 1) else rest
    if len(snr + bits) == len(rest) == 1:
        table.doubts.append(Doubt(f"{table.called(COLUMNS, rest[0])} is read as {'bits' if snr else 'the SNR in dB'}"))
        snr, bits = snr or rest, bits or rest
    is_uncoded = not called(_BITS[:2], bits) and called([_CODE_RATE], every)
    if len(snr) != 1 or len(bits) != 1 or is_uncoded:
        has = f"its columns are {listing(list(filter(None, names)))}" if any(names) else "it has no header"
        raise ValueError(
            f"{has}; name the columns snr_db and bits, for each level's least SNR and its bits after coding"
        )
    return snr[0], bits[0]
