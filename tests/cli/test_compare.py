"""`hetofdm compare`."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import xarray

import hetofdm as ho

MINE = """
import numpy as np
print("loading")

def allocate(problem):
    print("thinking")
    return np.arange(problem.n_subcarriers) % problem.n_users

def crashes(problem):
    raise RuntimeError("my own \\x1b[31mbug")
"""
CNR = np.random.default_rng(0).exponential(3, (4, 3, 6))
PROBLEM = ho.Problem(CNR, [1, 1, 0], 1, 10)
OPTIONS = "h.npy --axes realizations,users,subcarriers --power 10dBW --weights 1,1,0 --min-rates 1"
IN_TURN = np.tile([0, 1, 2], (4, 2))
EXPECTED = pytest.approx(ho.fill_power(PROBLEM, IN_TURN).objective.mean())


@pytest.fixture
def compare(run):
    np.save("h.npy", CNR)
    Path("mine.py").write_text(MINE)
    return lambda options, code=0: run(f"compare {OPTIONS} {options}", code)


def test_the_ranking_is_a_clean_table(compare):
    outcome = compare("--algorithm mine.py --algorithm mine.py:crashes")
    table, failures, _ = outcome.stdout.split("\n\n")
    rows = {line.split()[0]: line.split()[1:] for line in table.splitlines()[3:]}
    assert set(rows) > {"mine", "dual-rounding", "issa", "rhee-cioffi", "round-robin", "best-user"}
    assert list(rows)[-1] == "crashes" and "crashes: 4 invalid (error 4)" in failures
    assert float(rows["mine"][0]) == pytest.approx(EXPECTED.expected, rel=1e-5)
    assert max(map(len, outcome.stdout.splitlines())) <= 80
    assert re.search(
        r"warning: In 4 of 4 .*'crashes' raised RuntimeError: my own bug .*mine.py, line 10", outcome.stderr
    )


@pytest.mark.parametrize("options", ["-a mine.py", "-a mine:allocate", "-a mine=mine.py --jobs 2"])
def test_json_is_not_spoilt_by_what_the_algorithm_prints(compare, parse, options):
    printed = parse(compare(f"{options} --method issa,best-user --iterations 1 --json"))
    assert list(printed) == ["mine", "issa", "best-user"]
    assert printed["mine"]["objective"] == EXPECTED
    assert printed["issa"]["objective"] == pytest.approx(ho.solve(PROBLEM, "issa", iterations=1).objective.mean())


@pytest.mark.skipif(os.name != "posix", reason="the algorithm calls the C library by its POSIX name")
@pytest.mark.parametrize("jobs", [1, 2])
def test_json_is_not_spoilt_by_c_code_or_another_program(compare, jobs):
    Path("loud.py").write_text(
        "import ctypes, os\ndef allocate(problem):\n    ctypes.CDLL(None).puts(b'from C')\n    os.system('echo child')"
    )
    command = [sys.executable, "-m", "hetofdm", *f"compare {OPTIONS} -a loud.py --jobs {jobs} --json".split()]
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    done = subprocess.run(command, capture_output=True, text=True, env=buffered, check=True)
    assert json.loads(done.stdout)["loud"]["not_found"] == done.stderr.count("child") == 4


def test_names_stay_text_in_every_output(compare, parse):
    names = ["=1+1", "[/b]Zoë $\\bad{$"]
    given = f"-a '{names[0]}=mine.py' -a '{names[1]}=mine.py' --method best-user"
    assert all(name in compare(f"{given} -o out.csv --plot out.svg").stdout for name in names)
    with Path("out.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["method"] for row in rows] == ["'=1+1", names[1], "best-user"]
    assert float(rows[0]["objective"]) == EXPECTED
    assert names[1] in Path("out.svg").read_text(encoding="utf-8")
    assert list(parse(compare(f"{given} --json -o out.nc")))[:2] == names
    compare(f"{given} -o out.mat")
    dataset, mat = xarray.load_dataset("out.nc"), scipy.io.loadmat("out.mat", simplify_cells=True)
    assert dataset.algorithm.values.tolist()[:2] == mat["algorithm"].tolist()[:2] == names
    assert dataset.objective.values[:, 0].mean() == mat["objective"][:, 0].mean() == EXPECTED
    assert dataset.objective.units == mat["units"]["objective"] == "bit/symbol"


def test_finished_answers_in_every_format(compare, parse):
    Path("lr=0.1").mkdir()
    np.save("lr=0.1/a.npy", IN_TURN)
    np.savez("b.npz", user=IN_TURN, power=ho.fill_power(PROBLEM, IN_TURN).power)
    scipy.io.savemat("c.mat", {"anything": IN_TURN.astype(float)})
    np.savetxt("d.csv", IN_TURN, delimiter=",")
    xarray.Dataset({"user": (("subcarrier", "realization"), IN_TURN.T)}).to_netcdf("e.nc")
    lines = [f"{n},{r},{IN_TURN[r, n]}" for n in range(6) for r in range(4)]
    Path("f.csv").write_text("\n".join(["subcarrier,realization,user", *lines]))
    files = ["lr=0.1/a.npy", "net=lr=0.1/a.npy", "b.npz", "c.mat", "d.csv", "e.nc", "f.csv"]
    printed = parse(compare(" ".join(f"--answers {file}" for file in files) + " --method round-robin --json"))
    assert list(printed) == ["a", "net", *"bcdef", "round-robin"]
    assert [row["objective"] for row in printed.values()] == [EXPECTED] * 8


@pytest.mark.parametrize("suffix", ["nc", "csv", "json", "mat"])
@pytest.mark.parametrize("batch", [(), (2,)])
def test_saved_results_are_answers(run, parse, suffix, batch):
    np.save("h.npy", np.random.default_rng(1).exponential(3, (*batch, 2, 4, 2)))
    options = f"h.npy --axes {'realizations,' * len(batch)}users,subcarriers,stations --power 5 --method issa --json"
    solved = parse(run(f"solve {options} -o saved.{suffix}"))
    printed = parse(run(f"compare {options} --answers saved.{suffix}"))
    assert printed["saved"]["objective"] == pytest.approx(np.mean(solved["objective"]))


def test_the_options_of_a_radio(compare, parse):
    options = "-a mine.py --bandwidth 1MHz --min-rates 1Mbps --max-power 2 --snr-gap 1dB --step 0.5"
    bits = np.arange(1, 20) / 2
    table = ho.RateTable(10 * np.log10(2**bits - 1), bits)
    problem = PROBLEM.replace(bandwidth=1e6, min_rates=1e6, max_power=2, snr_gap_db=1, table=table)
    expected = np.nanmean(ho.fill_power(problem, IN_TURN).objective)
    row = parse(compare(f"{options} --json"))["mine"]
    assert (row["objective"], row["unit"]) == (pytest.approx(expected), "bit/s")
    assert re.search(rf"\(Mbit/s\).*\nmine +{expected / 1e6:.6g} ", compare(options).stdout, re.DOTALL)


def test_a_problem_without_allocations_says_why(compare):
    outcome = compare("-a mine.py --min-rates 50 -o out.csv", code=1)
    assert "infeasible: 4 of 4 realisations" in outcome.stderr and not Path("out.csv").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-a absent.py", "--algorithm: there is no file absent.py"),
        ("-a absent:allocate", "there is no module 'absent'"),
        ("-a mine.py:absent", "has no function 'absent'"),
        ("-a broken.py", r"cannot load broken.py: ModuleNotFoundError: .*line 2"),
        ("-a h.npy", "no Python file"),
        ("-a mine.py -a mine.py", "'mine' is taken"),
        ("-a issa=mine.py", "'issa' is taken"),
        ("--answers absent.npy", "--answers: absent.npy: no such file"),
        ("--answers mine.py", "mine.py: it holds no .*numbers"),
        ("--answers cut.npz", "truncated"),
        ("--answers two.npz", "no array called 'user', only a, b"),
        ("--answers h.npy", "argmax"),
        ("--answers short.csv", r"answers of 'short' do not fit.*\(4, 6\)"),
        ("--answers short.csv -o short.csv", "overwrite the input"),
        ("--method best", "unknown method 'best'"),
        ("--time-limit 1", "take no --time-limit; these do: branch-and-bound"),
        ("--plot out.gif", ".png"),
    ],
)
def test_bad_options(compare, options, message):
    Path("broken.py").write_text("\nimport absent_module")
    Path("cut.npz").write_bytes(b"PK\x03\x04")
    Path("short.csv").write_text("0,1,2")
    np.savez("two.npz", a=IN_TURN, b=IN_TURN)
    assert re.search(f"^error: .*{message}.*\n\\Z", compare(options, code=2).stderr, re.MULTILINE)
