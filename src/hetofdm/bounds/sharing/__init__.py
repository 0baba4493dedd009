"""The time-sharing bound, and its minimiser."""
