import numpy as np


def allocate(problem):
    return np.arange(problem.n_subcarriers) % problem.n_users
