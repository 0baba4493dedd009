"""Subcarrier and power allocation for heterogeneous OFDM networks."""

from hetofdm.allocation import Allocation, Audit, Result, audit
from hetofdm.problem import MulticellProblem, Problem

__version__ = "1.0.0"
__all__ = ["Allocation", "Audit", "MulticellProblem", "Problem", "Result", "audit"]
