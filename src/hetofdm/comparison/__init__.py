"""Users' algorithms beside the library's methods and the usual baselines, on the same problems."""

from hetofdm.comparison.running import compare
from hetofdm.comparison.scores import Comparison

__all__ = ["Comparison", "compare"]
