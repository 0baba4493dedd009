"""The count-split bound, which keeps each user's number of subcarriers whole. docs/count-split.md derives it."""
