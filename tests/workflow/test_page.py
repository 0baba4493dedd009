"""index.html as a browser shows it."""

import pytest
from browser import CHROMIUM, inspect

from hetofdm.study.claims import CLAIMS
from hetofdm.study.figures.catalog import CAPTIONS

pytestmark = [
    pytest.mark.xdist_group("smoke"),
    pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed; .ci/run installs it"),
]

PHONE, DESKTOP = 320, 1280


@pytest.fixture(scope="module")
def phone(smoke):
    return inspect(smoke.figures, PHONE)


@pytest.fixture(scope="module")
def desktop(smoke):
    return inspect(smoke.figures, DESKTOP)


def test_every_picture_loads(phone):
    assert (phone["pictures"], phone["broken_pictures"]) == (len(CAPTIONS), [])


def test_every_link_resolves(phone):
    assert phone["dead_links"] == []


def test_nothing_overflows(phone, desktop):
    assert phone["overflow"] == desktop["overflow"] == 0


def test_a_name_with_markup_stays_text(smoke, phone):
    assert "<img" in smoke.results.name and smoke.results.name in phone["text"]


def test_a_figure_is_on_the_first_screen_and_the_full_table_comes_last(desktop):
    top = {name: box["top"] for name, box in desktop["boxes"].items()}
    assert top["summary"] < top["fig_1_1"] < 600
    assert max(top[name] for name in CAPTIONS) < min(top[f"claim-{id}"] for id in CLAIMS)


def test_claims_stand_beside_their_figure_or_on_a_phone_below_it(phone, desktop):
    for name in {claim.figure for claim in CLAIMS.values()} & set(CAPTIONS):
        picture, claims = (desktop["boxes"][f"{name} {part}"] for part in ("img", "ul"))
        assert claims["left"] >= picture["right"] and claims["top"] < picture["bottom"], name
        assert phone["boxes"][f"{name} ul"]["top"] >= phone["boxes"][f"{name} img"]["bottom"], name


def test_the_inspector_finds_a_page_s_faults(tmp_path):
    page = '<!doctype html><img src="a.png"><a href="b.csv">b</a><a href="#c">c</a><p style="width: 400px">wide</p>'
    (tmp_path / "index.html").write_text(page)
    found = inspect(tmp_path, PHONE)
    assert (found["broken_pictures"], found["dead_links"]) == (["a.png"], ["b.csv", "#c"]) and found["overflow"] > 0
