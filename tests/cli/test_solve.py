"""`hetofdm solve`: answers, options and failures."""

import dataclasses
import math
import os
import re
import subprocess
import sys

import numpy as np
import pytest

import hetofdm as ho

TWO_USERS = "4,1,3,0.5\n1,2,0.5,5\n"


@pytest.mark.parametrize(
    ("gains", "power", "shares"),
    [
        ("1e10,2e10,3e10", 5e-11, [0, 1 / 3, 2 / 3]),
        ("1e-13,2e-13,3e-13", 5e12, [0, 1 / 3, 2 / 3]),
        ("1e13,2e13,3e13", 10, [1 / 3, 1 / 3, 1 / 3]),
        ("2,0,1", 1, [0.75, 0, 0.25]),
        ("1+1i,0,1", 1, [0.75, 0, 0.25]),
        ("(1+1j),(0+0j),(0-1j)", 1, [0.75, 0, 0.25]),
    ],
)
def test_shares_of_power(solve, parse, gains, power, shares):
    outcome = solve(gains, f"--power {power} --json")
    result = parse(outcome)
    assert np.array(result["power"]) / power == pytest.approx(shares, abs=1e-9)
    assert result["status"] == "optimal"
    assert re.fullmatch("read: .*\n" + "warning: .* 138 dB .*\n" * gains.startswith("1e13"), outcome.stderr)


@pytest.mark.parametrize(
    ("gains", "message"),
    [
        ("10,-3,3", "row 1, column 2.*--gain-unit db"),
        ("1,2\n3,NaN", "row 2, column 2"),
        ("1,,3\n4,5,6", "row 1, column 2"),
    ],
)
def test_bad_cells(solve, gains, message):
    outcome = solve(gains, "--power 1 --json", code=2)
    assert re.fullmatch(f"error: gains.csv: {message}.*\n", outcome.stderr)
    assert outcome.stdout == ""


@pytest.mark.parametrize("min_rate", [0, 2])
def test_ties(solve, parse, min_rate):
    result = parse(solve("1,1,1,1\n1,1,1,1", f"--power 4 --min-rates {min_rate} --json"))
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(4))
    assert result["power"] == pytest.approx([1, 1, 1, 1])
    assert min(result["user_rate"]) >= min_rate - 1e-9


def test_spikes_solve_with_a_warning(solve, parse):
    gains = "3e6,2e6,2,1,3,2,1,2"
    outcome = solve(gains, "--power 1 --json")
    assert parse(outcome)["status"] == "optimal"
    assert re.fullmatch("read: .*\nwarning: .*--mask 0-1\n", outcome.stderr)
    masked = solve(gains, "--power 1 --json --mask 0-1")
    assert (parse(masked)["user"][:2], masked.stderr.splitlines()[1:]) == ([-1, -1], [])


def test_json_is_the_library_result(solve, parse):
    printed = parse(solve(TWO_USERS, "--power 10 --weights 1,0 --min-rates 1,3 --json"))
    result = ho.solve(ho.Problem([[4, 1, 3, 0.5], [1, 2, 0.5, 5]], [1, 0], [1, 3], 10))
    assert printed == {name: np.asarray(value).tolist() for name, value in dataclasses.asdict(result).items()}


def test_table(solve):
    text = solve("user,a,b,c\n[bold]Al[/x] :smile:,2,0,0\nBo,0,0,1", "--power 1").stdout
    assert re.search(r"\[bold\]Al\[/x\] :smile: +1 +0 +1\.32193 +0\.75 +1\s", text)
    assert re.search(r"Bo +1 +0 +0\.321928 +0\.25 +1\s", text)
    assert re.search(r"Objective +1\.6438562 bit/symbol.*\nBound +1\.6438.*\nGap +\S+ %", text)


@pytest.mark.parametrize("power", ["0.1", "0.1W", "100mW", "-10dBW", "20dBm", "'20 dbm'"])
def test_power_units(solve, parse, power):
    assert parse(solve("5", f"--power {power} --json"))["power"] == pytest.approx([0.1])


def test_reading_options(solve, parse):
    result = parse(solve("-90\n-100", "--power 1 --transpose --gain-unit dB --noise -70dBm --json"))
    assert result["power"] == pytest.approx([0.95, 0.05])


def test_least_power_needs_no_limit(solve, parse):
    assert parse(solve("1,1", "--weights 0 --min-rates 4 --json"))["objective"] == pytest.approx(6)
    assert "6 W (total power)" in solve("1,1", "--weights 0 --min-rates 4").stdout


def test_step(solve, parse):
    result = parse(solve(TWO_USERS, "--power 10 --weights 1,0 --min-rates 1,2.5 --step 1 --json"))
    assert result["rate"] == pytest.approx(np.round(result["rate"]))
    assert result["user_rate"][1] == pytest.approx(3)
    assert sum(result["power"]) <= 10


def test_method_and_its_options(solve, parse):
    result = parse(solve(TWO_USERS, "--power 10 --method issa --iterations 1 --json"))
    assert (result["method"], result["iterations"]) == ("issa", 1)
    result = parse(solve(TWO_USERS, "--power 10 --method branch-and-bound --gap 1e-6 --time-limit 60 --json"))
    assert (result["status"], result["user"]) == ("optimal", [0, 1, 0, 1])


def test_cluster(run, parse):
    np.save("h.npy", [[[1.0, 0.0], [0.0, 1.0]]])
    line = "solve h.npy --axes users,subcarriers,stations --power 1W,3000mW"
    result = parse(run(f"{line} --json"))
    assert (result["station"], result["power"]) == ([0, 1], pytest.approx([1, 3]))
    assert parse(run(f"{line} --json --unsynchronized"))["objective"] == pytest.approx(2)
    assert re.search(r"Station.*\n.*\n *0 +1 +1 +1 *\n *1 +3 +3 +1", run(line).stdout)


def test_one_infeasible_realization_spares_its_batch(run, parse):
    np.save("h.npy", [[[3.0]], [[0.1]], [[15.0]]])
    line = "solve h.npy --axes realizations,users,subcarriers --power 1 --min-rates 1"
    outcome = run(f"{line} --json", code=1)
    assert parse(outcome)["objective"] == [pytest.approx(2), None, pytest.approx(4)]
    assert re.search(r"1 of 3 realisations .* In 1, .* 10 W", outcome.stderr)
    assert re.search(r"1 infeasible, 2 optimal\nObjective +3 bit", run(line, code=1).stdout)


@pytest.mark.parametrize(
    ("gains", "options", "reason"),
    [
        ("2,1\n3,4\n5,6", "--min-rates 1", "users outnumber subcarriers: 3 users .* only 2"),
        ("1,1", "--min-rates 4", r"need a power of 6 W \(7.78 dBW\), and the limit is 5 W"),
        ("Al,1,1\nBo,0,0", "--min-rates 1", "all gains are zero for user Bo"),
        ("1,0,0\n1,0,0\n1,1,1", "--min-rates 1", "cannot each get a usable subcarrier"),
    ],
)
def test_infeasible_says_why(solve, parse, gains, options, reason):
    outcome = solve(gains, f"--power 5 {options} --json", code=1)
    assert re.fullmatch(f"read: .*\ninfeasible: .*{reason}.*\n", outcome.stderr)
    assert (parse(outcome)["status"], parse(outcome)["objective"]) == ("infeasible", None)


def test_infeasible_cluster_shows_each_station(run):
    np.save("h.npy", [[[1.0, 0.0], [0.0, 1.0]]])
    outcome = run("solve h.npy --axes users,subcarriers,stations --power 1,2 --min-rates 4", code=1)
    assert re.search("total power of 6 W .* spend 3, 3 W, and their limits are 1, 2 W", outcome.stderr)


def test_not_found_is_not_called_infeasible(solve, monkeypatch):
    real = ho.solve

    def give_up(problem, *args, **options):
        result = real(problem, *args, **options)
        return dataclasses.replace(result, status="not-found", objective=math.nan) if args else result

    monkeypatch.setattr(ho, "solve", give_up)
    message = solve("1,1", "--power 7 --min-rates 4 --method issa", code=1).stderr
    assert re.match("read: .*\nnot-found: issa found no allocation, but one exists.* 6 W.*branch-and-bound", message)
    assert "none exists" in solve("1,1", "--power 5 --min-rates 4 --method issa", code=1).stderr


@pytest.mark.parametrize(
    ("gap", "status", "options", "advice"),
    [
        (0.009, "feasible", "", None),
        (0.042, "feasible", "", "--method branch-and-bound"),
        (0.042, "feasible", "--method branch-and-bound", "a longer --time-limit"),
        (0.042, "optimal", "--method branch-and-bound --gap 0.1", "a smaller --gap"),
    ],
)
def test_a_wide_gap_is_explained(solve, monkeypatch, gap, status, options, advice):
    real = ho.solve
    monkeypatch.setattr(ho, "solve", lambda *a, **k: dataclasses.replace(real(*a, **k), gap=gap, status=status))
    notes = re.findall(
        "a gap of 4.2 % means .* from the optimum.* try (.*)", solve(TWO_USERS, f"--power 9 {options}").stderr
    )
    assert notes == ([advice] if advice else [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "give --power"),
        ("--power 20dB", "dBW or dBm"),
        ("--power 1MW", "'1MW'"),
        ("--power 0", "positive"),
        ("--power nan", "'nan'"),
        ("--power 9999dBW", "finite"),
        ("--power 1e308", "--power 1e308 is too large"),
        ("--power 1,2", r"2 values, but the file has 1 station"),
        ("--power 20,17dBW", "ambiguous"),
        ("--power 1 --noise 0", "--noise"),
        ("--power 1 --weights 1,1,1", r"--weights has 3 values, but the file has 2 user"),
        ("--power 1 --min-rates 1,-1", "--min-rates has -1 at index 1"),
        ("--power 1 --min-rates 1,,2", "--min-rates has ''"),
        ("--power 1 --method best", "issa"),
        ("--power 1 --method issa --time-limit 1", "--time-limit"),
        ("--power 1 --step 0", "step"),
        ("--power 1 --jobs 0", "--jobs"),
        ("--power 1 --unsynchronized", "needs a cluster"),
        ("--power 1 --output out.txt", ".nc, .csv, .json, .mat"),
        ("--power 1 --output missing/out.csv", "does not exist"),
        ("--power 1 --output gains.csv", "overwrite the input"),
        ("--power 1 --plot out.gif", ".png"),
    ],
)
def test_bad_options(solve, options, message):
    assert re.fullmatch(
        f"(read: .*\n(warning: .*\n)?)?error: .*{message}.*\n", solve(TWO_USERS, options, code=2).stderr
    )


def test_starts_without_the_heavy_libraries(tmp_path):
    (tmp_path / "gains.csv").write_text("Zoë,2,0,1", encoding="utf-8")
    command = [sys.executable, "-X", "importtime", "-m", "hetofdm", "solve", "gains.csv", "--power", "1"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=environment)
    assert done.returncode == 0
    assert "1.6438562" in done.stdout
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert not loaded & {"hetofdm.study", "snakemake", "matplotlib", "xarray", "h5py", "netCDF4", "openpyxl"}
