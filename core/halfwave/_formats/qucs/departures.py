"""Where a schematic departs from the circuit that halfwave draws for a design. No such edit reaches the copper.

What leaves the circuit as it is does not count: moving parts, the sweep, diagrams, texts and the user's own equations.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from halfwave._formats.qucs import nets, seals, sheet
from halfwave._formats.qucs.parts import Editable, editable_of
from halfwave._formats.qucs.reader import has_current_formulas, was_sealed
from halfwave._formats.qucs.symbols import component, port
from halfwave._model.circuit import GROUND, PORTS
from halfwave._model.design import Design

_ELECTRIC = {"TLIN": 3, "CTLIN": 7, "R": 1, "L": 1, "C": 1, "Pac": 2}
"""How many of a part's first properties shape its S-parameters."""
_OF_THE_PREDICTION = ("P3", "P4", "Prediction")
_NO_PARTS = (*sheet.EQUATION_KINDS, "NutmegEq", "GND")
_LIKE_A_DIMENSION = re.compile(r"[A-Za-z]*(Width|Gap|Length|Position)[0-9]+", re.IGNORECASE)
_NUMBERED = re.compile(r"([A-Za-z]+)[0-9]+")
_QUANTITY = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?) *([fpnumk]?)(?:Ohm|dB|H|F)?")
_PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3}
_SAME_WITHIN = 1e-3
_NUMBER = re.compile(r"(?<![\w.])[0-9][0-9.]*(?:e-?[0-9]+)?")
_SLOPE = re.compile(r"\*(?:\((?:[^()]*|\([^()]*\))/#\)\^#|exp\(\([^()]*\)\*#\))")
"""A factor that `laws` leaves out where it rounds to one."""
_LONGEST_QUOTE = 40


def departures(text: str, design: Design) -> list[str]:
    """Each as a clause. `design` has the dimensions of the design file, whatever the sheet has made of them."""
    circuit, current = editable_of(design), has_current_formulas(text, design.dimensions)
    return [
        *_of_dimensions(text, circuit.laws.sizes),
        *_of_parts(text, _drawn(circuit, design.spec.z0), current),
        *_of_wires(text, circuit),
        *_of_blocks(text, circuit, current),
        *_of_redefinitions(text),
    ]


def _of_dimensions(text: str, sizes: Mapping[str, float]) -> Iterator[str]:
    known, listed = {name.casefold() for name in sizes}, sheet.block(text, "Dimensions")
    others = (name for _, name, _ in sheet.equations(text) if name.casefold() not in known)
    added = [name for name in others if name in listed or _LIKE_A_DIMENSION.fullmatch(name)]
    yield from _clause(added, "is no dimension of this filter", "are no dimensions of this filter")


def _drawn(circuit: Editable, z0: float) -> dict[str, sheet.Component]:
    lines = [*(port(number, z0, (0, 0)) for number in (1, 2)), *(component(p, (0, 0), (0, 0)) for p in circuit.parts)]
    return {one.name: one for one in sheet.components("\n".join(["<Components>", *lines]))}


def _of_parts(text: str, drawn: Mapping[str, sheet.Component], current: bool) -> Iterator[str]:
    ours: dict[str, sheet.Component] = {}
    added = []
    for one in sheet.all_components(text):
        if one.name in drawn and one.name not in ours and one.kind == drawn[one.name].kind:
            ours[one.name] = one
        elif one.active and not (one.kind in _NO_PARTS or one.kind[0] == "." or one.name in _OF_THE_PREDICTION):
            added.append(one.name)
    for name, one in ours.items():
        for typed, own in zip(one.values[: _ELECTRIC[one.kind]], drawn[name].values):
            if one.active and not _is_same(typed.strip(), own, current):
                yield f"{_short(name)} has {_short(typed)!r} in place of {own}"
    yield from _clause(added, "is added", "are added")
    yield from _clause([name for name in drawn if name not in ours], "is removed", "are removed")
    yield from _clause([name for name, one in ours.items() if not one.active], "is deactivated", "are deactivated")


def _is_same(typed: str, own: str, current: bool) -> bool:
    """Which parts share a formula depends on the dimensions, so only `current` formulas are numbered as ours are."""
    one, other = (_QUANTITY.fullmatch(text) for text in (typed, own))
    if one and other:
        return math.isclose(*(float(found[1]) * _PREFIXES[found[2]] for found in (one, other)), rel_tol=_SAME_WITHIN)
    one, other = (_NUMBERED.fullmatch(text) for text in (typed, own))
    return one[1] == other[1] if one and other and not current else typed == own


def _of_wires(text: str, circuit: Editable) -> Iterator[str]:
    drawn = {part.name: part.nodes for part in circuit.parts}
    drawn |= {f"P{number}": (node, GROUND) for number, node in enumerate(PORTS, 1)}
    found = nets.nets_in(text)
    yield from _clause(nets.rewired(found, drawn), "is wired differently", "are wired differently")
    own = {net for name in drawn for net in found.get(name, ())} - {GROUND}
    joined = [name for name in _OF_THE_PREDICTION if own.intersection(found.get(name, ()))]
    yield from _clause(joined, "is joined to the circuit", "are joined to the circuit")


def _of_blocks(text: str, circuit: Editable, current: bool) -> Iterator[str]:
    formulas = {name: term.text for name, term in circuit.laws.formulas.items()}
    names = {"Corrections": list(circuit.laws.corrections), "Lines": list(formulas)}
    if was_sealed(text) and any(seals.seal_in(text, block) is None for block in seals.BLOCKS):
        yield "checksums in Eqn1 are removed, so a changed figure in Corrections, Lines or Mask may go unnamed"
    for block in seals.BLOCKS:
        found, seal = sheet.block(text, block), seals.seal_in(text, block)
        if seal is not None and seals.is_intact(seal, found):
            continue
        if not found:
            yield from [f"the block {block} is removed or deactivated"] * bool(names.get(block))
            continue
        changed = []
        if block in names and current:
            changed = [
                name for name in dict.fromkeys([*found, *names[block]]) if (name in found) != (name in names[block])
            ]
            changed += [name for name in found if name in formulas and _shape(found[name]) != _shape(formulas[name])]
        if seal is not None and (only := seals.the_one_changed(seal, found, {*found, *names.get(block, ())})):
            changed = [only]
        elif seal is not None:
            yield f"several values in {block} are changed" + (f", among them {_listed(changed)}" if changed else "")
            continue
        yield from _clause(changed, f"in {block} is changed", f"in {block} are changed")


def _of_redefinitions(text: str) -> Iterator[str]:
    """Names are compared as ngspice does, without their case."""
    counts = Counter(name.casefold() for _, name, _ in sheet.equations(text))
    again = [name for block in seals.BLOCKS for name in sheet.block(text, block) if counts[name.casefold()] > 1]
    yield from _clause(again, "is defined more than once", "are defined more than once")


def _shape(formula: str) -> tuple[str, bool]:
    """Without the field solver's figures, which differ from one release to the next; and whether it has any slope."""
    rest, slopes = _SLOPE.subn("", _NUMBER.sub("#", "".join(formula.split())).replace("(-#)", "#"))
    return rest, slopes > 0


def _clause(names: Sequence[str], of_one: str, of_several: str) -> list[str]:
    return [f"{_listed(names)} {of_one if len(names) == 1 else of_several}"] if names else []


def _listed(names: Sequence[str]) -> str:
    *first, last = map(_short, names)
    return f"{', '.join(first)} and {last}" if first else last


def _short(text: str) -> str:
    """Words from the file must neither flood nor steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text[:_LONGEST_QUOTE])
