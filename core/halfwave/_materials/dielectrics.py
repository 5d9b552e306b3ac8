"""How a dielectric changes with frequency: Djordjevic, Biljic, Likar-Smiljanic and Sarkar, IEEE Trans. EMC 43, 2001.

    eps(f) = eps(infinity) + step ln((HIGHEST + j f) / (LOWEST + j f))

A loss tangent that hardly changes over many decades is causal only if the permittivity falls as it does here.
"""

from __future__ import annotations

import numpy as np

from halfwave._materials.laminates import HIGHEST, LOWEST
from halfwave._model.response import Array
from halfwave._model.substrate import Substrate


def relaxation(substrate: Substrate, frequency: Array) -> Array:
    """The r in eps(f) = er (1 + r tand), which all layers share. It is -j where their figures hold.

    They hold everywhere if the substrate names no frequency, and at zero, which stands for the static field.
    """
    if substrate.er_at is None:
        result = np.full(len(frequency), -1j)
    else:
        at = np.append(np.where(frequency > 0, frequency, substrate.er_at), substrate.er_at)
        shape = np.log((HIGHEST + 1j * at) / (LOWEST + 1j * at))
        result = (shape[:-1] - shape[-1].real) / -shape[-1].imag
    return result.real if substrate._reactive_only else result
