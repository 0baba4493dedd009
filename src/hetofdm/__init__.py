"""Subcarrier and power allocation for heterogeneous OFDM networks.

The names exported here are the public interface; the submodules are internal.
"""

from hetofdm.comparison import Comparison, compare
from hetofdm.methods import DualBound, dual_bound, fill_power, solve
from hetofdm.methods.single_user import load_bits, waterfill
from hetofdm.model.audit import Audit, audit
from hetofdm.model.problem import MulticellProblem, Problem
from hetofdm.model.result import Allocation, Result
from hetofdm.model.tables import RateTable
from hetofdm.model.version import __version__ as __version__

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
