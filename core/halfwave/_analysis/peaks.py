"""Where to sample a response more closely, so that no limit is judged on the flank of a peak."""

from __future__ import annotations

import numpy as np

from halfwave._model.response import Array

RESOLVED_DB = 0.03
"""A peak is resolved once the samples on both sides of it are this near. Its top is then a quarter of that higher
at most, if it is a parabola."""
NOTHING_DB = -120.0
"""Below this level a peak may be the rounding of a null."""
_BETWEEN = np.array([0.25, 0.5, 0.75])


def around_peaks(frequency: Array, level_db: Array, judged: Array) -> Array:
    """New frequencies on both sides of each peak that is not yet resolved.

    `judged` says for each step between two samples whether it counts. Every peak is taken, not just the highest
    sample: a narrow resonance shows only its flanks at first, and they may lie far under a broad one's top.
    """
    rise, fall = level_db[1:-1] - level_db[:-2], level_db[1:-1] - level_db[2:]
    unresolved = (rise > 0) & (fall >= 0) & (np.maximum(rise, fall) > RESOLVED_DB) & (level_db[1:-1] > NOTHING_DB)
    (steps,) = np.nonzero((np.append(unresolved, False) | np.append(False, unresolved)) & judged)
    return (frequency[steps, None] + np.diff(frequency)[steps, None] * _BETWEEN).ravel()
