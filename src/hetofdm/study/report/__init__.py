"""What a reader gets: the verdicts, the offline page, the sensitivity study and the docs' summary."""
