"""The version, which stored results record."""

__version__ = "1.2.0"
