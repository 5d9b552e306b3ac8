"""The ranking while one types, and taking a candidate."""

import math
import threading

import pytest

from halfwave._operations import previewing
from halfwave._search.designer import compare
from halfwave_kicad.dialog.gallery import heading
from support.dialog import QUICK_MASK, Driver

pytestmark = pytest.mark.numerics

TWO_FORMS = {"order": "3", "topology": "auto", "feed": "coupled"}


@pytest.fixture
def held(monkeypatch):
    """A ranking stops after its first candidate until `go` is set. `ended` is set once it has been let go of."""
    real, go, ended = previewing.previews, threading.Event(), threading.Event()

    def slowly(*arguments):
        growing = real(*arguments)
        try:
            yield next(growing)
            assert threading.current_thread() is not threading.main_thread() and go.wait(60)
            yield from growing
        finally:
            growing.close()
            ended.set()

    driver = Driver(order="3", feed="coupled")
    monkeypatch.setattr(previewing, "previews", slowly)
    driver.presenter.edit("topology", "auto")
    driver.view.until(lambda: driver.session.current)
    yield driver, go, ended
    go.set()


def forms(driver):
    return [(card.title, card.figures[0]) for card in driver.cards]


def test_the_first_candidate_shows_before_the_ranking_and_not_as_its_outcome(held):
    driver, go, _ = held
    assert len(driver.cards) == 1 and driver.verdict == "Preview: still searching"
    assert "Ranking" in heading(driver.session) and not driver.remarks
    driver.press(go.set)
    assert len(driver.cards) == 2 and driver.verdict == "Preview" and "circuit model" in heading(driver.session)


def test_a_key_drops_the_ranking_that_is_under_way(held):
    driver, go, ended = held
    driver.presenter.edit("order", "x")
    go.set()
    assert ended.wait(60)
    driver.session.join()
    while not driver.view.posted.empty():
        driver.view.posted.get()()
    assert not driver.cards and driver.session.current is None
    driver.type(order="3")
    assert len(driver.cards) == 2


def test_the_cards_are_the_librarys_shortlist_with_its_figures():
    driver = Driver(**TWO_FORMS, max_size="25x25")
    request = driver.form.request
    expected = compare(request.spec, request.substrate, "circuit")
    assert [card.design.dimensions for card in driver.cards] == [design.dimensions for design in expected]
    assert [(card.title, card.design.meets_spec, card.on_show) for card in driver.cards] == [
        ("hairpin, coupled feed", True, True),
        ("edge-coupled, coupled feed", False, False),
    ]
    best = expected[0]
    assert driver.cards[0].figures == (
        "order 3",
        f"loss {best.predicted.worst_loss_db:.2f} dB",
        f"{best.layout.size[0] * 1e3:.1f} x {best.layout.size[1] * 1e3:.1f} mm",
        f"gap {best.layout.least_gap * 1e3:.3f} mm",
        f"yield {math.floor(best.yield_pct)} %",
    )


@pytest.mark.slow
def test_a_click_takes_a_candidate_at_once_and_there_is_a_way_back():
    driver = Driver(**QUICK_MASK, topology="auto", feed="coupled")
    asked, before, taken = driver.form.request, forms(driver), driver.cards[1].design
    driver.presenter.take(taken)
    assert driver.session.current is taken
    driver.rest()
    spec, dimensions = driver.form.request.spec, taken.dimensions
    assert (spec.topology, spec.feed, spec.order) == (dimensions.topology, dimensions.feed, taken.order)
    assert forms(driver) == before and [card.on_show for card in driver.cards][:2] == [False, True]
    driver.press(lambda: driver.presenter.take(driver.cards[0].design))
    assert driver.presenter.reopening == "Back to auto"
    driver.press(driver.presenter.reopen)
    assert driver.form.request == asked


@pytest.mark.slow
def test_the_gallery_follows_the_typing_after_a_candidate_was_taken():
    driver = Driver(**TWO_FORMS)
    taken = driver.cards[1].design
    driver.press(lambda: driver.presenter.take(taken))
    driver.type(f_high="6.2")
    assert [card.design.spec.f_high for card in driver.cards] == [6.2e9, 6.2e9]
    assert driver.session.current.dimensions.topology == taken.dimensions.topology
    driver.press(lambda: driver.presenter.take(taken))  # a card of the older values
    assert driver.session.current.spec.f_high == 6.2e9
    driver.type(order="2")
    assert len(driver.cards) == 1 and driver.presenter.reopening == "Search every form"


def test_a_fixed_form_can_be_opened_to_the_search():
    driver = Driver(order="3", feed="coupled", method="textbook")
    assert len(driver.cards) == 1
    driver.press(driver.presenter.reopen)
    assert len(driver.cards) == 5 and driver.session.final.method == "textbook" and not driver.presenter.reopening


def test_a_miss_is_shown_before_its_cures_are_tried():
    driver = Driver(order="3")
    driver.presenter.edit("max_size", "25x25")
    driver.view.until(lambda: driver.verdict == "Preview: misses its spec")
    assert not driver.session.current.warnings[0].cures and driver.presenter.status == "Trying cures…"
    driver.rest()
    driver.cure("hairpin")
    assert driver.session.current.meets_spec
