"""The copper and the solder mask of a .kicad_pcb, as KiCad 6 to 10 write it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from halfwave._board.model import EDGE, Area, Board, Footprint, Item, Pad, Track, Zone, merged, point_of, polygon_of
from halfwave._formats.kicad import board_shapes as shapes
from halfwave._formats.kicad import sexpr
from halfwave._formats.kicad.board_shapes import Frame
from halfwave._formats.kicad.part import DESIGN_FIELD, POUR_AREA
from halfwave._formats.kicad.sexpr import Node, Word, child, children, value
from halfwave._model.notices import HalfwaveError

MASKS = ("F.Mask", "B.Mask")
_FIRST_KICAD_6_FORMAT, _LAST_KNOWN_FORMAT = 20211014, 20260206
_GRAPHICS = {
    f"{owner}_{kind}"
    for owner in ("gr", "fp")
    for kind in ("line", "arc", "circle", "rect", "poly", "curve", "text", "text_box")
}


def read_board(text: str, layers: Sequence[str]) -> Board:
    """`layers` are the names of the copper layers, from the front to the back."""
    reader = _Reader(tuple(layers))
    for keyword, start, end in sexpr.entries(text, "kicad_pcb"):
        if keyword in ("version", "net", "footprint", "segment", "arc", "via", "zone", *_GRAPHICS):
            try:
                reader.read(sexpr.parse(text[start:end])[0])
            except HalfwaveError:
                raise
            except (ValueError, TypeError, IndexError) as error:
                line, why = text.count("\n", 0, start) + 1, f": {error}" if type(error) is ValueError else ""
                raise HalfwaveError(
                    f"The {keyword} that begins on line {line} is damaged{why}. Open the board in KiCad and save it, "
                    "or take it from KiCad's backups."
                ) from None
    return Board(reader.layers, tuple(reader.items), tuple(reader.footprints), tuple(reader.unfilled))


class _Reader:
    def __init__(self, layers: tuple[str, ...]) -> None:
        self.layers = layers
        self.nets: dict[str, str] = {}
        self.items: list[Item] = []
        self.footprints: list[Footprint] = []
        self.unfilled: list[Zone] = []

    def read(self, node: Node) -> None:
        keyword = node[0]
        if keyword == "version":
            _check_format(int(node[1]))
        elif keyword == "net":
            self.nets[node[1]] = str(node[-1])
        elif keyword == "footprint":
            self._footprint(node)
        elif keyword in ("segment", "arc"):
            self._track(node)
        elif keyword == "via":
            self._via(node)
        elif keyword == "zone":
            self._zone(node)
        else:
            self._graphic(node, Frame())

    def _net(self, node: Node) -> str:
        """KiCad 10 gives a net by its name, and earlier ones by its number."""
        last = (child(node, "net") or [""])[-1]
        return self.nets.get(last, str(last) * (last != "0")) if isinstance(last, Word) else str(last)

    def _layers(self, node: Node) -> frozenset[str]:
        """Return those of copper, solder mask and the edge that it lies on."""
        groups = {"*.Cu": self.layers, "F&B.Cu": ("F.Cu", "B.Cu"), "*.Mask": MASKS, "F&B.Mask": MASKS}
        groups["*.In.Cu"] = self.layers[1:-1]
        named = (child(node, "layers") or child(node, "layer") or [])[1:]
        return frozenset(str(one) for name in named for one in groups.get(name, [name])) & {*self.layers, *MASKS, EDGE}

    def _track(self, node: Node) -> None:
        path = shapes.arc(node) if node[0] == "arc" else [shapes.place(node, "start"), shapes.place(node, "end")]
        for layer in self._layers(node):
            tracks = [
                Track(self._net(node), layer, *ends, shapes.length(node, "width")) for ends in zip(path, path[1:])
            ]
            self.items += [Area("", layer, track.shape) for track in tracks] if layer in MASKS else tracks

    def _via(self, node: Node) -> None:
        at, ends = shapes.place(node, "at"), [self.layers.index(name) for name in self._layers(node) - {*MASKS}]
        layers = frozenset(self.layers[min(ends) : max(ends) + 1] if ends else self.layers)
        ring = point_of(at).buffer(shapes.length(node, "size") / 2, quad_segs=4)
        self.items.append(Pad(self._net(node), layers, at, ring, shapes.drill(node) or shapes.length(node, "size") / 2))

    def _graphic(self, node: Node, frame: Frame) -> None:
        hidden = "hide" in node[3:] or value(node, "hide") == "yes"
        for layer in () if hidden else self._layers(node):
            self.items.append(Area(self._net(node), layer, frame.placed(shapes.graphic(node, cut=layer == EDGE))))

    def _zone(self, node: Node) -> Zone | None:
        """Take in a zone's fill, or return a rule area. Inside a footprint too, its places are the board's."""
        net = self._net(node) or str(value(node, "net_name") or "")
        outer, *holes = [polygon_of(shapes.corners(one)).buffer(0) for one in children(node, "polygon") or [[]]]
        outline = outer.difference(merged(holes)) if holes else outer
        zone = Zone(str(value(node, "name") or ""), net, self._layers(node), outline)
        if child(node, "keepout"):
            return zone
        fills = children(node, "filled_polygon")
        # An old fill is drawn with a pen as wide as its least thickness.
        pen = shapes.length(node, "min_thickness") * (value(node, "filled_areas_thickness") == "yes")
        for fill in fills:
            shape = polygon_of(shapes.corners(fill))
            for layer in self._layers(fill) or zone.layers:
                self.items.append(Area(net, layer, shape.buffer(pen / 2) if pen else shape, poured=True))
        if not fills:
            self.unfilled.append(zone)
        return None

    def _footprint(self, node: Node) -> None:
        frame = Frame.of(node)
        texts = [(str(one[1]).capitalize(), str(one[2])) for one in children(node, "fp_text")]  # before KiCad 8
        fields = [(str(one[1]), str(one[2])) for one in children(node, "property") if len(one) > 2]
        reference = dict(texts + fields).get("Reference", "")
        pads = tuple(self._pad(one, frame, reference) for one in children(node, "pad"))
        self.items += pads
        for one in node[2:]:
            if isinstance(one, list) and one[0] in _GRAPHICS:
                self._graphic(one, frame)
        areas = tuple(area for area in map(self._zone, children(node, "zone")) if area)
        name, back = str(node[1]).split(":")[-1], value(node, "layer") == "B.Cu"
        known = str(value(node, "uuid") or value(node, "tstamp") or "")
        ours = DESIGN_FIELD in dict(fields) or any(area.name.startswith(POUR_AREA) for area in areas)
        self.footprints.append(Footprint(known, reference, name, frame.way, back, tuple(fields), pads, areas, ours))

    def _pad(self, node: Node, owner: Frame, reference: str) -> Pad:
        """A pad's place counts from its footprint, but its angle from the board."""
        own = Frame.of(node)
        frame, layers = own._replace(at=owner.place(own.at)), self._layers(node)
        shape = frame.placed(shapes.pad(node))
        self.items += [Area("", layer, shape) for layer in layers & {*MASKS}]
        copper = layers & {*self.layers} if node[2] != "np_thru_hole" else frozenset()
        outlines = tuple(frame.at + frame.way * np.asarray(corners) for corners in shapes.outlines(node))
        hole = shapes.drill(node)
        return Pad(self._net(node), copper, frame.at, shape, hole, frame.way, reference, str(node[1]), outlines)


def _check_format(version: int) -> None:
    if version < _FIRST_KICAD_6_FORMAT:
        raise HalfwaveError("This board is from before KiCad 6. Open it in KiCad 6 or later, and save it.")
    if version > _LAST_KNOWN_FORMAT:
        raise HalfwaveError(
            f"This board is from a KiCad after 10 (format {version}), whose copper this halfwave might misread. "
            "Update halfwave."
        )
