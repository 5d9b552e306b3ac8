"""The waves on one strip or a pair at any frequency: static field, dispersion and loss together."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from halfwave._lines import dispersion
from halfwave._lines.field import FINISHED, ROUGH, SHARES, StripField, Surroundings, dielectrics
from halfwave._lines.slowing import bulk_factor
from halfwave._materials.dielectrics import relaxation
from halfwave._materials.surface import depths
from halfwave._model.response import C0, ETA0, Array
from halfwave._model.substrate import Substrate

WEAK_COUPLING = 0.02
HIGHEST_ER = 18.0
HIGHEST_FN = 40.0
"""GHz mm. The fits are held at this value beyond it, which only the far end of a wide sweep reaches."""


@dataclass(frozen=True, eq=False)
class Modes:
    """Arrays of shape (cross-sections, modes, frequencies)."""

    z: Array
    eps: Array
    static_eps: Array
    conductor_loss: Array
    dielectric_loss: Array
    """These two are 1 / Q."""
    z_factor: Array
    eps_factor: Array
    """By which real materials have raised `z` and `eps`. The fits for dispersion are of perfect ones."""

    @property
    def loss(self) -> Array:
        return self.conductor_loss + self.dielectric_loss

    def of(self, chosen: Array) -> Modes:
        """Those cross-sections."""
        return Modes(*(values[chosen] for values in vars(self).values()))

    def gamma(self, frequency: Array) -> Array:
        """The propagation constant, per metre."""
        beta = 2 * np.pi * frequency * np.sqrt(self.eps) / C0
        return beta * (1j + self.loss / 2)


def single_modes(
    substrate: Substrate, fields: Array, width: Array, frequency: Array, most: Array | None = None
) -> Modes:
    """`fields` holds the result of `solve_field` for each width. `most` bounds the dispersion's P smoothly."""
    u, fn = _normalised(substrate, width, frequency)
    rise = dispersion.single_rise(u, substrate.er, fn)
    modes = _modes(substrate, fields, rise if most is None else rise * most / np.maximum(np.hypot(rise, most), 1e-30))
    z = modes.z * dispersion.impedance_rise(u, substrate.er, fn, modes.static_eps, modes.eps)
    return _real(replace(modes, z=z), substrate, fields, width, frequency)


def strip_modes(substrate: Substrate, width: float, around: Surroundings, field: StripField, frequency: Array) -> Modes:
    """Of one strip among stitched pours. `field` is what `solve_strip` gave for it."""
    pours = [(one, share) for one, share in zip(around.grounds, field.returned) if one.top >= 0]
    left = max((pour.right for pour, _ in pours if pour.right < 0), default=None)
    right = min((pour.left for pour, _ in pours if pour.left > 0), default=None)
    most = None
    if left is not None and right is not None:
        below = max(1 - sum(share for _, share in pours), 0)
        most = dispersion.fenced_rise(right - left, below, substrate.er, frequency)
    return single_modes(substrate, field.row[None, None], np.array([width]), frequency, most)


def pair_modes(substrate: Substrate, fields: Array, width: Array, gap: Array, alone: Modes, frequency: Array) -> Modes:
    """`alone` holds the modes of single strips of the same widths."""
    (u, fn), er = _normalised(substrate, width, frequency), substrate.er
    g = (gap / substrate.height)[:, None, None]
    modes = _modes(substrate, fields, np.concatenate(dispersion.pair_rise(u, g, er, fn), axis=1))
    alone = replace(alone, z=alone.z / alone.z_factor, eps=alone.eps / alone.eps_factor)
    even = modes.z[:, :1] * dispersion.even_impedance_rise(u, g, er, fn, alone.static_eps, alone.eps)
    odd = dispersion.odd_impedance(u, g, er, fn, modes.z[:, 1:], (modes.eps / modes.static_eps)[:, 1:], alone.z)
    # The fits for pairs are good to about 1 % of each impedance, which at wide gaps is more than the whole coupling.
    # There, and past their range of permittivity, each mode is treated as a strip of its own.
    apart = modes.z * dispersion.impedance_rise(u, er, fn, modes.static_eps, modes.eps)
    coupling = (modes.z[:, :1] - modes.z[:, 1:]) / (modes.z[:, :1] + modes.z[:, 1:])
    trust = coupling**4 / (coupling**4 + WEAK_COUPLING**4) * (er <= HIGHEST_ER)
    z = apart + np.nan_to_num(trust * (np.concatenate([even, odd], axis=1) - apart))
    return _real(replace(modes, z=z), substrate, fields, width, frequency)


def _normalised(substrate: Substrate, width: Array, frequency: Array) -> tuple[Array, Array]:
    """u and fn. Stripline does not disperse."""
    fn = np.minimum(frequency * substrate.height * 1e-6, 0 if substrate.above else HIGHEST_FN)
    return (width / substrate.height)[:, None, None], fn


def _modes(substrate: Substrate, fields: Array, rise: Array) -> Modes:
    """Of perfect materials, with the static impedance."""
    c_air, c = fields[..., 0, None], fields[..., 1, None]
    static = c / c_air
    eps = static + np.maximum(substrate.er - static, 0) * rise / (1 + rise)
    return Modes(ETA0 / np.sqrt(c * c_air), eps, static, 0 * eps, 0 * eps, 1 + 0 * eps, 1 + 0 * eps)


def _real(modes: Modes, substrate: Substrate, fields: Array, width: Array, frequency: Array) -> Modes:
    """With what real materials do to L and C, to first order: by Wheeler's rule, and by each layer's energy."""
    rough, finished, sheet, change, weights, of_substrate = _materials(substrate, frequency.astype(float).tobytes())
    per_square = fields[..., 0, None] / width[:, None, None]
    inductance = 1 + fields[..., ROUGH, None] * rough + fields[..., FINISHED, None] * finished + per_square * sheet
    # Dispersion draws the field from its static shape into the substrate.
    drawn_in = (modes.eps - modes.static_eps) / np.maximum(substrate.er - modes.static_eps, 1e-9)
    kept = modes.static_eps * (1 - drawn_in) / modes.eps
    capacitance = 1 + kept * (fields[..., SHARES:] @ weights @ change) + (1 - kept) * (of_substrate @ change)
    l_factor, c_factor = inductance.real + 0 * kept, capacitance.real
    eps, z = l_factor * c_factor, np.sqrt(l_factor / c_factor)
    losses = -inductance.imag / l_factor, -capacitance.imag / c_factor
    return Modes(modes.z * z, modes.eps * eps, modes.static_eps, *losses, z, eps)


@lru_cache(maxsize=32)
def _materials(substrate: Substrate, frequencies: bytes) -> tuple[Array, ...]:
    """The three `depths`; then two changes of permittivity by frequency, with their weights in each layer and below."""
    frequency, layers = np.frombuffer(frequencies), dielectrics(substrate)
    bulk = (bulk_factor(substrate) - 1) * (frequency > 0)
    change = np.array([relaxation(substrate, frequency), bulk])
    laminate = len(substrate.below) + len(substrate.above)
    weights = np.array([(layer.tand, k < laminate and layer.er > 1) for k, layer in enumerate(layers)], float)
    return (*depths(substrate, frequency), change, weights, np.array([substrate.tand, 1]))
