"""Which pins of a schematic are joined. As in Qucs-S, pins and wire ends at one point are, and so are equal labels."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

from halfwave._formats.qucs import sheet
from halfwave._formats.qucs.symbols import Point
from halfwave._model.circuit import GROUND

Nets = Mapping[str, Sequence[Hashable]]
"""For each part by name, the net at each of its pins."""

_ENDS = ((-30, 0), (30, 0))
_PINS = {
    **dict.fromkeys(("TLIN", "R", "L", "C", "SPfile"), _ENDS),
    "CTLIN": ((-30, -10), (30, -10), (30, 10), (-30, 10)),
    "Pac": _ENDS[::-1],
    "GND": ((0, 0),),
}
_SAME_WAYS = {2: ((0, 1), (1, 0)), 4: ((0, 1, 2, 3), (1, 0, 3, 2), (2, 3, 0, 1), (3, 2, 1, 0))}
"""The orders of its pins in which a part acts alike: it may be turned or mirrored."""
_WIRE = re.compile(r"\s*<" + r"(-?[0-9]{1,9}) +" * 4 + r'"([^"]*)"')
_GROUND_LABEL = "gnd"


def nets_in(text: str) -> Nets:
    """Of the active parts of those kinds that halfwave draws."""
    joined: dict[Hashable, Hashable] = {}

    def net(node: Hashable) -> Hashable:
        while node in joined:
            joined[node] = joined.get(joined[node], joined[node])
            node = joined[node]
        return node

    def join(one: Hashable, other: Hashable) -> None:
        lost, kept = sorted((net(one), net(other)), key=lambda node: node == GROUND)
        if lost != kept:
            joined[lost] = kept

    for _, line in sheet.rows(text, "Wires"):
        if wire := _WIRE.match(line):
            start, label = (int(wire[1]), int(wire[2])), wire[5].casefold()  # as in ngspice
            join(start, (int(wire[3]), int(wire[4])))
            if label:
                join(start, GROUND if label == _GROUND_LABEL else ("label", label))
    pins = {}
    for one in sheet.components(text):
        if one.kind == "GND":
            for pin in _pins(one):
                join(pin, GROUND)
        elif own := _pins(one):
            pins[one.name] = own
    return {name: [net(pin) for pin in own] for name, own in pins.items()}


def rewired(found: Nets, drawn: Nets) -> list[str]:
    """Of the parts that both have, those with another neighbour at some pin."""
    names = [name for name in drawn if len(found.get(name, ())) == len(drawn[name])]
    now, then = (_neighbours({name: nets[name] for name in names}) for nets in (found, drawn))
    return [
        name for name in names if all([now[name][k] for k in way] != then[name] for way in _SAME_WAYS[len(then[name])])
    ]


def _neighbours(nets: Nets) -> dict[str, list[list[str]]]:
    """For each pin, the parts on its net. Ground has none, or one change there would name every part."""
    members: defaultdict[Hashable, list[str]] = defaultdict(list)
    for name, own in nets.items():
        for net in own:
            members[net] += [name] if net != GROUND else []
    return {name: [members[net] for net in own] for name, own in nets.items()}


def _pins(one: sheet.Component) -> list[Point]:
    if len(one.place) < 6:
        return []
    x, y, _, _, mirrored, turns = one.place[:6]
    pins = [(dx, -dy if mirrored else dy) for dx, dy in _PINS.get(one.kind, ())]
    for _ in range(turns % 4):
        pins = [(dy, -dx) for dx, dy in pins]
    return [(x + dx, y + dy) for dx, dy in pins]
