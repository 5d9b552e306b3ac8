"""A laminate's permittivity and loss tangent from two measured lines, such as those of a coupon."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from halfwave._input.advice import copper_advice, thickness_advice
from halfwave._input.own_laminates import laminate_of
from halfwave._model.limits import require, require_number
from halfwave._model.notices import Notice
from halfwave._model.spec import require_hertz
from halfwave._model.substrate import Substrate
from halfwave._model.tolerances import Tolerances
from halfwave._operations.arguments import require_substrate
from halfwave._operations.lines import coplanar_advice
from halfwave._operations.measurements import Measured, read_measurement
from halfwave._operations.saving import Finding
from halfwave._studies import material as study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS_DIFFER = 0.02
"""The share by which two sound ways to measure a permittivity may differ."""


@dataclass(frozen=True, eq=False)
class MeasuredLaminate:
    """What two lines say of their laminate. The attributes from `finding` on are private."""

    er: study.Figure
    tand: study.Figure
    substrate: Substrate
    """The cross-section that was given, with those two figures."""
    trusted: bool
    """False if the measurements are not those of two such lines. A warning then says why."""
    warnings: tuple[Notice, ...]
    finding: Finding = field(repr=False)
    detail: study.Material = field(repr=False)

    def figure(self) -> Figure:
        """Plot the lines' effective permittivity and loss, as measured and as modelled."""
        from halfwave._plots import material_figure

        return material_figure(self.detail)


def measure_laminate(
    short: Measured,
    long: Measured,
    substrate: Substrate,
    *,
    difference: float,
    width: float,
    frequency: float,
    coplanar: float | None = None,
) -> MeasuredLaminate:
    """Find the permittivity and the loss tangent at `frequency` from two lines that differ only in their length.

    `short` and `long` are Touchstone files or skrf.Networks. `substrate` gives the cross-section, and its own two
    figures do not count. `difference` is that of the lengths, and `width` is as etched. So is `coplanar`, the gap
    to a stitched pour on each side, if there is one.
    """
    require_substrate(substrate)
    require_number("width", "The line width", width)
    if coplanar is not None:
        require_number("coplanar", "`coplanar`", coplanar)
    require_hertz("frequency", "The frequency", frequency)
    require("frequency", "The frequency", frequency, 0.01, 200, "GHz", 1e9)
    first = read_measurement("short", short)
    second = read_measurement("long", long, first.response.z0)  # or the connectors would not be alike
    one, other = (replace(line.response, model=line.origin) for line in (first, second))
    tolerances, origin = substrate.tolerances or Tolerances(), substrate._origin
    found = study.find_material(
        one, other, difference, study.Strip(width, coplanar), replace(substrate, er_at=frequency), tolerances
    )
    # The doubts about the given figures are settled now.
    board = replace(found.substrate, tolerances=tolerances, _origin=origin and origin._replace(warnings=()))
    cover = "buried" if board.above else "under solder mask" if board.mask else f"with the finish {board.finish}"
    if coplanar is not None:
        cover = f"{coplanar * 1e3:g} mm from their pours, {cover}"
    source = (
        f"Measured on two lines ({first.name} and {second.name}), {width * 1e3:g} mm wide on "
        f"{board.height * 1e3:g} mm, {cover}: er +/- {found.er.error:.2g}, tan d +/- {found.tand.error:.2g}."
    )
    finding = Finding(board, tolerances, source, found.er.determined, found.warnings)
    warnings = (*found.warnings, *copper_advice(board), *thickness_advice(board, frequency), *_unlike_laminate(board))
    if coplanar is not None:
        warnings += (*coplanar_advice(board, width, coplanar, frequency),)
    return MeasuredLaminate(found.er, found.tand, board, found.trusted, warnings, finding, found)


def _unlike_laminate(board: Substrate) -> list[Notice]:
    named = laminate_of(board._origin.laminate) if board._origin else None
    if named is None or abs(board.er / named.er - 1) <= named.spread + named.tolerances.er + _METHODS_DIFFER:
        return []
    text = f"{board.er:.3g} is far from the {named.er:g} of {named.name}. Check --difference and the panel."
    return [Notice("not-the-laminate", text)]
