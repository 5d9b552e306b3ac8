"""The XML file that the openEMS program reads. Lengths in it are in millimetres."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
from lxml import etree

from halfwave._model.layout import Box
from halfwave._model.response import EPS0
from halfwave._openems.media import Profile, profile
from halfwave._openems.model import Model
from halfwave._openems.subcell import corrected_layers
from halfwave._version import MAKER

UNIT = 1e-3
SKIN = 1e-10
"""Metal and sources reach this far past their mesh lines, so that rounding cannot leave a line out."""
BOARD, COAT, RIM, METAL = range(4)
"""Priorities: where boxes overlap, the highest holds."""


def probe_name(port: int, number: int) -> str:
    """openEMS writes each probe's record to a file of its name."""
    return f"current_{port + 1}_{number + 1}"


def openems_xml(model: Model, driven: int = 0) -> bytes:
    """The model with a source on one feed; `driven` counts from 0."""
    root = etree.Element("openEMS")
    root.addprevious(etree.Comment(f" Written by {MAKER} "))
    _settings(root, model)
    structure = etree.SubElement(root, "ContinuousStructure", CoordSystem="0")
    properties = etree.SubElement(structure, "Properties")
    _dielectrics(properties, model)
    metal = etree.SubElement(properties, "Metal", Name="copper")
    _boxes(metal, [box.grown(SKIN) for box in model.copper], -SKIN, model.substrate.thickness + SKIN, METAL)
    if model.mesh.posts:
        top = model.mesh.z[-1] if model.substrate.above else 0.0
        vias = etree.SubElement(properties, "Metal", Name="vias")
        _boxes(vias, [box.grown(SKIN) for box in model.mesh.posts], model.mesh.z[0] - SKIN, top + SKIN, METAL)
    _source(properties, model, driven)
    _probes(properties, model)
    grid = etree.SubElement(structure, "RectilinearGrid", DeltaUnit=str(UNIT), CoordSystem="0")
    for name, lines in (("XLines", model.mesh.x), ("YLines", model.mesh.y), ("ZLines", model.mesh.z)):
        etree.SubElement(grid, name).text = _numbers(lines / UNIT)
    return bytes(etree.tostring(root.getroottree(), xml_declaration=True, encoding="UTF-8", pretty_print=True))


def _settings(root: etree._Element, model: Model) -> None:
    steps = math.ceil(model.longest / model.mesh.time_step)
    fdtd = etree.SubElement(root, "FDTD", NumberOfTimesteps=str(steps), endCriteria="1e-9", OverSampling="3")
    etree.SubElement(fdtd, "Excitation", Type="0", f0=_numbers([model.pulse.centre]), fc=_numbers([model.pulse.reach]))
    walls = dict.fromkeys(("xmin", "xmax"), "MUR") | dict.fromkeys(
        ("ymin", "ymax"), "PEC" if model.substrate.walls else "MUR"
    )
    etree.SubElement(fdtd, "BoundaryCond", walls, zmin="PEC", zmax="MUR" if model.substrate.ceiling is None else "PEC")


def _dielectrics(properties: etree._Element, model: Model) -> None:
    mesh, substrate = model.mesh, model.substrate
    bare, coated = profile(substrate, mesh.z), profile(substrate, mesh.z, on_copper=True)

    def add(name: str, boxes: Sequence[Box], layer: int, priority: int, eps: Sequence[complex], mu: float = 1) -> None:
        material = etree.SubElement(properties, "Material", Name=f"{name}_layer_{layer + 1}", Isotropy="0")
        kappa = [2 * math.pi * model.pulse.centre * EPS0 * abs(part.imag) for part in eps]
        values = {"Epsilon": [part.real for part in eps], "Mue": [1, 1, mu], "Kappa": kappa}
        etree.SubElement(material, "Property", {key: _numbers(value) for key, value in values.items()})
        _boxes(material, boxes, mesh.z[layer], mesh.z[layer + 1], priority)

    everywhere = Box(mesh.x[0], mesh.y[0], mesh.x[-1], mesh.y[-1]).grown(mesh.x[-1] - mesh.x[0])
    for layer in range(len(mesh.z) - 1):
        if not np.allclose(_tensor(bare, layer), 1):
            add("board", [everywhere], layer, BOARD, _tensor(bare, layer))
        if not np.allclose(_tensor(coated, layer), _tensor(bare, layer)):
            add("mask", model.copper, layer, COAT, _tensor(coated, layer))
    for number, rim in enumerate(model.rims, 1):
        for layer in corrected_layers(substrate, mesh.z):
            eps = _tensor(bare, layer)
            eps[rim.axis] *= rim.factors.electric
            add(f"edge_{number}", [rim.box], layer, RIM, eps, 1 / rim.factors.magnetic)


def _tensor(media: Profile, layer: int) -> list[complex]:
    return [media.along[layer], media.along[layer], media.across[layer]]


def _source(properties: etree._Element, model: Model, driven: int) -> None:
    """A sheet of current from the ground to the strip. In stripline a second one from above balances it."""
    mesh, substrate, feed = model.mesh, model.substrate, model.feeds[driven]
    x = mesh.x[feed.source]
    sheet = Box(x, mesh.y[feed.rows[0]], x, mesh.y[feed.rows[1]]).grown(SKIN)
    sides = {"source": (mesh.z[0], 0.0, -1.0)}
    if substrate.above:
        # Equal and opposite voltages leave none between the grounds, so no wave starts between them.
        upper = substrate.height / (mesh.z[-1] - substrate.thickness)
        sides["source_above"] = (substrate.thickness, mesh.z[-1], upper)
    for name, (bottom, top, field) in sides.items():
        source = etree.SubElement(properties, "Excitation", Name=name, Type="0", Excite=_numbers([0, 0, field]))
        _boxes(source, [sheet], bottom, top, BOARD)


def _probes(properties: etree._Element, model: Model) -> None:
    """Each is a feed's cross-section; openEMS widens that to the tightest loop around it."""
    mesh = model.mesh
    x, y = (mesh.x[1:] + mesh.x[:-1]) / 2, mesh.y
    for port, feed in enumerate(model.feeds):
        for number, cell in enumerate(feed.probes):
            attributes = {"Name": probe_name(port, number), "Weight": str(-feed.port.direction)}
            probe = etree.SubElement(properties, "ProbeBox", attributes, Type="1", NormDir="0")
            section = Box(x[cell], y[feed.rows[0]] - SKIN, x[cell], y[feed.rows[1]] + SKIN)
            _boxes(probe, [section], -SKIN, model.substrate.thickness + SKIN, BOARD)


def _boxes(parent: etree._Element, boxes: Iterable[Box], bottom: float, top: float, priority: int) -> None:
    primitives = etree.SubElement(parent, "Primitives")
    for box in boxes:
        element = etree.SubElement(primitives, "Box", Priority=str(priority))
        for name, corner in (("P1", (box.x0, box.y0, bottom)), ("P2", (box.x1, box.y1, top))):
            etree.SubElement(element, name, {axis: _numbers([value / UNIT]) for axis, value in zip("XYZ", corner)})


def _numbers(values: Iterable[float]) -> str:
    return ",".join(f"{value:.12g}" for value in values)
