"""The Lagrange dual function and its minimisers. Every value of the function bounds the optimum."""
