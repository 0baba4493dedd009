"""Causes and their price: which variants run, and what is said of them."""

import json
from dataclasses import replace

import pytest
from workflows import config

from hetofdm.study.claims import CLAIMS, untimed_claims
from hetofdm.study.claims.rules import Finding
from hetofdm.study.pipeline.layout import Layout
from hetofdm.study.pipeline.plan import Plan
from hetofdm.study.report.sensitivity import read_runs, runs_table, skip_rule_caveat, with_causes
from hetofdm.study.report.verdicts import headline, timed_count
from hetofdm.study.tables.formats import write_table

CHANGES = {"mc-sic": "decay = 9"}


def findings(verdicts):
    return {id: Finding(id, "", "1", "", v, "unexplained" * (v == "differs")) for id, v in verdicts.items()}


USUAL = findings({"er-loss-trend": "reproduced", "mc-sic": "differs", "sync-gap": "reproduced", "csi-noise": "differs"})


def causes(variant):
    found = with_causes({"default": USUAL, "steeper-profile": findings(variant)}, CHANGES)
    return {finding.id: finding.cause for finding in found if finding.cause}


@pytest.mark.parametrize(
    ("others", "price"),
    [
        ({"er-loss-trend": "reproduced"}, "breaks no claim"),
        ({"er-loss-trend": "differs", "sync-gap": "differs"}, "breaks er-loss-trend and sync-gap"),
        (
            {"er-loss-trend": "differs", "sync-gap": "inconclusive"},
            "breaks er-loss-trend, and leaves sync-gap undecided",
        ),
    ],
)
def test_a_cause_names_every_claim_that_it_costs(others, price):
    assert causes({"mc-sic": "reproduced", "csi-noise": "reproduced", **others}) == {
        "mc-sic": f"open-setting: steeper-profile (decay = 9), which {price}",
        "csi-noise": "unexplained",  # it does not name that variant
    }


@pytest.mark.parametrize("verdict", ["differs", "inconclusive"])
def test_a_variant_is_no_cause_unless_the_claim_holds_under_it(verdict):
    assert causes({"mc-sic": verdict})["mc-sic"] == "unexplained"


def test_the_caveat_says_what_the_printed_skip_rule_changes(tmp_path):
    runs = {"default": USUAL, "skip-any": findings({"er-loss-trend": "differs", "mc-sic": "reproduced"})}
    write_table(runs_table(runs, USUAL), tmp_path / "variants.csv")
    caveat = skip_rule_caveat(read_runs(tmp_path / "variants.csv"))
    assert caveat.endswith("skip rule. The printed rule breaks er-loss-trend and rescues mc-sic.")
    assert "printed" not in skip_rule_caveat({"default": USUAL})


def test_the_headline_counts_neither_timed_claims_nor_our_own():
    found = [*USUAL.values(), *findings({"time-linear": "differs", "infeasible-onset.estimate": "reproduced"}).values()]
    found[1] = replace(found[1], cause="open-setting: a (b = 1)")
    assert headline(found) == [
        "Of the thesis's 4 claims that need no clock, 2 reproduce, 2 differ and 0 are inconclusive.",
        "Of those that differ, 0 are false as printed, 1 is true for another value of an open setting "
        "and 1 is unexplained.",
    ]
    assert timed_count(found).endswith("0 reproduce, 1 differs and 0 are inconclusive.")


def test_a_default_run_tries_each_cause_on_every_experiment_that_it_changes():
    trials = json.loads(Layout(config()).trial_argument)
    tried = {variant: {name.split("/")[1] for name in names} for variant, names in trials["results"]}
    assert set(tried) == {"skip-any"} | {claim.holds_under for claim in CLAIMS.values() if claim.holds_under}
    assert tried["steeper-profile"] == {CLAIMS[id].experiment for id in untimed_claims()} - {"equal_rate_example"}
    assert tried["three-users"] == {"station_selection"}
    assert trials["changes"]["sync-gap.exceeds-loss"] == "scenario.ma_users = 0"


def test_a_variant_of_one_sweep_gets_the_others_that_a_claim_covers():
    variant = {"experiments": {"cluster_stations": {"grid": [2, 3]}}}
    layout = Layout(config({"sensitivity": {"claims": ["mc-sic.saving"], "variants": {"few": variant}}}))
    files = dict(json.loads(layout.sensitivity_argument)["results"])["few"]
    assert [name.split("/")[1] for name in files] == ["cluster_users", "cluster_subcarriers", "cluster_stations"]


def test_too_few_realisations_try_no_variant():
    assert Layout(config({"realizations": 50})).trial_datasets == []


def test_variants_share_the_results_that_are_the_same():
    files = Layout(config()).sensitivity_datasets
    assert "results/sensitivity/inferred/cluster_users.nc" in files
    assert "results/sensitivity/inferred/cell_users.nc" not in files


def test_the_study_runs_only_what_the_named_claims_read():
    layout = Layout(config({"sensitivity": {"claims": ["csi-delay"]}}))
    files = layout.sensitivity_defaults + layout.sensitivity_datasets
    assert {file.rpartition("/")[2] for file in files} == {"csi_delay.nc"} and len(files) > 3


def test_a_variant_gets_no_more_realisations_than_the_run():
    assert Plan(config("smoke")).variants()["inferred"].config.realizations == 12


def test_the_variant_inferred_is_the_config_of_that_name():
    assert Plan(config()).variants()["inferred"].experiments == Plan(config("inferred")).experiments
