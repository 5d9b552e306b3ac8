"""The effective permittivity of a coplanar line from Maxwell's equations, by finite differences on Yee's grid.

It shares nothing with the library. A metal wall stands for the row of vias on each side, and a far lid for the air.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigs


def graded(places, cells=14):
    """Lines that crowd towards each of the places."""
    share = (1 - np.cos(np.linspace(0, np.pi, cells + 1)[1:])) / 2
    return np.concatenate([places[:1], *(a + (b - a) * share for a, b in zip(places, places[1:]))])


def effective_permittivity(width, gap, height, thickness, er, fence, frequency):
    """`fence` is from the pour's edge to its vias. Sizes are in metres. Half of the line is solved."""
    edge = width / 2 + gap
    xs = graded([0, width / 2, edge, edge + fence]) / height
    ys = np.concatenate([graded([-height, 0]), graded([0, thickness], 3)[1:], graded([thickness, 8 * height], 24)[1:]])
    ys, k = ys / height, 2 * np.pi * frequency / 299792458 * height
    x, y = np.meshgrid(xs, ys, indexing="ij")
    level = (y > -1e-9) & (y < thickness / height + 1e-9)
    metal = level & ((x < width / 2 / height + 1e-9) | (x > edge / height - 1e-9))
    metal[-1] = metal[:, 0] = metal[:, -1] = True

    def steps(lines):
        return sparse.diags([-1.0, 1.0], [0, 1], (len(lines) - 1, len(lines)))

    def around(values):  # half of the cell on each side of a line
        return np.convolve(values, [0.5, 0.5])

    dx, dy, same = np.diff(xs), np.diff(ys), sparse.identity
    eps = np.where(ys[1:] < 1e-9, er, 1.0)
    gradient = sparse.vstack([sparse.kron(steps(xs), same(len(ys))), sparse.kron(same(len(xs)), steps(ys))]).tocsr()
    curl = sparse.hstack([-sparse.kron(same(len(dx)), steps(ys)), sparse.kron(steps(xs), same(len(dy)))]).tocsr()
    plain, filled = (
        np.concatenate([np.outer(1 / dx, around(e * dy)).ravel(), np.outer(around(dx), e / dy).ravel()])
        for e in (1.0, eps)
    )
    free = ~np.concatenate([(metal[1:] & metal[:-1]).ravel(), (metal[:, 1:] & metal[:, :-1]).ravel()])
    at_nodes = sparse.diags(~metal.ravel() / np.outer(around(dx), around(eps * dy)).ravel())
    operator = (
        sparse.diags(k * k * filled / plain)
        - sparse.diags(1 / plain) @ curl.T @ sparse.diags(1 / np.outer(dx, dy).ravel()) @ curl
        - gradient @ at_nodes @ gradient.T @ sparse.diags(filled)
    )
    (beta_squared,) = eigs(operator.tocsr()[free][:, free].tocsc(), 1, sigma=k * k * er, return_eigenvectors=False)
    return beta_squared.real / k**2
