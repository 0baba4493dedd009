"""The error that the workflow shows without a traceback."""


class StudyError(ValueError):
    """A problem with the config or with a file, in words that say what to do."""
