"""The thesis's tables with our measurements beside them, and the table of the `compare` target."""
