"""NAME.sch: the filter as editable parts on ports 1 and 2, and the prediction in NAME.s2p on ports 3 and 4.

Two things in the skeleton make it plot at the first F2 under either simulator. On a fresh profile Qucs-S asks ngspice
for no S-parameters, but it does write out an equation that mentions `frequency`, in a block whose name starts with
`ac`; the zeros in that equation define ngspice's names for Qucsator. And the diagrams hold each trace under both
simulators' names, since one without data is skipped.
"""

from __future__ import annotations

import textwrap
import zlib

from halfwave._formats.qucs.alignment import aligned
from halfwave._formats.qucs.diagrams import diagrams, mask_equations, predicted_sweep, sweep_of
from halfwave._formats.qucs.placement import drawn
from halfwave._formats.qucs.seals import sealed
from halfwave._formats.qucs.sizes import sizes_of
from halfwave._formats.qucs.skeletons import agreement_text, fill
from halfwave._formats.qucs.symbols import TEXT_LINE, equations, remark
from halfwave._model.design import Design
from halfwave._model.dimensions import Geometry

ALARM = "THIS DESIGN DOES NOT MEET ITS SPECIFICATION"
STAMP = "written_for"
_DIMENSIONS_AT, _CORRECTIONS_AT, _LINES_AT, _MASK_AT = (80, 180), (1660, 180), (1470, 600), (1350, 600)
_ALARM_AT = (40, 0)
_CIRCUIT_TOP = 760
"""These are the places that the skeleton leaves free."""
_NOTE_COLUMNS = 150
_PORT_2_KEYS = ((400, 140), "#7030a0"), ((1160, 140), "#b060c8")
_PORT_2_EQUATIONS = '"S_2_2=0" 0 "S_4_4=0" 0 "s22=S_2_2+0*frequency" 0 "s44=S_4_4+0*frequency" 0 '


def schematic(design: Design, name: str) -> str:
    """The text of NAME.sch. It finds NAME.s2p in its own folder, wherever that is moved."""
    (sizes, corrections, formulas), sweep = equations_of(design), sweep_of(design)
    top = max(_CIRCUIT_TOP, _DIMENSIONS_AT[1] + TEXT_LINE * (len(sizes) + 4))
    drawing = drawn(aligned(design).circuit, design.spec.z0, top)
    blocks = [  # in this order, since ngspice's scripts need a name before its use
        equations("Dimensions", sizes, _DIMENSIONS_AT),
        equations("Corrections", corrections, _CORRECTIONS_AT),
        equations("Lines", formulas, _LINES_AT, shown=False),
        equations("Mask", mask_equations(design), _MASK_AT, shown=False, export=True),
    ]
    drawing.paintings += alarm_of(design)
    port_2 = design.judged.ports_differ
    drawing.paintings += [remark("S22", at, colour) for at, colour in _PORT_2_KEYS] * port_2
    text = fill(
        "filter.sch.in",
        design,
        name,
        note=note_of(design),
        model=predicted_sweep(design).model,
        z0=f"{design.spec.z0:.6g} Ohm",
        start=f"{sweep[0] / 1e9:.13g} GHz",
        stop=f"{sweep[-1] / 1e9:.13g} GHz",
        steps=len(sweep),
        stamp=f"{STAMP}={stamp_of(design.dimensions)}",
        port_2=_PORT_2_EQUATIONS * port_2,
        diagrams=diagrams(design),
        components="\n".join(blocks + drawing.components),
        wires="\n".join(drawing.wires),
        paintings="\n".join(drawing.paintings),
    )
    return sealed(text)


def equations_of(design: Design) -> tuple[dict[str, str], ...]:
    """The dimensions, the corrections, and the formulas of both."""
    found = aligned(design)
    laws = found.circuit.laws
    return (
        {name: f"{size:.6f}".rstrip("0").rstrip(".") for name, size in laws.sizes.items()},
        *({name: term.text for name, term in terms.items()} for terms in (found.corrections, laws.formulas)),
    )


def stamp_of(dimensions: Geometry) -> str:
    """It tells an edit of the sheet from a sheet that was left behind by a newer design."""
    return str(zlib.crc32(repr((dimensions.topology, sizes_of(dimensions))).encode()) % 10**9)


def alarm_of(design: Design) -> list[str]:
    return [] if design.meets_spec else [remark(ALARM, _ALARM_AT, "#d00000")]


def note_of(design: Design) -> str:
    return "\\n".join(textwrap.wrap(agreement_text(design), _NOTE_COLUMNS))
