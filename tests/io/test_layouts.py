"""Axes, names and long tables give the right gains, and advice that is followed leads to them."""

import io
from string import ascii_uppercase

import numpy as np
import pandas as pd
import pytest

from hetofdm.io import limits

GAINS = np.array([[4.1, 0.3, 2.2, 6, 1.1, 0.8], [0.9, 3.5, 2.4, 0.4, 5.2, 1.3], [1.5, 1.2, 0.7, 2, 0.6, 4.4]])
USERS = ["anna", "ben", "voice"]
MEGAHERTZ = 2412 + 0.3125 * np.arange(6)
FRAME = pd.DataFrame(GAINS, USERS, [f"sc{n}" for n in range(6)])
LONG = pd.DataFrame([(k, n, gain) for (k, n), gain in np.ndenumerate(GAINS)], columns=["ue", "rb", "gain"])
H = np.sqrt(GAINS) * np.exp(1j * np.arange(6))
T = {"transpose": True}


def saved(*columns, fmt="%.18e", delimiter=",", **options):
    stream = io.StringIO()
    np.savetxt(stream, np.column_stack(columns), fmt, delimiter, **options)
    return stream.getvalue()


def rows(matrix, start="", end=""):
    return "".join(start + ",".join(map(str, row)) + end + "\n" for row in matrix)


CLEAN, TALL = rows(GAINS), rows(GAINS.T)
SILENT = {
    "comment header": saved([1, 2, 3], GAINS, header="user,sc0,sc1,sc2,sc3,sc4,sc5"),
    "comment header, spaces": saved([7, 3, 5], GAINS, header="Gains\nid a b c d e f", delimiter=" "),
    "comment header, subcarriers": saved(range(6), GAINS.T, header="subcarrier,anna,ben,voice"),
    "comment header, unit": saved(MEGAHERTZ, GAINS.T, header="freq (MHz) a b c", delimiter="\t", comments="% "),
    "prose with a word a column": saved(GAINS, header="user gains of the third run", delimiter=" "),
    "corner names the header": FRAME.set_axis(MEGAHERTZ, axis=1).to_csv(index_label="MHz"),
    "corner names the numbers": FRAME.set_axis(range(6), axis=1).to_csv(index_label="subcarrier"),
    "corner names both": pd.DataFrame(GAINS.T).to_csv(index_label="tone\\user"),
    "frequency index": pd.DataFrame(GAINS.T, MEGAHERTZ).to_csv(index_label="f_MHz"),
    "frequencies with units": FRAME.T.set_axis([f"{f} MHz" for f in MEGAHERTZ]).to_csv(),
    "index and frequency": FRAME.T.set_axis(MEGAHERTZ).rename_axis("freq").reset_index().to_csv(),
    "users in the header": "UE 1,UE 2,UE 3\n" + TALL,
    "users in longer names": "snr_user1,snr_user2,snr_user3\n" + TALL,
    "users with letters": "UE_A,UE_B,UE_C\n" + TALL,
    "labels like formulas": FRAME.set_axis(["=1+1", "=A1", "=SUM(A:A)"]).to_csv(header=False),
    "decimal commas in GHz": FRAME.T.set_axis(MEGAHERTZ / 1e3).to_csv(index_label="GHz", sep=";", decimal=","),
    "labels outrank the corner": FRAME.T.to_csv(index_label="user"),
    "a name is missing": FRAME.rename(columns={"sc0": ""}).to_csv(index_label="user"),
    "full-width brackets": FRAME.T.set_axis(MEGAHERTZ).to_csv(index_label="f \uff08MHz\uff09"),
    "subcarriers as labels": FRAME.T.to_csv(),
    "pandas twice": pd.read_csv(io.StringIO(pd.DataFrame(GAINS).to_csv())).to_csv(),
    "pandas reset index": pd.DataFrame(GAINS, USERS).reset_index().to_csv(),
    "pandas printout with names": FRAME.rename_axis(index="user", columns="subcarrier").to_string(),
    "pandas groups": FRAME.set_axis(pd.MultiIndex.from_product([["gain"], range(6)]), axis=1).to_csv(),
    "addresses": FRAME.set_axis(["10.0.0.1", "192.168.100.200", "10.0.0.3"]).to_csv(header=False),
    "hardware addresses": FRAME.set_axis([f"00:11:22:33:44:5{k}" for k in range(3)]).to_csv(header=False),
    "times": FRAME.set_axis(pd.date_range("2020-01-01", periods=3, freq="s")).to_csv(header=False),
    "a cell for each user": FRAME.rename_axis("user").reset_index().assign(cell=[0, 0, 1]).to_csv(),
    "long": LONG.to_csv(index=False),
    "long with index": LONG.to_csv(),
    "long, shuffled": LONG.sample(frac=1, random_state=0)[["gain", "rb", "ue"]].to_csv(sep=";", decimal=","),
    "long, decimal commas": FRAME.rename_axis("user").stack().reset_index().to_csv(sep=";", decimal=","),
    "long, printed": LONG.to_string(),
    "long, in a comment": saved(LONG, header="user subcarrier snr", delimiter=" "),
    "long, with more": LONG.assign(freq=MEGAHERTZ[LONG.rb], distance=10.5 * LONG.ue, run=1).to_csv(index=False),
    "long, by frequency": LONG.assign(rb=MEGAHERTZ[LONG.rb]).set_axis(["User", "f (MHz)", "G"], axis=1).to_csv(),
    "long, complex": LONG[["ue", "rb"]].assign(h_re=H.real.ravel(), h_im=H.imag.ravel()).to_csv(),
    "long, keys in two spellings": LONG.to_csv(index=False).replace("\n1,2,", "\n1.0,2,"),
    "melted": FRAME.rename_axis("user").reset_index().melt("user").to_csv(index=False),
    "melted numbers": pd.DataFrame(GAINS).rename_axis("user").reset_index().melt("user").to_csv(),
    "stacked": pd.DataFrame(GAINS).rename_axis(index="user", columns="tone").T.stack().to_csv(),
    "parts side by side": "re1,im1,re2,im2,re3,im3,re4,im4,re5,im5,re6,im6\n" + rows(H.view(float)),
    "parts of each user": "tone,a_I,b_I,c_I,a_Q,b_Q,c_Q\n" + saved(range(6), H.real.T, H.imag.T),
    "pairs as C++ writes them": "".join(" ".join(f"({z.real},{z.imag})" for z in row) + "\n" for row in H),
}


@pytest.mark.parametrize("content", SILENT.values(), ids=SILENT)
def test_names_settle_the_layout(read, content):
    channels = read(content)
    assert channels.cnr == pytest.approx(GAINS, rel=1e-14)
    assert channels.warnings == ()


# The file, its options, and the gains that a user who follows the warning has in mind.
WITH_FREQUENCY, WITH_INDEX = np.vstack([MEGAHERTZ, GAINS]), np.column_stack([[1, 2, 3], GAINS])
GUESSED = {
    "frequency header": (rows(WITH_FREQUENCY), {}, WITH_FREQUENCY),
    "frequency column": (saved(WITH_FREQUENCY.T), T, WITH_FREQUENCY),
    "falling frequency": (saved(MEGAHERTZ[::-1], GAINS.T), T, np.vstack([MEGAHERTZ[::-1], GAINS])),
    "rounded frequencies": (saved(WITH_FREQUENCY, fmt="%.1f"), {}, WITH_FREQUENCY.round(1)),
    "frequency last": (saved(GAINS.T, MEGAHERTZ), T, np.vstack([GAINS, MEGAHERTZ])),
    "frequency below": (CLEAN + rows([MEGAHERTZ]), {}, np.vstack([GAINS, MEGAHERTZ])),
    "unknown word": ("Frequenz,a,b,c\n" + rows(WITH_FREQUENCY.T), T, WITH_FREQUENCY),
    "MATLAB's names": ("Var1,Var2,Var3,Var4\n" + rows(WITH_FREQUENCY.T), T, WITH_FREQUENCY),
    "decimal index": ("# a comment\n" + saved(WITH_INDEX, fmt="%15.7e", delimiter=" "), {}, WITH_INDEX),
    "total": (FRAME.to_csv() + "Total,1,5,1,1,1,1\n", {}, np.vstack([GAINS, [1, 5, 1, 1, 1, 1]])),
    "weights": (FRAME.assign(weight=[2, 1, 1]).to_csv(), {}, np.column_stack([GAINS, [2, 1, 1]])),
    "noise above": ("noise,1,5,1,1,1,1\n" + FRAME.to_csv(header=False), {}, np.vstack([[1, 5, 1, 1, 1, 1], GAINS])),
    "words below the corner": (FRAME.set_axis(list("abcdef"), axis=1).to_csv(index_label="carrier"), {}, GAINS.T),
    "user unlike the others": ("user1,user2,voice\n" + TALL, {}, GAINS[:2]),
    "first user unlike": ("voice,u1,u2\n" + TALL, T, GAINS[1:]),
    "corner of an index": (pd.DataFrame(GAINS.T).to_csv(index_label="subcarrier"), {}, GAINS.T),
    "long without names": (LONG.to_csv(index=False, header=False), {}, None),
    "margin": (rows(GAINS, ",,"), {}, np.pad(GAINS, [(0, 0), (2, 0)])),
    "guards or margin": (rows(GAINS, ","), {"mask": "0"}, None),
    "empty row": (rows(GAINS.T[:3]) + ",,\n" + rows(GAINS.T[3:]), T, np.insert(GAINS, 3, 0, axis=1)),
    "dB in a comment": ("# SNR in dB\n" + CLEAN, {}, 10 ** (GAINS / 10)),
    "dB in a name": (LONG.rename(columns={"gain": "snrdB"}).to_csv(), {}, 10 ** (GAINS / 10)),
    "loss": ("Path loss\n" + CLEAN, {}, 10 ** (-GAINS / 10)),
    "amplitudes": ("% abs(H)\n" + CLEAN, {}, GAINS**2),
    "orientation in prose": ("# rows: subcarriers\n" + CLEAN, {}, GAINS.T),
}


@pytest.mark.parametrize(("content", "options", "meant"), GUESSED.values(), ids=GUESSED)
def test_a_guess_is_told_and_its_advice_overrules_it(read, advised, content, options, meant):
    guessed = read(content, **options)
    assert guessed.cnr[:, guessed.cnr.any(axis=0)] == pytest.approx(GAINS)
    overruled = read(content, **options | advised(guessed.warnings[0]))
    assert guessed.warnings[0] not in overruled.warnings
    if meant is None:
        meant = GAINS * (np.arange(6) > 0) if options else LONG.to_numpy()
    assert overruled.cnr == pytest.approx(meant)


GUARDED = np.pad(GAINS, [(0, 0), (1, 1)])
ADVISED = {
    "guards": (rows(GAINS, ",", ","), {}, GUARDED),
    "named guards": (pd.DataFrame(GUARDED).replace(0, np.nan).to_csv(), {}, GUARDED),
    "NaN in dB": (rows(10 * np.log10(GAINS), "NaN,", ",NaN"), {"gain_unit": "db"}, GUARDED),
    "more NaN than the mask": (rows(GAINS, "NaN,", ",NaN"), {"mask": "7"}, GUARDED),
    "subcarrier without rows": (LONG.drop(index=5).to_csv(), {}, GAINS * (np.arange(6) < 5)),
    "negative": (rows(10 * np.log10(GAINS)), {}, GAINS),
    "mixed labels": (FRAME.set_axis(["a", "17", "5G"]).to_csv(header=False), {}, GAINS),
    "mixed header": ("a,b,c,7,d,e\n" + CLEAN, {}, GAINS),
    "remark below": (CLEAN + "Measured on Monday\nby the lab\n", {}, GAINS),
    "setting above": ("3,6\n" + CLEAN, {}, GAINS),
    "whole index, whole gains": ("0,5,9\n1,7,2\n2,4,4\n", {}, [[5, 9], [7, 2], [4, 4]]),
    "rounded axis": (saved(np.vstack([np.arange(6) / 3, GAINS]), fmt="%.2f"), {}, GAINS),
    "uneven frequencies": (rows([[2412.5, 2417, 2422, 2437, 2452, 2462], *GAINS]), {}, GAINS),
    "one column, decimal commas": ("2,5\n0,125\n", T, [[2.5, 0.125]]),
    "loss as gain": ("ue,a,b\nnear,80,90\nfar,120,130\n", {"gain_unit": "db"}, [[1e-8, 1e-9], [1e-12, 1e-13]]),
}


@pytest.mark.parametrize(("content", "options", "meant"), ADVISED.values(), ids=ADVISED)
def test_advice_leads_to_the_right_gains(read, advised, content, options, meant):
    try:
        message = read(content, **options).warnings[0]
    except ValueError as error:
        message = str(error)
    assert read(content, **options | advised(message)).cnr == pytest.approx(np.array(meant), rel=1e-9, abs=0)


@pytest.mark.parametrize(("unit", "word"), [("linear", "0"), ("db", "-inf"), ("loss-db", "inf")])
def test_the_advised_word_marks_an_unusable_subcarrier(read, unit, word):
    with pytest.raises(ValueError, match=f"Write {word} where"):
        read("3,nan\n4,5\n", gain_unit=unit)
    assert read(f"3,{word}\n4,5\n", gain_unit=unit).cnr[0, 1] == 0


def test_letters_as_names_are_no_complex_parts(read):
    gains = np.random.default_rng(0).exponential(size=(26, 26))
    assert np.array_equal(read(pd.DataFrame(gains, list(ascii_uppercase), list(ascii_uppercase)).to_csv()).cnr, gains)


def test_numbered_users_keep_their_numbers(read):
    assert read(SILENT["comment header, spaces"]).user_labels == ("7", "3", "5")


def test_two_axes_that_share_a_corner(read):
    for corner in (0, np.nan):
        content = saved([corner, 1, 2, 3], WITH_FREQUENCY)
        assert read(content).cnr.tolist() == GAINS.tolist()


@pytest.mark.parametrize("fmt", ["%.18e", "%.4g"])
def test_a_smooth_channel_is_no_axis(read, fmt):
    rng = np.random.default_rng(0)
    for _ in range(100):
        taps = rng.normal(size=(3, 4)) + 1j * rng.normal(size=(3, 4))
        phases = np.exp(-1j * 10 ** rng.uniform(-4, -1) * np.outer(range(4), range(8)))
        gains = abs(taps @ phases) ** 2 * [[1e3], [1], [10]]
        assert read(saved(gains, fmt=fmt)).cnr == pytest.approx(gains, rel=1e-3)


def test_an_axis_beside_decibels(read):
    assert read(saved(np.vstack([MEGAHERTZ, GAINS + 80])), gain_unit="loss-db").cnr == pytest.approx(
        1e-8 / 10 ** (GAINS / 10), rel=1e-9, abs=0
    )


def test_an_axis_may_skip_the_dc_subcarrier(read):
    gains = np.random.default_rng(0).exponential(size=(2, 12))
    offsets = 0.3125 * np.delete(np.arange(-6, 7), 6)
    assert np.array_equal(read(saved(np.vstack([offsets, gains]))).cnr, gains)


def test_keys_beyond_user_and_subcarrier(read):
    cluster = np.random.default_rng(0).exponential(size=(2, 3, 12, 2))
    keys = [range(2), ["ue10", "ue2", "ue1"], [f"sc{n}" for n in range(12)], ["north", "east"]]
    series = pd.Series(cluster.ravel(), pd.MultiIndex.from_product(keys, names=["drop", "user", "subcarrier", "bs"]))
    # Not unstack(sort=False), with which pandas 2.2 mixes the values up.
    wide = pd.concat({key: series.xs(key, level="subcarrier") for key in keys[2]}, axis=1)
    for table in (series, wide):
        channels = read(table.to_csv())
        assert (channels.is_cluster, channels.user_labels) == (True, ("ue1", "ue2", "ue10"))
        assert np.array_equal(channels.cnr, cluster[:, ::-1])
    with pytest.raises(ValueError, match=r"antenna.*reduced"):
        read(series.rename_axis(index={"bs": "antenna"}).to_csv())


def test_a_long_table_with_several_values(read):
    content = LONG.assign(other=2 * LONG.gain).to_csv()
    with pytest.raises(ValueError, match="--variable: gain, other"):
        read(content)
    assert read(content, variable="other").cnr.tolist() == (2 * GAINS).tolist()


@pytest.mark.parametrize("options", [{}, T])
def test_one_users_real_and_imaginary_parts(read, options):
    for content in (
        "subcarrier,re,im\n" + saved(range(6), H[0].real, H[0].imag),
        "Real,Imag\n" + saved(H[0].real, H[0].imag),
    ):
        assert read(content, **options).cnr == pytest.approx(GAINS[:1])


REFUSED = {
    "touchstone": ("! a cable\n# MHz S DB R 50\n2.5 -18 31 -20 -75\n", {}, "Touchstone"),
    "touchstone, other spelling": ("#ghz s ri r 50.0\n2.5 0.1 0.2\n", {}, "Touchstone"),
    "CSI log": ("CSI_DATA,STA,-70,11,[10 -4 3 7 ]\n", {}, "lists in brackets"),
    "parts in rows": ("re,1,5\nim,3,4\n", {}, "real and imaginary"),
    "phases between": ("mag,phase,mag,phase\n1,0.2,3,0.4\n", {}, "column 2 .'phase'. stands among the gains"),
    "repeated pair": (pd.concat([LONG, LONG[3:4]]).to_csv(), {}, "rows 5 and 20 are for the same ue and rb"),
    "missing pair": (LONG.drop(index=7).to_csv(), {}, r"'1', '1' \(user 1, subcarrier 1\) is missing"),
    "first value missing": ("user,tone,g\na,sc0,\na,sc1,2\nb,sc0,3\nb,sc1,1\n", {}, "row 2, column 3 .* is missing"),
    "not long": (CLEAN, {"layout": "long"}, "--layout long needs"),
    "no rows left": (CLEAN, {"header_rows": 2, "footer_rows": 1}, "leave none"),
    "no columns left": (CLEAN, {"label_columns": 9}, "leave none"),
    "negative count": (CLEAN, {"label_columns": -1}, "--label-columns must be"),
    "separator": (CLEAN, {"separator": "ab"}, "--separator takes"),
    "encoding": (CLEAN, {"encoding": "hex"}, "--encoding has"),
    "variable": (CLEAN, {"variable": "h"}, "does not apply"),
}


@pytest.mark.parametrize(("content", "options", "message"), REFUSED.values(), ids=REFUSED)
def test_names_the_cause(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_spelling_can_be_stated(read):
    assert read("1,234\t2\n", decimal="comma").cnr.tolist() == [[1.234, 2]]
    assert read("1,234\t2\n", decimal="point").cnr.tolist() == [[1234, 2]]
    assert read("1,5\n", separator=";").cnr.tolist() == [[1.5]]
    channels = read("Аня,1,5\n".encode("cp1251"), encoding="cp1251")
    assert (channels.user_labels, channels.warnings) == (("Аня",), ())


def test_the_summary_says_what_was_read(read):
    assert read("# lab\n" + FRAME.to_csv(), mask="3").summary == (
        "gains.csv: 3 users x 6 subcarriers, gain-to-noise -5.2 to 7.2 dB; "
        "skipped subcarriers 3 (masked), header row 2, column 1, comment row 1"
    )


def test_an_implausible_snr_draws_a_warning(read):
    content = rows(1e-10 * GAINS)
    assert "--noise" in read(content, power=40).warnings[0]
    assert read(content, power=40, noise=1e-12).warnings == read(content, power=1e10).warnings == ()
    assert "implausible" in read(CLEAN, noise=1e-12).warnings[0]


def test_a_table_of_too_many_rows_is_refused_before_it_is_split(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 5000)  # splitting the whole file would trip this first
    with pytest.raises(ValueError, match=r"3,000 users exceed the limit of 2,048; .* --transpose"):
        read(CLEAN * 1000)


def test_a_long_table_may_have_more_rows_than_there_may_be_users(read):
    gains = np.random.default_rng(0).exponential(size=(2, 1500))
    for header in ("", "user,subcarrier,gain\n"):
        assert np.array_equal(read(header + rows((*at, gain) for at, gain in np.ndenumerate(gains))).cnr, gains)
