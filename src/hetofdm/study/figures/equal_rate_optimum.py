"""How much of the loss of Algorithms 8 and 9 is theirs, and how much is the price of equal rates."""

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.study import metrics
from hetofdm.study.figures.curves import AXIS_LABELS, sample_note, share
from hetofdm.study.figures.looks import NAMES
from hetofdm.study.figures.plot import DataFigure, Panel, Plot, Series
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import mean

_SWAP, _ADJUST = "equal-rate-swap", "equal-rate"
_REFERENCES = {
    "free_rate_bound": ("Against the dual bound for free rates", "bound"),
    "bound": ("Against the proven bound for equal rates", "case-0:line"),
    "best_found": ("Against the best equal-rate allocation found", "case-1:points"),
}


def _losses(data: Dataset, method: str) -> Array:
    """Against each reference, on the draws that have all of them. Algorithm 8 loses by spending more."""
    objective, sign = samples(data, "objective", algorithm=method), -1 if method == _SWAP else 1
    losses = np.array([metrics.shortfall(samples(data, name, algorithm=method), objective) for name in _REFERENCES])
    return np.where(np.isnan(losses).any(axis=0), np.nan, sign * losses)


def _series(x: Array, losses: Array) -> list[Series]:
    return [
        Series(label, x, mean(loss), look) for (label, look), loss in zip(_REFERENCES.values(), losses, strict=True)
    ]


def _against_own_optimum(data: Dataset) -> Plot:
    x, used = metrics.grid(data), metrics.settings(data)
    swap, adjust = _losses(data, _SWAP), _losses(data, _ADJUST)
    panels = [
        Panel(
            AXIS_LABELS["ma_users"],
            "Power in excess (% of that spent)",
            _series(2 * x, swap),
            f"(a) {NAMES[_SWAP]}, I = {used['swap_iterations']}",
            zero_line=True,
        ),
        Panel(
            AXIS_LABELS["users"],
            "Weighted sum rate lost (%)",
            _series(x, adjust),
            f"(b) {NAMES[_ADJUST]}, I = {used['iterations']}",
            zero_line=True,
        ),
    ]
    doubt = [np.nan_to_num(mean(bound - found).value).max() for _, bound, found in (swap, adjust)]
    left_out = share(100 * np.isnan([swap[0], adjust[0]]).mean(axis=-1))
    note = (
        f"{sample_note(data)} The loss against the equal-rate optimum lies between the solid line and the squares, "
        f"which are at most {doubt[0]:.2f} percentage points apart in (a) and {doubt[1]:.2f} in (b). "
        f"Draws without an allocation (left out): {left_out}."
    )
    return Plot(panels, note)


FIGURES = {
    "extra_equal_rates": DataFigure(
        "equal_rate_optimum",
        "Algorithms 8 and 9 against the optimum of their own problem, with one rate a user and no overhead. The thesis "
        "measures them against the bound for free rates, which also charges them the price of equal rates.",
        _against_own_optimum,
    )
}
