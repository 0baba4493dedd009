"""Gains saved in any combination of ways come back as they were, or the message names the cause and the remedy."""

import bz2
import csv
import gzip
import io
import json
import re
import shlex
import zipfile

import numpy as np
import openpyxl
import pytest

from hetofdm.io import read_channels

CASES = 120
USERS = [
    ["anna", "Zoë", "video call", "cam-2", "gate"],
    [f"UE{k}" for k in range(1, 6)],
    [f"user {k}" for k in range(5)],
    [f"Nutzer{k}" for k in range(1, 6)],
]
TITLES = [[], [], [["Gains of the lab"]], [["Messung vom 3. Mai"], []], [["# run 7"]], [["Users", 3], ["Site", "roof"]]]


class Saving:
    """One way to save one random matrix."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        shape, digits = (self.pick(3, 4, 5), self.pick(6, 7, 12)), self.pick(2, 4, 9)
        self.gains = np.round(0.1 + self.rng.exponential(3, shape), digits)
        self.is_turned, self.total = self.pick(False, False, True), self.pick(None, None, np.sum, np.mean)
        users = self.pick(None, *USERS)
        subcarriers = self.pick(None, [f"RB{n}" for n in range(12)], [f"Träger{n}" for n in range(1, 13)], range(12))
        matrix, down, across = (
            (self.gains.T, subcarriers, users) if self.is_turned else (self.gains, users, subcarriers)
        )
        down, across = (
            names and list(names)[:length] for names, length in zip((down, across), matrix.shape, strict=True)
        )
        word = self.pick("Total", "Ergebnis", "Moyenne", "")
        for axis in self.pick([0], [1], [0, 1]) if self.total else ():
            matrix = np.append(matrix, self.total(matrix, axis, keepdims=True).round(digits), axis)
            down, across = (down and [*down, word], across) if axis == 0 else (down, across and [*across, word])
        self.rows = (
            [[label, *row] for label, row in zip(down, matrix.tolist(), strict=True)] if down else matrix.tolist()
        )
        self.above = [*self.pick(*TITLES[: None if across else -1]), *[[""] * bool(down) + across if across else []]]
        self.has_gaps = "" in (*(down or ()), *(across or ())) or bool(down and across)

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def text(self):
        # Spaces cannot mark an empty cell.
        separator, decimal = self.pick(
            *[",.", ",,", ";,", ";.", "\t.", "\t,", "|.", " .", " ,"][: -2 * self.has_gaps or None]
        )
        stream = io.StringIO()
        writer = csv.writer(stream, delimiter=separator, lineterminator=self.pick("\n", "\r\n"))
        for row in self.above + self.rows:
            if len(row) == 1:
                stream.write(f"{row[0]}\n")
            else:
                writer.writerow([str(cell).replace(".", decimal) if type(cell) is float else cell for cell in row])
        return stream.getvalue()

    def write_text(self, path):
        path.write_bytes(self.text().encode(self.pick("utf-8", "utf-8-sig", "utf-16", "cp1252")))

    def write_packed(self, path):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("gains.csv", self.text())
        path.write_bytes(self.pick(path.read_bytes(), *(p.compress(self.text().encode()) for p in (gzip, bz2))))

    def write_workbook(self, path):
        book = openpyxl.Workbook()
        for row in self.pick(
            self.above + self.rows, self.above + self.rows, [[s] for s in self.text().replace("\t", ";").splitlines()]
        ):
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(path)

    def write_json(self, path):
        path.write_text(json.dumps([*filter(None, self.above[-1:]), *self.rows], indent=self.pick(None, 1)))


def offers(message):
    """The options of each reading that a message offers, as keywords."""
    for text in re.findall(r", pass (--[^;]*)", message):
        options, words = {}, iter(shlex.split(text))
        for flag in words:
            value = True if flag == "--transpose" else next(words)
            options[flag[2:].replace("-", "_")] = int(value) if flag.endswith(("rows", "columns")) else value
        yield options


def attempt(path, gains, **options):
    """Whether the file gives the gains, and what is said about it."""
    try:
        channels = read_channels(path, **options)
    except ValueError as error:
        return False, [str(error)]
    return np.array_equal(channels.cnr, gains), channels.warnings


CONTAINERS = [Saving.write_text, Saving.write_packed, Saving.write_workbook, Saving.write_json]


@pytest.mark.parametrize("write", CONTAINERS)
def test_the_clean_result_at_once_or_by_any_advice(tmp_path, write):
    path, at_once = tmp_path / "file", 0
    for seed in range(CASES):
        saving = Saving(seed)
        write(saving, path)
        is_clean, said = attempt(path, saving.gains)
        at_once += is_clean
        if is_clean:
            for option in re.findall(r"\((--.*?) confirms that\)", " ".join(said)):
                assert attempt(path, saving.gains, **next(offers(f", pass {option}")))[0], (seed, said)
            continue
        # A warning that an index was skipped offers to undo that. All other advice is for what went wrong.
        advice = [options for message in said if "so it is read as" not in message for options in offers(message)]
        assert advice, (seed, said)
        assert all(attempt(path, saving.gains, **options)[0] for options in advice), (seed, said)
    assert at_once > 0.7 * CASES  # asking about everything is no way to pass


@pytest.mark.parametrize("write", CONTAINERS)
def test_a_spoilt_cell_is_named_and_no_advice_hides_it(tmp_path, write):
    path = tmp_path / "file"
    for seed in range(CASES // 2):
        saving = Saving(seed)
        row = saving.rows[saving.rng.integers(3)]
        spoilt, cause = saving.pick(("04.Jan", "made a date of it"), ("1.2.3", "not a number"), ("4x7", "not a number"))
        row[saving.rng.integers(3) + (type(row[0]) is not float)] = spoilt
        write(saving, path)
        with pytest.raises(ValueError, match=rf"row \d+, column \d+ .*'{spoilt}'.*{cause}") as refusal:
            read_channels(path)
        assert not list(offers(str(refusal.value))), seed
