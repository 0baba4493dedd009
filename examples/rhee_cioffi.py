"""A greedy scheduler to copy and change: `hetofdm compare FILE --algorithm mine=examples/rhee_cioffi.py`.

For plain Shannon rates, it gives what the built-in baseline "rhee-cioffi" gives.

After W. Rhee and J. M. Cioffi, "Increase in capacity of multiuser OFDM system using dynamic subchannel
allocation", IEEE VTC Spring, 2000: with the power spread evenly, the user who is furthest behind takes its
best free subcarrier. The original maximises the least rate. Here "behind" first means short of the minimum
rate; once nobody is, it means the least rate for its weight.
"""

import numpy as np

import hetofdm as ho


def allocate(problem: ho.Problem | ho.MulticellProblem) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
    """The user of each subcarrier, and in a cluster its station. The library then fills in the power."""
    if isinstance(problem, ho.Problem):
        return take_turns(problem, problem.cnr)
    home = problem.cnr.mean(axis=1).argmax(axis=1)  # each user stays with its best station
    user = take_turns(problem, problem.cnr[np.arange(problem.n_users), :, home])
    return user, home[user]


def take_turns(problem: ho.Problem | ho.MulticellProblem, cnr: np.ndarray) -> np.ndarray:
    power = problem.power.sum() if np.isfinite(problem.power).all() else 1.0
    offers = np.log2(1 + cnr * power / problem.n_subcarriers) * (problem.bandwidth or 1)
    user = np.full(problem.n_subcarriers, -1)
    rate = np.zeros(problem.n_users)
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(problem.n_subcarriers):
            short = (rate < problem.min_rates).any() or problem.minimizes_power
            progress = rate / (problem.min_rates if short else problem.weights)
            taker = np.nan_to_num(progress, nan=np.inf).argmin()
            subcarrier = np.where(user < 0, offers[taker], -1).argmax()
            user[subcarrier] = taker
            rate[taker] += offers[taker, subcarrier]
    return user
