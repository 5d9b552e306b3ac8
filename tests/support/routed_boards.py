"""Routed boards as text, with their fills drawn here. Places are x + jy in mm."""

import re
from pathlib import Path

import numpy as np
import shapely

import halfwave
from support.kicad_boards import board_text, dielectric

FAULTS = Path(__file__).parents[1] / "data" / "faults"
TWO_LAYERS = (dielectric(1, "core", 0.508),)
JLC_7628 = (
    dielectric(1, "prepreg", 0.2104, "7628", 4.4, 0.02),
    dielectric(2, "core", 1.065, "FR4", 4.6, 0.02),
    dielectric(3, "prepreg", 0.2104, "7628", 4.4, 0.02),
)
SHEET = shapely.box(-20, -30, 100, 30)


def xy(keyword, place):
    return f"({keyword} {place.real:.6f} {place.imag:.6f})"


def track(*places, width=1.08, net="RF", layer="F.Cu"):
    rest = f'(width {width}) (layer "{layer}") (net "{net}")'
    return "\n".join(f"(segment {xy('start', a)} {xy('end', b)} {rest})" for a, b in zip(places, places[1:]))


def arc(start, mid, end, width=1.08, net="RF"):
    return f'(arc {xy("start", start)} {xy("mid", mid)} {xy("end", end)} (width {width}) (layer "F.Cu") (net "{net}"))'


def via(at, net="GND"):
    return f'(via {xy("at", at)} (size 0.6) (drill 0.3) (layers "F.Cu" "B.Cu") (net "{net}"))'


def part(reference, at, size=(4, 1.08), net="RF", degrees=0, kind="smd rect", layers='"F.Cu" "F.Mask"', more=""):
    """A footprint of one pad."""
    return f"""(footprint "part" (layer "F.Cu") (at {at.real} {at.imag} {degrees}) (property "Reference" "{reference}")
  (pad "1" {kind} (at 0 0 {degrees}) (size {size[0]} {size[1]}) {more} (layers {layers}) (net "{net}")))"""


def without_holes(shape):
    for polygon in shapely.get_parts(shape):
        if polygon.area and polygon.interiors:
            x = polygon.interiors[0].centroid.x
            for half in shapely.box(-999, -999, x, 999), shapely.box(x, -999, 999, 999):
                yield from without_holes(polygon.intersection(half))
        elif polygon.area:
            yield polygon


def fill(layer, shape=SHEET, net="GND", filled=True):
    def points(polygon):
        return "(pts " + " ".join(f"(xy {x:.6f} {y:.6f})" for x, y in polygon.exterior.coords[:-1]) + ")"

    fills = "".join(f'(filled_polygon (layer "{layer}") {points(one)})' for one in without_holes(shape) if filled)
    return f'(zone (net "{net}") (layer "{layer}") (polygon {points(shape.envelope)}) {fills})'


def fence(start, end, aside, pitch=2):
    way = (end - start) / abs(end - start)
    steps = np.arange(0, abs(end - start), pitch)
    return "\n".join(via(start + way * (step + 1j * side)) for step in steps for side in (aside, -aside))


def saved(*items, dielectrics=TWO_LAYERS, masks=False):
    path = Path("board.kicad_pcb")
    path.write_text(board_text(dielectrics, "\n".join(items), masks), encoding="utf-8")
    return path


def path_on(*items, frequency=None, **stack):
    """The result for the way from J1 to J2."""
    return halfwave.check(saved(*items, **stack), start="J1.1", end="J2.1", frequency=frequency).path


def edited(*items, without=(), board="plain-tracks"):
    """One of the stored boards, without the entries that match a pattern, and with more items."""
    entries = re.split(r"\n(?=\t?\(|\))", (FAULTS / f"{board}.kicad_pcb").read_text(encoding="utf-8").strip())
    kept = [entry for entry in entries[:-1] if not any(re.match(r"\t" + one, entry, re.DOTALL) for one in without)]
    path = Path("board.kicad_pcb")
    path.write_text("\n".join([*kept, *items, ")"]), encoding="utf-8")
    return path


def launches(cut_out):
    """A row of Great Scott Gadgets' board of launches, drawn from its sizes without the rings around its holes."""
    items, top = [track(2.03 + 0j, 77.97 + 0j, width=0.29337)], shapely.Polygon()
    plane = shapely.box(0.3, -10, 79.7, 10)
    for name, x in ("J1", 2.03), ("J2", 77.97):
        items.append(part(name, complex(x), (4.06, 1.524)))
        items += [via(complex(x + step, y)) for step in (-1, 0, 1) for y in (-2.54, 2.54)]
        for y in -2.54, 2.54:
            top = top.union(shapely.box(x - 2.03, y - 0.762, x + 2.03, y + 0.762))
        plane = plane.difference(shapely.box(x - 2.07, -1.8, x + 2.07, 1.8)) if cut_out else plane
    return [*items, fill("F.Cu", top), fill("In1.Cu", plane), fill("B.Cu", top)]


def launch_figures(cut_out):
    """The worst return loss up to 1, 2.4, 4 and 6 GHz, and the loss at each."""
    network = path_on(*launches(cut_out), dielectrics=JLC_7628, masks=True).network()
    limits = np.array([1, 2.4, 4, 6]) * 1e9
    worst = [-network.s_db[network.f <= 1.0001 * limit, 0, 0].max() for limit in limits]
    return np.array(worst), -np.interp(limits, network.f, network.s_db[:, 1, 0])
