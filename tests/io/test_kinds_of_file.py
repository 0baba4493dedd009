"""Each kind of file that people have: labels, totals, blocks, printouts, instruments' dumps and other containers."""

import datetime
import gzip
import io
import json
import lzma
import pprint
import re
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hetofdm.io import limits

GAINS = np.array([[3.7, 0.4, 2.9, 5.0, 1.3, 0.6], [0.8, 3.1, 2.2, 0.5, 6.4, 1.7], [1.9, 1.1, 0.3, 2.0, 0.7, 4.8]])
WIDE = np.random.default_rng(0).exponential(3, (3, 24)).round(8)
USERS = ["anna", "ben", "voice"]
FRAME = pd.DataFrame(GAINS, USERS, [f"RB{n}" for n in range(6)])
LONG = pd.DataFrame([(k, n, gain) for (k, n), gain in np.ndenumerate(GAINS)], columns=["ue", "rb", "gain"])


def lines(separator, start="", end="", matrix=GAINS, decimal="."):
    """`start` may hold {k} for the row's number and {name} for its user."""
    rows = (separator.join(str(gain).replace(".", decimal) for gain in row) for row in matrix.tolist())
    return "".join(f"{start.format(k=k + 1, name=USERS[k % 3])}{row}{end}\n" for k, row in enumerate(rows))


def workbook(rows, edit=lambda xml: xml):
    book, saved, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            target.writestr(name, edit(source.read(name).decode()) if "sheet1" in name else source.read(name))
    return edited.getvalue()


def open_document(rows, repeat=1):
    cell = f'<table:table-cell office:value-type="float" office:value="{{}}" table:number-columns-repeated="{repeat}"/>'
    row = f'<table:table-row table:number-rows-repeated="{repeat}">{{}}</table:table-row>'
    body = "".join(row.format("".join(map(cell.format, cells))) for cells in rows)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table"))
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<office:spreadsheet><table:table table:name="S">{body}</table:table></office:spreadsheet>'
        archive.writestr("content.xml", f"<office:document-content {spaces}>{table}</office:document-content>")
    return saved.getvalue()


def old_excel(rows):
    """BIFF8 in the smallest compound file: a header, the allocation table, the directory and 8 sectors."""

    def record(kind, layout="", *values):
        return struct.pack(f"<HH{layout}", kind, struct.calcsize(f"<{layout}"), *values)

    start, end = (lambda kind: record(0x809, "HH12x", 0x600, kind)), record(0x0A)
    cells = [record(0x203, "HHHd", r, c, 0, value) for r, row in enumerate(rows) for c, value in enumerate(row)]
    stream = b"".join([start(5), record(0x85, "IHBB1s", 37, 0, 1, 0, b"S"), end, start(0x10), *cells, end])
    header = struct.pack(
        "<8s16x5H10x9i", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    table = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    entries = [("Root Entry", 5, 1, -2, 0), ("Workbook", 2, -1, 2, 4096)]
    directory = b"".join(
        struct.pack("<64sHBB3i36xiQ", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, *rest)
        for name, kind, *rest in entries
    )
    return (
        header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream.ljust(4096, b"\0")
    )


CLEAN = {
    "label and colon": lines(", ", "UE{k}: "),
    "label and space": lines(", ", "{name} "),
    "label and tab": lines(",", "{name}\t"),
    "label and equals sign": lines(",", "g{k}="),
    "label and another separator": lines(" ", "{name},"),
    "label and arrow": lines(", ", "{name} => "),
    "a log's lines": lines(", ", "12:00:0{k} ue={k} snr="),
    "each label above its row": lines(" ", "User {k}:\n"),
    "values in column B": workbook(zip(USERS, lines(", ").splitlines(), strict=True)),
    "powers of ten": lines(",", matrix=GAINS * 10).replace(",", "x10^-1,").replace("\n", "*10^-1\n"),
    "R's vectors": lines(", ", "{name} <- c(", ")"),
    "MATLAB with continued lines": "G = [ ...\n" + lines(" ", end="; ...") + "];",
    "a drawn box": "┌───┬───┐\n" + lines(" │ ", "│ ", " │") + "└───┴───┘\n",
    "pandas' footer": f"{FRAME}\n\n[3 rows x 6 columns]\n",
    "JSON table of pandas": LONG.to_json(orient="table", index=False),
    "numbered lines": lines(", ", "{k}) "),
    "whole lines in quotes": lines(",", '"', '"'),
    "saved again with semicolons": lines(",", end=";;;"),
    "saved again with commas": lines(";", end=",,", decimal=","),
    "all in column A": workbook([line] for line in FRAME.to_csv().splitlines()),
    "Chinese marks": lines("\uff0c", "用户{k}\uff1a"),
    "pivot with three header rows": LONG.pivot(index="ue", columns="rb").to_csv(),
    "ns-3 trace": "% time\tcellId\tIMSI\tRNTI\trbId\tsinr\n"
    + "".join(f"0.2\t1\t{k + 1}\t{k + 1}\t{n}\t{gain}\n" for (k, n), gain in np.ndenumerate(GAINS)),
    "print": str(GAINS),
    "repr": repr(GAINS),
    "list of NumPy's floats": str([list(row) for row in GAINS]),
    "list on each line": lines(", ", "[", "]"),
    "tuples": lines(", ", "(", ")"),
    "dict": str(dict(zip(USERS, GAINS.tolist(), strict=True))),
    "lists in cells": pd.DataFrame({"user": USERS, "g": GAINS.tolist()}).to_csv(index=False),
    "MATLAB on one line": "G = [" + lines(" ", end=";").replace("\n", " ") + "];",
    "MATLAB on several": "% gains\nG = [\n" + lines(", ") + "];",
    "MATLAB's display": "G =\n\n   1.0e+01 *\n\n  Columns 1 through 5\n\n"
    + lines("  ", matrix=GAINS[:, :5] / 10)
    + "\n  Column 6\n\n"
    + lines("  ", matrix=GAINS[:, 5:] / 10),
    "R's display": "  [,1] [,2] [,3] [,4]\n"
    + lines(" ", "[{k},] ", matrix=GAINS[:, :4])
    + "  [,5] [,6]\n"
    + lines(" ", "[{k},] ", matrix=GAINS[:, 4:]),
    "Markdown": "| UE | a | b | c | d | e | f |\n" + "|---" * 7 + "|\n" + lines(" | ", "| {name} | ", " |"),
    "LaTeX": "\\begin{tabular}{rrrrrr}\n" + lines(" & ", end=" \\\\") + "\\end{tabular}\n",
    "JSON dict": json.dumps({"unit": "linear", "gains": dict(zip(USERS, GAINS.tolist(), strict=True))}),
    "JSON with settings": json.dumps({"gains": GAINS.tolist(), "noise": 1, "users": USERS}),
    "JSON records": LONG.to_json(orient="records", lines=True),
    "JSON of pandas": FRAME.to_json(),
    "gzip": gzip.compress(FRAME.to_csv().encode()),
    "xz of a workbook": lzma.compress(workbook(GAINS.tolist())),
    "ods": open_document(GAINS),
    "xls": old_excel(GAINS),
}


@pytest.mark.parametrize("content", CLEAN.values(), ids=CLEAN)
def test_reads_without_a_doubt(read, content):
    channels = read(content)
    assert (channels.cnr, channels.warnings) == (pytest.approx(GAINS), ())


@pytest.mark.parametrize("printed", [str(WIDE), repr(WIDE), pprint.pformat(WIDE.tolist()), str(WIDE**0.5 * 1j)])
def test_a_wrapped_row_is_one_row(read, printed):
    assert read(printed).cnr == pytest.approx(WIDE, rel=1e-6)


TOTALS = {
    "bare sum": lines(",", matrix=np.vstack([GAINS, GAINS.sum(axis=0).round(1)])),
    "bare rounded mean": lines(",", matrix=np.column_stack([GAINS, GAINS.mean(axis=1).round(2)])),
    "sum on top": lines(",", matrix=np.vstack([GAINS.sum(axis=0), GAINS])),
    "any language": FRAME.to_csv() + lines(",", "合计,", matrix=GAINS.sum(axis=0, keepdims=True)),
    "several statistics": pd.concat([FRAME, FRAME.agg(["mean", "min", "max", "std"])]).to_csv(),
    "no name": workbook([["UE", *FRAME], *([name, *row, row.mean()] for name, row in FRAME.iterrows())]),
    "beyond an empty column": workbook([*row, None, sum(row)] for row in GAINS.tolist()),
    "pivot's margins": LONG.pivot_table("gain", "ue", "rb", margins=True, margins_name="Alle").to_csv(),
    "of a long table": LONG.to_csv(index=False) + f"Gesamt,,{GAINS.sum()}\n",
}


@pytest.mark.parametrize("content", TOTALS.values(), ids=TOTALS)
def test_a_total_is_known_by_its_numbers(read, content):
    channels = read(content)
    assert channels.cnr == pytest.approx(GAINS)
    assert channels.warnings and all("is skipped, since it" in warning for warning in channels.warnings)


@pytest.mark.parametrize("gains", [np.outer([1, 2, 3], WIDE[0]), WIDE[[0, 0, 0]], [[15, 3, 9], [7, 15, 15], [15] * 3]])
def test_made_up_users_are_no_totals(read, gains):
    assert read(lines(",", "{name},", matrix=np.array(gains))).cnr == pytest.approx(np.array(gains))


@pytest.mark.parametrize("label", ["{name} d={k}.5,", "{name} 2.4,", "Mon 12:0{k}:01.5,"])
def test_a_number_that_describes_its_label_is_no_gain(read, label):
    channels = read(lines(",", label))
    assert channels.cnr == pytest.approx(GAINS) and "numbers among words" in channels.warnings[0]


def test_a_sheet_of_notes_is_no_rival(read):
    with pd.ExcelWriter(saved := io.BytesIO(), engine="openpyxl") as book:
        pd.DataFrame({"Notes": ["Measured in 2024", "by Ann"]}).to_excel(book, sheet_name="Read me", index=False)
        FRAME.to_excel(book, sheet_name="Gains")
    channels = read(saved.getvalue())
    assert channels.cnr == pytest.approx(GAINS) and "sheet Read me" in channels.summary


def test_subtotals_are_skipped(read):
    gains = np.r_[WIDE, WIDE[::-1, ::-1]]
    rows = [*gains[:3], gains[:3].sum(axis=0), *gains[3:], gains[3:].sum(axis=0), gains.sum(axis=0)]
    channels = read(pd.DataFrame(rows, [*"abc", "Zelle A", *"def", "Zelle B", "Gesamt"]).to_csv())
    assert (channels.cnr, channels.user_labels) == (pytest.approx(gains), tuple("abcdef"))


@pytest.mark.parametrize("row", [[None] * 5 + [GAINS.sum()], [None, GAINS.mean()]])
def test_a_lone_number_may_sum_up_the_table(read, row):
    assert read(workbook([*GAINS.tolist(), [], row])).cnr == pytest.approx(GAINS)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (lines(";").replace("3.7", "46206"), "46206 looks like a day's number"),
        (lines(";", "0{k}.04.2026;"), "column 1 holds dates"),
        (lines(",", "0,") + lines(",", "1,", matrix=GAINS[::-1]), "column 1 runs like an axis"),
        (lines(" , ", decimal=","), "read as a decimal mark"),
    ],
    ids=["date as a number", "dates", "number of the block", "decimal commas"],
)
def test_warns_of_the_cause(read, content, warning):
    assert warning in read(content).warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FRAME.to_html(), "HTML"),
        (b"gains.csv".ljust(257, b"\0") + b"ustar\0" + bytes(761), "tar archive"),
        (f"np.array({GAINS.ravel().tolist()}).reshape(3, 6)", "reshapes a list"),
        (pd.DataFrame(WIDE).to_string(max_cols=8, show_dimensions=True), "leaves values out"),
        (pd.DataFrame(GAINS.T, columns=["SNR", "Bits", "Hlog"]).to_csv(), "different quantities"),
    ],
    ids=["HTML", "tar", "code", "shortened", "modem"],
)
def test_says_what_else_the_file_is(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_blocks_are_realisations_if_words_say_so(read, advised):
    both, first, second = np.stack([GAINS, 2 * GAINS]), lines(","), lines(",", matrix=2 * GAINS)
    for content in (f"Slot 0\n{first}Slot 1\n{second}", FRAME.to_csv() + (2 * FRAME).to_csv()):
        assert np.array_equal(read(content).cnr, both)
    for content in (f"# slot 0\n{first}# slot 1\n{second}", str(both)):
        (warning,) = read(content).warnings
        assert "(--axes users,subcarriers confirms that)" in warning
        assert np.array_equal(read(content, **advised(warning)).cnr, both)


@pytest.mark.parametrize("header", ["Rx1,Rx2,Rx3", "anna,ben,voice"])
def test_users_across_are_doubted(read, advised, header):
    content = f"{header}\n" + lines(",", matrix=GAINS.T[:3])
    assert np.array_equal(read(content, **advised(read(content).warnings[0])).cnr, GAINS[:, :3])


@pytest.mark.parametrize(
    "header", ["Tone number      SNR", "Bin SNR (dB)", "Status: up\nRate: 1000 kbps\nTräger SNR", ""]
)
@pytest.mark.parametrize("line", ["  {}     {}\n", "  {}\t\t{}\n", "{}: {}\n"])
def test_a_modems_dump_is_one_user(read, header, line):
    content = f"{header}\n" + "".join(line.format(*tone) for tone in enumerate(WIDE[0]))
    assert read(content, gain_unit="db").cnr == pytest.approx(10 ** (WIDE[:1] / 10))


def test_one_column_of_an_instrument(read, advised):
    columns = {"ChannelID": 7, "Frequency(Hz)": 835e6 + 25e3 * np.arange(6), "MER": GAINS[0], "Limit": GAINS[1]}
    content = pd.DataFrame(columns).to_csv(index=False)
    with pytest.raises(ValueError, match="different quantities") as refusal:
        read(content)
    assert np.array_equal(read(content, **advised(str(refusal.value))).cnr, GAINS[:1])


def test_cells_in_db(read):
    content = lines(" dB,", "{name},", " dB")
    assert read(content, gain_unit="db").cnr == pytest.approx(10 ** (GAINS / 10))
    with pytest.raises(ValueError, match=r"in dB; .*pass --gain-unit db"):
        read(content)
    with pytest.raises(ValueError, match="row 1, column 2 has no unit"):
        read("10 dB,2\n20 dB,3\n", gain_unit="db")


def test_decimal_commas_in_a_list_have_two_readings(read, advised):
    channels = read(content := lines(", ", decimal=","))
    assert np.array_equal(channels.cnr, GAINS) and "(--decimal comma confirms that)" in channels.warnings[0]
    assert read(content, **advised(channels.warnings[0])).cnr.shape == (3, 12)


def prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


REFUSED = {
    "prefixed XML": (workbook(([*row, "#N/A"] for row in GAINS.tolist()), prefixed), "row 1, column 7 .*#N/A"),
    "error after a tab": (lines("\t", end="\t#N/A"), "row 1, column 7 .*#N/A"),
    "formula saved as zero": (
        workbook([[1.5, "=A1*2"], [2.5, "=A2*2"]], lambda xml: re.sub("<v ?/>|<v></v>", "<v>0</v>", xml)),
        "row 1, column 2 .*formula",
    ),
    "date": (workbook([["anna", datetime.date(2026, 1, 4), 0.3], ["ben", 0.9, 3.5]]), "Excel made a date of it[^;]*$"),
    "gain and remark": (lines(",", end=" (indoor)"), r"row 1, column 6 .*\(indoor\)', which is not a number$"),
    "cut by decimal commas": ("a,b,c,d,e,f\n" + lines(",", decimal=","), "6 names.*12 cells.*decimal commas"),
    "statistics among users": (pd.concat([FRAME, FRAME.describe()]).to_csv(), "'mean'.* stands among the gains"),
    "shortened printout": (str(np.ones((3, 2000))), "leaves values out"),
    "truncated last row": (lines(",")[:-9], "row 3, column 5 is missing[^;]*$"),
    "broken JSON": ('{"anna": [1, 2],\n"ben" [3, 4]}', "no valid JSON.* row 2"),
    "repeated cells": (open_document([[1.5]], repeat=10**5), "limit of 16,777,216 cells"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_names_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_advice_that_would_fail_is_not_given(read):
    with pytest.raises(ValueError, match=r"cannot be negative$"):
        read("-1,4000\n")  # which overflows in dB
    with pytest.raises(ValueError, match=r"pass --gain-unit db --mask 2$"):
        read("-1,4,nan\n")


def test_unpacking_is_bounded(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10_000)
    with pytest.raises(ValueError, match="unpacked file is larger"):
        read(gzip.compress(b"1,2\n" * 10_000))


def test_octaves_captured_variable_is_not_the_real_one(read):
    matrix = "# name: G\n# type: matrix\n# rows: 1\n# columns: 2\n {}\n\n\n".format
    function = "# name: f\n# type: function handle\n@<anonymous>\n@(x) G * x\n# length: 1\n"
    assert read(f"# Created by Octave 8\n{matrix('5 3')}{function}{matrix('9 9')}").cnr.tolist() == [[5, 3]]
