"""Lists, modulation tables and answers come through the same reader as the gains."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import hetofdm as ho
from hetofdm.cli import lists
from hetofdm.io import Channels, limits
from hetofdm.io.answers import read_answers
from hetofdm.io.levels import read_levels

USERS = Channels(np.ones((3, 4)), False, ("anna", "ben", "voice"), ())


@pytest.fixture
def file(tmp_path):
    def file(content):
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "file"

    return file


def saved(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


WEIGHTS = {
    "column": "1.5\n0.25\n2\n",
    "row": "1.5, 0.25, 2",
    "header": "Gewichte\n\nweight\n1.5\n0.25\n2\n".encode("utf-16"),
    "decimal commas": "1,5\n0,25\n2\n",
    "semicolons": "1,5;0,25;2\n",
    "index": "user,w\n2,2\n0,1.5\n1,0.25\n",
    "index from 1": "1 1.5\n2 0.25\n3 2\n",
    "index last": "w,user\n2,2\n1.5,0\n0.25,1\n",
    "arrays": saved(lambda stream: np.savez(stream, min_rates=[4, 5, 6], weights=[1.5, 0.25, 2])),
    "pandas": pd.Series([1.5, 0.25, 2]).to_csv(),
    "labels in another order": "Voice;2\nanna;1,5\nben;0,25\n",
    "labels and colons": "ben: 0.25\nanna: 1.5\nvoice: 2\n",
    "labels across": "voice,ben,anna\n2,0.25,1.5\n",
    "index across": "user,0,1,2\nweight,1.5,0.25,2\n",
    "among other columns": "user,min_rate,weight\nanna,4,1.5\nben,5,0.25\nvoice,6,2\n",
    "total": "anna,1.5\nben,0.25\nvoice,2\nSumme,3.75\n",
    "JSON": json.dumps({"voice": 2, "anna": 1.5, "ben": 0.25}),
    "printed": "[1.5  0.25 2.  ]",
    "npy": saved(lambda stream: np.save(stream, [1.5, 0.25, 2])),
    "workbook": saved(pd.DataFrame({"weight": [1.5, 0.25, 2]}, USERS.user_labels).to_excel),
}


@pytest.mark.parametrize("content", WEIGHTS.values(), ids=WEIGHTS)
def test_a_value_for_each_user(file, content):
    assert lists.user_numbers("--weights", str(file(content)), USERS) == [1.5, 0.25, 2]


@pytest.mark.parametrize(
    "content",
    [
        "max_power\n30dBm\n20 dBm\n0\n",
        "user,P [mW]\n0,1000\n1,100\n2,0\n",
        "ue;maxdBm\n1;30\n2;20\n3;-inf\n",
        "Pmax/dBm\n30\n20\n-inf\n",
        "milliwatts\n1000\n100\n0\n",
        "user,p,unit\nanna,30,dBm\nvoice,0,W\nben,100,mW\n",
        saved(lambda stream: np.savez(stream, most_mW=[1000, 100, 0])),
        "# most power (dBm)\n30\n20\n-inf\n",
        "# 1 W is 30 dBm\n1 # the edge\n0.1\n0\n",
    ],
)
def test_a_unit_counts_wherever_it_stands(file, content):
    assert lists.user_watts("--user-power", str(file(content)), USERS) == pytest.approx([1, 0.1, 0])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n2\n", "2 row.*3 user"),
        ("a,b\n1.5,2\n3,4\n5,6\n", "2 column.*called power"),
        ("anna,1\nbob,2\nvoice,3\n", "names anna, bob, voice, but the users are anna, ben, voice"),
        ("anna,1\n", "1 row"),
        ("user,p\n0,1\n0,2\n1,3\n", "twice"),
        ("1\n2..5\n3\n", "row 2, column 1 is '2..5'"),
        ("user,p\n0,1\n1,2,5\n2,3\n", "decimal"),
        ("psd_dbm_per_hz\n1\n2\n3\n", "'1.0dbm/hz'"),
        ("user,p\n0,\n1,\n2,\n", "0 column"),
        ("p (kW)\n1\n2\n3\n", "'1.0kW'"),
        ("# dBm or dBW\n1\n2\n3\n", "mentions dBW and dBm"),
        ("1\n" * 9000, "9,000 rows"),
    ],
)
def test_a_list_that_does_not_fit(file, content, message):
    with pytest.raises(ValueError, match=f"--user-power.*{message}"):
        lists.user_watts("--user-power", str(file(content)), USERS)


LEVELS = {
    "units in the header": "SNR (dB),Bits\n-2.5,0.5\n4.5,1.5\n9.5,3.25\n",
    "a standard's": "CQI,Modulation,Code rate x 1024,SINR [dB],Efficiency\n0,out of range,,,\n"
    "1,QPSK,256,-2.5,0.5\n2,QPSK,768,4.5,1.5\n3,16QAM,832,9.5,3.25\n4,reserved,,,\n",
    "decimal commas": "Schwelle in dB;Bits je Symbol\n-2,5;0,5\n4,5;1,5\n9,5;3,25\n",
    "zero, dominated, any order": "bits\tsnr_db\n3.25\t9.5\n0\t-inf\n1.4\t5\n0.5\t-2.5\n1.5\t4.5\n",
    "total": "name,snr_db,bits\nBPSK,-2.5,0.5\nQPSK,4.5,1.5\nQAM16,9.5,3.25\nSumme,11.5,5.25\n",
    "units in the cells": "-2.5 dB,0.5\n4.5 dB,1.5\n9.5 dB,3.25\n",
    "arrays": saved(lambda stream: np.savez(stream, snr_db=[-2.5, 4.5, 9.5], bits=[0.5, 1.5, 3.25])),
    "savetxt": "# snr_db bits\n-2.5 0.5\n4.5 1.5\n9.5 3.25\n",
    "across": "MCS,0,1,2\nSNR,-2.5,4.5,9.5\nbits,0.5,1.5,3.25\n",
    "JSON": json.dumps({"snr_db": [-2.5, 4.5, 9.5], "bits": [0.5, 1.5, 3.25]}),
    "workbook": saved(pd.DataFrame({"SNR": [-2.5, 4.5, 9.5], "bit/s/Hz": [0.5, 1.5, 3.25]}).to_excel),
}


@pytest.mark.parametrize("content", LEVELS.values(), ids=LEVELS)
def test_a_modulation_table(file, content):
    assert read_levels(file(content))[0] == ho.RateTable([-2.5, 4.5, 9.5], [0.5, 1.5, 3.25])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("snr_db,bits\n1,5,1\n4,6,2\n9,8,3\n", "row 1 has 2 names, but row 2 has 3 cells, as if decimal commas"),
        ("snr_db,bits\n1.5,1\n4,6,2\n9.8,3\n", "row 3, column 3 holds a number too many"),
        ("snr_db,bits\n1,1\n,2\n", "row 3, column 1 is missing"),
        ("snr_db,bits\n1,1\n2,x\n", "row 3, column 2 is 'x'"),
        ("snr,rate (Mbps)\n1,6.5\n5,13\n", "name the columns"),
        ("1,2\n3,4\n", "no header"),
        ("snr,bits per symbol,code rate\n1,2,0.5\n5,4,0.5\n", "after coding"),
    ],
)
def test_a_table_that_leaves_a_doubt(file, content, message):
    with pytest.raises(ValueError, match=message):
        read_levels(file(content))


OWNERS = np.array([1, 2, 0, 0, 2, 0, 2, 1, 1, 2, 1, 0])
NAMED = pd.Series(OWNERS, [f"sc{n}" for n in range(12)], name="user").rename_axis("subcarrier")
ANSWERS = {
    "named subcarriers": NAMED.sort_index().to_csv(),
    "other words": NAMED.sort_index().to_csv(sep=";", header=["Nutzer"], index_label="Träger"),
    "labels": NAMED.map(dict(enumerate(USERS.user_labels))).reset_index(drop=True).rename_axis("rb").to_csv(sep="\t"),
    "an index of any name": NAMED.sort_index().to_csv(index_label="chunk"),
    "colons": "".join(f"{name}: {user}\n" for name, user in NAMED.sort_index().items()),
    "across": NAMED.sort_index().to_frame().T.to_csv(),
    "pandas": pd.DataFrame([OWNERS]).to_csv(),
    "pandas without index": pd.DataFrame([OWNERS]).to_csv(index=False),
    "savetxt": saved(lambda stream: np.savetxt(stream, [OWNERS])),
    "column": saved(lambda stream: np.savetxt(stream, OWNERS, header="user")),
    "printed": str(OWNERS),
    "JSON": json.dumps({"user": OWNERS.tolist()}),
    "workbook": saved(NAMED.to_excel),
}


@pytest.mark.parametrize("content", ANSWERS.values(), ids=ANSWERS)
def test_answers(file, content):
    answer, warnings = read_answers(file(content), ho.Problem(np.ones((3, 12)), power=1), USERS.user_labels)
    assert (answer.tolist(), warnings) == (OWNERS.tolist(), [])


def test_answers_with_a_row_too_many_or_too_few(file):
    problem = ho.Problem(np.ones((3, 12)), power=1)
    assert read_answers(file(f"{NAMED.to_csv()}Summe,{OWNERS.sum()}\n"), problem, ())[0].tolist() == OWNERS.tolist()
    with pytest.raises(ValueError, match="11 rows of answers, but 12 are needed"):
        read_answers(file(NAMED[1:].to_csv()), problem, ())


def test_the_limits_hold_for_answers(file, monkeypatch):
    problem = ho.Problem(np.ones((3, 12)), power=1)
    with pytest.raises(ValueError, match="9,001 rows, but at most 12"):
        read_answers(file("user\n" + "1\n" * 9000), problem, ())
    with pytest.raises(ValueError, match="200,000 cells, far more"):
        read_answers(file("1," * 200_000), problem, ())
    with pytest.raises(ValueError, match="larger than the gains"):
        read_answers(file(saved(lambda stream: np.save(stream, np.zeros(99)))), problem, ())
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 20)
    with pytest.raises(ValueError, match="larger than the limit"):
        read_answers(file(NAMED.to_csv()), problem, ())
