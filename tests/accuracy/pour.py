"""Prints the table of docs/board.md: by how much a grounded pour on both sides raises a strip's resonance.

The static field of a thin strip's cross-section is solved by finite differences, with and without the pour. The
resonance goes as one over the root of the effective permittivity. All lengths are in heights of the substrate.
"""

import numpy as np

from halfwave._openems.statics import capacitance

DISTANCES = (1, 2, 3, 5, 8)
STRIPS = {2.2: 3.08, 3.66: 2.19, 4.4: 1.91, 10.2: 0.94}
"""The width of a 50 ohm line for each permittivity."""
FINEST, FAR = 1e-3, 200.0
"""The cell at an edge of the copper, and the distance of the open boundary."""


def graded(length, count):
    """Grid lines from 0 to `length`, which crowd at 0."""
    return np.append(0, np.geomspace(FINEST, length, count))


def effective_permittivity(er, width, distance, poured):
    """Solve one half of the cross-section. The grid is the same without the pour, so that its errors cancel."""
    edge, pour, half_gap = width / 2, width / 2 + distance, graded(distance / 2, 30)
    across = (edge - graded(edge, 30)[::-1], edge + half_gap[1:], pour - half_gap[-2::-1], pour + graded(FAR, 45)[1:])
    x, z = np.concatenate(across), np.concatenate([-graded(1, 30)[::-1], graded(FAR, 45)[1:]])
    potential = np.full((len(x), len(z)), np.nan)
    potential[:, 0] = 0
    potential[np.ix_(x <= edge, z == 0)] = 1
    if poured:
        potential[np.ix_(x >= pour, z == 0)] = 0
    air = np.ones((len(x) - 1, len(z) - 1))
    board = air * np.where(z[1:] <= 0, er, 1)
    return capacitance(x, z, board, board, potential) / capacitance(x, z, air, air, potential)


def shift(er, width, distance):
    alone, poured = (effective_permittivity(er, width, distance, poured) for poured in (False, True))
    return np.sqrt(alone / poured) - 1


if __name__ == "__main__":
    for distance in DISTANCES:
        print(f"At {distance}: {100 * max(shift(er, width, distance) for er, width in STRIPS.items()):.2f} %")
