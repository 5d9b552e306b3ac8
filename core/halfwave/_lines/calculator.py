"""The line calculator: from a width and gap to impedances, and back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import Callable

import numpy as np

from halfwave._lines.field import Surroundings, solve_field, solve_strip
from halfwave._lines.modes import Modes, pair_modes, single_modes, strip_modes
from halfwave._lines.table import table_for
from halfwave._model.limits import require
from halfwave._model.notices import HalfwaveError
from halfwave._model.response import Array
from halfwave._model.substrate import Substrate

NARROWEST = 0.004
WIDEST = 40.0
"""The widths and gaps that a search may return, in substrate heights."""

SMALLEST = 2e-6
"""And in metres, since dimensions are rounded to the micrometre."""


@dataclass(frozen=True)
class Mode:
    z: float
    eps: float
    loss: float
    """In nepers per metre; 0 without a frequency."""


def single_line(
    substrate: Substrate, width: float, frequency: float | None = None, coplanar: float | None = None
) -> Mode:
    """Static without a frequency. `coplanar` is the gap to a grounded pour on each side."""
    if coplanar is None:
        return _solved(substrate, width, None, frequency)[0]
    at, around = (
        _checked(substrate, frequency, width=width, coplanar=coplanar),
        Surroundings.poured(substrate, width, coplanar),
    )
    return _listed(strip_modes(substrate, width, around, solve_strip(substrate, width, around, precise=True), at), at)[
        0
    ]


def coupled_lines(substrate: Substrate, width: float, gap: float, frequency: float | None = None) -> tuple[Mode, Mode]:
    """The even and the odd mode; static without a frequency."""
    even, odd = _solved(substrate, width, gap, frequency)
    return even, odd


def width_for(substrate: Substrate, z0: float, frequency: float | None = None, coplanar: float | None = None) -> float:
    require("z0", "The impedance", z0, 1, 500, "ohm")
    if coplanar is not None:
        return _coplanar_width(substrate, z0, frequency, coplanar)
    aim = z0
    for _ in range(3):  # search on the table, then aim off by what the precise solution differs
        width = tabled_width(substrate, aim, frequency or 0.0)
        aim *= z0 / single_line(substrate, width, frequency).z
    return width


def width_and_gap_for(
    substrate: Substrate, z_even: float, z_odd: float, frequency: float | None = None
) -> tuple[float, float]:
    require("z_even", "The even-mode impedance", z_even, 1, 1000, "ohm")
    require("z_odd", "The odd-mode impedance", z_odd, 1, 1000, "ohm")
    if z_even <= z_odd:
        raise HalfwaveError("The even-mode impedance must be above the odd-mode impedance.", "z_even")
    aim = wanted = np.array([z_even + z_odd, z_even - z_odd]) / 2
    for _ in range(3):
        width, gap = tabled_width_and_gap(substrate, aim[0] + aim[1], aim[0] - aim[1], frequency or 0.0)
        even, odd = coupled_lines(substrate, width, gap, frequency)
        aim = aim * wanted / [(even.z + odd.z) / 2, (even.z - odd.z) / 2]
    return width, gap


def tabled_modes(
    substrate: Substrate, widths: Array, gaps: Array | None, frequency: Array, alone: Modes | None = None
) -> Modes:
    """The quick counterpart of `single_line` and `coupled_lines`, for many cross-sections and frequencies.

    `alone` spares it the single strips of those widths, where they are known.
    """
    table = table_for(substrate)
    alone = alone or single_modes(substrate, table.singles(widths), widths, frequency)
    if gaps is None:
        return alone
    return pair_modes(substrate, table.pairs(widths, gaps), widths, gaps, alone, frequency)


def tabled_width(substrate: Substrate, z0: float, frequency: float) -> float:
    def error(sizes: Array) -> Array:
        return np.log(tabled_modes(substrate, sizes[:, 0], None, np.array([frequency])).z[..., 0] / z0)

    found = search_sizes(substrate, error, [_rough_width(substrate, z0)])
    if found is None:
        raise HalfwaveError(
            f"No line on this substrate has {z0:g} ohm. A thicker board or a lower permittivity allows higher "
            "impedances, and the opposite lower ones.",
            "z0",
        )
    return float(found[0])


def tabled_width_and_gap(substrate: Substrate, z_even: float, z_odd: float, frequency: float) -> tuple[float, float]:
    def error(sizes: Array) -> Array:
        even, odd = tabled_modes(substrate, sizes[:, 0], sizes[:, 1], np.array([frequency])).z[..., 0].T
        difference = np.maximum(even - odd, 1e-12)
        return np.log(np.stack([(even + odd) / (z_even + z_odd), difference / (z_even - z_odd)], axis=-1))

    coupling = (z_even - z_odd) / (z_even + z_odd)
    found = search_sizes(
        substrate, error, [_rough_width(substrate, (z_even + z_odd) / 2), rough_gap(substrate, coupling)]
    )
    if found is None:
        raise HalfwaveError(
            f"No width and gap on this substrate give {z_even:.1f} and {z_odd:.1f} ohm. "
            + (
                "So loose a coupling needs a gap of over 40 heights; move the impedances further apart."
                if coupling < 1e-3
                else "Tight coupling needs a thicker board, or impedances that lie closer together."
            ),
            "z_even",
        )
    return float(found[0]), float(found[1])


def search_sizes(substrate: Substrate, error: Callable[[Array], Array], start: list[float]) -> Array | None:
    """The sizes at which `error`, which maps rows of sizes to rows of errors, is zero; None if out of range."""
    low, high = math.log(smallest_size(substrate)), math.log(WIDEST * substrate.height)
    x = np.clip(np.log(start), low, high)
    nudge = 1e-5
    for _ in range(30):
        errors = error(np.exp(x + np.vstack([0 * x, nudge * np.eye(len(x))])))
        if np.abs(errors[0]).max() < 1e-5:
            return np.exp(x)
        step = np.linalg.lstsq((errors[1:] - errors[0]).T / nudge, -errors[0], rcond=None)[0]
        moved = np.clip(x + step / max(1, np.abs(step).max()), low, high)
        if np.abs(moved - x).max() < 1e-9:
            break
        x = moved
    return None


def smallest_size(substrate: Substrate) -> float:
    return max(SMALLEST, NARROWEST * substrate.height)


def rough_gap(substrate: Substrate, coupling: float) -> float:
    """Only where a search starts; a near start saves field solutions."""
    return substrate.height * max(0.03, math.log(0.35 / min(coupling, 0.35)) * (0.5 if substrate.above else 0.8) + 0.15)


def _coplanar_width(substrate: Substrate, z0: float, frequency: float | None, gap: float) -> float:
    from scipy.optimize import brentq

    @cache
    def impedance(log_width: float) -> float:
        return single_line(substrate, math.exp(log_width), frequency, gap).z

    ends = math.log(smallest_size(substrate)), math.log(WIDEST * substrate.height)
    highest, lowest = map(impedance, ends)
    if not lowest < z0 < highest:
        raise HalfwaveError(
            f"No line {gap * 1e3:g} mm from its pours has {z0:g} ohm on this substrate; they have {lowest:.1f} to "
            f"{highest:.0f} ohm. A wider gap or a thicker board allows higher impedances, and the opposite lower ones.",
            "z0",
        )
    return math.exp(brentq(lambda log_width: math.log(impedance(log_width) / z0), *ends, xtol=1e-5))


def _rough_width(substrate: Substrate, z0: float) -> float:
    """Likewise: a parallel-plate line with an allowance for its fringes."""
    plates, fringe = (0.5, 0.9) if substrate.above else (1.0, 2.0)
    return substrate.height * max(0.2, plates * 377 / (z0 * math.sqrt(substrate.er)) - fringe + 0.15)


def _checked(substrate: Substrate, frequency: float | None, **sizes: float | None) -> Array:
    """Refuse sizes and a frequency that are out of range, and return the frequency as an array."""
    height = substrate.height * 1e3
    for option, size in sizes.items():
        if size is not None:
            name = "gap to the pours" if option == "coplanar" else option
            require(option, f"On this substrate the {name}", size, height / 1000, height * 200, "mm", 1e-3)
    if frequency is not None:
        require("frequency", "The frequency", frequency, 0, 1000, "GHz", 1e9)
    return np.array([frequency or 0.0])


def _solved(substrate: Substrate, width: float, gap: float | None, frequency: float | None) -> list[Mode]:
    at, widths = _checked(substrate, frequency, width=width, gap=gap), np.array([width])
    modes = single_modes(substrate, solve_field(substrate, width, None, precise=True)[None], widths, at)
    if gap is not None:
        modes = pair_modes(
            substrate, solve_field(substrate, width, gap, precise=True)[None], widths, np.array([gap]), modes, at
        )
    return _listed(modes, at)


def _listed(modes: Modes, at: Array) -> list[Mode]:
    values = zip(modes.z.ravel(), modes.eps.ravel(), modes.gamma(at).real.ravel())
    return [Mode(float(z), float(eps), float(loss)) for z, eps, loss in values]
