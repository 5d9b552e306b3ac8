"""The ports' nets, the selected ends and the list of filters, without a screen."""

import pytest
from pytest import approx

from halfwave_kicad.host import End, Span
from support.dialog import Driver

QUICK = {"order": "3", "method": "circuit"}
BACK = frozenset({"B.Cu"})
SPAN = Span(End("IN", 0j, BACK), End("OUT", 62e6 + 0j, BACK), 60.07e-3, 25e-3)


@pytest.fixture
def two_filters(host):
    for texts in ({"name": "rx", "net_1": "IN", "net_2": "OUT"}, {"name": "tx", "order": "4", "net_2": "IN"}):
        driver = Driver(host, **QUICK | texts)
        driver.press(driver.delivery.place)
    return host


def test_selected_ends_give_the_nets_the_layer_and_the_size_for_this_filter_only(host):
    Driver(host, **QUICK, max_size="80x30").presenter.close()
    host.span = SPAN
    driver = Driver(host)
    assert driver.form.request.spec.max_size == approx((60e-3, 25e-3))
    placement = driver.form.placement
    assert (placement.port_nets, placement.layer, placement.between) == (("IN", "OUT"), "B.Cu", SPAN)
    driver.press(driver.delivery.place)
    driver.presenter.close()
    host.span, [host.selection] = None, host.filters
    driver = Driver(host)
    assert (driver.form.text("max_size"), driver.form.placement.port_nets) == ("60x25", ("IN", "OUT"))
    driver.presenter.close()
    host.selection = None
    form = Driver(host).form
    assert (form.text("max_size"), form.placement.port_nets) == ("80x30", ("", ""))


def test_tracks_are_laid_only_to_ends_of_the_ports_own_nets_and_if_wanted(host):
    host.span = SPAN
    driver = Driver(host, **QUICK, net_1="OUT")
    assert driver.form.placement.between is None and "Both ports are on OUT" in driver.remarks
    driver.type(net_2="IN")
    assert driver.form.placement.between.first == SPAN.second
    driver.presenter.wire(False)
    assert driver.form.placement.between is None


@pytest.mark.slow
def test_a_listed_filter_is_edited_without_being_selected(two_filters):
    driver = Driver(two_filters, **QUICK)
    assert list(driver.presenter.filters.values()) == ["FL1 (rx)", "FL2 (tx)"]
    driver.press(lambda: driver.presenter.choose_filter("2"))
    assert (driver.form.text("order"), driver.form.placement.port_nets) == ("4", ("", "IN"))
    driver.press(lambda: driver.presenter.choose_filter("1"))
    assert driver.session.as_stored and "moves port 2" not in driver.remarks
    before = driver.session.final.layout.ports
    driver.type(order="5")
    after = driver.session.final.layout.ports
    moved = 2 * abs(complex(after[1].x - before[1].x, after[1].y - before[1].y))  # both are symmetric about the origin
    assert f"moves port 2 by {moved * 1e3:.2f} mm" in driver.remarks
    driver.press(driver.delivery.place)
    assert [placed.placement.port_nets for placed in two_filters.filters] == [("IN", "OUT"), ("", "IN")]


def test_a_new_filter_made_from_another_does_not_get_its_nets(two_filters):
    two_filters.selection = two_filters.filters[0]
    driver = Driver(two_filters)
    driver.press(driver.presenter.place_as_new)
    assert two_filters.filters[2].placement.port_nets == ("", "")
    driver = Driver(two_filters)
    driver.press(lambda: driver.presenter.choose_filter(""))
    assert (driver.delivery.placed, driver.form.placement.port_nets) == (None, ("", ""))
    assert driver.form.text("name") == "rx-3"
