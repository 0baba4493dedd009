"""The part of a section that the command line asks for."""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Selection:
    """What is left out is the section's own choice."""

    cells: tuple[str, ...] = ()
    draws: int | None = None
    first_seed: int = 0

    def among(self, cells: Collection[str]) -> list[str]:
        return [name for name in cells if name in self.cells or not self.cells]

    def seeds(self, usual_draws: int) -> range:
        return range(self.first_seed, self.first_seed + (self.draws or usual_draws))
