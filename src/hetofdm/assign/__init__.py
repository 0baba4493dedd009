"""Who gets which subcarrier: the thesis's heuristics, rounding, and exact searches."""
