"""What a reader gets: the verdicts, the sensitivity table and the offline page."""
