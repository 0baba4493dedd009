"""Why a problem has no allocation, in terms that its owner can act on."""

from collections.abc import Sequence

import numpy as np

import hetofdm as ho
from hetofdm.allocation import INFEASIBLE
from hetofdm.io.cells import shorten
from hetofdm.io.mask import format_mask
from hetofdm.io.source import listing
from hetofdm.problem import BaseProblem


def explain_failure(
    problem: BaseProblem, result: ho.Result, labels: Sequence[str], step: float | None
) -> tuple[str, str]:
    """The status of the first realisation without an allocation, and the reason for it."""
    failed = ~np.isfinite(result.objective)
    first = int(np.argmax(failed))
    status = str(np.ravel(result.status)[first])
    reason, proven = _reason(problem[first] if problem.batch_shape else problem, labels, step)
    if status != INFEASIBLE:
        if proven:
            reason = f"{result.method} found no allocation, and none exists: {reason}"
        else:
            advice = (
                "a longer --time-limit"
                if result.method == "branch-and-bound"
                else "--method branch-and-bound"
            )
            advice = "more power or a smaller --step" if step else advice
            reason = f"{result.method} found no allocation, but one may exist: {reason}. Try {advice}"
    if problem.batch_shape:
        which = shorten(format_mask(failed), 80)
        reason = (
            f"{failed.sum()} of {failed.size} realisations have no allocation ({which}). In {first}, {reason}"
        )
    return status, reason


def _watts(power: float) -> str:
    return f"{power:.6g} W ({10 * np.log10(power):.2f} dBW)" if power > 0 else "0 W"


def _reason(problem: BaseProblem, labels: Sequence[str], step: float | None) -> tuple[str, bool]:
    """What the minimum rates need, and whether that alone proves the problem infeasible."""
    demanding = problem.min_rates > 0
    usable = problem.station_cnr.max(axis=-1) > 0
    n_usable = usable.any(axis=0).sum()
    if stranded := [labels[k] for k in np.flatnonzero(demanding & ~usable.any(axis=1)).tolist()]:
        return (
            f"a minimum rate needs a usable subcarrier, but all gains are zero for user {listing(stranded)}",
            True,
        )
    if demanding.sum() > n_usable:
        return (
            f"users outnumber subcarriers: {demanding.sum()} users have a minimum rate, but there are only "
            f"{n_usable} usable subcarrier(s), and each serves one user"
        ), True

    unlimited: BaseProblem = ho.Problem(problem.station_cnr[..., 0], 0.0, problem.min_rates)
    if isinstance(problem, ho.MulticellProblem):
        unlimited = ho.MulticellProblem(problem.cnr, 0.0, problem.min_rates, None, problem.synchronized)
    least = ho.solve(unlimited, step=step)
    if least.status == INFEASIBLE:
        return "the users with a minimum rate cannot each get a usable subcarrier of their own", True
    if not np.isfinite(least.objective):
        return (
            "the minimum rates need more power than can be computed; they are in bit per OFDM symbol",
            False,
        )

    limit = problem.station_power.sum()
    need = f"the minimum rates need a power of {_watts(least.objective)}"
    if not least.gap <= 1e-4:
        need = f"the minimum rates need a power between {_watts(least.bound)} and {_watts(least.objective)}"
    if step:
        need += f" in steps of {step:g} bit"
    if problem.n_stations == 1:
        return f"{need}, and the limit is {_watts(limit)}", bool(least.bound > limit)
    spent, limits = (
        listing([f"{power:.4g}" for power in powers])
        for powers in (ho.audit(unlimited, least).station_power, problem.station_power)
    )
    return (
        f"{need} in total, for which the stations would spend {spent} W, and their limits are {limits} W",
        bool(least.bound > limit),
    )
