"""Each kind of rule on made-up curves: it passes the shape that the thesis names, and fails its near relations."""

import json

import numpy as np
import pytest
import xarray as xr

from hetofdm.study.claims import CLAIMS, measures, ranges
from hetofdm.study.claims.rules import Claim

USERS, SUBCARRIERS, STATIONS = np.arange(1, 7), np.arange(48, 129, 16), np.arange(2, 6)
GRIDS = pytest.mark.parametrize("x", [USERS, USERS[2:], SUBCARRIERS, STATIONS], ids=["K", "K from C", "N", "C"])


def drawn(means, noise=0.01):
    """400 realisations around these means."""
    means = np.asarray(means, dtype=float)
    return means[..., None] * np.random.default_rng(0).normal(1, noise, (*means.shape, 400))


def verdict(agrees, measure, x=USERS):
    data = xr.Dataset({"bound": ("x", np.ones(len(x)))}, {"x": x})
    return Claim("", "", "", "", "", agrees, measure).judge(data).verdict


def results(coords, config=None, **means):
    """A dataset whose variables are drawn around these means, on the first of the `coords` or on all."""
    variables = {name: ((*list(coords)[: np.ndim(y)], "realization"), drawn(y, 1e-4)) for name, y in means.items()}
    return xr.Dataset(variables, coords, {"config": json.dumps(config)})


def straight(x, y, noise=0.01):
    return verdict(ranges.STRAIGHT, lambda data: measures.bend(data, drawn(y, noise)), x)


@GRIDS
def test_linear_passes_a_line_with_a_fixed_cost(x):
    assert straight(x, 3 * x + x[-1]) == "reproduced"


@GRIDS
@pytest.mark.parametrize(
    "shape",
    [
        pytest.param(lambda x: x**2, id="parabola"),
        pytest.param(lambda x: 2 * x[-1] - x, id="falling line"),
        pytest.param(lambda x: 2 - (x[0] / x) ** 2, id="saturation"),
        pytest.param(lambda x: 1 + (x > x.mean()), id="step"),
    ],
)
def test_linear_fails_other_shapes(x, shape):
    assert straight(x, shape(x)) == "differs"


def test_linear_is_undecided_on_two_points_and_in_noise():
    assert straight(USERS[:2], USERS[:2]) == straight(USERS, 10 + USERS, noise=1) == "inconclusive"


@pytest.mark.parametrize(
    ("claim", "x"), [("gap-decay", 2 ** np.arange(3, 8)), ("gap-decay.small-sizes", np.arange(8, 17, 2))]
)
def test_exponential_fails_a_power_law(claim, x):
    def judged(gap):
        dims = ("subcarriers", "realization")
        data = xr.Dataset({"optimum": (dims, 1 - drawn(gap))}, {"subcarriers": x})
        return CLAIMS[claim].judge(data.assign(bound=xr.ones_like(data.optimum))).verdict

    assert [judged(np.exp(-0.1 * x)), judged(x**-2.4)] == ["reproduced", "differs"]


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        ([6, 5, 4, 3, 2, 1], "reproduced"),
        ([6, 3, 2, 2, 2, 2], "reproduced"),
        ([6, 3, 2, 1, 2, 3], "differs"),  # a U whose fitted slope is negative
        ([5, 6, 5, 4, 3, 2], "differs"),
        ([1, 2, 3, 4, 5, 6], "differs"),
        ([3, 3, 3, 3, 3, 3], "inconclusive"),
    ],
)
def test_a_trend_fails_a_curve_that_turns(y, expected):
    assert verdict(ranges.NEGATIVE, lambda data: measures.falling(data, drawn(y))) == expected
    assert verdict(ranges.POSITIVE, lambda data: measures.rising(data, 7 - drawn(y))) == expected


@pytest.mark.parametrize(("first", "expected"), [([9, 8, 7, 6, 5, 4], "reproduced"), ([9, 8, 6, 4, 4, 5], "differs")])
def test_falling_all_along_looks_at_every_curve(first, expected):
    curves = drawn([first, [6, 5, 4, 3, 2, 1]])
    assert verdict(ranges.NEGATIVE, lambda data: measures.steepest_rise(data, curves)) == expected


@pytest.mark.parametrize(("y", "expected"), [([2, 2.2, 2.1], "reproduced"), ([2, 4, 2], "differs")])
def test_insensitive_and_constant_fail_a_hump_without_slope(y, expected):
    assert verdict(ranges.NEGLIGIBLE, lambda _: measures.spread(drawn(y))) == expected
    assert verdict(ranges.FLAT, lambda _: measures.spread(drawn(y), np.divide)) == expected


@pytest.mark.parametrize(("y", "expected"), [([1, 3, 2], "reproduced"), ([1, 3, 4], "differs"), ([3, 1, 3], "differs")])
def test_a_peak_fails_a_rise_and_a_valley(y, expected):
    assert verdict(ranges.POSITIVE, lambda _: measures.peak(drawn(y))) == expected


@pytest.mark.parametrize(
    ("losses", "expected"), [([8, 4, 2, 1], "reproduced"), ([8, 7, 5, 1], "differs"), ([8, 4, 2, 3], "differs")]
)
def test_convergence_fails_growing_gains_and_a_relapse(losses, expected):
    curves = [drawn([loss, loss]) for loss in losses]
    assert verdict(ranges.POSITIVE, lambda _: measures.shrinking_gains(*curves)) == expected


@pytest.mark.parametrize(
    ("claim", "labels"),
    [
        ("issa-converges.beyond-5", {f"issa-{count}": count for count in (1, 5, 10)}),
        ("er-loss-trend.converges", {f"equal-rate-{count}": count for count in (1, 4, 5)}),
    ],
)
def test_convergence_at_a_count_fails_a_steady_gain(claim, labels):
    def judged(loss):
        coords = {"users": [1], "algorithm": list(labels)}
        data = results(coords, {"settled_iterations": 10}, bound=[100], objective=[100 - loss])
        return CLAIMS[claim].judge(data).verdict

    counts = np.array(list(labels.values()))
    assert [judged(1 + 9 * 0.3**counts), judged(12.0 - counts)] == ["reproduced", "differs"]


@pytest.mark.parametrize(("bad", "expected"), [(0, "reproduced"), (5, "differs"), (20, "differs"), (25, "reproduced")])
def test_negligible_fails_at_one_power_of_those_that_the_thesis_names(bad, expected):
    powers = np.arange(0, 26, 5)
    rate = np.where(powers == bad, 98, 99.9)[:, None]
    data = results({"power_dbw": powers, "frame_length": [10]}, rate=rate, perfect_rate=np.full_like(rate, 100))
    assert CLAIMS["csi-noise"].judge(data).verdict == expected


@pytest.mark.parametrize(
    ("ratios", "expected"), [([0.95, 1.05], "reproduced"), ([0.85, 1.05], "differs"), ([0.95, 1.15], "differs")]
)
def test_similar_fails_at_one_point_on_either_side(ratios, expected):
    coords = {"ma_users": [4, 12], "frame_length": [48]}
    data = results(coords, equal_rate=np.transpose([ratios]), bound=np.ones((2, 1)))
    assert CLAIMS["er-energy"].judge(data).verdict == expected


@pytest.mark.parametrize(("peak", "expected"), [(7.34, "differs"), (7.37, "reproduced"), (7.46, "differs")])
def test_an_exact_figure_fails_in_its_last_digit(peak, expected):
    data = xr.Dataset({"ra_loss": (("power_dbw", "realization"), [[1], [peak], [2]])})
    assert CLAIMS["er-ra-peak"].judge(data).verdict == expected


@pytest.mark.parametrize(("infeasible", "expected"), [(50, "differs"), (100, "inconclusive"), (150, "reproduced")])
def test_often_fails_what_is_rare(infeasible, expected):
    objective = [np.where(np.arange(1000) < infeasible, np.nan, 1)]
    data = xr.Dataset({"objective": (("users", "realization"), objective)}, {"users": [7]})
    assert CLAIMS["infeasible-onset"].judge(data).verdict == expected


@pytest.mark.parametrize(("ratio", "similar", "rough"), [(1.05, True, True), (0.8, False, True), (1.6, False, False)])
def test_a_ratio_fails_beyond_its_tolerance(ratio, similar, rough):
    def holds(agrees):
        return verdict(agrees, lambda _: measures.pooled_ratio(drawn([ratio]), drawn([1], 0))) == "reproduced"

    assert (holds(ranges.quoted(1)), holds(ranges.roughly(1))) == (similar, rough)


@pytest.mark.parametrize(("found", "expected"), [(0, "reproduced"), (1, "differs")])
def test_always_fails_on_one_counterexample(found, expected):
    assert verdict(ranges.Range(0, 0), lambda _: measures.counterexamples(np.arange(1000) < found)) == expected


@pytest.mark.parametrize(("exponent", "expected"), [(1.1, "reproduced"), (1.8, "differs")])
def test_an_order_fails_if_one_method_has_the_next(exponent, expected):
    coords = {"growth": ["cluster-stations"], "algorithm": ["issa", "issa-sic"]}
    data = xr.Dataset({"time_growth": ((*coords, "realization"), drawn([[1, exponent]]))}, coords)
    assert CLAIMS["mc-order.stations"].judge(data).verdict == expected
