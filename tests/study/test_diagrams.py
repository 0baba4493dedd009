"""The diagrams are legible and repeatable, and the numbers in them are right."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import hetofdm as ho
from hetofdm.study.figures import style
from hetofdm.study.figures.diagrams import DIAGRAMS, golden_section, water_levels
from hetofdm.thesis.equal_rate import power_by_count


def text_extents(figure):
    """Every visible piece of text with its box in pixels. Tick labels come with their whole axis."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    extents = [("legend", legend.get_window_extent(renderer)) for legend in figure.legends]
    for axes in figure.axes:
        extents += [(text.get_text(), text.get_window_extent(renderer)) for text in axes.texts if text.get_text()]
        if axes.axison:
            extents += [(axis.get_label_text(), axis.get_tightbbox(renderer)) for axis in (axes.xaxis, axes.yaxis)]
    # A shared axis without labels has no box.
    return [(text, box) for text, box in extents if box is not None]


@pytest.mark.parametrize("name", DIAGRAMS)
def test_text_is_neither_clipped_nor_overlapping(name):
    with style.house_style():
        figure = DIAGRAMS[name].draw()
        extents = text_extents(figure)
        drawn = figure.get_tightbbox()
    width, height = figure.get_size_inches()
    assert drawn.x0 >= 0 and drawn.y0 >= 0 and drawn.x1 <= width + 1e-9 and drawn.y1 <= height + 1e-9
    assert [(a, b) for (a, box_a), (b, box_b) in combinations(extents, 2) if box_a.overlaps(box_b)] == []


def test_captions_are_plain_sentences():
    for diagram in DIAGRAMS.values():
        assert diagram.caption.endswith(".")
        assert not set(diagram.caption) & set("$\\")


def test_drawing_twice_gives_the_same_bytes(tmp_path):
    paths = [tmp_path / "first.pdf", tmp_path / "second.pdf"]
    for path in paths:
        with style.house_style():
            style.save_all(DIAGRAMS["fig_3_5"].draw(), [path])
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_excluding_matches_water_filling_from_scratch():
    before, after = water_levels.exclusion()
    assert after.level > before.level
    for filling in (before, after):
        expected = ho.waterfill(filling.cnr[filling.held], rate=water_levels.RATE)
        np.testing.assert_allclose(filling.power[filling.held], expected)


def test_including_turns_one_power_negative_and_overstates_the_saving():
    before, after = water_levels.inclusion()
    assert (before.power[before.held] > 0).all()
    assert (after.power < 0).sum() == 1
    assert np.log2(1 + after.power * after.cnr).sum() == pytest.approx(water_levels.RATE)
    assert after.power.sum() < ho.waterfill(after.cnr, rate=water_levels.RATE).sum() < before.power.sum()


def test_golden_section_panels_show_both_outcomes_from_a_valid_bracket():
    a, c, x, b = (count - 1 for count in golden_section.probes())
    left, right = (power_by_count(golden_section.CNR, rate) for rate in golden_section.RATES)
    for power in (left, right):
        assert power[c] < min(power[a], power[b])
    assert left[c] < left[x] and a < left.argmin() < x
    assert right[c] > right[x] and c < right.argmin() < b
