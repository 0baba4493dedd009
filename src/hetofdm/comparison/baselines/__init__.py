"""The schedulers that papers compare with. Each assigns the subcarriers of a problem with one batch axis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hetofdm.comparison.baselines import rules
from hetofdm.comparison.baselines.deal import Deal
from hetofdm.kernels.arrays import Array
from hetofdm.model.problem import BaseProblem


@dataclass(frozen=True)
class Baseline:
    rule: Callable[[Deal], Array]
    is_meant_for: Callable[[BaseProblem], bool] = lambda _: True  # there it runs by default

    @np.errstate(divide="ignore", invalid="ignore")
    def __call__(self, problem: BaseProblem) -> tuple[Array, Array]:
        """The user and the station of every subcarrier."""
        deal = Deal(problem)
        user = self.rule(deal)
        return user, np.take_along_axis(deal.home, user, axis=1)


BASELINES = {
    "rhee-cioffi": Baseline(rules.rhee_cioffi),
    "round-robin": Baseline(rules.round_robin),
    "best-user": Baseline(rules.best_user),
    "greedy-uplink": Baseline(rules.greedy_uplink, lambda problem: problem.user_power is not None),
    "max-weight": Baseline(rules.max_weight, lambda problem: problem.max_rates is not None),
    "shen-andrews-evans": Baseline(rules.shen_andrews_evans, lambda problem: problem.fairness == "max-min"),
    "proportional-fair": Baseline(rules.proportional_fair, lambda problem: problem.fairness == "proportional"),
}


def usual_baselines(problem: BaseProblem) -> list[str]:
    return [name for name, baseline in BASELINES.items() if baseline.is_meant_for(problem)]
