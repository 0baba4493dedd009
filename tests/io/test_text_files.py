"""A table as people save it reads like a clean one, or the message names the cause."""

import numpy as np
import pytest

GAINS = [[1.5, 2.25, 3000.5], [4.5, 0.125, 2.0]]
BARE = "1.5,2.25,3000.5\n4.5,0.125,2\n"
ROWS = "Anna,1.5,2.25,3000.5\nJosé,4.5,0.125,2\n"
LABELLED = "user,sc0,sc1,sc2\n" + ROWS
NAMES, INDICES = ("Anna", "José"), ("0", "1")


SAME = {
    "bare": (BARE, INDICES),
    "labelled": (LABELLED, NAMES),
    "labels only": (ROWS, NAMES),
    "header only": ("a,b,c\n" + BARE, INDICES),
    "utf-8 mark": (BARE.encode("utf-8-sig"), INDICES),
    "utf-16": (LABELLED.encode("utf-16"), NAMES),
    "utf-16 without mark": (BARE.encode("utf-16-le"), INDICES),
    "utf-32": (LABELLED.encode("utf-32"), NAMES),
    "windows line ends": (LABELLED.replace("\n", "\r\n"), NAMES),
    "mac line ends": (BARE.replace("\n", "\r"), INDICES),
    "tabs": (LABELLED.replace(",", "\t"), NAMES),
    "tabs and spaced labels": ("UE 1\t1.5\t2.25\t3000.5\nUE 2\t4.5\t0.125\t2\n", ("UE 1", "UE 2")),
    "aligned": ("   1.5000e+00   2.25\t3000.5\n   4.5   0.125   2 \n", INDICES),
    "matlab rows": ("1.5 2.25 3000.5;\n4.5 0.125 2;\n", INDICES),
    "labels split by spaces": ("User 1 1.5 2.25 3000.5\nUser 2 4.5 0.125 2\n", ("1", "2")),
    "fortran": ("1.5D+00 2.25D+00 3.0005D+03\n4.5 1.25D-01 2\n", INDICES),
    "decimal commas": (LABELLED.replace(",", ";").replace(".", ","), NAMES),
    "decimal commas and spaces": (BARE.replace(",", " ").replace(".", ","), INDICES),
    "quoted decimal commas": ('"1,5","2,25","3000,5"\n"4,5","0,125",2\n', INDICES),
    "thousands commas": (BARE.replace("3000.5", '"3,000.5"'), INDICES),
    "thousands points": ("1,5;2,25;3.000,5\n4,5;0,125;2\n", INDICES),
    "thousands spaces": ("1,5;2,25;3\u00a0000,5\n4,5;0,125;2\n", INDICES),
    "declared separator": ("sep=;\n" + BARE.replace(",", ";"), INDICES),
    "trailing separators": (BARE.replace("\n", ",\n") + ",,,\n", INDICES),
    "title": ("Gains of run 3,,\n,,\n" + BARE, INDICES),
    "title and header": ("Lab; second floor\n2020-03-26\n\n" + LABELLED, NAMES),
    "title over spaces": ("Channel gains\n" + BARE.replace(",", " "), INDICES),
    "units row": ("user,sc0,sc1,sc2\n,1/W,1/W,1/W\n" + ROWS, NAMES),
    "comments": ("# it's a \"test\n% too\n1.5,2.25,3000.5 # near, indoors\n\n  \n4.5,0.125,2 % far\n", INDICES),
    "code fence": (f"```csv\n{BARE}```\n", INDICES),
    "label with a hash": ("user #1,1.5,2.25,3000.5\nuser #2,4.5,0.125,2\n", ("user #1", "user #2")),
    "pandas": (",0,1,2\n0,1.5,2.25,3000.5\n1,4.5,0.125,2.0\n", INDICES),
    "pandas filtered": (",0,1,2\n7,1.5,2.25,3000.5\n3,4.5,0.125,2.0\n", ("7", "3")),
    "pandas named index": ("user,0,1,2\n" + ROWS, NAMES),
    "pandas labels": (",0,1,2\n" + ROWS, NAMES),
    "pandas index and labels": (",name,a,b,c\n0,Anna,1.5,2.25,3000.5\n1,José,4.5,0.125,2\n", NAMES),
    "pandas printout": ("     0      1       2\n0  1.5  2.250  3000.5\n1  4.5  0.125     2.0\n", INDICES),
    "R write.csv": ('"","V1","V2","V3"\n"1",1.5,2.25,3000.5\n"2",4.5,0.125,2\n', ("1", "2")),
    "R write.csv2": ('"";"V1";"V2";"V3"\n"1";1,5;2,25;3000,5\n"2";4,5;0,125;2\n', ("1", "2")),
    "R write.table": ('"a" "b" "c"\n"1" 1.5 2.25 3000.5\n"2" 4.5 0.125 2\n', ("1", "2")),
    "R without header": ('"1" 1.5 2.25 3000.5\n"2" 4.5 0.125 2\n', ("1", "2")),
    "numbered users": ("User ID,a,b,c\n17,1.5,2.25,3000.5\n4,4.5,0.125,2\n", ("17", "4")),
    "column called #": ("#,a,b,c\n1,1.5,2.25,3000.5\n2,4.5,0.125,2\n", ("1", "2")),
    "frequencies": ("user,2.412e9,2.413e9,2.414e9\n" + ROWS, NAMES),
    "labels last": ("a,b,c,user\n1.5,2.25,3000.5,Anna\n4.5,0.125,2,José\n", NAMES),
    "remarks": ("user,s0,s1,s2,Remarks\nAnna,1.5,2.25,3000.5,ok\nJosé,4.5,0.125,2,\n", NAMES),
    "control characters": (ROWS.replace("Anna", '"\x1b[31mAn\nna\x1b[0m\0"'), ("An na", "José")),
}


@pytest.mark.parametrize(("content", "labels"), SAME.values(), ids=SAME)
def test_reads_like_the_clean_file(read, content, labels):
    channels = read(content)
    assert channels.cnr.tolist() == GAINS
    assert (channels.user_labels, channels.warnings, channels.is_cluster) == (labels, (), False)


WARNED = {
    "pandas without index": ("0,1,2\n" + BARE, "row 1 counts up from 0, so it is read as an index"),
    "pandas without header": ("0,1.5,2.25,3000.5\n1,4.5,0.125,2.0\n", "column 1 counts up from 0"),
    "total row": (LABELLED + "Total,6,2.375,3002.5\n", "row 4 ('Total') is skipped"),
    "other column": ("metres,s0,s1,s2\n9.5,1.5,2.25,3000.5\n7,4.5,0.125,2\n", "column 1 ('metres')"),
    "settings": ("Users,2\nSubcarriers,3\n" + LABELLED, "row 1 holds a number, but is skipped"),
    "commented row": (BARE + "#3,2,1\n", "row 3 is skipped as a comment"),
    "short header": ("s0,s1\n" + BARE, "row 1 has 2 names, but row 2 has 3 cells"),
    "title or empty user": ("Cy,,,\n" + ROWS, "row 1 holds no gains"),
    "header or empty cell": (",2,3,5\n1,1.5,2.25,3000.5\n2,4.5,0.125,2\n", "row 1 is read as a header"),
    "sorted header": ("s1,s10,s2\n" + BARE, "out of order"),
    "code page": (LABELLED.encode("cp1252"), "not valid UTF-8"),
    "dB in the title": ("SNR (dB)\n" + BARE, "--gain-unit db"),
    "empty margin": (",1.5,2.25,3000.5\n,4.5,0.125,2\n", "column 1 is empty"),
}


@pytest.mark.parametrize(("content", "warning"), WARNED.values(), ids=WARNED)
def test_says_what_it_decided(read, content, warning):
    channels = read(content)
    assert channels.cnr.tolist() == GAINS
    assert len(channels.warnings) == 1
    assert warning in channels.warnings[0]


@pytest.mark.parametrize(
    ("content", "gains"),
    [
        ("1,2,3\n4,5,6\n", [[1, 2, 3], [4, 5, 6]]),
        ("1,2\n2,1\n", [[1, 2], [2, 1]]),
        ("0,1,2\n", [[0, 1, 2]]),
        ("1,5\n", [[1, 5]]),
        ("7\n", [[7]]),
        ("a,1,2,3\nb,4,5,6\n", [[1, 2, 3], [4, 5, 6]]),
        ("user,1,2,3\n", [[1, 2, 3]]),
        ("0.0,1,2\n1.5,2.5,3.5\n", [[0, 1, 2], [1.5, 2.5, 3.5]]),
        ("1,234;2,500\n", [[1.234, 2.5]]),
    ],
)
def test_whole_numbers_are_gains(read, content, gains):
    channels = read(content)
    assert (channels.cnr.tolist(), channels.warnings) == (gains, ())


def test_a_doubtful_index_is_kept_and_mentioned(read):
    channels = read("0,1,2\n5,4,3\n")
    assert channels.cnr.tolist() == [[0, 1, 2], [5, 4, 3]]
    assert "row 1 counts up from 0, but is read as gains" in channels.warnings[0]


@pytest.mark.parametrize(("text", "where"), [("0,1.5,2.25\n", "column 1"), ("0\n1.5\n2.25\n", "row 1")])
def test_the_zero_before_a_lone_row_or_column_is_kept_and_mentioned(read, text, where):
    channels = read(text)
    assert channels.cnr.ravel().tolist() == [0, 1.5, 2.25]
    assert f"{where} counts up from 0, but is read as gains" in channels.warnings[0]
    assert not any("counts up" in warning for warning in read("0.0" + text[1:]).warnings)


@pytest.mark.parametrize(
    "content",
    [
        "1+1i,2,-3i\n",
        "(1+1j),(2+0j),-3j\n",
        " (1.0e+00+1.0e+00j)  (2+0j)  (0+-3j)\n",
        "1.0 + 1.0i   2.0 + 0.0i   0.0 - 3.0i\n",
        "1,0+1,0i;-2;3i\n",
        "1.0 + 1.0im,2,3*I\n",
    ],
)
def test_complex_cells_are_coefficients(read, content):
    assert read(content).cnr.tolist() == [[2, 4, 9]]


REFUSED = {
    "negative": ("10,-3,3\n", r"row 1, column 2 .* is -3.*--gain-unit db"),
    "nan": ("# c\na,b\n1,2\nNaN,4\n", r"row 4, column 1 .*'NaN'"),
    "nan first": ("nan,1,2\n", r"row 1, column 1 .*'nan'"),
    "nan row": ("NaN,NaN\n1,2\n", r"row 1, column 1 .*'NaN'"),
    "nan column": ("NA,1\nNA,2\n", r"row 1, column 1 .*'NA'"),
    "empty": ("1,,3\n", r"row 1, column 2 .*is empty"),
    "empty first": (",2,3\n4,5,6\n", r"row 1, column 1 .*is empty"),
    "empty first alone": (",2,3\n", r"row 1, column 1 .*is empty"),
    "empty last": ("1,2,3\n4,5,\n", r"row 2, column 3 .*is empty"),
    "empty between tabs": ("1\t\t3\n4\t\t6\n", r"row 1, column 2 .*is empty"),
    "empty named column": ("s0,s1,s2\n1,2,\n3,4,\n", r"row 2, column 3 .*is empty"),
    "user without gains": ("user,a,b\nAnna,,\nBob,1,2\n", r"row 2, column 2 .*is empty"),
    "spreadsheet error": ("#DIV/0!,2\n3,4\n", r"row 1, column 1 .*#DIV/0!"),
    "word": ("about 1,2\n3,4\n", r"row 1, column 1 .*'about 1'"),
    "word last": ("1,2,abc\n", r"row 1, column 3 .*'abc'"),
    "typo first": ("1.5.2,2,3\n", r"row 1, column 1 .*'1.5.2'"),
    "underscore": ("1,2_0,3\n", r"row 1, column 2 .*'2_0'"),
    "infinite": ("1,inf\n", r"row 1, column 2 .*finite"),
    "short row": ("1,2,3\n4,5\n", r"row 2, column 3 is missing"),
    "short first row": ("1,2\n3,4,5\n6,7,8\n", r"row 1, column 3 is missing"),
    "short labelled row": ("Anna,1\nBob,3,4\nCy,5,6\n", r"row 1, column 3 is missing"),
    "lone last value": ("1,2,3\n4\n", r"row 2, column 2 is missing"),
    "second table": ("a,b\n1,2\nc,d\n3,4\n", r"row 3, column 1 .*'c'"),
    "thousands or decimal": ("1,234\t2\n", r"'1,234' in row 1, column 1 is ambiguous"),
    "two decimal marks": ("1,5;2.5\n", r"decimal point.*decimal comma"),
    "octave": ("# Created by Octave\n# name: a\n1 2\n# name: b\n3 4\n", "save -v7"),
    "nothing": ("", "empty"),
    "only comments": ("# 1,2\n", "only comments"),
    "only a header": ("a,b\n", "no gains"),
    "binary": (bytes(range(256)), "neither text"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_names_the_cause(read, content, message):
    with pytest.raises(ValueError, match=rf"gains\.csv: .*{message}"):
        read(content)


def test_units_and_noise(read):
    assert read("10,-10,-inf\n", gain_unit="db").cnr == pytest.approx(np.array([[10, 0.1, 0]]))
    assert read("3,0.5\n", gain_unit="amplitude", noise=0.25).cnr.tolist() == [[36, 1]]
    with pytest.raises(ValueError, match="cannot be in dB"):
        read("1+1i\n", gain_unit="db")
    with pytest.raises(ValueError, match=r"column 2 .* overflows"):
        read("1,4000\n", gain_unit="db")


def test_transposing_takes_labels_from_the_header(read):
    content = "subcarrier,Anna,José\n0,1.5,4.5\n1,2.25,0.125\n2,3000.5,2\n"
    channels = read(content, transpose=True)
    assert (channels.cnr.tolist(), channels.user_labels, channels.warnings) == (GAINS, NAMES, ())
    assert read(content).cnr.tolist() == GAINS
    assert "--transpose" in read("3\n1\n2\n").warnings[0]


def test_mask_hides_whatever_its_cells_hold(read):
    assert read("nan,-1,3,,5\n", mask="0-1, 3").cnr.tolist() == [[0, 0, 3, 0, 5]]
    assert read("0,10\n", mask="0", gain_unit="db").cnr.tolist() == [[0, 10]]


@pytest.mark.parametrize(
    ("mask", "message"), [("3", "0 to 2"), ("2-1", "backwards"), ("1:2", "like 0-1"), ("0-2", "no subcarrier")]
)
def test_bad_mask(read, mask, message):
    with pytest.raises(ValueError, match=message):
        read(BARE, mask=mask)


def test_spikes_are_judged_within_each_user(read):
    assert read("3,2,1\n1e9,2e9,3e9\n").warnings == ()
    spiky = "2e6,3e6,3,2,0,0,0,0,0,0,1,2,5e6,3\n"
    assert read(spiky).warnings[0].endswith("--mask 0-1,12")
    assert read(spiky, mask="0").warnings[0].endswith("--mask 0-1,12")
    assert read(spiky, mask="0-1,12").warnings == ()


def test_a_wide_band_reads_exactly(read):
    gains = np.random.default_rng(0).exponential(size=(2, 32768))
    content = "\n".join(",".join(map(repr, row)) for row in gains.tolist())
    assert np.array_equal(read(content).cnr, gains)
