"""Every public name of 1.0.0, with its arguments by position and by name. Prints what it found as JSON."""

import dataclasses
import json

import numpy as np

import hetofdm as ho
from hetofdm.io import Channels, read_channels

batch = read_channels("batch.npy", axes="realizations,users,subcarriers").cnr[:3]
links = read_channels("cluster.nc", variable="cnr")
measured = read_channels("decibels.csv", gain_unit="db", noise=1e-9, transpose=True, mask="2")
assert isinstance(links, Channels) and links.is_cluster and not measured.warnings
assert read_channels("gains.csv").user_labels == ("anna", "Zoë", "=voice")

cell = ho.Problem(batch, [2, 1, 0], 8, 100.0)
energy = ho.Problem(cnr=batch, weights=0, min_rates=[8, 10, 12], power=None)
cluster = ho.MulticellProblem(cnr=links.cnr, weights=[1, 1, 0], min_rates=8, power=[100, 50], synchronized=True)
apart = ho.MulticellProblem(links.cnr, [1, 1, 0], 8, [100, 50], False)
assert (cell.batch_shape, cell.n_users, cell.n_subcarriers, cluster.n_stations) == ((3,), 3, 16, 2)
assert np.all(energy.minimizes_power) and not np.any(cell.minimizes_power) and not apart.synchronized

turns = np.arange(16) % 3
result = ho.solve(cell, "issa")
assert isinstance(result, ho.Result) and isinstance(ho.audit(cell, result), ho.Audit)
assert isinstance(ho.dual_bound(cell), ho.DualBound)
greedy = ho.Allocation(user=turns, power=np.full(16, 20.0), station=turns % 2)

found = {
    "default": ho.solve(cell),
    "default, least power": ho.solve(problem=energy, method="dual-rounding", gap=1e-4, n_jobs=1, progress=False),
    "default, synchronised": ho.solve(cluster),
    "default, unsynchronised": ho.solve(apart),
    "step": ho.solve(cell, step=1),
    "step, issa-sic": ho.solve(cell, "issa-sic", step=0.5),
    "branch-and-bound": ho.solve(cell[0], "branch-and-bound", gap=1e-6, time_limit=60, max_nodes=None),
    "exhaustive": ho.solve(ho.Problem(measured.cnr, power=4), "exhaustive"),
    "issa": ho.solve(cell, "issa", iterations=2, skip_rule="any"),
    "issa-sic": ho.solve(cluster, "issa-sic", iterations=10, rho=0.001, skip_rule="never"),
    "jbsa": ho.solve(apart, "jbsa", iterations=3),
    "jbsa-sic": ho.solve(apart, "jbsa-sic", rho=None, skip_rule="loser"),
    "equal-rate": ho.solve(cell, "equal-rate", iterations=3, overhead=0.25, search="bisection"),
    "equal-rate-swap": ho.solve(energy, "equal-rate-swap", iterations=4, overhead=0.125, search="exact"),
    "fill_power": ho.fill_power(cell[1], turns),
    "fill_power, cluster": ho.fill_power(problem=cluster, user=turns, station=turns % 2),
    "audit": ho.audit(problem=cluster, allocation=greedy, tolerance=1e-9),
    "audit, by position": ho.audit(cell[0], ho.Allocation(turns, np.full(16, 6.0), None)),
    "dual_bound": ho.dual_bound(cell, "newton", tolerance=1e-8, overhead=0.25, n_jobs=1, progress=False),
    "dual_bound, ellipsoid": ho.dual_bound(problem=cluster, method="ellipsoid", tolerance=1e-8),
    "to_xarray": {name: values.dims for name, values in result.to_xarray().items()},
    "problem": {"cnr": cluster.cnr, "weights": cell.weights, "min_rates": cell.min_rates, "power": cluster.power},
    "waterfill": {"power": ho.waterfill(batch[0], power=10), "rate": ho.waterfill(cnr=batch[0], rate=20)},
    "load_bits": {"power": ho.load_bits(batch[0], power=10), "rate": ho.load_bits(cnr=batch[0], rate=20, step=2)},
}


def plain(value):
    return vars(value) if dataclasses.is_dataclass(value) else value.tolist()


print(json.dumps(found, default=plain))
