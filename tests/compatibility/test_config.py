"""The configs of each release still run, in a folder that its `hetofdm reproduce` set up."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from compatibility.usage import run_workflow

TARGETS = ["all", "compare", "sensitivity", "extras", *(f"chapter{number}" for number in range(1, 7))]


def test_every_target_is_still_known():
    run_workflow("--dry-run", "--quiet", "all", "--", *TARGETS, *Path("figures.txt").read_text().splitlines())


def test_a_study_gives_the_numbers_that_it_gave():
    old, old_table = xr.load_dataset("results/cell_users.nc"), pd.read_csv("figures/compare.csv", index_col=0)
    shutil.rmtree("results")
    shutil.rmtree("figures")
    run_workflow("--", "results/cell_users.nc", "compare")

    new = xr.load_dataset("results/cell_users.nc").sel(algorithm=old.algorithm)
    xr.testing.assert_allclose(new[["bound", "objective"]], old[["bound", "objective"]], rtol=1e-5)
    table = pd.read_csv("figures/compare.csv", index_col=0).loc[old_table.index, old_table.columns]
    unchanged = ["mine", "rhee-cioffi", "issa-sic"]
    assert old_table.objective[unchanged].notna().all()
    assert table.objective[unchanged].tolist() == pytest.approx(old_table.objective[unchanged].tolist())
    assert table.objective["dual-rounding"] >= old_table.objective["dual-rounding"] * (1 - 1e-6)
