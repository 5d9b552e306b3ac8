"""A small quadratic programme, by a primal-dual interior-point method (Nocedal and Wright, 2006, section 16.6).

SciPy has none, and its general minimisers take longer to import than a circuit takes to tune.
"""

from __future__ import annotations

import numpy as np

from halfwave._model.response import Array

TOLERANCE = 1e-6


def solve_quadratic(curvature: Array, slope: Array, rows: Array, least: Array) -> tuple[Array, Array]:
    """The x with rows @ x >= least that minimises slope @ x + x @ curvature @ x / 2, and each row's multiplier."""
    lengths = np.maximum(np.linalg.norm(rows, axis=1), TOLERANCE)
    rows, least = rows / lengths[:, None], least / lengths
    x, slack, dual = np.zeros(len(slope)), np.maximum(-least, 0) + 1, np.full(len(least), np.abs(slope).max() / 10 + 1)
    for _ in range(50):
        gap, short = slack @ dual / len(dual), least + slack - rows @ x
        if gap < TOLERANCE and np.abs(short).max() < TOLERANCE:
            break
        gradient, weight = curvature @ x + slope - rows.T @ dual, dual / slack
        # The weights part without bound, so the matrix is only solved with and never inverted.
        matrix = curvature + (rows.T * weight) @ rows
        matrix += np.diag(1e-13 * matrix.diagonal())
        target = -slack * dual
        for corrected in (False, True):  # Mehrotra's predictor, then his corrector
            dx = np.linalg.solve(matrix, rows.T @ (target / slack + weight * short) - gradient)
            d_slack = rows @ dx - short
            d_dual = target / slack - weight * d_slack
            step = 1 / max(1, -(d_slack / slack).min() / 0.99, -(d_dual / dual).min() / 0.99)
            if not corrected:
                reached = (slack + step * d_slack) @ (dual + step * d_dual) / len(dual)
                target = target - step * d_slack * d_dual + (reached / gap) ** 3 * gap
        x, slack, dual = x + step * dx, slack + step * d_slack, dual + step * d_dual
    return x, dual / lengths


def updated_curvature(curvature: Array, move: Array, change: Array) -> Array:
    """BFGS for a move that changed the gradient by `change`, damped to stay convex (the same book, section 18.3)."""
    expected = curvature @ move
    bend = move @ expected
    if bend < TOLERANCE**2:
        return curvature
    weight = 1 if move @ change >= 0.2 * bend else 0.8 * bend / (bend - move @ change)
    change = weight * change + (1 - weight) * expected
    return curvature - np.outer(expected, expected) / bend + np.outer(change, change) / (move @ change)
