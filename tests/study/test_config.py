"""Validation of the config, and the jobs that it gives."""

import re

import pytest
from workflows import ROOT, config

from hetofdm.study.errors import StudyError
from hetofdm.study.pipeline.plan import Plan


def changed(name, **section):
    return {"experiments": {name: section}}


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"sead": 1}, "sead: unknown key; the nearest valid one is seed"),
        ({"channel": {"decay": 3}}, "channel.decay: unknown key; the nearest valid one is channel.decay_db"),
        ({"power_dbw": 3}, "the nearest valid one is scenario.power_dbw"),
        (changed("cell_user"), "the nearest valid one is experiments.cell_users"),
        (changed("energy", scenario={"ma_user": 2}), "experiments.energy.scenario.ma_users"),
        ({"channel": {"profile": "EVB"}}, "'EVA'"),
        ({"realizations": 0}, "realizations: Input should be greater than or equal to 1"),
        ({"realizations": 2.5}, "realizations: Input should be a valid integer"),
        ({"realizations": True}, "realizations: must be a number"),
        ({"rho": float("nan")}, "rho: Input should be a finite number"),
        ({"channel": 5}, "channel: must be a section of keys"),
        ({"scenario": None}, "scenario: must be a section of keys"),
        ({"results_dir": "a{b}"}, "results_dir: must not contain braces"),
        ({"scenario": {"min_rates": [20, 10]}}, "scenario.min_rates: must be [lowest, highest]"),
        ({"scenario": {"power_dbw": None}}, "RA users need a power limit"),
        (changed("cell_users", grid=[]), "experiments.cell_users.grid: List should have at least 1 item"),
        (changed("cell_users", grid=[2, 2]), "must not name a value twice"),
        (changed("cell_subcarriers", grid=[4]), "at subcarriers=4: 6 users with minimum rates need at least 6"),
        (changed("duality_gap", grid=[30]), "exhaustive search with 2 users takes at most 22 subcarriers"),
        (changed("cluster_stations", grid=[1]), "a cluster has at least 2 stations"),
        ({"channel": {"decay_db_per_tap": -1}}, "channel.decay_db_per_tap: Input should be greater than or equal to 0"),
        (changed("station_selection", text_users={"ma_users": 60}), "63 users with minimum rates need at least 63"),
        ({"sensitivity": {"claims": ["gap-decai"]}}, "the nearest valid one is gap-decay"),
        ({"sensitivity": {"variants": {"odd": {"rh": 1}}}}, "In sensitivity.variants.odd"),
        ({"sensitivity": {"variants": {"default": {"rho": 1}}}}, "sensitivity.variants.default: that name is"),
        ({"compare": {"algorithms": {"issa": "a.py"}}}, "has the name of a built-in method"),
        ({"compare": {"radio": {"table": "lte"}}}, "compare: radio: table must be a RateTable or one of nr-cqi-1"),
    ],
)
def test_a_mistake_is_named(overlay, message):
    with pytest.raises(StudyError, match=re.escape(message)) as caught:
        Plan(config(overlay)).variants()
    assert len(str(caught.value).splitlines()) == 2


@pytest.mark.parametrize("nothing", ["null", "~", ""])
def test_null_may_come_as_text(nothing):
    overlay = {"scenario": {"taps": nothing}, "sensitivity": {"variants": {"clarke": nothing}}}
    plan = Plan(config({"scenario": {"taps": 3}}, overlay))
    assert plan.experiments["cell_users"].settings["scenario"]["taps"] is None and "clarke" not in plan.variants()


def test_the_full_grid_has_the_thesis_sizes():
    plans = Plan(config()).experiments
    assert plans["cluster_users"].realizations == 1000 and plans["station_selection"].realizations == 200
    scenario = plans["cluster_users"].points["users=6"]["scenario"]
    assert [scenario[key] for key in ("ra_users", "ma_users", "subcarriers", "stations")] == [6, 6, 128, 3]


def test_the_large_study_fits_a_schedulers_queue():
    plans = Plan(config("large")).experiments
    assert plans["cell_users"].realizations == 100_000
    assert sum(len(plan.blocks()) + 1 for plan in plans.values()) < 1000


def test_the_reference_names_every_key():
    def keys(section):
        for key, value in section.items():
            yield key
            if isinstance(value, dict) and key not in ("variants", "algorithms"):
                yield from keys(value)

    reference = (ROOT / "docs/configuration.md").read_text(encoding="utf-8")
    assert {key for key in keys(config()) if not re.search(rf"[`.]{key}[`.]", reference)} == set()
