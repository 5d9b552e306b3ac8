"""The netlist's solver against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from halfwave import Dielectric, Substrate
from halfwave._lines.calculator import tabled_modes
from halfwave._model.circuit import GROUND, Circuit, Group, Line, Pair
from halfwave._model.response import C0
from halfwave._solvers.circuit import nodal, solve_circuit
from halfwave._topologies.forms import circuit_of
from support.filters import FORMS, RO4350B, reshaped

pytestmark = pytest.mark.numerics

LAYER = (Dielectric(0.5e-3, 2.2),)
STRIPLINE = Substrate(LAYER, 0, LAYER)
FREQUENCY = np.linspace(1e9, 9e9, 17)
ANGLE = 2 * np.pi * FREQUENCY * np.sqrt(2.2) / C0 * 11e-3


def impedances(width, gap=None):
    return tabled_modes(STRIPLINE, np.array([width]), gap and np.array([gap]), FREQUENCY[:1]).z.ravel()


def test_ring_with_a_shorted_stub_which_no_chain_could_hold():
    """Two lines side by side are one of half the impedance."""
    ring = [Line(0.4e-3, 11e-3, ("port1", "port2"))] * 2
    s = solve_circuit(Circuit((*ring, Line(0.4e-3, 11e-3, ("port2", GROUND)))), STRIPLINE, FREQUENCY, 50).s
    z = impedances(0.4e-3)[0] / 50
    cos, sin, stub = np.cos(ANGLE), np.sin(ANGLE), 1 / (1j * z * np.tan(ANGLE))
    a, b, c, d = cos + 0.5j * z * sin * stub, 0.5j * z * sin, 2j / z * sin + cos * stub, cos
    assert s[:, 1, 0] == approx(2 / (a + b + c + d), abs=1e-6)
    assert s[:, 0, 0] == approx((a + b - c - d) / (a + b + c + d), abs=1e-6)


@pytest.mark.parametrize("grouped", [False, True])
def test_coupled_section_has_jones_and_bolljahns_impedances(grouped):
    strips = Line(0.6e-3, 11e-3, ("in", "a")), Line(0.6e-3, 11e-3, ("b", "port2"))
    element = Group(strips, (0.2e-3,)) if grouped else Pair(0.6e-3, 0.2e-3, 11e-3, ("in", "a", "b", "port2"))
    even, odd = impedances(0.6e-3, 0.2e-3) / 50
    own, across = -0.5j * (even + odd) / np.tan(ANGLE), -0.5j * (even - odd) / np.sin(ANGLE)
    s21 = solve_circuit(Circuit((Line(0.6e-3, 0, ("port1", "in")), element)), STRIPLINE, FREQUENCY, 50).s21
    assert s21 == approx(2 * across / ((own + 1) ** 2 - across**2), abs=1e-4)


@pytest.mark.parametrize(("topology", "feed"), FORMS)
def test_any_filter_is_reciprocal_and_without_loss_keeps_all_power(topology, feed):
    circuit = reshaped(5, topology, feed).circuit
    s = solve_circuit(circuit, RO4350B.lossless(), 2 * FREQUENCY, 50).s
    assert s[:, 0, 1] == approx(s[:, 1, 0], abs=1e-8)
    assert np.linalg.svd(s, compute_uv=False) == approx(1, abs=1e-7)
    assert np.linalg.svd(solve_circuit(circuit, RO4350B, 2 * FREQUENCY, 50).s, compute_uv=False).max() < 1


@pytest.mark.parametrize(("topology", "feed"), FORMS)
def test_adjoint_gives_the_change_of_a_second_solution(topology, feed):
    sizes = reshaped(3, topology, feed).dimensions
    moved = replace(sizes, sections=tuple(replace(s, gap=s.gap + 1e-9, length=s.length + 1e-9) for s in sizes.sections))
    both = nodal([circuit_of(one, RO4350B) for one in (sizes, moved)], RO4350B, FREQUENCY, 50)
    exact, first_order = (np.diff(s, axis=0) for s in (both.s(), both.s_to_first_order()))
    assert np.abs(exact).max() > 1e-6
    assert first_order == approx(exact, abs=1e-9)
