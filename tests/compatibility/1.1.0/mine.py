import numpy as np

import hetofdm as ho


def allocate(problem):
    return np.arange(problem.n_subcarriers) % problem.n_users


def with_stations(problem):
    user = allocate(problem)
    return user, user % problem.n_stations


def on_the_lowest_level(problem):
    user = allocate(problem)
    snr = 10 ** ((problem.table.snr_db[0] + problem.snr_gap_db) / 10)
    return ho.Allocation(user, snr / problem.cnr[user, np.arange(problem.n_subcarriers)])


def wasteful(problem):
    return ho.Allocation(allocate(problem), np.full(problem.n_subcarriers, problem.power))
