"""A stack-up's dielectrics held against their materials' names: what was never filled in, and what cannot be so."""

from __future__ import annotations

import cmath
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Callable

from halfwave._formats.kicad.layers import DEFAULT_ER, DEFAULT_TAND, Sheet
from halfwave._materials.laminates import HIGHEST, LOWEST, recognise
from halfwave._model.notices import Cure, Notice
from halfwave._model.substrate import Dielectric

SETUP = "Board Setup > Physical Stackup"

_AIR = re.compile(r"\b(air|vacuum|foam)\b|rohacell", re.IGNORECASE)
_LOWEST_STATED, _HIGHEST_STATED = 1e6, 200e9


@dataclass(frozen=True)
class Doubt:
    """A warning about figures of the board, which lapses once the user gives all of those options."""

    notice: Notice
    options: frozenset[str]

    def is_settled(self, given: Collection[str]) -> bool:
        by_laminate = ("er", "tand", "roughness", "above_er", "above_tand") if "laminate" in given else ()
        return self.options <= {*given, *by_laminate}


def filled_in(sheet: Sheet, board: Iterable[Sheet]) -> Sheet:
    """With the likeliest figure for a blank one: of that material elsewhere on the board, the laminate's, or FR-4's."""
    alike = [other for other in board if sheet.material and other.material == sheet.material]
    laminate = recognise(sheet.material)
    er, tand = (laminate.er, laminate.tand) if laminate else (DEFAULT_ER, DEFAULT_TAND)
    if _lacks_er(sheet):
        er, er_at = next(((other.er, other.er_at) for other in alike if other.er > 1), (er, None))
        sheet = replace(sheet, er=er, er_at=er_at, guessed=True)
    if _lacks_tand(sheet):
        sheet = replace(sheet, tand=next((other.tand for other in alike if other.tand), tand))
    return sheet


def stated_frequency(sheets: Iterable[Sheet]) -> float | None:
    """The first that one of them states, brought within the range that a Substrate takes."""
    return next((min(max(sheet.er_at, _LOWEST_STATED), _HIGHEST_STATED) for sheet in sheets if sheet.er_at), None)


def held_at(sheet: Sheet, frequency: float) -> Sheet:
    """With the figures that it has at that frequency, by the law in `_materials.dielectrics`.

    Figures with no frequency of their own hold at their laminate's, or else at this one.
    """
    laminate = recognise(sheet.material)
    own = sheet.er_at or (laminate.frequency if laminate and laminate.could_have_er(sheet.er) else frequency)
    if own == frequency:
        return sheet
    there, here = (cmath.log(complex(HIGHEST, f) / complex(LOWEST, f)) for f in (own, frequency))
    eps = sheet.er * (1 + sheet.tand * (here - there.real) / -there.imag)
    return replace(sheet, er=round(eps.real, 4), tand=round(abs(eps.imag / eps.real), 6), er_at=frequency)


def blanks(below: Sequence[Sheet], above: Sequence[Sheet], board: Sequence[Sheet]) -> Iterator[Doubt]:
    """Of the sheets as the file has them."""

    def no_er(sheet: Sheet) -> str:
        used = filled_in(sheet, board)
        return _lacks_er(sheet) * (
            f"The stack-up's {sheet.title} is not filled in: it has a permittivity of 1, as a new layer has in KiCad. "
            f"It is taken as er {used.er:g} and tan d {used.tand:g}, which is a guess."
        )

    def no_tand(sheet: Sheet) -> str:
        return (_lacks_tand(sheet) and not _lacks_er(sheet)) * (
            f"The loss tangent of {sheet.title} is 0, so it is not filled in. "
            f"It is taken as {filled_in(sheet, board).tand:g}, which is a guess."
        )

    advice = f"Enter your board maker's figures in KiCad's {SETUP}, or give them here."
    if text := _said(no_er, [*below, *above]):
        notice = Notice("blank-permittivity", f'{text} {advice} If it is air, name its material "Air".')
        yield Doubt(notice, _options("er", no_er, below, above))
    if text := _said(no_tand, [*below, *above]):
        yield Doubt(Notice("blank-loss-tangent", f"{text} {advice}"), _options("tand", no_tand, below, above))


def contradictions(below: Sequence[Sheet], above: Sequence[Sheet]) -> Iterator[Doubt]:
    """The board's figure stays in use, since the name may be what is wrong. The cure takes the laminate's."""
    for code, figure, fault in (
        ("process-permittivity", "er", _process_er),
        ("material-permittivity", "er", _other_er),
        ("material-loss-tangent", "tand", _other_tand),
    ):
        if text := _said(fault, [*below, *above]):
            cures = _cure(figure, fault, below, above)
            if cures and isinstance(value := cures[0].changes.get(figure), float):
                text += f" These work: --{figure} {value:g}, or that figure in KiCad's {SETUP}."
            yield Doubt(Notice(code, text, cures), _options(figure, fault, below, above))


def merged(sheets: Sequence[Sheet]) -> tuple[Dielectric, ...]:
    """Neighbouring sheets of one material are one dielectric."""
    layers: list[Dielectric] = []
    for sheet in sheets:
        if layers and (layers[-1].er, layers[-1].tand) == (sheet.er, sheet.tand):
            layers[-1] = replace(layers[-1], thickness=round(layers[-1].thickness + sheet.thickness, 9))
        elif sheet.thickness:
            layers.append(Dielectric(sheet.thickness, sheet.er, sheet.tand))
    return tuple(layers)


def _lacks_er(sheet: Sheet) -> bool:
    return sheet.er == 1 and not _AIR.search(sheet.material)


def _lacks_tand(sheet: Sheet) -> bool:
    return sheet.tand == 0 and not _AIR.search(sheet.material)


def _process_er(sheet: Sheet) -> str:
    """A data sheet's headline permittivity is often a quality-control value, lower than the one that a line shows."""
    laminate = recognise(sheet.material)
    if not (laminate and laminate.process_er and abs(sheet.er / laminate.process_er - 1) < 0.005):
        return ""
    return (
        f"The stack-up gives {laminate.name} its process permittivity, {sheet.er:g}. The design value is "
        f"{laminate.er:g}; with {sheet.er:g} the filter comes out up to "
        f"{100 * (1 - (sheet.er / laminate.er) ** 0.5):.1f} % low."
    )


def _other_er(sheet: Sheet) -> str:
    laminate = recognise(sheet.material)
    if laminate is None:
        left = sheet.er == DEFAULT_ER and sheet.material and not sheet.guessed
        text = f"{sheet.material[:60]!r} has KiCad's default permittivity, {DEFAULT_ER:g}; check it with your maker."
        return text if left else ""
    if laminate.could_have_er(sheet.er) or laminate.could_have_er(held_at(sheet, laminate.frequency).er):
        return ""
    shift = 100 * ((sheet.er / laminate.er) ** 0.5 - 1)
    return (
        f"The stack-up gives {laminate.name} a permittivity of {sheet.er:g}, but it has {laminate.er:g}. If the name "
        f"is right, the filter comes out up to {abs(shift):.0f} % {'high' if shift > 0 else 'low'}."
    )


def _other_tand(sheet: Sheet) -> str:
    laminate = recognise(sheet.material)
    if laminate is None or laminate.could_have_tand(sheet.tand):
        return ""
    return (
        f"The stack-up gives {laminate.name} a loss tangent of {sheet.tand:g}, but it has about {laminate.tand:g}. "
        f"If the name is right, the predicted loss is too {'high' if sheet.tand > laminate.tand else 'low'}."
    )


def _said(fault: Callable[[Sheet], str], sheets: Sequence[Sheet]) -> str:
    return " ".join(dict.fromkeys(filter(None, map(fault, sheets))))


def _options(
    figure: str, fault: Callable[[Sheet], str], below: Sequence[Sheet], above: Sequence[Sheet]
) -> frozenset[str]:
    """Those that replace the faulty figures. In stripline of one material, the figure below also holds above."""
    if len({getattr(sheet, figure) for sheet in (*below, *above)}) == 1:
        return frozenset({figure})
    sides = {figure: below, f"above_{figure}": above}
    return frozenset(option for option, sheets in sides.items() if any(map(fault, sheets)))


def _cure(
    figure: str, fault: Callable[[Sheet], str], below: Sequence[Sheet], above: Sequence[Sheet]
) -> tuple[Cure, ...]:
    laminates = {
        sheet: laminate for sheet in (*below, *above) if fault(sheet) and (laminate := recognise(sheet.material))
    }
    mended = {sheet: replace(sheet, **{figure: getattr(laminate, figure)}) for sheet, laminate in laminates.items()}
    changes: dict[str, object] = {}
    for names, sheets in ((("height", "er", "tand"), below), (("above", "above_er", "above_tand"), above)):
        before, after = merged(sheets), merged([mended.get(sheet, sheet) for sheet in sheets])
        for name, key in zip(names, ("thickness", "er", "tand")):
            old, new = (tuple(getattr(layer, key) for layer in layers) for layers in (before, after))
            if new != old:
                changes[name] = new if len(new) > 1 else new[0]
    values = " and ".join(dict.fromkeys(f"{getattr(sheet, figure):g}" for sheet in mended.values()))
    return (Cure(f"Use {'er' if figure == 'er' else 'tan d'} {values}", changes),) if changes else ()
