"""What parts the cells of a line. It is the mark that leaves the fewest cells unexplained."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from hetofdm.io.tables.numerals import UNIT, count_values

SPACE = " "
LONGEST_SAMPLE = 2000  # characters of a line
# Spaces inside a cell: MATLAB's "1 + 2i", NumPy's "( 1+ 2j)", and the one before a unit.
_INNER_SPACE = re.compile(rf"(?<=\d) [-+] +(?=[\d.][-+\d.eE]*[ij])|\( [^()]*j\)|(?<=\d) (?={UNIT}(?!\S))")
_ALIGNED_BY_TABS = re.compile(r"\s*\d+(\t\t+\S+)+\s*")


def cell_reader(lines: Iterable[str], separator: str) -> Any:
    """Another separator at a line's end is left from MATLAB, or from a spreadsheet that took it for its own."""
    if separator == SPACE:
        lines = (" ".join(_INNER_SPACE.sub(lambda match: match[0].replace(" ", ""), line).split()) for line in lines)
    ended = (line.rstrip(" ,;".replace(separator, "")).rstrip(" ") + "\n" for line in lines)
    return csv.reader(ended, delimiter=separator, skipinitialspace=True)


def vote(line: str) -> tuple[str, int]:
    """The separator that turns most of `line` into numbers, and how many it yields."""

    def tally(separator: str) -> tuple[int, int]:
        cells = [cell.strip() for cell in next(cell_reader([line], separator), [])]
        values = count_values(cells)
        unsplit = sum(map("".join(cells).count, "\t;|"))  # as when "a;b;2,5" is split at its comma
        return values if len(cells) > 1 else 0, sum(map(bool, cells)) - values + unsplit

    tallies = {separator: tally(separator) for separator in "\t;,|" if separator in line}
    best = max(tallies, key=lambda s: tallies[s][0] / (sum(tallies[s]) or 1), default=None)
    values, others = tally(SPACE)
    # Spaces are the last resort: labels hold them, and they would hide an empty cell.
    if best is None or (others < tallies[best][1] and values >= max(tallies[best][0], 1)):
        return SPACE, values
    return best, tallies[best][0]


def find_separator(sample: Sequence[str]) -> str:
    if len(sample) > 8 and all(map(_ALIGNED_BY_TABS.fullmatch, sample[:8])):
        return SPACE  # as modems list their tones
    votes = Counter({",": 0})
    for candidate, values in map(vote, sample):
        votes[candidate] += 2 * values + (candidate != SPACE)
    return votes.most_common(1)[0][0]


def lists_decimal_commas(sample: Sequence[str]) -> bool:
    """Whether lines are like "4,1, 0,3, 2,2": a comma with a space parts the cells, and one without is decimal."""
    rows = [[cell.rpartition(" ")[2] for cell in re.split(" *, +", line.strip(", "))[:99]] for line in sample]
    fitting = [row for row in rows if count_values(row[1:-1]) == len(row[1:-1]) and "." not in "".join(row[1:])]
    cells = [cell for row in fitting if len(row) > 1 for cell in row]
    return 2 * sum(re.fullmatch(r"-?\d+,\d+(e[-+]?\d+)?", cell, re.I) is not None for cell in cells) > len(cells) > 0
