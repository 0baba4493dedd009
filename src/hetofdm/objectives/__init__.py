"""The objectives, one a file. `base.py` says what each can do."""

from hetofdm.objectives.base import Objective
from hetofdm.objectives.efficiency import Efficiency
from hetofdm.objectives.max_min import MaxMin
from hetofdm.objectives.proportional import Proportional
from hetofdm.objectives.rate_or_power import RateOrPower

# A problem has the first that applies to it.
OBJECTIVES: tuple[Objective, ...] = (MaxMin(), Proportional(), Efficiency(), RateOrPower())
