"""Plain scalar versions of the algorithms, written from the equations and sharing no library code."""
