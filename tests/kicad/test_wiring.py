"""Nets, selected ends and tracks in a real PCB editor, judged by KiCad's own DRC."""

from dataclasses import replace

import pytest
from pytest import approx

import halfwave
from halfwave._formats.kicad.stackup import read_stackup
from halfwave._model.notices import HalfwaveError
from halfwave._operations.checking import check_placed
from halfwave_kicad.host import EditorError, Placement
from support.filters import reshaped, wifi
from support.kicad import shared_editor
from support.kicad_boards import poured_board

pytestmark = [pytest.mark.screen, pytest.mark.adapter]

MM = 1_000_000
NETS = ("IN", "OUT")


@pytest.fixture(autouse=True)
def no_picture(monkeypatch):
    monkeypatch.setattr("halfwave._plots.design_png", lambda *_: b"not drawn")


def stub(number, pad, end, layer):
    """A test point on net 2 (IN) or 3 (OUT), with a track of 1 mm from it to `end`."""
    at, net = "{} {}".format(*pad), f'(net {number} "{NETS[number - 2]}")'
    return (
        f'(segment (start {at}) (end {end[0]} {end[1]}) (width 1) (layer "{layer}") (net {number}))'
        f'(footprint "Point" (layer "F.Cu") (at {at}) (attr board_only)'
        f' (property "Reference" "TP{number}" (at 0 0 0) (layer "F.Fab"))'
        f' (pad "1" thru_hole circle (at 0 0) (size 1.6 1.6) (drill 0.8) (layers "*.Cu") {net}))'
    )


def with_two_tracks_selected(one, other, layer="F.Cu"):
    session = shared_editor(poured_board(extra=stub(2, *one, layer) + stub(3, *other, layer)))
    session.board.add_to_selection(session.board.get_tracks())
    return session


def ports(session):
    [footprint] = session.filters()
    pads = sorted((pad for pad in footprint.definition.pads if pad.number in ("1", "2")), key=lambda pad: pad.number)
    return [pad.net.name for pad in pads], [complex(pad.position.x, pad.position.y) / MM for pad in pads]


@pytest.mark.parametrize(
    ("one", "other", "layer", "form", "room", "nets"),
    [
        (((70, 70), (80, 70)), ((160, 70), (150, 70)), "F.Cu", ("edge-coupled", "coupled"), (69, 59), ["IN", "OUT"]),
        (((170, 130), (170, 120)), ((174, 50), (174, 60)), "B.Cu", ("hairpin", "tapped"), (59, 35), ["OUT", "IN"]),
    ],
)
def test_a_filter_goes_between_two_selected_tracks_with_a_clean_drc_as_one_undo_step(
    one, other, layer, form, room, nets
):
    session = with_two_tracks_selected(one, other, layer)
    host = session.host()
    span = host.selected_span()
    assert [span.first.net, span.second.net] == nets
    assert (span.along * 1e3, span.across * 1e3) == approx(room, abs=0.11)  # the outline is drawn 0.1 mm wide
    design = reshaped(3, *form, read_stackup(poured_board()).substrate(layer).substrate)
    outcome = host.place(design, Placement("a", layer, fence_net="GND", port_nets=tuple(nets), between=span))
    assert outcome.settled and ports(session)[0] == nets and host.selected_span() is None
    widths = {track.width for track in session.board.get_tracks()} - {MM}
    assert [width * 1e-9 for width in widths] == approx([design.layout.ports[0].width], abs=1e-9)
    session.undo()
    assert (session.filters(), len(session.board.get_tracks())) == ([], 2)
    session.api.run_action("common.Interactive.redo")
    assert session.drc() == []


@pytest.mark.parametrize(
    ("end", "layer", "reason"),
    [((90, 70), "F.Cu", "no room"), ((135, 115), "F.Cu", "no room"), ((150, 70), "B.Cu", "not both on F.Cu")],
)
def test_a_filter_that_cannot_go_between_the_ends_goes_onto_the_pointer_with_its_nets(end, layer, reason):
    session = with_two_tracks_selected(((70, 70), (80, 70)), ((160, end[1]), end), layer)
    host = session.host()
    outcome = host.place(wifi(), Placement("a", port_nets=NETS, between=host.selected_span()))
    session.drop()
    assert not outcome.settled and any(reason in warning.text for warning in outcome.warnings)
    assert (ports(session)[0], len(session.board.get_tracks())) == (["IN", "OUT"], 2)


def test_update_keeps_port_1_and_the_nets_and_says_how_far_port_2_moves():
    session = with_two_tracks_selected(((120, 45), (120, 50)), ((120, 135), (120, 130)))
    host = session.host()
    host.place(wifi(), Placement("a", port_nets=NETS, between=host.selected_span()))
    session.reopen()
    assert host.selected_span() is None
    [(filter_id, label)] = host.listed().items()
    placed, before = host.filter(filter_id), ports(session)[1]
    assert (label, placed.placement.port_nets) == ("FL1 (a)", NETS)

    warnings = host.update(placed, wifi(order=4), placed.placement).warnings
    nets, after = ports(session)
    assert nets == ["IN", "OUT"] and after[0] == approx(before[0], abs=1e-5) and abs(after[1] - before[1]) > 5
    [text] = [warning.text for warning in warnings if warning.code == "ports-moved"]
    assert text.startswith(f"Port 2 has moved by {abs(after[1] - before[1]):.2f} mm.")
    assert host.filter(filter_id).mismatch == ""

    with pytest.raises(HalfwaveError, match="no net 'RF' for port 2"):
        host.update(placed, wifi(), replace(placed.placement, port_nets=("IN", "RF")))
    host.update(placed, wifi(), replace(placed.placement, port_nets=("OUT", "")))
    assert ports(session)[0] == ["OUT", ""]
    session.board.remove_items(session.filters())
    with pytest.raises(EditorError, match="no longer on the board"):
        host.filter(filter_id)


@pytest.mark.parametrize(
    ("layer", "form", "keep_out"), [("F.Cu", ("edge-coupled", "coupled"), None), ("B.Cu", ("hairpin", "tapped"), 1e-3)]
)
def test_a_laid_filter_is_checked_as_the_editor_holds_it_and_its_worst_place_is_selected(layer, form, keep_out):
    """Its tracks are as wide as microstrip, and so are too low in the pour."""
    ends = "".join(
        f'(segment (start {x} 70) (end {x + step} 70) (width 1.08) (layer "{layer}") (net {n}))'
        f'(footprint "Pin" (layer "{layer}") (at {x} 70) (property "Reference" "J{n}" (at 0 0 0) (layer "F.Fab"))'
        f' (pad "1" smd rect (at 0 0) (size 2 1.08) (layers "{layer}") (net {n} "{NETS[n - 2]}")))'
        for n, x, step in ((2, 90, 3), (3, 150, -3))
    )
    session = shared_editor(poured_board(extra=ends))
    session.board.add_to_selection(session.board.get_tracks())
    host, substrate = session.host(), halfwave.read_stackup(session.board_file, layer)
    design = wifi(replace(substrate, keep_out=keep_out), 2, topology=form[0], feed=form[1])
    placed = host.place(design, Placement("a", layer, fence_net="GND", port_nets=NETS, between=host.selected_span()))

    def checked():
        return check_placed(host.board_text(), host.project_folder(), placed.filter.id)

    assert checked().warnings[0].code == "unfilled-zones"
    session.save()
    found = checked()
    assert [feed.end for feed in found.feeds] == ["J2.1", "J3.1"] and all(40 < f.z0_min < 45 for f in found.feeds)
    assert {notice.code for notice in found.warnings} <= {"costs-most", "unstitched-pour"} and not found.meets_spec
    host.show(0.092 + 0.070j, layer)
    assert [track.start.x for track in session.board.get_selection()] == [90 * MM]
