"""The targets outside the default: users' algorithms, and the sensitivity study."""

import csv
import re

import numpy as np
import pytest
from workflows import ROOT, Workflow

import hetofdm as ho
from hetofdm.study.pipeline.jobs import comparison

ALGORITHMS = """
import numpy as np
import hetofdm as ho

def allocate(problem):
    return ho.solve(problem).user

def wasteful(problem):
    best = ho.solve(problem)
    return ho.Allocation(best.user, 2 * best.power)

def out_of_range(problem):
    return np.full(problem.n_subcarriers, 99)

def misshapen(problem):
    return [0]

def gives_up(problem):
    return None

def crashes(problem):
    raise RuntimeError("my own bug")

def two_stations(problem):
    return np.zeros(problem.n_subcarriers, int), np.arange(problem.n_subcarriers) % 2

def one_station(problem):
    best = ho.solve(problem)
    return best.user, best.station
"""


def compared(tmp_path, section):
    workflow = Workflow(tmp_path / "run", {"realizations": 4, "compare": section})
    (workflow.folder / "mine.py").write_text(ALGORITHMS)
    return workflow


def table(workflow, name="compare"):
    with (workflow.folder / f"figures/smoke/{name}.csv").open() as file:
        return list(csv.DictReader(file))


def test_allocations_are_audited_and_violations_never_scored(tmp_path):
    names = ("wasteful", "out_of_range", "misshapen", "gives_up", "crashes")
    workflow = compared(tmp_path, {"algorithms": {"=1+$x_": "mine.py"} | {name: f"mine:{name}" for name in names}})
    output = workflow.run("compare")
    assert "my own bug" in output and re.search(r"^=1\+\$x_ +[\d.]+ +0\.0", output, re.MULTILINE)
    rows = {row["method"]: row for row in table(workflow)}
    assert float(rows["'=1+$x_"]["loss_percent"]) == pytest.approx(
        float(rows["dual-rounding"]["loss_percent"]), abs=1e-3
    )
    assert float(rows["rhee-cioffi"]["loss_percent"]) > float(rows["dual-rounding"]["loss_percent"])
    assert [rows[name]["rules_broken"] for name in names] == [
        "power-limit 4",
        "assignment 4",
        "assignment 4",
        "",
        "error 4",
    ]
    assert [rows[name]["not_found"] for name in names] == ["0", "0", "0", "4", "0"]
    assert {(rows[name]["scored"], rows[name]["loss_percent"]) for name in names} == {("0", "")}
    tex = (workflow.folder / "figures/smoke/compare.tex").read_text()
    header, *ranked = (line.removesuffix(r" \\").split(" & ") for line in tex.splitlines() if " & " in line)
    assert header == ["Algorithm", "Rate (bit/symbol)", r"Loss (\%)", "Time (ms)", "Failures"]
    assert {row[0] for row in ranked[:2]} == {r"=1+\$x\_", "dual-rounding"}
    assert [(row[1], row[4]) for row in ranked[-5:]] == [("--", "4")] * 5

    (workflow.folder / "mine.py").write_text(ALGORITHMS + "# edited\n")
    assert workflow.pending_simulations("compare") == {"compare": 1}


def test_a_users_own_cluster_channels(tmp_path):
    file = {"path": "h.npy", "axes": "realizations,users,subcarriers,stations", "power_dbw": [10, 13], "min_rates": 2}
    algorithms = {"one": "mine.py:one_station", "two": "mine.py:two_stations", "round-robin": None}
    workflow = compared(tmp_path, {"algorithms": algorithms, "file": file, "synchronized": False})
    cnr = np.random.default_rng(0).exponential(2, (7, 3, 8, 2))
    np.save(workflow.folder / "h.npy", cnr)
    workflow.run("compare")
    rows = {row["method"]: row for row in table(workflow)}
    assert list(rows) == ["one", "two", "dual-rounding", "jbsa", "jbsa-sic", "rhee-cioffi", "best-user", "dual bound"]
    problem = ho.MulticellProblem(cnr, 1, 2, [10, 10**1.3], synchronized=False)
    assert float(rows["one"]["objective"]) == pytest.approx(ho.solve(problem).objective.mean(), rel=1e-4)
    assert float(rows["dual bound"]["objective"]) == pytest.approx(ho.dual_bound(problem).value.mean())
    direct = ho.compare(problem).table.loc["rhee-cioffi"]
    for column in ("loss_percent", "ci_low", "uncertainty_percent"):
        assert float(rows["rhee-cioffi"][column]) == pytest.approx(direct[column], abs=1e-4)
    assert rows["rhee-cioffi"]["scored"] == "7"
    assert rows["two"]["rules_broken"] == "one-station 7"


def test_a_real_radio(tmp_path):
    table_of_ones_own = {"snr_db": [0, 10], "bits": [1, 3]}
    radio = {"max_power": [2, 10], "table": table_of_ones_own, "bandwidth": "1e6", "circuit_power": 20}
    file = {"path": "h.csv", "header_rows": 1, "min_rates": 1e6}
    workflow = compared(tmp_path, {"file": file, "radio": radio})
    (workflow.folder / "h.csv").write_text("7,9\n1,1\n")
    assert "read: h.csv: 1 user x 2 subcarriers" in workflow.run("compare")
    rows = {row["method"]: row for row in table(workflow)}
    for name in ("dual-rounding", "round-robin"):  # 1 and 3 bit for 1 and 10 W
        assert (float(rows[name]["objective"]), rows[name]["unit"]) == (pytest.approx(4e6 / 31), "bit/J")


def test_a_comparison_stored_by_the_first_release_is_still_shown(tmp_path):
    outputs = [tmp_path / f"compare.{suffix}" for suffix in ("pdf", "png", "csv")]
    comparison.run("", [ROOT / "tests/data/compare_v1.nc"], outputs)
    header, greedy, *_, bound = csv.reader(outputs[2].read_text().splitlines())
    assert ",".join(header[:10]) == (
        "method,objective,loss_percent,ci_low,ci_high,ms_per_call,scored,not_found,violations,rules_broken"
    )
    # As that release wrote them. Its loss was against the dual bound.
    assert (greedy[:2], bound[:2]) == (["rhee-cioffi", "52.11785606"], ["dual bound", "65.24476092"])
    assert float(greedy[2]) + float(greedy[header.index("uncertainty_percent")]) == pytest.approx(18.85840033)


@pytest.mark.parametrize(
    ("where", "message"), [("absent.py", "there is no file absent.py"), ("mine:absent", "has no function 'absent'")]
)
def test_a_missing_algorithm_is_named(tmp_path, where, message):
    output = compared(tmp_path, {"algorithms": {"mine": where}}).run("compare", succeeds=False)
    assert message in output and "compare.algorithms.mine" in output


def test_sensitivity_runs_only_the_variants_that_matter(tmp_path):
    workflow = Workflow(tmp_path / "run", {"sensitivity": {"claims": ["csi-delay"]}})
    workflow.run("sensitivity")
    measured = {row["variant"]: row["measured"] for row in table(workflow, "sensitivity")}
    assert list(measured) == [
        "default",
        "flat-profile",
        "steep-profile",
        "steeper-profile",
        "walking",
        "inferred",
        "clarke",
        "weak-channel",
    ]
    assert measured.pop("inferred") == measured["steeper-profile"]  # they differ only in another experiment
    assert len(set(measured.values())) == 7


def test_an_uplink_with_queues_needs_no_station_limit_and_no_dual_bound(tmp_path):
    radio = {"user_power": [1, 2, 4], "max_rates": 12, "equal_rates": True, "max_users": 2, "fairness": "max-min"}
    scenario = {"ra_users": 2, "ma_users": 1, "subcarriers": 8, "min_rates": [0, 0], "power_dbw": None}
    workflow = compared(tmp_path, {"radio": radio, "scenario": scenario, "methods": ["dual-rounding"]})
    workflow.run("compare")
    rows = {row["method"]: row for row in table(workflow)}
    assert list(rows)[4:] == ["greedy-uplink", "max-weight", "shen-andrews-evans"]
    assert all(row["scored"] == "4" and row["violations"] == "0" for row in rows.values())
    assert float(rows["dual-rounding"]["uncertainty_percent"]) < float(rows["round-robin"]["loss_percent"])
