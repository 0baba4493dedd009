"""Every figure's numbers and picture against the committed baselines. `make baselines` renews them."""

import csv
import io
import re
import shutil
from dataclasses import replace
from functools import cache

import matplotlib
import numpy as np
import pytest
from matplotlib.testing.compare import compare_images
from PIL import Image, ImageOps
from workflows import BASELINES, ROOT

from hetofdm.study.figures.catalog import CAPTIONS, DATA_FIGURES, DIAGRAMS
from hetofdm.study.figures.curves import TIME_LABEL
from hetofdm.study.figures.render import draw, wrapped
from hetofdm.study.figures.style import house_style
from hetofdm.study.pipeline.reading import open_each
from hetofdm.study.statistics import Estimate
from hetofdm.study.tables.thesis import TABLES

pytestmark = pytest.mark.xdist_group("smoke")

Y_COLUMNS = ("y", "ci_low", "ci_high")
RELATIVE = 1e-4
# Another CPU may stop Newton's method elsewhere within 1e-6, and branch and bound within 1e-4.
PERCENT_POINTS, PROVEN_PERCENT_POINTS = 5e-4, 2e-2
RENEW = "If the change is meant, run `make baselines`."
PINNED = re.search(r"^matplotlib==([\w.]+)", (ROOT / "constraints.txt").read_text(), re.MULTILINE)[1]


@pytest.fixture
def renewing(request):
    return request.config.getoption("--renew-baselines")


def read_series(path):
    """{(panel, series): {column: numbers}}, in the file's order."""
    series = {}
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            columns = series.setdefault((row.pop("panel", ""), row.pop("series")), {})
            for column, cell in row.items():
                columns[column] = np.append(columns.get(column, []), float(cell or "nan"))
    return series


@cache
def plot_of(name, smoke):
    figure = DATA_FIGURES[name]
    files = [smoke.results / f"{figure.experiment}{end}.nc" for end in ["", *["_timing"] * figure.timed]]
    return figure.describe(*open_each(files))


def panel_key(plot, panel):
    return panel.title if len(plot.panels) > 1 else ""


@pytest.mark.parametrize("name", DATA_FIGURES)
def test_numbers(name, smoke, renewing):
    produced, baseline = smoke.figures / f"{name}.csv", BASELINES / f"{name}.csv"
    if renewing:
        shutil.copy(produced, baseline)
    actual, expected, plot = read_series(produced), read_series(baseline), plot_of(name, smoke)
    assert list(actual) == list(expected), f"{name} differs in the series {set(actual) ^ set(expected)}. {RENEW}"
    panels = {panel_key(plot, panel): panel for panel in plot.panels}
    for (title, label), columns in expected.items():
        panel, where = panels[title], f"{name} {title}".strip() + f", series {label!r}"
        assert len(actual[title, label]["x"]) == len(columns["x"]), f"{where} has another number of points. {RENEW}"
        timed = {"x": panel.x_label == TIME_LABEL} | dict.fromkeys(Y_COLUMNS, panel.y_label == TIME_LABEL)
        proven = "proven optimum" in panel.y_label or timed["x"] or name == "extra_equal_rates"
        points = PROVEN_PERCENT_POINTS if proven else PERCENT_POINTS
        for column, old in columns.items():
            new = actual[title, label][column]
            absolute = points if column in Y_COLUMNS and "(%)" in panel.y_label else 0
            same = np.isclose(new, old, rtol=RELATIVE, atol=absolute, equal_nan=True)
            same = np.isnan(new) == np.isnan(old) if timed.get(column) else same
            i = same.argmin()
            assert same.all(), (
                f"{where}, at x = {columns['x'][i]:g}: {column} is {new[i]:.8g}, was {old[i]:.8g}. {RENEW}"
            )


@pytest.mark.parametrize("width", [99, 140])
def test_no_note_ends_with_one_word_on_its_line(smoke, width):
    for note in filter(None, (plot_of(name, smoke).note for name in DATA_FIGURES)):
        lines = wrapped(note, width).splitlines()
        assert len(lines[-1].split()) > 1 and max(map(len, lines)) <= width and " ".join(lines).split() == note.split()


def with_baseline_numbers(name, plot):
    fixed = read_series(BASELINES / f"{name}.csv")

    def fix(panel, series):
        columns = fixed.get((panel_key(plot, panel), series.label))
        if columns is None:  # a series without points leaves no row
            return series
        return replace(series, x=columns["x"], y=Estimate(*(columns[column] for column in (*Y_COLUMNS, "n"))))

    return replace(plot, panels=[replace(p, series=[fix(p, series) for series in p.series]) for p in plot.panels])


def test_matplotlib_is_the_one_that_drew_the_baselines():
    assert matplotlib.__version__ == PINNED, (
        f"The pictures are not compared, because matplotlib is {matplotlib.__version__} and not {PINNED}, which "
        f"constraints.txt pins. The numbers still are. Run `pip install matplotlib=={PINNED}`."
    )


@pytest.mark.skipif(matplotlib.__version__ != PINNED, reason=f"the baselines need matplotlib {PINNED}")
@pytest.mark.parametrize("name", CAPTIONS)
def test_picture(name, smoke, renewing):
    """Drawn from the baseline's numbers, so that only the drawing is compared."""
    with house_style():
        figure = DIAGRAMS[name].draw() if name in DIAGRAMS else draw(with_baseline_numbers(name, plot_of(name, smoke)))
        figure.savefig(raw := io.BytesIO(), format="png", dpi=50)
    actual, baseline = ROOT / f"results/picture-differences/{name}.png", BASELINES / f"{name}.png"
    actual.parent.mkdir(parents=True, exist_ok=True)
    # Eight levels a colour keep the files small.
    picture = ImageOps.posterize(Image.open(raw).convert("RGB"), 3)
    picture.quantize(len(picture.getcolors(512)) if picture.getcolors(256) else 256).save(actual, optimize=True)
    if renewing:
        shutil.copy(actual, baseline)
    difference = compare_images(str(baseline), str(actual), tol=1.0)
    assert difference is None, f"{name} looks different. {RENEW}\n{difference}"
    actual.unlink()


@pytest.mark.parametrize("name", TABLES)
def test_table_shape(name, smoke, renewing):
    """A table's measured cells are timings, so only their presence is compared."""
    header, *rows = csv.reader((smoke.figures / f"{name}.csv").read_text().splitlines())
    shape = [header]
    for row in rows:
        measured = [column.startswith("Measured") or ("measured" in row and i > 2) for i, column in enumerate(header)]
        shape.append(["timed" if cell and timed else cell for cell, timed in zip(row, measured, strict=True)])
    text = "".join(" | ".join(row) + "\n" for row in shape)
    if renewing:
        (BASELINES / f"{name}.txt").write_text(text)
    assert text == (BASELINES / f"{name}.txt").read_text(), f"{name} has changed. {RENEW}"
