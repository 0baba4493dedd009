"""The files that `hetofdm solve` writes."""

import csv
import errno
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import xarray

import hetofdm as ho
from hetofdm.io.results import plot

GAINS = "=1+1,2,0,0\nZoë $\\bad{$,0,0,1\n"
LABELS = ["=1+1", "Zoë $\\bad{$"]


def rows(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def test_csv_keeps_a_formula_as_text(solve):
    solve(GAINS, "--power 1 --output out.csv")
    table = rows("out.csv")
    assert list(table[0]) == ["subcarrier", "user", "label", "station", "power", "rate"]
    assert [(row["user"], row["label"]) for row in table] == [("0", "'=1+1"), ("-1", ""), ("1", LABELS[1])]
    assert [float(row["power"]) for row in table] == pytest.approx([0.75, 0, 0.25])


def test_json_netcdf_and_mat_agree(solve, parse):
    printed = parse(solve(GAINS, "--power 1 --json --output out.json"))
    assert json.loads(Path("out.json").read_text()) == printed
    solve(GAINS, "--power 1 --output out.nc")
    solve(GAINS, "--power 1 --output out.MAT")
    dataset, mat = xarray.load_dataset("out.nc"), scipy.io.loadmat("out.MAT", squeeze_me=True)
    for name, unit in printed.pop("units").items():
        assert dataset[name].units == mat["units"][name] == unit
    for name, value in printed.items():
        assert np.asarray(mat[name]).tolist() == value
        assert (dataset.attrs[name] if name == "method" else dataset[name].values.tolist()) == value
    assert dataset.user_label.values.tolist() == mat["user_label"].tolist() == LABELS


def test_partly_solved_batch_is_saved(run):
    np.save("h.npy", [[[0.1]], [[3.0]]])
    for options in ("-o out.csv --plot out.svg", "-o out.mat", "-o out.nc"):
        run(f"solve h.npy --axes realizations,users,subcarriers --power 1 --min-rates 1 {options}", code=1)
    statuses = ["infeasible", "optimal"]
    assert [(row["realization"], row["status"]) for row in rows("out.csv")] == list(zip("01", statuses, strict=True))
    assert scipy.io.loadmat("out.mat", squeeze_me=True)["status"].tolist() == statuses
    assert xarray.load_dataset("out.nc").status.values.tolist() == statuses
    assert "realisation 1" in Path("out.svg").read_text()


@pytest.mark.parametrize(("options", "code"), [("--min-rates 50", 1), ("--weights x", 2), ("", 2)])
def test_failed_run_leaves_old_files(solve, monkeypatch, options, code):
    def fill_the_disk(path, *args):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(plot, "save_plot", fill_the_disk)
    for name in ("out.csv", "out.png"):
        Path(name).write_text("old")
    outcome = solve(GAINS, f"--power 1 --output out.csv --plot out.png {options}", code)
    assert {path.name for path in Path().iterdir()} == {"gains.csv", "out.csv", "out.png"}
    assert Path("out.csv").read_text() == Path("out.png").read_text() == "old"
    if not options:
        assert "cannot write out.png: No space" in outcome.stderr
        assert "Objective" in outcome.stdout


@pytest.mark.parametrize(("name", "start"), [("out.png", b"\x89PNG"), ("out.pdf", b"%PDF")])
def test_plot_takes_any_label(solve, name, start):
    assert solve(GAINS + "措交,0,0,0\n", f"--power 1 --plot {name}").stderr.splitlines()[1:] == []
    assert Path(name).read_bytes().startswith(start)


def test_plot_shows_power_on_its_floor():
    problem = ho.Problem([[2, 0, 0], [0, 0, 1]], power=1)
    water, strip = plot.draw_allocation(problem, ho.solve(problem), ["Al", "Bo"]).axes
    bars = water.collections[-1]
    extents = np.array([path.get_extents().extents for path in bars.get_paths()])
    assert extents == pytest.approx(np.array([[-0.5, 0.5, 0.5, 1.25], [1.5, 1, 2.5, 1.25]]))
    assert len(np.unique(bars.get_facecolor(), axis=0)) == 2
    assert [label.get_text() for label in strip.get_yticklabels()] == ["Al", "Bo"]
