"""Any method's result with discrete rates."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetofdm.batch import Batch
from hetofdm.methods.registry import Outcome
from hetofdm.power.links import Filled, Links
from hetofdm.power.quantize import quantize, whole_steps

RESERVES = (0.1, 0.3)  # of the power, held back on further attempts


def with_discrete_rates(run: Callable[[Batch], Outcome], batch: Batch, step: float) -> Outcome:
    """Solve with continuous rates, then round them to multiples of `step` nats.

    Rounding costs power, which a station without RA users may not have to spare. Those realisations are
    solved again with some power held back, and at last for the least power.
    """

    def rounded(part: Batch, filled: Filled) -> Filled:
        return quantize(Links.of(part, filled.pair), filled, step)

    # Discrete rates meet a minimum only at the next step, which also tightens the bound.
    batch = replace(batch, min_rates=whole_steps(batch.min_rates, step) * step)
    outcome = run(batch)
    filled = rounded(batch, outcome.filled)
    for reserve in (*RESERVES, None):
        rows = np.flatnonzero(outcome.filled.feasible & ~filled.feasible)
        if rows.size == 0:
            break
        part = batch[rows]
        if reserve is None:
            cautious = replace(part, weights=0 * part.weights, power_cost=np.ones(rows.size))
        else:
            cautious = replace(part, power=part.power * (1 - reserve))
        filled.keep_better(rounded(part, run(cautious).filled), rows)
    return replace(outcome, filled=filled)
