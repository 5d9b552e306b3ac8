"""What only a script is told: the front ends show every design's yield and tolerances, but a script may never look."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from halfwave._input.options import OPTIONS
from halfwave._input.values import TOLERANCES
from halfwave._model.notices import Cure, Notice
from halfwave._model.spec import AUTO
from halfwave._model.tolerances import Tolerances

if TYPE_CHECKING:
    from halfwave._model.design import Design

_ROUNDING = 1e-9
"""The share by which a tolerance may change on its way through a design file."""


@dataclass(frozen=True)
class Hinted(Notice):
    """A warning whose text ends with a `hint` in Python."""

    hint: str = ""


def with_yield_warnings(design: Design, usual: Tolerances | None) -> Design:
    """Add the warnings about the yield. `usual` are the tolerances of the design's laminate, if they are known."""
    return replace(design, warnings=(*design.warnings, *_tight_tolerances(design, usual), *_poor_yield(design)))


def without_hints(design: Design) -> Design:
    """Cut the Python from the warnings, for a page that goes to someone without the script."""
    warnings = tuple(
        Notice(one.code, one.text.removesuffix(one.hint).rstrip(), one.cures) if isinstance(one, Hinted) else one
        for one in design.warnings
    )
    return replace(design, warnings=warnings)


def _tight_tolerances(design: Design, usual: Tolerances | None) -> list[Notice]:
    """A Design's spec holds its laminate's tolerances, and takes them along when it is used on another."""
    if usual is None:
        return []
    pairs = {name: (getattr(design.spec.tolerances, name), getattr(usual, name)) for name in TOLERANCES}
    tighter = [
        f"{name} {_shown(name, used)} against {_shown(name, theirs)}"
        for name, (used, theirs) in pairs.items()
        if used < theirs * (1 - _ROUNDING)
    ]
    if not tighter:
        return []
    fact = f"The yield is for tighter tolerances than the laminate's ({', '.join(tighter)}), so it may be too good."
    hint = "If the spec is from another laminate, use dataclasses.replace(spec, tolerances=laminate.tolerances)."
    return [Hinted("tight-tolerances", f"{fact} {hint}", hint=hint)]


def _shown(name: str, limit: float) -> str:
    return f"{limit * 1e3:g} mm" if name in ("etch", "drill") else f"{limit * 100:g} %"


def _poor_yield(design: Design) -> list[Notice]:
    target = OPTIONS["yield_target"].default
    if design.spec.yield_target is not None or not design.meets_spec or design.yield_pct >= 100 * target:
        return []
    fact = (
        f"This filter meets its spec on the nominal board, but only {int(design.yield_pct)} % of real boards are "
        "expected to work."
    )
    hint = (
        f"Spec(..., yield_target={target:g}) designs for the tolerances, and halfwave.estimate_yield names the one "
        "that costs most."
    )
    cure = Cure(f"Design for a yield of {100 * target:g} %", {"margin": AUTO})
    return [Hinted("poor-yield", f"{fact} {hint}", (cure,), hint)]
