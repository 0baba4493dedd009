"""The thesis's algorithms for who gets which subcarrier, and only those."""
