"""Beyond the thesis's cell: a macro cell, whose users' gains differ by tens of decibels."""

import numpy as np

from hetofdm.kernels.arrays import from_db
from hetofdm.methods import dual_bound, solve
from hetofdm.model.problem import Problem
from hetofdm.study.experiments.base import RATE, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.optima import proof_options, unproven
from hetofdm.study.experiments.race import stop_options
from hetofdm.study.experiments.scenarios import cell_scenario

LOSS_AT_1_KM_DB, LOSS_A_DECADE_DB = 128.1, 37.6  # 3GPP's path loss for a macro cell at 2 GHz
THERMAL_NOISE_DBW = -204.0  # in 1 Hz


def draw_macro_cell(settings: Settings, streams: Streams) -> Problem:
    """Users spread evenly over a ring, with path loss, shadowing and fading. A column is a resource block."""
    cell = settings["macro"]
    faded = draw_problem(settings | {"channel": settings["channel"] | {"mean_cnr_db": 0}}, streams)
    noise_dbw = THERMAL_NOISE_DBW + cell["noise_figure_db"] + 10 * np.log10(cell["block_hz"])
    loss_db, (nearest, farthest) = [], cell["distances_m"]
    for rng in streams.child("places").generators():
        km = np.sqrt(rng.uniform(nearest**2, farthest**2, faded.n_users)) / 1e3
        loss_db.append(LOSS_AT_1_KM_DB + LOSS_A_DECADE_DB * np.log10(km) + rng.normal(0, cell["shadowing_db"], km.size))
    cnr = faded.cnr * from_db(-np.array(loss_db) - noise_dbw)[..., None]
    return Problem(cnr, faded.weights, faded.min_rates, faded.power)


@experiment("macro_cell", "users", uses=("channel", "macro", "rho", "skip_rule"), impossible=cell_scenario)
def macro_cell(settings: Settings, streams: Streams) -> Record:
    problem = draw_macro_cell(settings, streams)
    exact = solve(problem, "branch-and-bound", **proof_options(settings))
    objective = solve(problem, "issa-sic", **stop_options(settings, problem)).objective
    record = Record().add("bound", np.where(exact.status == "infeasible", -np.inf, dual_bound(problem).value), RATE)
    record.add("optimum", exact.objective, RATE).add("unproven", unproven(exact), "1")
    return record.add("objective", objective[:, None], RATE, algorithm=["issa-sic"])
