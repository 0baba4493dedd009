"""Errors, the audit, and the shape of the public interface."""

import re
import subprocess
import sys

import numpy as np
import pytest

import hetofdm as ho

CELL = ho.Problem([[4, 1, 2], [1, 3, 2]], weights=[1, 0], min_rates=[0, 2], power=3.0)
CLUSTER = ho.MulticellProblem(np.ones((2, 3, 2)), power=[1, 2])
LOOSE_CLUSTER = ho.MulticellProblem(np.ones((2, 3, 2)), power=1, synchronized=False)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ho.Problem([[1, np.nan]], power=1), "cnr[0, 1] is nan"),
        (lambda: ho.Problem([[1, 2], [3, -4]], power=1), "cnr[1, 1] is -4.0"),
        (lambda: ho.Problem([[1, np.inf]], power=1), "cnr[0, 1] is inf"),
        (lambda: ho.Problem([[1, 1j]], power=1), "cnr must be real"),
        (lambda: ho.Problem([[1, 2], [3]], power=1), "cnr must be a rectangular"),
        (lambda: ho.Problem([["a"]], power=1), "cnr must hold numbers"),
        (lambda: ho.Problem([1, 2], power=1), "cnr has shape (2,)"),
        (lambda: ho.Problem(np.ones((2, 0)), power=1), "at least one of each"),
        (lambda: ho.Problem([[1], [2]], [1, 2, 3], power=1), "weights has shape (3,)"),
        (lambda: ho.Problem([[1], [2]], 1, [1, -2], 1), "min_rates[1] is -2.0"),
        (lambda: ho.Problem([[1]], power=0), "power is 0.0"),
        (lambda: ho.Problem([[5]], power=1e308), "too large to compute with"),
        (lambda: ho.Problem([[5]], power=1, bandwidth=1e308), "too large to compute with"),
        (lambda: ho.Problem([[1]]), "power must be given"),
        (lambda: ho.MulticellProblem(np.ones((2, 3, 2)), power=[1, 2, 3]), "power has shape (3,)"),
        (lambda: ho.MulticellProblem(np.ones((2, 3, 2)), power=1, synchronized="no"), "synchronized must be"),
        (lambda: ho.solve([[1]]), "problem must be"),
        (lambda: ho.solve(CELL, "isa-sic"), "did you mean 'issa-sic'"),
        (lambda: ho.solve(CELL, "jbsa"), "cannot take single-cell"),
        (lambda: ho.solve(CLUSTER, "jbsa-sic"), "cannot take synchronized"),
        (lambda: ho.solve(CLUSTER, "equal-rate"), "cannot take synchronized"),
        (lambda: ho.solve(LOOSE_CLUSTER, "issa"), "cannot take unsynchronized"),
        (lambda: ho.solve(CELL, "equal-rate-swap"), "weights[0] is 1.0"),
        (lambda: ho.solve(ho.Problem(np.ones((6, 128)), power=1), "exhaustive"), "limit is 4,194,304"),
        (lambda: ho.solve(CELL, "issa", rho=0.1), "no option 'rho'"),
        (lambda: ho.solve(CELL, "issa", iterations=0), "iterations must be"),
        (lambda: ho.solve(CELL, "branch-and-bound", time_limit=-1), "time_limit must be"),
        (lambda: ho.solve(CELL, step=0), "step must be"),
        (lambda: ho.solve(CELL, n_jobs=0), "n_jobs must be"),
        (lambda: ho.dual_bound(CELL, "simplex"), "method must be one of newton, ellipsoid"),
        (lambda: ho.waterfill([1, 2]), "exactly one of"),
        (lambda: ho.waterfill([1, 2], power=1, rate=1), "exactly one of"),
        (lambda: ho.waterfill([0, 0], rate=1), "every cnr"),
        (lambda: ho.load_bits([1, -2], rate=1), "cnr[1] is -2.0"),
        (lambda: ho.fill_power(CELL, [0, 1]), "user must hold one number a subcarrier"),
        (lambda: ho.fill_power(CELL, [0, 1, 2]), "user[2] is 2.0"),
        (lambda: ho.fill_power(CLUSTER, [0, 1, 1]), "station must hold"),
        (lambda: ho.fill_power(LOOSE_CLUSTER, [0, 1, 1], [0, 0, 1]), "not synchronised"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


def test_the_audit_recomputes_rates():
    report = ho.audit(CELL, ho.Allocation(user=[0, 1, -1], power=[1.75, 1, 0]))
    assert report.ok
    np.testing.assert_allclose(report.user_rate, [3, 2])
    assert (report.objective, report.station_power.tolist()) == (pytest.approx(3), [2.75])


@pytest.mark.parametrize(
    ("problem", "allocation", "rule"),
    [
        (CELL, ([0, 1, 0], [2, 1, 1]), "power-limit"),
        (CELL, ([0, 1, 0], [1, 0.9, 1]), "min-rate"),
        (CELL, ([0, 1, 0], [-1, 1, 1]), "negative-power"),
        (CELL, ([0, 1, 0], [np.nan, 1, 1]), "negative-power"),
        (CELL, ([0, 1, 2], [1, 1, 0]), "assignment"),
        (CELL, ([0, 1, -1], [1, 1, 1]), "assignment"),
        (CLUSTER, ([0, 1, 1], [1.5, 1, 1], [0, 1, 1]), "power-limit"),
        (LOOSE_CLUSTER, ([0, 1, 1], [0.1, 0.1, 0.1], [0, 0, 1]), "one-station"),
    ],
)
def test_the_audit_names_each_violation(problem, allocation, rule):
    report = ho.audit(problem, ho.Allocation(*allocation))
    assert not report.ok
    assert [name for name, broken in report.violations.items() if broken] == [rule]


def test_a_single_realisation_gives_scalars_and_a_dataset():
    result = ho.solve(CELL)
    assert result.status == "optimal" and isinstance(result.status, str) and isinstance(result.objective, float)
    dataset = result.to_xarray()
    assert dict(dataset.sizes) == {"subcarrier": 3, "user_index": 2}
    assert dataset.power.attrs["units"] == "W" and dataset.attrs["method"] == "dual-rounding"


def test_weights_are_used_as_given():
    tripled = ho.Problem(CELL.cnr, CELL.weights * 3, CELL.min_rates, CELL.power)
    assert ho.solve(tripled).objective == pytest.approx(3 * ho.solve(CELL).objective)


def test_importing_the_library_loads_no_heavy_package():
    code = "import sys, hetofdm; print({'xarray', 'matplotlib', 'snakemake', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
