"""What the board maker has to know for the filter to come out as predicted."""

from __future__ import annotations

from halfwave._formats.kicad.stackup import LayerPlan
from halfwave._formats.tables import Table, millimetres
from halfwave._model.design import Design
from halfwave._model.notices import Notice
from halfwave._model.substrate import Substrate
from halfwave._topologies.pours import fence_drill

_OTHERS = "The nickel in ENIG adds loss, and HASL alters the gaps."
_FINISHES = {
    "bare": f"The predicted loss is that of bare copper. Prefer immersion silver or OSP. {_OTHERS}",
    "osp": f"The filter is designed for an OSP finish. {_OTHERS}",
    "silver": f"The filter is designed for immersion silver. {_OTHERS}",
    "hasl": "The filter is designed for HASL. Its solder is uneven: the gaps must stay clear, and at their sizes.",
    "enig": "The filter is designed for ENIG, with 3 to 6 µm of nickel. The sizes include the plating.",
}


def maker_notes(design: Design) -> list[str]:
    substrate, etch = design.substrate, design.spec.etch
    gap = min(design.dimensions.least_gap, design.layout.least_gap)  # the layout's leaves out a hairpin's own opening
    if etch:
        etching = (
            f"The artwork is already compensated: its lines are drawn {millimetres(abs(etch))} mm "
            f"{'wider' if etch > 0 else 'narrower'} than they must finish. Do not compensate it again."
        )
    else:
        etching = "The artwork shows the finished sizes. Apply your own etch compensation to reach them."
    notes = [
        "This copper is a microwave filter. Do not alter it, and add no thieving or silkscreen near it.",
        _laminate(substrate),
        f"Finished copper is {substrate.thickness * 1e6:.4g} µm thick, with plating. The narrowest finished line is "
        f"{millimetres(design.dimensions.least_width)} mm, and the narrowest gap {millimetres(gap)} mm.",
        etching,
        *_surface(substrate),
        f"The ground plane {substrate.height * 1e3:.4g} mm under the filter must be unbroken, with no copper between.",
    ]
    if substrate.above:
        notes.append(
            "The same holds for the upper ground plane. Both planes must be stitched together around the filter."
        )
    if substrate.lid is not None:
        notes.append(f"The response holds with a grounded metal lid {substrate.lid * 1e3:.4g} mm over the laminate.")
    if substrate._channel and not substrate.above:
        notes.append(
            f"Its side walls stand {substrate._channel * 1e3:g} mm apart inside, flush with the inner edges of the two "
            "ground strips. Keep solder mask off the strips, and solder the walls along their whole length."
        )
    if substrate.keep_out:
        notes.append(
            f"The ground strips on both sides, {millimetres(substrate.keep_out)} mm from the filter when finished, and "
            f"their holes of {millimetres(fence_drill(design.spec))} mm are part of it. Join the holes to "
            f"{'both ground planes' if substrate.above else 'the ground plane'} without thermal reliefs."
        )
    for via in design.layout.vias[:1]:
        notes.append(
            f"The holes in the resonators are part of the filter. Drill them {millimetres(via.drill)} mm, which is the "
            f"outside of the plating, within {design.spec.tolerances.drill * 1e6:g} µm of their place. Join them to "
            f"{'both ground planes' if substrate.above else 'the ground plane'} without thermal reliefs."
        )
    return notes


def through_holes(design: Design, plan: LayerPlan | None, copper_layers: int | None) -> list[Notice]:
    """What the rest of each hole does, where the filter's ground is not the board's last layer."""
    if not (design.layout.vias and plan and copper_layers):
        return []
    if len({plan.layer, *plan.clear, *plan.grounds}) == copper_layers:
        return []
    grounds = " and ".join(plan.grounds)
    text = (
        f"The filter's vias go through the whole board, and are simulated as far as {grounds}. What lies beyond is "
        f"outside the filter's field, and does not detune it as long as the vias join {grounds} solidly. "
        "It does take room: no track can pass those holes on any layer."
    )
    return [Notice("through-holes", text)]


def etch_table(design: Design) -> Table:
    etch, feed = design.spec.etch, design.dimensions.feed_width
    rows = [
        (str(number), *map(millimetres, (section.width + etch, section.width, section.gap - etch, section.gap)))
        for number, section in enumerate(design.sections, 1)
    ]
    rows.append(("Feeds", millimetres(feed + etch), millimetres(feed), "", ""))
    header = ("Section", "Width drawn (mm)", "Width finished (mm)", "Gap drawn (mm)", "Gap finished (mm)")
    return Table("Drawn and finished sizes", header, tuple(rows))


def _laminate(substrate: Substrate) -> str:
    layers = "its layers taken together, " if len(substrate.below) > 1 else ""
    at = f", at {substrate.er_at / 1e9:g} GHz" if substrate.er_at else ""
    return (
        f"Build the stack-up as listed, and substitute no material. Under the filter that is {layers}"
        f"{substrate.height * 1e3:.4g} mm with a design permittivity of {substrate.er:.4g} and a loss tangent of "
        f"{substrate.tand:.3g}{at}. A data sheet's process permittivity may differ from the design value. "
        "Each 1 % of permittivity moves the band by up to 0.5 %."
    )


def _surface(substrate: Substrate) -> list[str]:
    if substrate.above:
        return []
    if substrate.mask:
        return [
            f"Leave the solder mask on the filter: it is designed for {substrate.mask.thickness * 1e6:.3g} µm of "
            f"permittivity {substrate.mask.er:.3g}, over the strips and in the gaps."
        ]
    return [
        "Keep solder mask off the filter and out of its gaps: it would lower the band.",
        _FINISHES[substrate.finish],
    ]
