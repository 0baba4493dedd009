"""Equation (11) of docs/interior-point.md, (H - T^T J T) d = target, for each row of a core.

H is a diagonal with a border for the stations. T has a *term* for each own row of a mode, and one for its share.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from hetofdm.bounds.counts.program import Program
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.tuning import MEMORY, PATH

Solver = Callable[[Array], Array]


class LimitLayout:
    """Where the terms stand in T: problem by problem, and in each the own rows' before the shares'.

    T has one more row and one more column, never read, for terms that vanish and for subcarriers without a limit.
    """

    def __init__(self, program: Program) -> None:
        self.program, users, row = program, program.user_modes, program.core.modes.row
        movable = users.spread(users.lengths > 1)  # the share of a user's only mode cannot move
        kind, mode = np.nonzero([*program.binds, movable])
        order = np.argsort(row[mode], kind="stable")
        self.n_terms = len(order)
        self.term_of = np.full((len(program.binds) + 1, len(row)), self.n_terms)
        self.term_of[kind[order], mode[order]] = np.arange(self.n_terms)
        self.signs = np.where(kind[order] == len(program.binds), -1.0, 1.0)  # J
        self.movable = np.flatnonzero(movable)
        # Where each user's modes begin among the movable ones.
        self.sibling_edges = np.append(0, np.cumsum(users.lengths[users.lengths > 1]))
        self.entry_term = program.mode_entries.spread(self.term_of)
        # Each entry's flat place in T, in the totals of `by_leading_limit`, and in the border of H.
        self.cell = (self.entry_term * program.width + program.column).ravel()
        self.mode_station = program.mode_entries.spread(np.arange(len(row))) + program.station * len(row)
        self.border_cell = program.subcarrier_limit * program.leading + program.station
        terms = np.searchsorted(row[mode[order]], np.arange(len(program.core) + 1)).tolist()
        limits = [*program.row_limits.starts.tolist(), program.n_limits]
        self.rows = [(slice(*limits[at : at + 2]), slice(*terms[at : at + 2])) for at in range(len(program.core))]
        large = len(program.core) == 1 and len(program.core.options) > MEMORY.group_options
        self.sparse = large and self.n_terms * program.width > PATH.sparse * self.cell.size

    def by_leading_limit(self, values: Array) -> Array:
        """The entries' `values` (kinds, entries), added up for each station and mode: (kinds, leading, modes)."""
        program = self.program
        totals = np.zeros((len(values), program.leading, self.term_of.shape[1]))
        if program.stations == 1:
            totals[:, 0] = program.mode_entries.sum(values)
        else:
            for total, each in zip(totals, values, strict=True):
                total.flat = np.bincount(self.mode_station, each, total.size)
        return totals

    def terms(self, by_leading: Array, by_entry: Array, unit: Array) -> Any:
        """T. Of the terms for a user's shares, the part along the vector `unit` is taken out (10)."""
        from scipy.sparse import coo_array, csr_array

        program, shares = self.program, self.term_of[-1, self.movable]
        shape = (self.n_terms + 1, program.width)
        # One row for each user, which holds its `unit`. The projection is the identity less along^T along.
        along = csr_array((unit[self.movable], shares, self.sibling_edges), (len(self.sibling_edges) - 1, shape[0]))
        if self.sparse:
            first = (self.term_of[:, None] * program.width + np.arange(program.leading)[:, None]).ravel()
            place = np.divmod(np.append(first, self.cell), program.width)
            terms = coo_array((np.append(by_leading, by_entry), place), shape).tocsr()
            return terms - along.T @ (along @ terms)
        terms = np.bincount(self.cell, by_entry.ravel(), shape[0] * shape[1]).reshape(shape)
        terms[self.term_of, : program.leading] = by_leading.swapaxes(1, 2)
        terms[shares] -= unit[self.movable, None] * (along @ terms).repeat(np.diff(self.sibling_edges), axis=0)
        return terms


def _cholesky_solver(terms: Any, signs: Array, diagonal: Array, border: Array) -> Solver:
    """(11) as it stands. If rounding error has made the matrix indefinite, the step is NaN, and the row stops."""
    from scipy.linalg import blas, lapack

    leading, own = border.shape[1], int((signs > 0).sum())
    if isinstance(terms, np.ndarray):
        # -T^T J T, lower triangle: the own rows' terms count negatively, and the shares' positively.
        matrix = blas.dsyrk(-1.0, terms[:own].T, lower=True) if own else np.zeros((len(diagonal),) * 2, order="F")
        if own < len(signs):
            matrix = blas.dsyrk(1.0, terms[own:].T, 1.0, matrix, lower=True, overwrite_c=True)
    else:
        matrix = (terms.T @ terms.multiply(-signs[:, None]).tocsr()).toarray(order="F")
    matrix[leading:, :leading] += border[leading:]
    matrix.T.ravel()[:: len(diagonal) + 1] += diagonal
    factor, failed = lapack.dpotrf(matrix, lower=True, clean=False, overwrite_a=True)
    return lambda target: target * np.nan if failed else lapack.dpotrs(factor, target, lower=True)[0]


def _wide_solver(terms: Array, signs: Array, diagonal: Array, border: Array) -> Solver:
    """(14): the same system by LU, with one more unknown for each term and none for the subcarriers."""
    from scipy.linalg import lapack

    leading = border.shape[1]
    coupling = np.vstack([border[leading:].T, terms[:, leading:]])  # K
    scaled = coupling / diagonal[leading:]
    matrix = np.diag(np.concatenate([diagonal[:leading], signs])) - scaled @ coupling.T
    matrix[leading:, :leading] += terms[:, :leading]
    matrix[:leading, leading:] += terms[:, :leading].T
    scale = np.concatenate([diagonal[:leading] ** -0.5, np.ones(len(terms))])
    factor, pivots, _ = lapack.dgetrf(matrix * scale * scale[:, None])

    def solve(target: Array) -> Array:
        reduced = -scaled @ target[leading:]
        reduced[:leading] += target[:leading]
        inner = scale * lapack.dgetrs(factor, pivots, reduced * scale)[0]
        return np.concatenate([inner[:leading], target[leading:] / diagonal[leading:] - inner @ scaled])

    return solve


class LimitSystem:
    """Factored for the `live` rows. `by_entry` is what each entry adds to the border of H."""

    def __init__(self, layout: LimitLayout, terms: Any, diagonal: Array, by_entry: Array, live: Array) -> None:
        program, self.layout = layout.program, layout
        cells = (program.n_limits + 1) * program.leading
        border = np.bincount(layout.border_cell, by_entry, cells).reshape(-1, program.leading)
        self.rows = []
        for row in np.flatnonzero(live).tolist():
            limits, span = layout.rows[row]
            width = limits.stop - limits.start
            part, signs = terms[span, :width], layout.signs[span]
            solver = _wide_solver if width > PATH.wide * len(signs) and not layout.sparse else _cholesky_solver
            self.rows.append((limits, span, part, solver(part, signs, diagonal[limits], border[limits])))

    def solve(self, of_limits: Array, of_modes: Array) -> tuple[Array, Array]:
        """From sigma and rho-hat: the step d of the limits' prices (11), and eta (10)."""
        layout = self.layout
        residual = np.empty(layout.n_terms + 1)
        residual[layout.term_of] = of_modes
        step, signed = np.zeros(len(of_limits)), residual[:-1] * layout.signs
        for limits, span, terms, solve in self.rows:
            step[limits] = solve(of_limits[limits] - signed[span] @ terms)
            residual[span] -= terms @ step[limits]
        return step, np.where(layout.term_of < layout.n_terms, residual[layout.term_of], of_modes)
