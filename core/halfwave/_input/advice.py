"""Warnings about what was given, as against what came of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from halfwave._input.own_laminates import is_own, laminate_of
from halfwave._model.dimensions import Geometry
from halfwave._model.maker import ETCHED
from halfwave._model.notices import Cure, Notice
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate


def laminate_advice(values: Mapping[str, Any], substrate: Substrate, known: Iterable[Notice] = ()) -> list[Notice]:
    """Where the permittivity in use is not the named laminate's, unless a `known` warning has said so."""
    laminate, er = laminate_of(values.get("laminate")), substrate.below[0].er
    if laminate is None or any("process" in notice.code for notice in known):
        return []
    cures = (Cure(f"Use {laminate.er:g}", {"er": laminate.er}),)
    if er == laminate.process_er:
        text = f"{er:g} is the process permittivity of {laminate.name}. Lines on it behave as {laminate.er:g}."
        return [Notice("process-permittivity", text, cures)]
    if is_own(laminate) and er != laminate.er:
        text = f"The permittivity in use is {er:g}, but your {laminate.name} now has {laminate.er:g}."
        return [Notice("not-the-laminate", text, (Cure(f"Use {laminate.name}", {"laminate": laminate.name}),))]
    if not laminate.fits(er):
        text = f"The permittivity in use is {er:g}, not the {laminate.er:g} of {laminate.name}."
        return [Notice("not-the-laminate", text, cures)]
    return []


def thickness_advice(substrate: Substrate, frequency: float) -> list[Notice]:
    """For figures at a frequency of the user's choosing; a design judges its own band."""
    from halfwave._verdict.scope import THICK, electrical_height

    highest = THICK / electrical_height(substrate, 1.0)
    text = (
        f"Above {highest / 1e9:.3g} GHz the board is over {THICK:g} of a wavelength thick, so the figures are doubtful."
    )
    return [Notice("thick-board", text)] if frequency > highest else []


def loss_advice(values: Mapping[str, Any]) -> list[Notice]:
    if "tand" in values or "laminate" in values:
        return []
    text = "No loss tangent was given, so the dielectric's loss is left out. Give --tand or --laminate."
    return [Notice("no-loss-tangent", text)]


def copper_advice(substrate: Substrate) -> list[Notice]:
    """Half an ounce, typed without its unit, is within the limits as millimetres."""
    mm = substrate.thickness * 1e3
    text = f"The copper is {mm:g} mm thick, or {mm / 0.035:.0f} oz. A bare number is in mm; for ounces, write {mm:g}oz."
    return [Notice("heavy-copper", text)] if mm >= 0.25 else []


def size_advice(width: float, gap: float | None) -> list[Notice]:
    """For the sizes that the line calculator has found; a design judges its own."""
    return [
        Notice(code, f"The {what} is under the {ETCHED * 1e3:g} mm that most board makers need; a thicker board helps.")
        for code, what, size in (("fine-line", "width", width), ("fine-gap", "gap", gap))
        if size is not None and size < ETCHED
    ]


def limit_advice(spec: Spec, dimensions: Geometry) -> list[Notice]:
    """Where dimensions that were edited by hand break a maker's limit, in the drawing or after etching."""
    from halfwave._topologies.forms import layout_of

    gap = min(dimensions.least_gap, layout_of(dimensions).least_gap) - max(spec.etch, 0)
    width = dimensions.least_width + min(spec.etch, 0)
    sizes = (("gap", gap, max(spec.min_gap, 1e-6)), ("width", width, max(spec.min_width, 1e-6)))
    text = "The stored dimensions give a {} of {:.3f} mm, under the limit of {:g} mm."
    return [
        Notice(f"{what}-under-limit", text.format(what, size * 1e3, limit * 1e3))
        for what, size, limit in sizes
        if size < limit - 1e-9
    ]
