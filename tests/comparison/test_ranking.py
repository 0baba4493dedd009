"""`hetofdm.compare`: its numbers, the answers that it takes, and its refusals."""

import importlib
import itertools
import os
import runpy
import subprocess
import sys
import threading
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.stats
import xarray

import hetofdm as ho
from hetofdm.comparison import workers

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples/rhee_cioffi.py"))["allocate"]
BASELINES = ["rhee-cioffi", "round-robin", "best-user"]
COLUMNS = ["objective", "loss_percent", "ci_low", "ci_high", "ms_per_call", "scored", "not_found", "violations"]


def gains(*shape, seed=0):
    return np.random.default_rng(seed).exponential(3, shape)


@pytest.fixture(scope="module")
def cell():
    return ho.Problem(gains(6, 3, 8), [2, 1, 0], 2, 20)


def in_turn(problem):
    return np.arange(problem.n_subcarriers) % problem.n_users


def by_enumeration(problem):
    users = np.array(list(itertools.product(range(problem.n_users), repeat=problem.n_subcarriers)))
    copies = np.broadcast_to(problem.cnr, (len(users), *problem.cnr.shape))
    values = ho.fill_power(ho.Problem(copies, problem.weights, problem.min_rates, problem.power), users).objective
    return users[np.nanargmin(values) if problem.minimizes_power else np.nanargmax(values)]


def test_the_defaults_and_the_columns(cell):
    table = ho.compare(cell, {"mine": in_turn}).table
    assert list(table.index) == ["mine", "dual-rounding", "issa", "issa-sic", "equal-rate", *BASELINES]
    assert list(table.columns) == [*COLUMNS, "rules_broken", "uncertainty_percent", "unit"]
    assert table.ms_per_call.notna().all() and set(table.unit) == {"bit/symbol"}


@pytest.mark.parametrize("weights", [[1, 1, 0], 0], ids=["rate", "power"])
def test_loss_and_uncertainty_enclose_the_true_loss(weights):
    """Crowded cells with 40 dB between the users, where time sharing promises far too much."""
    problem = ho.Problem(gains(8, 3, 4) * [[1e4], [1e2], [1]], weights, 0.5, 10)
    comparison = ho.compare(problem, {"perfect": by_enumeration, "mine": in_turn}, methods=[])
    optimum, mine = comparison.objective.T
    assert np.max(abs(ho.dual_bound(problem).value / optimum - 1)) > 0.01
    assert comparison.table.loss_percent["perfect"] == pytest.approx(0, abs=1e-7)

    true_loss = 100 * (1 - np.minimum(mine, optimum) / np.maximum(mine, optimum))
    row = comparison.table.loc["mine"]
    assert mine == pytest.approx(ho.fill_power(problem, np.tile([0, 1, 2, 0], (8, 1))).objective)
    assert row.loss_percent == pytest.approx(true_loss.mean())
    assert (row.ci_low, row.ci_high) == pytest.approx(scipy.stats.ttest_1samp(true_loss, 0).confidence_interval())

    alone = ho.compare(problem, {"mine": in_turn}, methods=[])
    loss, uncertainty = alone.loss_percent[:, 0], alone.uncertainty_percent[:, 0]
    assert (loss - 1e-7 <= true_loss).all() and (true_loss <= loss + uncertainty + 1e-7).all()
    assert loss.mean() > 1
    assert ho.compare(problem, {"mine": in_turn}, ["exhaustive"]).table.uncertainty_percent.max() < 1e-7


def test_a_users_bound_is_not_believed(cell):
    result = ho.solve(cell, "issa", iterations=1)
    boastful = ho.Result(**vars(result) | {"objective": 2 * result.objective, "bound": result.objective / 2})
    comparison = ho.compare(cell, {"mine": boastful}, [])
    assert comparison.objective[:, 0] == pytest.approx(result.objective)
    assert comparison.tightest_bound == pytest.approx(ho.solve(cell).bound)


def test_every_form_of_finished_answers(cell):
    result = ho.solve(cell, "issa")
    each = [ho.Allocation(user, power) for user, power in zip(result.user, result.power, strict=True)]
    forms = {
        "array": result.user,
        "floats": result.user.astype(np.float32),
        "lists": result.user.tolist(),
        "named": xarray.DataArray(result.user.T, dims=["subcarrier", "realization"]),
        "allocation": ho.Allocation(result.user, result.power),
        "result": result,
        "each": each,
        "gaps": [None, *each[1:]],
    }
    comparison = ho.compare(cell, forms, [])
    assert comparison.objective[1:] == pytest.approx(np.tile(result.objective[1:, None], len(forms)))
    assert comparison.table.not_found.tolist() == [0] * 7 + [1]
    assert comparison.table.ms_per_call.isna().all()


def test_single_precision_may_miss_the_limit_by_rounding_only():
    problem = ho.Problem(gains(2, 3), power=1)
    thirds = np.full(3, 1 / 3, np.float32)
    powers = {"single": thirds, "double": thirds.astype(float), "greedy": thirds * np.float32(1.001)}
    table = ho.compare(problem, {name: ho.Allocation([0, 1, 0], power) for name, power in powers.items()}, []).table
    assert table.rules_broken.tolist() == ["", "power-limit 1", "power-limit 1"]


def test_failures_are_counted_and_never_scored(cell):
    buffer = np.zeros(8, int)

    def reuses_its_array(problem):
        buffer[:] = ho.solve(problem).user
        return buffer

    def crashes_once(problem):
        return 1 / 0 if problem.cnr[0, 0] == cell.cnr[2, 0, 0] else ho.solve(problem)

    algorithms = {
        "reuses": reuses_its_array,
        "crashes": crashes_once,
        "exits": lambda problem: sys.exit("stop"),
        "gives up": lambda problem: None,
        "starves": lambda problem: np.zeros(8, int),
        "wasteful": lambda problem: ho.Allocation(in_turn(problem), np.full(8, 20.0)),
        "pair": lambda problem: (in_turn(problem), np.ones(8)),
        "from one": lambda problem: in_turn(problem) + 1,
    }
    with pytest.warns(UserWarning) as caught:
        comparison = ho.compare(cell, algorithms, [])
    table = comparison.table
    assert table.scored.tolist() == [6, 5, 0, 0, 0, 0, 0, 0]
    assert table.not_found.tolist() == [0, 0, 0, 6, 6, 0, 0, 0]
    assert table.rules_broken.tolist() == ["", "error 1", "error 6", "", "", "power-limit 6", *["assignment 6"] * 2]
    assert table.loss_percent.iloc[:2].tolist() == pytest.approx([0, 0], abs=1e-6)
    assert comparison.ranking[:2] == ["reuses", "crashes"]
    crash, stop, pair, from_one = (str(warning.message) for warning in caught)
    assert "1 of 6 realisations, first in 2" in crash
    assert f"ZeroDivisionError: division by zero ({__file__}, line {crashes_once.__code__.co_firstlineno + 1})" in crash
    assert "SystemExit: stop" in stop and "Allocation(user, power)" in pair and "count from 0" in from_one


def test_an_infeasible_draw_counts_against_nobody():
    comparison = ho.compare(ho.Problem([[[3.0]], [[0.1]]], 1, 1, 1), {"mine": in_turn}, ["issa"])
    assert comparison.table[["objective", "scored", "not_found"]].to_numpy() == pytest.approx(np.array([[2, 1, 0]] * 2))
    assert "2 realisations, of which 1 proven infeasible" in str(comparison)


def test_the_baselines_by_hand():
    problem = ho.Problem([[9, 8, 7, 1], [5, 1, 2, 3], [99, 99, 99, 99]], [1, 1, 0], power=4)  # the third wants nothing
    by_hand = {"rhee-cioffi": [0, 0, 1, 1], "round-robin": [0, 1, 0, 1], "best-user": [0, 0, 0, 1]}
    objective = ho.compare(problem, methods=BASELINES).table.objective
    assert objective.to_dict() == pytest.approx({k: ho.fill_power(problem, v).objective for k, v in by_hand.items()})


@pytest.mark.parametrize(
    "problem",
    [
        ho.Problem(gains(5, 4, 16), [2, 1, 0, 0], [0, 3, 4, 2], 30),
        ho.Problem(gains(5, 3, 16), 0, [5, 3, 4]),
        ho.MulticellProblem(gains(5, 4, 16, 2), [2, 1, 1, 0], 2, [10, 20], synchronized=False),
    ],
)
def test_the_example_is_the_greedy_baseline(problem):
    example, built_in = ho.compare(problem, {"example": EXAMPLE}, ["rhee-cioffi"]).objective.T
    assert example == pytest.approx(built_in)


def test_the_greedy_baseline_passes_over_a_user_without_gains():
    problem = ho.Problem([[1, 0, 0], [9, 9, 9]], power=3)
    objective = ho.compare(problem, methods="rhee-cioffi").table.objective.item()
    assert objective == pytest.approx(ho.fill_power(problem, [0, 1, 1]).objective)


RADIOS = {
    "caps": {"max_power": 3, "max_bits": 2, "snr_gap_db": 2},
    "table": {"table": "nr-cqi-1", "max_power": 4},
    "efficiency": {"circuit_power": 5},
}


@pytest.mark.parametrize("stations", [(), (2,)])
@pytest.mark.parametrize("radio", RADIOS.values(), ids=RADIOS)
def test_everything_built_in_obeys_the_radio(radio, stations):
    kind = ho.MulticellProblem if stations else ho.Problem
    problem = kind(gains(3, 3, 8, *stations), [2, 1, 0], 1e6, 20, bandwidth=1e6, **radio)
    best = ho.solve(problem)
    comparison = ho.compare(problem, {"same": (best.user, best.station) if stations else best.user})
    table = comparison.table
    assert not table.violations.any() and set(table.unit) == {problem.objective_unit}
    assert table.scored[["same", "dual-rounding", "issa", "rhee-cioffi", "round-robin"]].tolist() == [3] * 5
    assert table.objective["same"] == pytest.approx(best.objective.mean(), rel=1e-3)
    assert (comparison.best_known <= comparison.tightest_bound * (1 + 1e-8)).all()


def test_a_step_binds_everyone():
    """2 bit need a power of 3/CNR, and 4 bit 15/CNR."""
    problem = ho.Problem([[9, 3, 2, 4], [1, 15, 1, 6]], 0, 4)
    comparison = ho.compare(problem, {"mine": [0, 0, 1, 1], "smooth": ho.solve(problem)}, step=2)
    assert comparison.table.objective["mine"] == pytest.approx(3 / 9 + 3 / 3 + 15 / 6)
    assert comparison.best_known == pytest.approx(3 / 9 + 3 / 4 + 15 / 15)
    assert comparison.table.rules_broken["smooth"] == "min-rate 1"


def test_a_broken_mask_is_named():
    problem = ho.Problem([[1, 1]], power=4, max_power=[1, 3])
    assert ho.compare(problem, {"even": ho.Allocation([0, 0], [2, 2])}, []).table.rules_broken.item() == "max-power 1"


def test_the_greedy_baseline_counts_capped_rates():
    """Uncapped, one subcarrier would seem to give the fixed-rate user its 2 Mbit/s."""
    problem = ho.Problem(np.full((2, 4), 99), [1, 0], [0, 2e6], 4, max_bits=1, bandwidth=1e6)
    assert ho.compare(problem, methods="rhee-cioffi").table.objective.item() == pytest.approx(2e6)


def test_a_cluster_takes_pairs():
    problem = ho.MulticellProblem(gains(2, 3, 6, 2), 1, 1, 10, synchronized=False)
    result = ho.solve(problem)
    algorithms = {
        "pair": (result.user, result.station),
        "pairs": list(zip(result.user, result.station, strict=True)),
        "two stations": lambda problem: ([0, 0, 1, 1, 2, 2], [0, 1, 0, 1, 0, 1]),
    }
    table = ho.compare(problem, algorithms).table
    assert list(table.index[3:]) == ["dual-rounding", "jbsa", "jbsa-sic", *BASELINES]
    assert table.objective.iloc[:2].tolist() == pytest.approx([result.objective.mean()] * 2)
    assert table.rules_broken["two stations"] == "one-station 2"


def test_batch_axes_are_kept_and_parts_are_joined_in_order():
    problem = ho.Problem(gains(2, 70, 2, 3), power=[[1], [100]])
    finished = problem.cnr.argmax(axis=-2)
    dataset = ho.compare(problem, {"mine": in_turn, "finished": finished}, []).to_xarray()
    assert dataset.objective.dims == ("batch_0", "batch_1", "algorithm") and dataset.loss_percent.units == "%"
    for name, user in (("mine", np.broadcast_to([0, 1, 0], finished.shape)), ("finished", finished)):
        assert dataset.objective.sel(algorithm=name).values == pytest.approx(ho.fill_power(problem, user).objective)


def test_processes_change_nothing(cell, capsys):
    algorithms = {"[/mine]": lambda problem: problem.cnr.argsort(axis=0)[1]}
    alone = ho.compare(cell, algorithms, ["issa"])
    shared = ho.compare(cell, algorithms, ["issa"], n_jobs=2, progress=True)
    assert np.array_equal(alone.objective, shared.objective, equal_nan=True)
    printed = capsys.readouterr()
    assert printed.out == "" and "100%" in printed.err
    lock = threading.Lock()
    with pytest.raises(ValueError, match="does not pickle"):
        ho.compare(cell, {"mine": lambda problem: lock}, [], n_jobs=2)


def test_processes_run_the_code_as_it_is_now(tmp_path, monkeypatch):
    problem, losses = ho.Problem(gains(2, 3, 8), power=10), []
    monkeypatch.syspath_prepend(tmp_path)
    for choice in ("argmin(axis=0)", "argmax(axis=-2)"):
        (tmp_path / "edited.py").write_text(f"def allocate(problem):\n    return problem.cnr.{choice}\n")
        module = importlib.reload(importlib.import_module("edited"))
        losses.append(ho.compare(problem, {"mine": module.allocate}, [], n_jobs=2).loss_percent.mean())
    assert losses[0] > 20 and losses[1] < 1e-3


def test_a_crash_costs_only_its_realisation():
    cnr = gains(51, 2, 4)  # more than there are parts, so that the crash has a neighbour
    fatal = cnr[2, 0, 0]
    algorithms = {"mine": lambda problem: os._exit(1) if problem.cnr[0, 0] == fatal else problem.cnr.argmax(axis=0)}
    with pytest.warns(UserWarning, match="In 1 of 51 realisations, first in 2, .* ended its process"):
        table = ho.compare(ho.Problem(cnr, power=10), algorithms, ["best-user"], n_jobs=2).table
    assert (table.scored.tolist(), table.rules_broken.tolist()) == ([50, 51], ["error 1", ""])


def test_an_algorithm_that_always_crashes_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_MOST_CRASHES", 1)
    algorithms = {"mine": lambda problem: (tmp_path / str(os.getpid())).touch() or os._exit(1)}
    with pytest.warns(UserWarning, match="In 9 of 9"):
        ho.compare(ho.Problem(gains(9, 2, 4), power=10), algorithms, [], n_jobs=2)
    assert len(list(tmp_path.iterdir())) <= 2


@pytest.mark.skipif(os.name != "posix", reason="Windows does not report the time of children")
@pytest.mark.parametrize("work", ["while time.process_time() < 0.1: pass", "time.sleep(0.1)"])
def test_the_time_of_another_program_counts(work):
    def allocate(problem):
        subprocess.run([sys.executable, "-S", "-c", f"import time\n{work}"], check=True)

    assert ho.compare(ho.Problem([[1, 2]], power=1), {"mine": allocate}, []).call_seconds.item() >= 0.1


def test_options_reach_the_methods_that_take_them():
    problem = ho.Problem(gains(6, 6, 32), 1, 6, 20)
    objective = ho.compare(problem, methods=["issa", "best-user"], iterations=1).objective[:, 0]
    assert objective == pytest.approx(ho.solve(problem, "issa", iterations=1).objective)
    assert objective != pytest.approx(ho.solve(problem, "issa").objective)


def test_the_picture_shows_the_table(cell, tmp_path):
    name = "$\\bad{$"
    comparison = ho.compare(cell, {name: in_turn, "措交": ho.solve(cell)}, [])
    figure = comparison.plot()
    figure.savefig(tmp_path / "shown.png")
    assert plt.fignum_exists(figure.number)
    plt.close(figure)
    loss = comparison.plot(tmp_path / "saved.pdf").axes[0]
    assert [label.get_text() for label in loss.get_yticklabels()] == ["algorithm 1", name]
    row = comparison.table.loc[name]
    assert [bar.get_width() for bar in loss.patches[2:]] == pytest.approx([row.loss_percent, row.uncertainty_percent])
    assert (tmp_path / "saved.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithms": in_turn}, "must be a dict"),
        ({"algorithms": {"issa": in_turn}}, "name of a built-in method"),
        ({"algorithms": {"best-user": in_turn}, "methods": ["best-user"]}, "give it another"),
        ({"algorithms": {1: in_turn}}, "name must be some text"),
        ({"algorithms": {"mine": "mine.py"}}, "must be a function or a batch"),
        ({"algorithms": {"net": np.zeros((5, 8))}}, r"answers of 'net'.*\(6, 8\).*\(5, 8\)"),
        ({"algorithms": {"net": np.zeros((6, 3, 8))}}, "argmax"),
        ({"algorithms": {"net": [None]}}, "has 1 answers"),
        ({"methods": ["best"]}, "unknown method 'best'.*round-robin"),
        ({"methods": ["jbsa"]}, "cannot take single-cell"),
        ({"methods": []}, "no algorithm and no method"),
        ({"time_limit": 1}, "none of the methods.*time_limit"),
        ({"step": 1e-3}, "over 512 levels"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_arguments(cell, arguments, message):
    with pytest.raises(ValueError, match=message):
        ho.compare(cell, **arguments)


def test_heavy_libraries_load_only_for_the_table_and_the_picture():
    script = "import sys, hetofdm as ho; ho.compare(ho.Problem([[1, 2]], power=1)); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "xarray", "matplotlib", "snakemake", "pydantic"} & set(loaded)
