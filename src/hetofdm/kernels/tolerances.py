"""How close two numbers must be to count as equal. All are relative, and each leaves room for those before it."""

SUM_ERROR = 2e-15  # of a sum, against the magnitudes of its terms; a bound adds it, and so errs upwards
ROUNDING = 1e-12  # two ways to compute one number differ by less
RATE_TOLERANCE = 1e-11  # a fill may miss a minimum rate by this
POWER_TOLERANCE = 1e-10  # a fill may exceed a power limit by this
SAFETY = 1e-9  # the audit forgives this, and nothing is ruled out by less
SOLVER_NOISE = 1e-6  # a share from HiGHS that is this close to a whole number stands for it
TINY = 1e-300  # keeps a divisor from being zero

REACHED = 1 - RATE_TOLERANCE  # of a minimum rate
