"""Telling by the time of a reply which editor KiCad asks first. A wrong yes would end KiCad."""

import random

import pytest

from support.programs import need_module


def verdicts(board, schematic, load, trials=100):
    """A reply takes so many unpackings, and a busy computer adds `load` of them on average."""
    need_module("kipy")
    from halfwave_kicad.dispatch import is_faster

    chance = random.Random(0)

    def timer(unpackings):
        return lambda: 0.1 + unpackings + load * chance.expovariate(1)

    return [is_faster(timer(board), timer(schematic)) for _ in range(trials)]


@pytest.mark.parametrize("load", [0, 0.1, 0.5])
def test_a_board_that_is_asked_first_is_found(load):
    assert all(verdicts(1, 2, load))


@pytest.mark.parametrize("load", [0, 0.5, 3, 100])
@pytest.mark.parametrize("board", [1, 2], ids=["no difference", "asked second"])
def test_no_load_makes_another_board_look_so(board, load):
    assert not any(verdicts(board, 1, load))
