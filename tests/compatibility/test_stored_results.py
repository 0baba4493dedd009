"""The files that each release wrote open whole."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from compatibility.usage import commands_of, output_of, run_command

from hetofdm.study.figures.catalog import DATA_FIGURES
from hetofdm.study.pipeline.store import open_results
from hetofdm.study.tables.thesis import TABLES

DATASETS = {"1.0.0": 26, "1.1.0": 5}


@pytest.mark.parametrize("suffix", [".nc", ".mat", ".json", ".csv"])
@pytest.mark.parametrize("stem", ["single", "stations", "some"])
def test_a_stored_allocation_passes_the_audit_with_its_objective(release, stem, suffix):
    (line,) = (line for line in commands_of(release) if output_of(line) == stem + suffix)
    problem = re.search("solve (.*) --output", line)[1]
    run_command(f"hetofdm compare {problem} --answers old={stem}{suffix} --method issa --output scores.nc")
    scores = xr.load_dataset("scores.nc").sel(algorithm="old")
    assert not scores.violated.any()
    if suffix == ".csv":  # it holds no objective
        table = np.genfromtxt(stem + suffix, delimiter=",", names=True, encoding="utf-8-sig")
        weights = np.array([1, 1, 0 if stem == "single" else 1])
        assert scores.objective.sum() == pytest.approx(np.nansum(weights[table["user"].astype(int)] * table["rate"]))
    else:
        np.testing.assert_allclose(scores.objective, xr.load_dataset(f"{stem}.nc").objective, rtol=1e-9)


def test_every_dataset_opens_with_all_its_values(release):
    paths = list(Path("results").glob("*.nc"))
    assert len(paths) == DATASETS[release]
    for path in paths:
        opened, stored = open_results(path), xr.load_dataset(path)
        for name, values in stored.items():
            xr.testing.assert_identical(opened[name], values)
        assert all(opened.attrs[name] == value for name, value in stored.attrs.items() if name != "format_version")


def test_every_figure_and_table_can_be_made_from_them():
    names = {Path(path).stem for path in Path("figures.txt").read_text().splitlines() if path.endswith(".csv")}
    for name in sorted(names - {"claims", "compare"}):
        made = DATA_FIGURES.get(name) or TABLES[name]
        data = open_results(Path(f"results/{made.experiment}.nc"))
        if name in TABLES:
            assert made.build(data).rows, name
        else:
            series = [series for panel in made.describe(data).panels for series in panel.series]
            assert any(np.isfinite(one.y.value).any() for one in series), name
