"""Powers and rates for a fixed assignment of subcarriers."""
