"""The constraints, one a file. `base.py` says what each can do, and docs/adding-a-constraint.md how to write one."""

from hetofdm.constraints.base import Constraint
from hetofdm.constraints.equal_rates import EqualRates
from hetofdm.constraints.few_users import FewUsers
from hetofdm.constraints.mask import Mask
from hetofdm.constraints.one_station import OneStation
from hetofdm.constraints.rates import MaxRates, MinRates
from hetofdm.constraints.station_power import StationPower
from hetofdm.constraints.user_power import UserPower

# Stored comparisons list the rules in this order, so a new constraint goes last.
CONSTRAINTS: tuple[Constraint, ...] = (
    StationPower(),
    MinRates(),
    OneStation(),
    Mask(),
    UserPower(),
    MaxRates(),
    EqualRates(),
    FewUsers(),
)
