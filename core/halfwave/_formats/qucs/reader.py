"""A schematic as Qucs-S saves it: the dimensions in it, and what of ours can be brought up to date in it.

Its text is only ever matched. No formula in it is evaluated.
"""

from __future__ import annotations

import re
from collections.abc import Collection

from halfwave._formats.qucs import sheet
from halfwave._formats.qucs.alignment import aligned
from halfwave._formats.qucs.diagrams import mask_equations
from halfwave._formats.qucs.seals import sealed
from halfwave._formats.qucs.sizes import sizes_of
from halfwave._formats.qucs.symbols import remark
from halfwave._formats.qucs.writer import ALARM, STAMP, alarm_of, equations_of, note_of, stamp_of
from halfwave._model.design import Design
from halfwave._model.dimensions import Geometry
from halfwave._model.names import check_name
from halfwave._model.notices import HalfwaveError
from halfwave._version import MAKER

_SIZE = re.compile(r"\+?([0-9]{1,9}(?:[.,][0-9]{0,20})?|[.,][0-9]{1,20})([eE][+-]?[0-9]{1,2})? *(mm|m|)")
"""An m alone is the simulators' milli, which the tuner can write."""
_NAME = re.compile(r"[A-Za-z_]\w*")
_TITLE = re.compile(r"(?:Band|Low)-pass filter, [ -~]{1,60}, order ([0-9]{1,3})")
_EARLIER = "The Corrections are those of earlier dimensions, so the circuit may differ from the prediction."
_AGREEMENT = r"As designed, the circuit has its .{1,300}? Judge the stop bands by the prediction\."
_NOTE = re.compile(_AGREEMENT.replace(" ", r"(?: |\\n)") + "|" + re.escape(_EARLIER))
"""It may be wrapped at any space."""
_WRITTEN, _UPDATED = (re.compile(rf"{verb} by halfwave [0-9][\w.]*") for verb in ("Written", "Brought up to date"))
_UPDATED_AT = 1620, 0


def sizes_in(text: str, names: Collection[str]) -> dict[str, float]:
    """In mm. Raises HalfwaveError unless each stands exactly once, as a number, in an active equation block."""
    if not text.lstrip().startswith("<Qucs Schematic"):
        raise HalfwaveError("It is not a schematic of Qucs-S, which begins with <Qucs Schematic.")
    if sheet.end_of(text, "Components") is None:
        raise HalfwaveError("It is cut short, before the end of its components. Save it again in Qucs-S.")
    equations, sizes = list(sheet.equations(text)), {}
    for name in names:
        found = [(line, value) for line, own, value in equations if own.casefold() == name.casefold()]
        if not found:
            block = next((one.line for one in sheet.components(text) if one.name == "Dimensions"), None)
            raise HalfwaveError(
                f"The dimension {name} is missing from the block Dimensions in line {block}. Add it, as {name}=1.5."
                if block
                else f"The dimension {name} is missing, and so is an active block Dimensions. Activate it; or, if "
                "there is none, write the schematic anew from its design file."
            )
        if len(found) > 1:
            lines = " and ".join(dict.fromkeys(f"line {line}" for line, _ in found[:3]))
            raise HalfwaveError(f"The dimension {name} stands {len(found)} times, in {lines}. Keep only one.")
        line, value = found[0]
        number = _SIZE.fullmatch(value.removeprefix("-"))
        if not number:
            raise HalfwaveError(
                f"The dimension {name} in line {line} is {value[:40]!r}. It must be a plain number of mm, such as 1.5."
            )
        size = float(number[1].replace(",", ".") + (number[2] or "")) / (1000 if number[3] == "m" else 1)
        sizes[name] = round(-size if value.startswith("-") else size, 6)
    return sizes


def line_of(text: str, name: str) -> int:
    return next(line for line, own, _ in sheet.equations(text) if own.casefold() == name.casefold())


def stamp_in(text: str) -> str:
    """The `stamp_of` the dimensions that it was last written for; empty if it has none."""
    return next((value for _, name, value in sheet.equations(text) if name == STAMP), "")


def prediction_in(text: str) -> str:
    """The name of the design whose prediction it shows; empty if it shows none."""
    files = (one.values[0] for one in sheet.components(text) if _is_prediction(one))
    return re.split(r"[/\\]", next(files, ""))[-1].removesuffix(".s2p")


def title_in(text: str) -> str:
    """The filter that it was first written for, as its heading names it; empty if it has none."""
    return next((words for _, words in sheet.comments(text) if _TITLE.fullmatch(words)), "")


def is_of_another_filter(text: str, dimensions: Geometry) -> bool:
    """Whether it was written for another form or order. Its formulas tell, even once its Dimensions are edited."""
    if stamp_in(text) == stamp_of(dimensions):
        return False
    title = _TITLE.fullmatch(title_in(text))
    if title and int(title[1]) != dimensions.order:
        return True
    used = {name for formula in sheet.block(text, "Lines").values() for name in _NAME.findall(formula)}
    listed, ours = sheet.block(text, "Dimensions").keys(), sizes_of(dimensions).keys()
    return bool(used and listed) and bool((used & listed) - ours or ours - used - listed)


def has_current_formulas(text: str, dimensions: Geometry) -> bool:
    """Whether halfwave last wrote its Corrections and Lines for these dimensions."""
    is_behind = any(words.startswith(_EARLIER) for _, words in sheet.comments(text))
    return stamp_in(text) == stamp_of(dimensions) and not is_behind


def was_sealed(text: str) -> bool:
    """Whether it was written with checksums, as every sheet is that names its version."""
    return any(_WRITTEN.fullmatch(words) for _, words in sheet.comments(text))


def refreshed(text: str, design: Design, design_name: str) -> str:
    """With our own equations and notes as they are for this design, whose dimensions it has. All else stays."""
    (_, corrections, formulas), mask = equations_of(design), mask_equations(design)
    there, known = {one.name: one.values for one in sheet.components(text)}, {n for _, n, _ in sheet.equations(text)}
    fits = known >= {*corrections, *formulas} and all(
        term.text in there.get(part.name, ()) or term.text[0].isdigit()
        for part in aligned(design).circuit.parts
        for term in part.values.values()
    )
    blocks = {"Corrections": corrections, "Lines": formulas} if fits else {}
    blocks |= {"Mask": mask} if known >= mask.keys() else {}
    new = {STAMP: stamp_of(design.dimensions)} | {name: own for one in blocks.values() for name, own in one.items()}
    note = note_of(design) if fits else None if has_current_formulas(text, design.dimensions) else _EARLIER
    text = _renamed(sealed(_with_equations(text, new), blocks), check_name(design_name))
    return _with_version(_with_notes(text, note, alarm_of(design)))


def _with_equations(text: str, new: dict[str, str]) -> str:
    def replaced(match: re.Match[str]) -> str:
        name = match[1].partition("=")[0].strip()
        return f'"{name}={new[name]}"' if name in new else match[0]

    lines = text.split("\n")
    for one in sheet.components(text):
        if one.kind == "Eqn" and one.name in ("Corrections", "Lines", "Mask", "Eqn1"):
            lines[one.line - 1] = sheet.PROPERTY.sub(replaced, lines[one.line - 1])
    return "\n".join(lines)


def _renamed(text: str, name: str) -> str:
    """So that a copy shows its own prediction, and does not write its results over its original's."""
    lines, old = text.split("\n"), prediction_in(text)
    for one in filter(_is_prediction, sheet.components(text)):
        lines[one.line - 1] = lines[one.line - 1].replace(f'"{one.values[0]}"', f'"{name}.s2p"', 1)
    for number, line in sheet.rows(text, "Properties"):
        if line.strip() in (f"<DataSet={old}.dat>", f"<DataDisplay={old}.dpl>"):
            lines[number - 1] = line.replace(f"={old}.", f"={name}.")
    return "\n".join(lines)


def _with_notes(text: str, note: str | None, alarm: list[str]) -> str:
    """Ours are known by their whole wording. What the user has added to one stays."""
    lines, comments = text.split("\n"), list(sheet.comments(text))
    for number, own in [(number, own) for number, words in comments if (own := _NOTE.match(words))][:1]:
        lines[number - 1] = lines[number - 1].replace(own[0], note or own[0], 1)
    alarms, end = [number for number, words in comments if words == ALARM], sheet.end_of(text, "Paintings")
    if alarms and not alarm:
        del lines[alarms[0] - 1]
    elif end and not alarms:
        lines[end - 1 : end - 1] = alarm
    return "\n".join(lines)


def _with_version(text: str) -> str:
    """A sheet of another release names this one too."""
    lines, comments, end = text.split("\n"), list(sheet.comments(text)), sheet.end_of(text, "Paintings")
    own = f"Brought up to date by {MAKER}"
    if earlier := [(number, words) for number, words in comments if _UPDATED.fullmatch(words)]:
        number, words = earlier[0]
        lines[number - 1] = lines[number - 1].replace(words, own, 1)
    elif end and not any(words == f"Written by {MAKER}" for _, words in comments):
        lines.insert(end - 1, remark(own, _UPDATED_AT, "#606060"))
    return "\n".join(lines)


def _is_prediction(one: sheet.Component) -> bool:
    return (one.kind, one.name) == ("SPfile", "Prediction") and bool(one.values)
