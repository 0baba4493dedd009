"""What a user's total rate x is worth: U(x) for x from `least` on, of which no more than `most` counts."""

from dataclasses import dataclass

import numpy as np

from hetofdm.kernels.arrays import Array


@dataclass
class Utility:
    """The arrays hold one user each, in any one shape."""

    weight: Array
    least: Array  # R
    most: Array  # Q: a queue, the minimum rate of an MA user, or infinite
    logarithmic: bool  # U is weight * ln(x), and else weight * x

    def take(self, index: Array) -> "Utility":
        """The users at these places of the flattened arrays."""
        return Utility(self.weight.take(index), self.least.take(index), self.most.take(index), self.logarithmic)

    def worth(self, rate: Array) -> Array:
        counted = np.minimum(rate, self.most)
        return np.where(self.weight > 0, self.weight * (np.log(counted) if self.logarithmic else counted), 0.0)

    def marginal(self, rate: Array) -> Array:
        """U'(x), as if there were no queue."""
        return np.where(self.weight > 0, self.weight / rate, 0.0) if self.logarithmic else self.weight

    def wanted(self, price: Array) -> Array:
        """The x that maximises U(x) - price * x."""
        if self.logarithmic:
            return np.fmin(np.fmax(self.weight / price, self.least), self.most)
        return np.where(price < self.weight, self.most, self.least)

    def profit(self, price: Array) -> Array:
        """V(t), the most of U(x) - t x."""
        rate = self.wanted(price)
        return np.where(rate < np.inf, self.worth(rate) - price * rate, np.inf)
