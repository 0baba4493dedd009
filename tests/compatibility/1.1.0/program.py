"""What 1.1.0 added to the public names, with arguments by position and by name. Prints what it found as JSON."""

import dataclasses
import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import hetofdm as ho
from hetofdm.io import read_channels

mine = runpy.run_path("mine.py")
batch = read_channels("batch.npy", axes="realizations,users,subcarriers").cnr[:2]
links = read_channels("cluster.nc").cnr
margins = {"header_rows": 1, "footer_rows": 1, "label_columns": 1, "remark_columns": 1}
survey = read_channels(
    "survey.txt", **margins, layout="wide", separator=";", decimal="comma", encoding="cp850", power=4
)
assert "2 users x 3 subcarriers" in survey.summary

levels = ho.RateTable(snr_db=[0, 5, 12], bits=[1, 2, 4])
mask = np.append(0, np.linspace(2, 9, 15))
cell = ho.Problem(batch, [2, 1, 0], 6, 100.0)
capped = cell.replace(min_rates=[1, 1, 0.5], max_power=mask, max_bits=4, snr_gap_db=2)
radio = ho.Problem(batch, [2, 1, 0], 1e6, 100.0, table=ho.RateTable([0, 5, 12], [1, 2, 4]), bandwidth=180e3)
efficient = ho.Problem(batch, min_rates=1e5, power=100, bandwidth=15e3, circuit_power=[5, 10])
cluster = ho.MulticellProblem(links, [1, 1, 0], 8, [100, 50], max_power=np.outer(mask, [2, 1]), max_bits=6)
apart = ho.MulticellProblem(links, [1, 1, 0], 1e5, 50, False, table="nr-cqi-2", snr_gap_db=3, bandwidth=15e3)
tiny = ho.Problem(batch[0, :, :5], min_rates=1, power=20, table=levels)

labelled = xr.DataArray(batch[0].T, dims=("subcarrier", "user"), coords={"user": ["a", "b", "c"]})
by_label = ho.Problem(labelled, weights=pd.Series({"c": 0, "a": 2, "b": 1}), min_rates=6, power=100)
with_gaps = ho.Problem(np.ma.masked_less(batch[0], 1), power=100)
turns = np.arange(16) % 3

found = {
    "caps": ho.solve(capped),
    "mask alone": ho.solve(ho.Problem(batch, max_power=mask)),
    "table": ho.solve(radio),
    "table, least power": ho.solve(cell.replace(weights=0, table="wifi-6")),
    "table, unsynchronised": ho.solve(apart),
    "table, proven": ho.solve(radio[0].replace(table="nr-cqi-1"), "branch-and-bound", gap=1e-2, max_nodes=50),
    "table, exhaustive": ho.solve(tiny, "exhaustive"),
    "table, issa": ho.solve(radio, "issa"),
    "table, fill_power": ho.fill_power(radio[0], turns),
    "step under caps": ho.solve(capped, step=2),
    "efficiency": ho.solve(efficient),
    "efficiency, cluster": ho.solve(cluster.replace(circuit_power=20), "branch-and-bound", gap=1e-3),
    "efficiency, issa": ho.solve(efficient, "issa"),
    "caps, cluster": ho.solve(cluster),
    "caps, issa-sic": ho.solve(capped, "issa-sic"),
    "caps, equal-rate": ho.solve(capped, "equal-rate"),
    "caps, fill_power": ho.fill_power(cluster.replace(min_rates=1), turns, turns % 2),
    "labels": ho.solve(by_label, "issa"),
    "masked gains": ho.solve(with_gaps, "issa"),
    "audit": ho.audit(capped[0], ho.Allocation(turns, np.full(16, 6.0))),
    "audit of levels": ho.audit(radio[0], ho.Allocation(turns, np.full(16, 6.0))),
    "dual_bound, caps": ho.dual_bound(capped, tolerance=1e-8),
    "dual_bound, levels": ho.dual_bound(radio, tolerance=1e-8),
    "waterfill": {"power": ho.waterfill(batch[0], power=40, max_power=mask, max_bits=4, snr_gap_db=3)},
    "load_bits": {"rate": ho.load_bits(batch[0], rate=8, max_power=mask, max_bits=3, snr_gap_db=1)},
    "survey": {"cnr": survey.cnr, "user_labels": survey.user_labels},
    "problem": {
        **{name: getattr(capped, name) for name in ("max_power", "max_bits", "snr_gap_db")},
        **{name: getattr(efficient, name) for name in ("bandwidth", "circuit_power", "rate_unit", "objective_unit")},
        "snr_db": apart.table.snr_db,
        "bits": apart.table.bits,
    },
    "units": {name: values.attrs for name, values in ho.solve(efficient, "issa").to_xarray().items()},
}

answers = {
    "mine": mine["allocate"],
    "wasteful": mine["wasteful"],
    "none": lambda problem: None,
    "network": batch.argmax(axis=-2),
    "with powers": ho.Allocation(np.tile(turns, (2, 1)), np.full((2, 16), 6.0)),
    "each": [turns, None],
    "result": ho.solve(cell, "issa"),
}
comparison = ho.compare(cell, answers, None, 1, False)
assert isinstance(comparison, ho.Comparison) and "round-robin" in str(comparison)
comparison.plot("ranking.pdf")
assert Path("ranking.pdf").read_bytes().startswith(b"%PDF")
stepped = ho.compare(
    problem=cell.replace(min_rates=2),
    algorithms={"lowest": mine["on_the_lowest_level"]},
    methods=["branch-and-bound", "round-robin"],
    n_jobs=1,
    progress=False,
    step=0.5,
    gap=1e-2,
)
found["ranking"] = comparison.table.to_dict(orient="index")
found["ranking on multiples"] = stepped.table.to_dict(orient="index")
found["dimensions of a comparison"] = {name: values.dims for name, values in comparison.to_xarray().items()}


def plain(value):
    return dataclasses.asdict(value) if dataclasses.is_dataclass(value) else value.tolist()


print(json.dumps(found, default=plain))
