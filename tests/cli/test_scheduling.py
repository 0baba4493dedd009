"""Users' own power, queues, equal rates, few users and fairness on the command line. Values are worked by hand."""

import re
from pathlib import Path

import pytest
import xarray

APART = "anna,3,0\nben,0,1\n"  # each user has one subcarrier to itself


@pytest.mark.parametrize(
    ("options", "rates"),
    [
        ("--user-power 30dBm", [2, 1]),
        ("--user-power 1,3", [2, 2]),
        ("--user-power 1,inf --power 8", [2, 3]),
        ("--power 4 --max-rates 2,inf", [2, 2]),
        ("--power 4 --bandwidth 1MHz --max-rates 2Mbps,1Mbps", [2e6, 1e6]),
        ("--power 1 --max-users 1", [2, 0]),
        ("--power 4 --fairness max-min", [2, 2]),
        ("--power 2 --fairness Max-Min --weights 2,1", [2, 1]),
    ],
)
def test_each_option_shapes_the_rates(solve, parse, options, rates):
    assert parse(solve(APART, f"{options} --json"))["user_rate"] == pytest.approx(rates, rel=1e-4)


def test_equal_rates(solve, parse):
    assert parse(solve("3,1", "--power 4 --equal-rates --json"))["power"] == pytest.approx([1, 3])


def test_values_come_from_files_and_those_are_never_overwritten(solve, parse):
    Path("watts.csv").write_text("1W\n3W\n")
    Path("queues.csv").write_text("1\ninf\n")
    options = "--user-power watts.csv --max-rates queues.csv"
    assert parse(solve(APART, f"{options} --json"))["user_rate"] == pytest.approx([1, 2])
    solve(APART, f"{options} -o queues.csv", 2)
    assert Path("queues.csv").read_text() == "1\ninf\n"


def test_the_report_shows_each_users_limits_and_the_files_what_counts(solve):
    text = solve(APART, "--user-power 1,3 --max-rates 1.5,inf --step 1 -o out.nc").stdout
    assert re.search(r"Min rate +Max rate +Rate \(bit/symbol\) +Limit \(W\) +Power \(W\)", text)
    assert re.search(r"anna +1 +0 +1.5 +1.5 +1 +1 +1\nben +1 +0 +inf +2 +3 +3 +1\n", text)
    saved = xarray.load_dataset("out.nc")
    assert saved.rate.values == pytest.approx([2, 2]) and saved.user_rate.values == pytest.approx([1.5, 2])


@pytest.mark.parametrize(
    ("fairness", "objective"),
    [("max-min", r"1 bit/symbol \(least rate over weight"), ("proportional", r"1.41421\d+ bit/symbol \(weighted geo")],
)
def test_a_fair_objective_has_its_name(solve, fairness, objective):
    outcome = solve(APART, f"--user-power 1 --fairness {fairness}")
    assert re.search(objective, outcome.stdout) and "note" not in outcome.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--user-power 1,2,3", "--user-power has 3 values, but the file has 2 user"),
        ("--user-power 1,inf", "leaves a user without a limit"),
        ("--user-power 0", "for 1 mW say 0dBm"),
        ("--user-power 1e305", "--user-power is too large"),
        ("--user-power 5kg", "--user-power has '5kg'"),
        ("--power 1 --max-rates 1Mbps", "needs the width of a column"),
        ("--power 1 --max-rates 9,1 --min-rates 2", "user ben has --max-rates 1, below its --min-rates 2"),
        ("--power 1 --max-users 0", "--max-users must be at least 1"),
        ("--power 1 --fairness fair", "takes max-min or proportional"),
        ("--power 1 --fairness max-min --circuit-power 1", "--fairness and --circuit-power each choose"),
        ("--fairness max-min --weights 0", "all weights are zero"),
    ],
)
def test_bad_input_names_its_flag(solve, options, message):
    assert message in solve(APART, options, 2).stderr


@pytest.mark.parametrize(
    ("gains", "options", "cause"),
    [
        (APART, "--power 9 --min-rates 1 --max-users 1", "2 users have a minimum rate, but --max-users is 1"),
        (APART, "--user-power 2 --min-rates 2", r"of user ben needs at least 3 W .* its --user-power is 2 W"),
        (APART, "--user-power 1,0 --min-rates 1", "of user ben needs .* its --user-power is 0 W"),
        ("3,1\n3,0.5", "--user-power 2 --min-rates 2", "within --user-power, .* user 0 would spend 3 W .* is 2 W"),
        (APART, "--user-power 5 --power 3 --min-rates 2", "need a power of 4 W .* the limit is 3 W"),
        ("4,1", "--power 3.5 --min-rates 4 --equal-rates", "need a power of 3.75 W .* without --equal-rates, 2.75 W"),
        ("7,1", "--max-power 1 --min-rates 4 --equal-rates", "under --max-power and --equal-rates, no sharing"),
        (APART, "--power 3 --min-rates 2 --fairness proportional", "need a power of 4 W"),
        (APART, "--power 3 --min-rates 2 --fairness max-min --max-rates 2 --max-users 2", "need a power of 4 W"),
    ],
)
def test_an_infeasible_problem_names_its_cause(solve, gains, options, cause):
    assert re.search(f"infeasible: .*{cause}", solve(gains, options, 1).stderr)


@pytest.mark.parametrize(
    ("gains", "options", "cause"),
    [
        (APART, "--fairness max-min --max-users 1", "2 users need a subcarrier while --max-users is 1"),
        ("3\n1", "--fairness proportional", "2 users need a subcarrier while there are only 1"),
        (APART, "--fairness max-min --max-rates 0,1", "no allocation does that"),
        ("3,1\n0,0", "--fairness max-min --method issa", "this method found no way"),
    ],
)
def test_a_fair_objective_of_zero_is_explained(solve, gains, options, cause):
    assert re.search(f"note: the objective is 0.*{cause}", solve(gains, f"--power 4 {options}").stderr)


def test_compare_takes_the_same_options(run):
    Path("gains.csv").write_text(APART)
    text = run("compare gains.csv --user-power 1 --max-rates 1.5 --equal-rates --max-users 1").stdout
    assert all(re.search(rf"^{name} +1.5 +0.000", text, re.MULTILINE) for name in ("max-weight", "greedy-uplink"))
    assert "--max-users is 1" in run("compare gains.csv --power 9 --min-rates 1 --max-users 1", 1).stderr
