"""Stored results stay readable. Never renew tests/data: each file there stands for a released format."""

import json
import re

import pytest
import xarray as xr
from workflows import ROOT

from hetofdm.study.errors import StudyError
from hetofdm.study.figures.catalog import DATA_FIGURES
from hetofdm.study.figures.render import draw
from hetofdm.study.figures.style import house_style
from hetofdm.study.metrics import settings
from hetofdm.study.pipeline.reading import open_each
from hetofdm.study.pipeline.store import FORMAT_VERSION, open_results


def stored(version):
    return ROOT / f"tests/data/cell_users_v{version}.nc"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
@pytest.mark.parametrize("figure", ["fig_3_6", "fig_3_7", "fig_3_10"])
def test_each_format_opens_and_draws(version, figure):
    data = open_results(stored(version))
    xr.testing.assert_identical(data, xr.load_dataset(stored(version)))
    with house_style():
        lines = draw(DATA_FIGURES[figure].describe(data)).axes[0].lines
    assert lines[0].get_xdata().tolist() == [1, 3, 5] and (lines[0].get_ydata() > 0).all()


def test_the_drawn_loss_is_the_stored_one():
    data = open_results(stored(1))
    expected = (100 * (1 - data.objective.sel(algorithm="issa-1") / data.bound)).mean("realization")
    assert DATA_FIGURES["fig_3_6"].describe(data).panels[0].series[0].y.value == pytest.approx(expected.values)


def test_failures_and_infeasible_draws_are_shown():
    data = open_results(stored(1))
    data.bound[0, :3], data.objective[0, :3] = -float("inf"), float("nan")
    data.objective.loc[{"algorithm": "issa-sic", "users": 3, "realization": range(6)}] = float("nan")
    plot = DATA_FIGURES["fig_3_6"].describe(data)
    assert "infeasible (left out): up to 25%" in plot.note and "ISSA-SIC up to 50%" in plot.note
    assert plot.panels[0].series[-1].y.n.tolist() == [9, 6, 12]


def test_a_newer_format_is_refused(tmp_path):
    xr.load_dataset(stored(1)).assign_attrs(format_version=FORMAT_VERSION + 1).to_netcdf(tmp_path / "new.nc")
    with pytest.raises(StudyError, match=re.escape(f"new.nc has format_version {FORMAT_VERSION + 1}") + ".*Upgrade"):
        open_results(tmp_path / "new.nc")


def test_a_sweep_is_not_joined_with_the_timing_of_another_grid(tmp_path):
    data, paths = open_results(stored(1)), [tmp_path / "a.nc", tmp_path / "a_timing.nc"]
    data.to_netcdf(paths[0])
    data.assign_attrs(config=json.dumps(settings(data) | {"grid": [2]})).to_netcdf(paths[1])
    with pytest.raises(StudyError, match="have other settings"):
        list(open_each(paths))
