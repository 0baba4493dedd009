"""Why a problem has no allocation, or no close bound, in terms that its owner can act on."""

from collections.abc import Sequence

import numpy as np

import hetofdm as ho
from hetofdm.io.cells import shorten
from hetofdm.io.mask import format_mask
from hetofdm.io.results.units import quantity
from hetofdm.io.source import listing
from hetofdm.kernels.arrays import LN2, from_db
from hetofdm.model.problem import BaseProblem, rate_model
from hetofdm.model.result import INFEASIBLE, NOT_FOUND, OPTIMAL
from hetofdm.model.tables import MOST_BITS

WIDE_GAP = 0.01
_SEARCH_SECONDS = 3.0  # to narrow a least power that the fast method leaves with a wide gap


def explain_wide_gap(result: ho.Result) -> str | None:
    """What a gap above `WIDE_GAP` means and what to try, if any realisation has one."""
    gaps = np.ravel(result.gap)
    wide = gaps > WIDE_GAP
    if not wide.any():
        return None
    advice = "--method branch-and-bound"
    if result.method == "branch-and-bound":
        advice = "a smaller --gap" if (np.ravel(result.status)[wide] == OPTIMAL).all() else "a longer --time-limit"
    widest = f"{100 * gaps[wide].max():.3g} %"
    where = (
        f"a gap of {widest}"
        if gaps.size == 1
        else f"a gap of up to {widest}, in {wide.sum()} of {gaps.size} realisations,"
    )
    return (
        f"{where} means that the allocation is feasible but may be that far from the optimum, or that the bound is "
        f"loose. To narrow it, try {advice}"
    )


def explain_zero_fairness(problem: BaseProblem, result: ho.Result) -> str | None:
    """Why a fair objective is zero, which otherwise looks like a fault: most users are then left empty-handed."""
    zero = np.ravel(result.objective) == 0
    if problem.fairness is None or not zero.any():
        return None
    first = int(zero.argmax())
    one = problem[first] if problem.batch_shape else problem
    wanting = np.count_nonzero((one.weights > 0) | (one.min_rates > 0))
    cause = "no allocation does that" if np.ravel(result.bound)[first] == 0 else "this method found no way to do that"
    if one.max_users is not None and wanting > one.max_users:
        cause = f"{wanting} users need a subcarrier while --max-users is {one.max_users:g}"
    elif wanting > one.n_subcarriers:
        cause = f"{wanting} users need a subcarrier while there are only {one.n_subcarriers}"
    where = f"in {zero.sum()} of {zero.size} realisations, " if problem.batch_shape else ""
    return (
        f"{where}the objective is 0: --fairness needs some rate for every user with a weight, and {cause}. "
        "Give weight 0 to the users that may go without"
    )


def explain_failure(
    problem: BaseProblem, result: ho.Result, labels: Sequence[str], step: float | None
) -> tuple[str, str]:
    """The status of the first realisation without an allocation, and the reason for it."""
    failed = ~np.isfinite(result.objective)
    first = int(np.argmax(failed))
    status = str(np.ravel(result.status)[first])
    reason, exists = _reason(problem[first] if problem.batch_shape else problem, labels, step)
    if status != INFEASIBLE:
        verdict = {True: "but one exists", None: "but one may exist", False: "and none exists"}[exists]
        reason = f"{result.method} found no allocation, {verdict}: {reason}"
        if exists is not False:
            searched = result.method == "branch-and-bound"
            advice = "a longer --time-limit" if searched else "--method branch-and-bound"
            reason += f". Try {advice}"
    if problem.batch_shape:
        which = shorten(format_mask(failed), 80)
        reason = f"{failed.sum()} of {failed.size} realisations have no allocation ({which}). In {first}, {reason}"
    return status, reason


def _watts(power: float) -> str:
    return f"{power:.6g} W ({10 * np.log10(power):.2f} dBW)" if power > 0 else "0 W"


def _reason(problem: BaseProblem, labels: Sequence[str], step: float | None) -> tuple[str, bool | None]:
    """What the minimum rates need, and whether an allocation exists, as far as that settles it."""
    demanding = problem.min_rates > 0
    usable = problem.station_cnr.max(axis=-1) > 0
    n_usable = usable.any(axis=0).sum()
    if stranded := [labels[k] for k in np.flatnonzero(demanding & ~usable.any(axis=1)).tolist()]:
        return f"all gains are zero for user {listing(stranded)}, so no minimum rate can be met", False
    if demanding.sum() > n_usable:
        return (
            f"users outnumber subcarriers: {demanding.sum()} users have a minimum rate, but there are only "
            f"{n_usable} usable subcarrier(s), and each serves one user"
        ), False
    if problem.max_users is not None and demanding.sum() > problem.max_users:
        return f"{demanding.sum()} users have a minimum rate, but --max-users is {problem.max_users:g}", False
    if problem.min_rates.max() > MOST_BITS * n_usable * (problem.bandwidth or 1.0):
        advice = "check --bandwidth" if problem.bandwidth else "for bit/s, give --bandwidth"
        rate = quantity(problem.min_rates.max(), problem.rate_unit)
        return f"a minimum rate of {rate} needs over {MOST_BITS:g} bit on every subcarrier; {advice}", None
    if beyond := _beyond_the_caps(problem, labels):
        return beyond, False
    # A minimum rate needs no other user to be served, and a queue forbids nothing.
    needs = problem.replace(weights=0.0, circuit_power=None, fairness=None, max_rates=None, max_users=None)
    if beyond := _beyond_own_power(needs, labels, step):
        return beyond, False
    return _least_power(needs, labels, step)


def _caps(problem: BaseProblem) -> str:
    """The options that limit a subcarrier's rate, if any."""
    caps = {"--max-power": problem.max_power, "--max-bits": problem.max_bits, "--table": problem.table}
    return " and ".join(flag for flag, cap in caps.items() if cap is not None)


def _beyond_the_caps(problem: BaseProblem, labels: Sequence[str]) -> str | None:
    """Why no amount of power would meet the minimum rates, where counting shows it."""
    if not _caps(problem):
        return None
    mask = np.where(problem.station_cnr > 0, problem.station_mask, 0.0)
    snr = mask * problem.station_cnr / from_db(problem.snr_gap_db)
    most = rate_model(problem).carried(snr) / LN2 * (problem.bandwidth or 1.0)
    if problem.synchronized:
        most = most.max(axis=2, keepdims=True)
    # What each user gets from its best subcarrier, its best two, and so on.
    reach = np.sort(most, axis=1)[:, ::-1].cumsum(axis=1).max(axis=2)
    too_few = reach < problem.min_rates[:, None] * (1 - 1e-9)
    if (short := np.flatnonzero(too_few[:, -1])).size:
        user, unit = short[0], problem.rate_unit
        others = f"; nor can user {listing([labels[k] for k in short[1:]])} reach its own" if short.size > 1 else ""
        return (
            f"under {_caps(problem)}, user {labels[user]} gets at most {quantity(reach[user, -1], unit)} even with "
            f"every subcarrier, but its minimum is {quantity(problem.min_rates[user], unit)}{others}"
        )
    needed = too_few.sum(axis=1) + (problem.min_rates > 0)
    if needed.sum() > problem.n_subcarriers:
        return (
            f"under {_caps(problem)}, the minimum rates need at least {needed.sum()} subcarriers at any power, "
            f"{needed.max()} of them for user {labels[needed.argmax()]}, but there are only {problem.n_subcarriers}"
        )
    return None


def _rates(problem: BaseProblem, step: float | None, subject: str = "the minimum rates") -> str:
    return subject + (f" in steps of {step:g} bit" if step else "") + " with --equal-rates" * problem.equal_rates


def _beyond_own_power(problem: BaseProblem, labels: Sequence[str], step: float | None) -> str | None:
    """Who cannot meet its minimum rate with its own power, even if it had the band to itself."""
    if problem.user_power is None:
        return None
    alone = problem.replace(
        cnr=problem.cnr[:, None], weights=0.0, min_rates=problem.min_rates[:, None], power=None, user_power=None
    )
    needed = ho.solve(alone, step=step).bound
    if (short := np.flatnonzero(needed > problem.user_power)).size == 0:
        return None
    user = short[0]
    others = f"; user {listing([labels[k] for k in short[1:]])} has too little too" if short.size > 1 else ""
    return (
        f"{_rates(problem, step, f'the minimum rate of user {labels[user]}')} needs at least {_watts(needed[user])} "
        f"even with every subcarrier, but its --user-power is {_watts(problem.user_power[user])}{others}"
    )


def _cheapest(problem: BaseProblem, step: float | None) -> ho.Result:
    """The allocation of least power, whatever the stations' limits."""
    unlimited = problem.replace(power=None)
    least = ho.solve(unlimited, step=step)
    if least.gap > WIDE_GAP or least.status == NOT_FOUND:
        searched = ho.solve(unlimited, "branch-and-bound", step=step, time_limit=_SEARCH_SECONDS)
        return least if least.gap <= searched.gap else searched
    return least


def _at_no_power(problem: BaseProblem, labels: Sequence[str], step: float | None, proven: bool) -> str:
    """Why no power at the stations helps. A rule is to blame if an allocation exists without it."""
    if problem.user_power is not None:
        free = _cheapest(problem.replace(user_power=None), step)
        if np.isfinite(free.objective):
            spent = np.bincount(free.user + 1, free.power, problem.n_users + 1)[1:]
            user = int(np.argmax(spent - problem.user_power))
            verdict = "cannot all be met" if proven else "are hard to meet"
            return (
                f"{_rates(problem, step)} {verdict} within --user-power, as the users compete for subcarriers: "
                f"for the least total power, user {labels[user]} would spend {_watts(spent[user])}, "
                f"and its limit is {_watts(problem.user_power[user])}"
            )
    if caps := _caps(problem):
        if problem.equal_rates and np.isfinite(
            _cheapest(problem.replace(equal_rates=False, user_power=None), step).objective
        ):
            caps += " and --equal-rates"
        if proven:
            return f"under {caps}, no sharing of the subcarriers meets all minimum rates at any power"
        return f"under {caps}, the minimum rates are hard to meet at any power"
    if proven:
        return "the users with a minimum rate cannot each get a usable subcarrier of their own"
    return f"the minimum rates need more power than can be computed; they are in {problem.rate_unit}"


def _least_power(problem: BaseProblem, labels: Sequence[str], step: float | None) -> tuple[str, bool | None]:
    least = _cheapest(problem, step)
    if not np.isfinite(least.objective):
        proven = least.status == INFEASIBLE
        return _at_no_power(problem, labels, step, proven), False if proven else None

    spent, limits = ho.audit(problem, least).station_power, problem.station_power
    exists = True if np.all(spent <= limits) else False if least.bound > limits.sum() else None
    amount = f"of {_watts(least.objective)}"
    if least.status != OPTIMAL:
        amount = f"between {_watts(least.bound)} and {_watts(least.objective)}"
    rates = _rates(problem, step) + " within --user-power" * (problem.user_power is not None)
    if np.isinf(limits).all():
        return f"{rates} need a total power {amount}", exists
    remedy = "" if exists else _without_equal_rates(problem, step)
    if problem.n_stations == 1:
        return f"{rates} need a power {amount}, and the limit is {_watts(limits[0])}{remedy}", exists
    spent_text, limits_text = (listing([f"{power:.4g}" for power in powers]) for powers in (spent, limits))
    return (
        f"{rates} need a total power {amount}, for which the stations would spend "
        f"{spent_text} W, and their limits are {limits_text} W{remedy}"
    ), exists


def _without_equal_rates(problem: BaseProblem, step: float | None) -> str:
    if not problem.equal_rates:
        return ""
    power = ho.solve(problem.replace(equal_rates=False), step=step).objective
    return f"; without --equal-rates, {_watts(power)} would do" if np.isfinite(power) else ""
