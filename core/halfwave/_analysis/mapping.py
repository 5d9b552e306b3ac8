"""Space mapping (Bandler et al., 1994): the dimensions at which the circuit best gives a response that was solved."""

from __future__ import annotations

import numpy as np

from halfwave._analysis.variables import Variables
from halfwave._analysis.waves import between, waves
from halfwave._model.mask import Band, Mask
from halfwave._model.response import Array, Response
from halfwave._synthesis.shaping import Bounds, Rows, characteristic, least_squares

FLOOR = 0.01
"""What passes under this |S21| is mostly stray coupling, which no circuit has."""
STOP_BAND_WEIGHT = 0.1
"""In a stop band, a tenth of S21 counts as much as 0.01 of S11 in the pass band."""
RESONATORS_PULL, LINES_PULL = 0.02, 0.15
"""The pull of the mapped dimensions towards the real ones, which settles those that the response leaves open."""


def circuit_offset(
    response: Response, band: Band, mask: Mask, circuit: Rows, variables: Variables, start: Array
) -> Array:
    """The offset of the dimensions at which `circuit`, which takes rows of offsets, best gives this response.

    It is fitted over the half-power `band`. A filter that passes DC stops by zeros, which are fitted too, and for
    that its widths are free.
    """
    f, count = response.frequency, len(start)
    if mask.passes_dc:
        points = np.append(np.linspace(0.1, 1, 5 * count), np.geomspace(1.05, f[-1] / band.high, 5 * count))
        chosen = np.unique(f.searchsorted(points * band.high).clip(0, len(f) - 1))
        frequency, s, reach = f[chosen], response.s[chosen], np.full(count, 0.5)
        passes = passing(frequency, band, mask)
        weight = np.where(passes, 0.3, STOP_BAND_WEIGHT / np.hypot(np.abs(s[:, 1, 0]), FLOOR))

        def errors(own: Array) -> Array:
            error = np.hstack([(waves(own)[0] - waves(s)[0])[:, passes], (own - s)[..., 1, 0] * weight])
            # A narrow resonance that the circuit lacks must not pull the rest out of place.
            return error / (1 + np.abs(error / STOP_BAND_WEIGHT) ** 2) ** 0.25
    else:
        frequency = band.centre - 0.46 * band.width * np.cos(np.linspace(0, np.pi, 3 * count + 1))
        wanted = between(frequency, f, characteristic(response.s))
        reach = variables.by_role(gap=1.0, length=0.25, place=0.25, width=0.0)

        def errors(own: Array) -> Array:
            return (characteristic(own) - wanted) / np.hypot(1, np.abs(wanted))

    def misfit(offsets: Array) -> Array:
        error = errors(circuit(offsets, frequency))
        return np.hstack([error.real, error.imag, (LINES_PULL if mask.passes_dc else RESONATORS_PULL) * offsets])

    return least_squares(misfit, start, Bounds(-reach, reach), steps=12, gain=0.02)[0]


def passing(frequency: Array, band: Band, mask: Mask) -> Array:
    """For each frequency, whether a filter with this half-power band passes it."""
    return ((band.low < frequency) & (frequency < band.high)) == mask.passes_band
