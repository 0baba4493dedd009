"""The dual bound by Newton's method on a smoothed dual function, with less smoothing at each stage."""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.sharing.bids import outbidding
from hetofdm.bounds.sharing.function import Domain, DualPoint, evaluate, proven
from hetofdm.bounds.sharing.smoothed import Evaluator, Smoothed
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.clock import interrupted
from hetofdm.kernels.rows import Rows, quiet
from hetofdm.kernels.stepping import backtrack, pressed_to_edge, projected_step
from hetofdm.kernels.tuning import NEWTON


@dataclass
class Relaxation(DualPoint):
    """A bound, with the last smoothed optimum: its shares round well, and it warm-starts similar problems."""

    centre: Array  # (B, U + C)
    tau: Array  # (B,)


@dataclass
class _Search(Rows):
    """The realisations still being solved."""

    row: Array
    domain: Domain
    cutoff: Array
    prices: Array  # the last accepted point
    value: Array  # the smoothed D there, which a smaller tau only lowers; inf accepts any next point
    step: Array
    slope: Array
    radius: Array
    tau: Array
    smoothing: Array


@quiet
def newton(
    batch: Batch,
    tolerance: float = NEWTON.tolerance,
    *,
    overhead: float = 0.0,
    start: Array | None = None,
    cutoff: Array | float = -np.inf,
) -> Relaxation:
    """Minimise D to a relative `tolerance`, or until it falls to `cutoff`.

    Args:
        overhead: Signalling overhead on each used subcarrier, in nats.
        start: The prices of a similar problem.
    """
    count, users = batch.weights.shape
    domain = Domain.of(batch)
    prices = outbidding(batch, domain) if start is None else domain.admit(start)
    # Bids are a good start where RA users set the rent at one station's price.
    good = (start is not None) | (batch.weights.any(axis=1) & (batch.sizes[1] == 1))
    smoothing = np.where(good, NEWTON.warm_smoothing, NEWTON.first_smoothing)
    tau = smoothing * prices[:, :users].max(axis=1)
    best = Relaxation(
        np.full(count, np.inf), prices.copy(), np.zeros(count, int), np.zeros(count, bool), prices.copy(), tau
    )
    search = _Search(
        row=np.arange(count),
        domain=domain,
        cutoff=np.where(batch.starved, np.inf, np.maximum(cutoff, np.nextafter(batch.floor, -np.inf))),
        prices=prices,
        value=np.full(count, np.inf),
        step=np.zeros_like(prices),
        slope=np.zeros(count),
        radius=np.minimum(1.0, NEWTON.radius_per_smoothing * smoothing),
        tau=tau.copy(),
        smoothing=smoothing,
    )
    smoothed = Evaluator(batch, overhead)
    for _ in range(NEWTON.max_evaluations):
        if len(search) == 0 or interrupted():
            break
        row, tau = search.row, search.tau
        trial = np.maximum(search.prices * np.exp(search.step), search.domain.lower)
        at = smoothed(row, trial, tau)
        linear = search.domain.linear_part(trial)
        at.exact += linear
        at.value += linear
        at.gradient += trial * search.domain.slope
        best.evaluations[row] += 1
        lower = at.exact < best.value[row]
        best.value[row[lower]], best.prices[row[lower]] = at.exact[lower], trial[lower]

        accepted, solved = _advance(search, trial, at, users, tolerance)
        best.centre[row[accepted]], best.tau[row[accepted]] = trial[accepted], tau[accepted]
        solved |= at.exact <= search.cutoff
        best.converged[row] = solved
        stuck = (np.fmin(search.smoothing, search.radius) < NEWTON.exhausted) | ~(
            search.prices.max(axis=1) < NEWTON.highest_price
        )
        if (solved | stuck).any():
            search = search[~(solved | stuck)]
    del smoothed  # its tables are as large as the gains
    best.value = proven(batch, domain, best.prices, evaluate(batch, domain, best.prices, overhead)[0])
    return best


@dataclass
class _Plan:
    """Newton's step from a trial point, and the limits that it keeps."""

    room: Array  # down to the domain's edge
    frozen: Array
    radius: Array
    step: Array


def _advance(search: _Search, trial: Array, at: Smoothed, users: int, tolerance: float) -> tuple[Array, Array]:
    """Judge the trial point and plan the next. Returns where it was accepted, and where it is optimal."""
    rise = at.value - search.value
    noise = NEWTON.noise * np.vecdot(trial, np.abs(search.domain.slope))
    highest = trial[:, :users].max(axis=1)
    accepted = rise <= NEWTON.sufficient_decrease * search.slope + noise + NEWTON.noise * highest
    fraction = backtrack(rise, search.slope, np.vecdot(at.gradient, search.step))
    shorter = search.step * fraction[:, None]
    radius = np.where(
        accepted, np.minimum(NEWTON.growth * search.radius, NEWTON.longest_step), np.abs(shorter).max(axis=1)
    )

    room, frozen = np.log(search.domain.lower / trial), search.domain.frozen | ~accepted[:, None]
    plan = _Plan(room, frozen, radius, projected_step(at.gradient, at.hessian, room, frozen, radius))
    slope = np.vecdot(at.gradient, plan.step)
    allowed = tolerance * np.abs(at.exact) + noise + 1e-90  # D itself can be zero
    solved, centred = _progress(search, trial, at, plan, allowed, tolerance)
    outgrown = _next_stage(search, at, plan, accepted, accepted & centred, allowed, highest)

    search.prices = np.where(accepted[:, None], trial, search.prices)
    search.value = np.where(outgrown, np.inf, np.where(accepted, at.value, search.value))
    search.step = np.where(accepted[:, None], plan.step, shorter)
    search.slope = np.where(accepted, slope, search.slope * fraction)
    search.radius = radius
    return accepted, accepted & solved


def _progress(
    search: _Search, trial: Array, at: Smoothed, plan: _Plan, allowed: Array, tolerance: float
) -> tuple[Array, Array]:
    """Where D is within the `allowed` error of its minimum, and where else the stage has ended.

    D exceeds its minimum by about the slack plus what Newton's step promises. That promise says little where the
    radius cut the step short, or while a constraint is plainly unmet.
    """
    pull = np.where(plan.frozen | pressed_to_edge(at.gradient, plan.room), 0.0, np.abs(at.gradient))
    cut_short = np.abs(plan.step) > NEWTON.cut_short * plan.radius[:, None]
    promise = np.abs(np.vecdot(at.gradient, plan.step)) + np.vecdot(pull, cut_short)
    demand = trial * np.abs(search.domain.slope) + np.finfo(float).tiny
    unmet = (np.where(plan.frozen, 0.0, -at.gradient) / demand).max(axis=1)
    price_error = 2 * tolerance**0.5  # near a smooth minimum, the error of the value is the square of the prices'
    solved = (unmet <= NEWTON.unmet_at_end) & (at.slack + promise + price_error * pull.sum(axis=1) <= allowed)
    centred = (promise <= search.tau) & (at.slack > NEWTON.slack_matters * allowed) & (unmet <= NEWTON.unmet_at_stage)
    return solved, centred & ~solved


def _next_stage(
    search: _Search, at: Smoothed, plan: _Plan, accepted: Array, centred: Array, allowed: Array, highest: Array
) -> Array:
    """Adapt tau, and the planned step to it. Returns where tau rose."""
    shrink = np.where(
        centred, np.clip(NEWTON.slack_aim * allowed / at.slack, NEWTON.shrink, NEWTON.mildest_shrink), 1.0
    )
    if centred.any():
        # The optimum moves almost linearly with tau, so follow its tangent into the next stage.
        rows = np.flatnonzero(centred)
        ahead = at.gradient[rows] + at.drift[rows] * (shrink[rows, None] - 1)
        plan.step[rows] = projected_step(ahead, at.hessian[rows], plan.room[rows], plan.frozen[rows], plan.radius[rows])
    # Prices that have outgrown tau would leave the function as good as unsmoothed. Tau follows them only
    # part of the way, because near infeasibility the prices in turn follow tau.
    outgrown = accepted & ~centred & (search.smoothing * highest > NEWTON.outgrown * search.tau)
    plan.step[outgrown] = 0.0
    search.smoothing = search.smoothing * np.where(outgrown, NEWTON.mildest_shrink, shrink)
    search.tau = np.where(outgrown, search.smoothing * highest, search.tau * shrink)
    return outgrown
