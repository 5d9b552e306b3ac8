"""Work in another process."""

from functools import partial

import pytest

from halfwave._model.notices import HalfwaveError
from halfwave_kicad.dialog.apart import apart
from halfwave_kicad.dialog.worker import Cancelled
from support import dialog_jobs as jobs
from support.dialog import Driver
from support.programs import is_running


def quiet(share, step):
    pass


def test_a_refusal_arrives_whole():
    with pytest.raises(HalfwaveError, match="too tight") as caught:
        apart(jobs.refuse)(quiet)
    assert (caught.value.option, caught.value.cures[0].changes) == ("min_gap", {"feed": "tapped"})


@pytest.mark.parametrize(("job", "words"), [(jobs.stumble, "ZeroDivisionError"), (partial(jobs.die, 7), "status 7")])
def test_a_fault_or_a_crash_is_an_error_and_not_a_hang(job, words):
    with pytest.raises(RuntimeError, match=words):
        apart(job)(quiet)


def test_cancelling_ends_a_process_that_reports_nothing_more():
    def cancel(share, step):
        if step.isdecimal():
            assert is_running(int(step))
            raise Cancelled(int(step))

    with pytest.raises(Cancelled) as caught:
        apart(jobs.hang)(cancel)
    assert not is_running(caught.value.args[0])


@pytest.mark.slow
def test_place_tunes_in_full_wave_unless_told_otherwise(host):
    driver = Driver(host, order="1", ripple="0.5")
    preview = driver.session.current
    driver.view.confirm = lambda *_: True
    driver.press(driver.delivery.place)
    assert '"method": "fullwave"' in host.filters[0].design_text
    assert driver.session.final.predicted.radiated and driver.session.final.dimensions != preview.dimensions


def test_an_error_that_the_work_survives_reaches_the_log(own_errors):
    assert [notice.code for notice in apart(jobs.lose_a_step)(quiet)] == ["planted"]
    assert "in stumble" in own_errors.pop()
