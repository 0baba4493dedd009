"""The one registry of methods, and the functions that run them on a user's problem."""

from hetofdm.methods.bounds import DualBound, dual_bound
from hetofdm.methods.registry import METHODS
from hetofdm.methods.solving import fill_power, solve, solve_each_iteration

__all__ = ["METHODS", "DualBound", "dual_bound", "fill_power", "solve", "solve_each_iteration"]
