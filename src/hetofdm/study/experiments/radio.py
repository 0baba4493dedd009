"""Beyond the thesis's radio: what a spectral mask and a table of rates cost."""

import numpy as np

from hetofdm.methods import dual_bound, solve
from hetofdm.model.problem import Problem
from hetofdm.study.experiments.base import RATE, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_problem
from hetofdm.study.experiments.scenarios import cell_scenario


@experiment("radio_limits", "power_dbw", uses=("channel",), impossible=cell_scenario)
def radio_limits(settings: Settings, streams: Streams) -> Record:
    """Dual rounding on the same channels with Shannon rates, under a flat mask, with a table, and with both."""
    free = draw_problem(settings, streams)
    mask = {"max_power": settings["mask_factor"] * free.power[:, None] / free.n_subcarriers}
    table = {"table": settings["table"]}
    radios = {"shannon": {}, "mask": mask, "table": table, "both": mask | table}
    results = [solve(Problem(free.cnr, free.weights, free.min_rates, free.power, **each)) for each in radios.values()]
    record = Record().add("bound", dual_bound(free).value, RATE)
    record.add("objective", np.column_stack([result.objective for result in results]), RATE, algorithm=list(radios))
    return record.add("gap", np.column_stack([result.gap for result in results]), "1", algorithm=list(radios))
