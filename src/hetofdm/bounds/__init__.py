"""Bounds on the optimum: time sharing, and the count split."""
