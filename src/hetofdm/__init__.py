"""Subcarrier and power allocation for heterogeneous OFDM networks.

The names exported here are the public interface; the submodules are internal.
"""

from hetofdm.allocation import Allocation, Audit, Result, audit
from hetofdm.comparison import Comparison, compare
from hetofdm.methods import DualBound, dual_bound, fill_power, solve
from hetofdm.power.single_user import load_bits, waterfill
from hetofdm.problem import MulticellProblem, Problem
from hetofdm.tables import RateTable

__version__ = "1.1.0"
__all__ = [
    "Allocation",
    "Audit",
    "Comparison",
    "DualBound",
    "MulticellProblem",
    "Problem",
    "RateTable",
    "Result",
    "audit",
    "compare",
    "dual_bound",
    "fill_power",
    "load_bits",
    "solve",
    "waterfill",
]
