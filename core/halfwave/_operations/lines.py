"""The calculator for one strip or a coupled pair, from sizes to impedances and back."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from halfwave._input import advice
from halfwave._lines import calculator
from halfwave._lines.channel import cutoffs
from halfwave._model.limits import require, require_number
from halfwave._model.notices import HalfwaveError, Notice
from halfwave._model.response import C0
from halfwave._model.spec import require_hertz
from halfwave._model.substrate import Substrate
from halfwave._operations.arguments import require_substrate

_QUESTIONS = ({"width"}, {"width", "gap"}, {"z0"}, {"z_even", "z_odd"})
_DB_PER_NEPER = 20 / math.log(10)
_VIAS_INSIDE, _FENCED_WAVELENGTHS = 0.5e-3, 0.4
"""The fit for a coplanar line's dispersion has its vias so far inside the pours, and their rows no further apart."""


@dataclass(frozen=True)
class LineFigures:
    """One strip or a coupled pair. What it does not have is None, and so are the loss and length of a static line."""

    width: float
    gap: float | None = None
    z0: float | None = None
    z_even: float | None = None
    z_odd: float | None = None
    coupling_db: float | None = None
    eps_eff: float | None = None
    eps_even: float | None = None
    eps_odd: float | None = None
    loss_db_per_m: float | None = None
    loss_even_db_per_m: float | None = None
    loss_odd_db_per_m: float | None = None
    quarter_wave: float | None = None
    warnings: tuple[Notice, ...] = ()
    coplanar: float | None = None


def line(
    substrate: Substrate,
    *,
    width: float | None = None,
    gap: float | None = None,
    z0: float | None = None,
    z_even: float | None = None,
    z_odd: float | None = None,
    frequency: float | None = None,
    coplanar: float | None = None,
) -> LineFigures:
    """Return the figures of a strip of this `width` or `z0`, or of a pair of this `width` and `gap` or these modes.

    `frequency` adds dispersion and loss; without it the figures are static. `coplanar` puts a stitched, grounded pour
    at that gap on each side of a single strip.
    """
    require_substrate(substrate)
    asked = {"width": width, "gap": gap, "z0": z0, "z_even": z_even, "z_odd": z_odd}
    asked = {name: value for name, value in asked.items() if value is not None}
    if not is_question(set(asked)):
        raise HalfwaveError("Give width, with gap for a coupled pair; or, to work backwards, z0, or z_even and z_odd.")
    for name, value in asked.items():
        require_number(name, f"`{name}`", value)
    if frequency is not None:
        require_hertz("frequency", "The frequency", frequency)
        require("frequency", "The frequency", frequency, 0, 200, "GHz", 1e9)
    frequency = frequency or None
    if coplanar is not None:
        require_number("coplanar", "`coplanar`", coplanar)
        if gap is not None or z_even is not None:
            raise HalfwaveError(
                "Only a single strip can be coplanar. Give its width or its impedance alone.", "coplanar"
            )
    if z0 is not None:
        width = calculator.width_for(substrate, z0, frequency, coplanar)
    elif z_even is not None and z_odd is not None:
        width, gap = calculator.width_and_gap_for(substrate, z_even, z_odd, frequency)
    assert width is not None
    figures = _strip(substrate, width, frequency, coplanar) if gap is None else _pair(substrate, width, gap, frequency)
    warnings = [*(substrate._origin.warnings if substrate._origin else ()), *advice.copper_advice(substrate)]
    if frequency:
        warnings += [*advice.thickness_advice(substrate, frequency), *channel_advice(substrate, frequency)]
    if frequency and coplanar is not None:
        warnings += coplanar_advice(substrate, width, coplanar, frequency)
    if "width" not in asked:
        warnings += advice.size_advice(width, gap)
    return replace(figures, warnings=tuple(warnings))


def is_question(names: set[str]) -> bool:
    """Say whether the sizes and impedances among these names fix one line or one pair."""
    return names & set().union(*_QUESTIONS) in _QUESTIONS


def channel_cutoff(substrate: Substrate) -> float | None:
    """Return the frequency above which the channel between the walls carries a wave; None without walls."""
    return float(cutoffs(substrate)[0]) if substrate._channel else None


def channel_advice(substrate: Substrate, frequency: float) -> list[Notice]:
    """Warn of figures at a frequency above the cut-off of the channel between the walls."""
    cutoff = channel_cutoff(substrate)
    if cutoff is None or frequency <= cutoff:
        return []
    text = (
        f"The channel between the walls is a waveguide above {cutoff / 1e9:.3g} GHz, which can carry signal past the "
        "copper. So the figures there are doubtful."
    )
    return [Notice("channel-cutoff", text)]


def coplanar_advice(substrate: Substrate, width: float, gap: float, frequency: float) -> list[Notice]:
    """Warn of a frequency at which the place of the stitching vias decides how a coplanar line behaves."""
    highest = _FENCED_WAVELENGTHS * C0 / math.sqrt(substrate.er) / (width + 2 * gap + 2 * _VIAS_INSIDE)
    if frequency <= highest:
        return []
    text = (
        f"Above {highest / 1e9:.3g} GHz the rows of vias beside this line are nearly half a wavelength apart. Its "
        "figures then depend on where the vias stand, and are doubtful. A narrower line and gap raise that frequency."
    )
    return [Notice("wide-coplanar", text)]


def _strip(substrate: Substrate, width: float, frequency: float | None, coplanar: float | None) -> LineFigures:
    mode = calculator.single_line(substrate, width, frequency, coplanar)
    static = LineFigures(width, z0=mode.z, eps_eff=mode.eps, coplanar=coplanar)
    if frequency is None:
        return static
    quarter_wave = C0 / (4 * frequency * math.sqrt(mode.eps))
    return replace(static, loss_db_per_m=mode.loss * _DB_PER_NEPER, quarter_wave=quarter_wave)


def _pair(substrate: Substrate, width: float, gap: float, frequency: float | None) -> LineFigures:
    even, odd = calculator.coupled_lines(substrate, width, gap, frequency)
    coupling_db = 20 * math.log10((even.z - odd.z) / (even.z + odd.z)) if even.z > odd.z else None
    static = LineFigures(
        width, gap, z_even=even.z, z_odd=odd.z, coupling_db=coupling_db, eps_even=even.eps, eps_odd=odd.eps
    )
    if frequency is None:
        return static
    index = (math.sqrt(even.eps) + math.sqrt(odd.eps)) / 2
    return replace(
        static,
        loss_even_db_per_m=even.loss * _DB_PER_NEPER,
        loss_odd_db_per_m=odd.loss * _DB_PER_NEPER,
        quarter_wave=C0 / (4 * frequency * index),
    )
