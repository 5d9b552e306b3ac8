"""The mesh and its corrected edges, without the program."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from pytest import approx

from halfwave._model.dimensions import Dimensions, Section, Tap
from halfwave._model.layout import Box, Conductor, Layout, Port
from halfwave._model.notices import HalfwaveError
from halfwave._model.response import ETA0
from halfwave._model.substrate import Dielectric, Substrate
from halfwave._openems.model import is_symmetric, model_of
from halfwave._openems.statics import capacitance
from halfwave._openems.verdict import feed_impedance
from halfwave._openems.xml import openems_xml
from halfwave._topologies.forms import layout_of

pytestmark = pytest.mark.numerics

MM = 1e-3
BOARD = Substrate.microstrip(3.66, 0.508 * MM)
BAND = (7.4e9, 8.6e9)


def board(height, er, thickness, **cover):
    return Substrate((Dielectric(height * MM, er),), thickness * MM, **cover)


# Static values from a finite-element solver: width, gap, substrate, then Z even, Z odd, eps even, eps odd.
FINITE_ELEMENTS = [
    (0.708, 0.05, board(0.254, 4.4, 0.07), (45.1161, 22.3429, 3.6059, 2.4344)),
    (1.003, 2.37, board(1.55, 3.0, 0.0175), (110.1077, 89.9791, 2.3376, 2.0874)),
    (0.36, 0.198, board(0.635, 9.8, 0), (82.6962, 41.5771, 6.7633, 5.5192)),
    (0.397, 0.05, board(0.21, 6.15, 0.07, mask=Dielectric(0.02 * MM, 3.8)), (49.4969, 20.7062, 4.8235, 3.7047)),
    (0.08, 0.05, board(0.1, 3.55, 0.0175, above=(Dielectric(0.1175 * MM, 3.905),)), (61.7242, 38.0136, 3.7393, 3.7598)),
]


def cross_section(xml, x):
    """The cells at `x` as the file describes them: permittivity along y and z, 1 / permeability along z, and copper."""
    root = etree.fromstring(xml)
    y, z = (np.array(root.findtext(f".//{axis}Lines").split(","), float) for axis in "YZ")

    def covered(box, ys, zs):
        (x0, y0, z0), (x1, y1, z1) = ([float(corner.get(axis)) for axis in "XYZ"] for corner in box)
        return np.outer((y0 <= ys) & (ys <= y1), (z0 <= zs) & (zs <= z1)) & (x0 <= x <= x1)

    cells = np.ones((len(y) - 1, len(z) - 1, 3))
    for box in sorted(root.iterfind(".//Material//Box"), key=lambda box: int(box.get("Priority"))):
        material = box.getparent().getparent().find("Property")
        eps, mu = (np.array(material.get(key).split(","), float) for key in ("Epsilon", "Mue"))
        cells[covered(box, (y[1:] + y[:-1]) / 2, (z[1:] + z[:-1]) / 2)] = eps[1], eps[2], 1 / mu[2]
    copper = np.any([covered(box, y, z) for box in root.iterfind(".//Metal//Box")], axis=0)
    return y, z, *cells.transpose(2, 0, 1), copper


@pytest.mark.parametrize(("width", "gap", "substrate", "expected"), FINITE_ELEMENTS)
def test_the_coarsest_mesh_holds_the_modes_of_a_coupled_pair(width, gap, substrate, expected):
    w, s, length = width * MM, gap * MM, 40 * substrate.height
    upper, lower = Box(-length, s / 2, length / 2, s / 2 + w), Box(-length / 2, -s / 2 - w, length, -s / 2)
    ports = Port("a", -length, (s + w) / 2, w, -1), Port("b", length, -(s + w) / 2, w, 1)
    layout = Layout((Conductor("a", (upper,)), Conductor("b", (lower,))), ports)
    centre = 1e6 / substrate.height
    xml = openems_xml(model_of(layout, substrate, (0.9 * centre, 1.1 * centre)))
    y, z, eps_y, eps_z, reluctance, copper = cross_section(xml, 1e-4)

    modes = []
    for other in (1, -1):
        potential = np.where(copper, np.where(y > 0, 1, other)[:, None], np.nan)
        potential[:, [0, -1] if substrate.above else 0] = 0
        filled = capacitance(y, z, eps_y, eps_z, potential) / 2
        empty = capacitance(y, z, reluctance, np.ones_like(eps_z), potential) / 2
        modes.append((ETA0 / np.sqrt(filled * empty), filled / empty))
    (z_even, eps_even), (z_odd, eps_odd) = modes
    assert (z_even, z_odd) == approx(expected[:2], rel=0.004)
    assert (eps_even, eps_odd) == approx(expected[2:], rel=0.002)


def test_the_impedance_of_a_thin_stripline_is_cohns():
    from scipy.special import ellipk

    k = np.tanh(np.pi * 0.8 / (2 * 1.0))
    exact = ETA0 / 4 / np.sqrt(2.2) * ellipk(1 - k**2) / ellipk(k**2)
    stripline = board(0.5, 2.2, 0, above=(Dielectric(0.5 * MM, 2.2),))
    assert feed_impedance(stripline, 0.8 * MM) == approx(exact, rel=0.001)


def microns(low, high):
    return st.integers(low, high).map(lambda size: size * 1e-6)


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=8, database=None)
@given(
    st.lists(st.builds(Section, microns(300, 1200), microns(100, 800), microns(5000, 5600)), min_size=2, max_size=3),
    st.sampled_from([(), (Tap(5.2 * MM, 1.5 * MM),) * 2]),
    st.sampled_from([None, 1.2 * MM]),
)
def test_meshed_copper_has_the_layouts_conductors_and_area(sections, taps, opening):
    from scipy.ndimage import label

    layout = layout_of(Dimensions(tuple(sections), 1.08 * MM, 2 * MM, taps, opening))
    model = model_of(layout, BOARD, BAND)
    nodes = np.zeros(model.mesh.shape[:2], bool)
    x, y = model.mesh.x, model.mesh.y
    for box in model.copper:
        nodes |= np.outer((box.x0 <= x) & (x <= box.x1), (box.y0 <= y) & (y <= box.y1))
    assert label(nodes)[1] == len(layout.conductors)

    def shoelace(corners):
        return sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(corners, corners[1:] + corners[:1])) / 2

    feeds = (x[-1] - x[0] - (layout.bounds.x1 - layout.bounds.x0)) * 1.08 * MM
    area = sum(shoelace(conductor.outline) for conductor in layout.conductors) + feeds
    inner = sum((box.x1 - box.x0) * (box.y1 - box.y0) for box in model.copper)
    rims = sum((rim.box.x1 - rim.box.x0) * (rim.box.y1 - rim.box.y0) for rim in model.rims)
    assert inner < area < inner + rims
    assert all(1 / 8 < factor < 8 for rim in model.rims for factor in rim.factors)


@pytest.mark.parametrize("opening", [None, 1.2 * MM])
@pytest.mark.parametrize("count", [3, 4])
def test_only_a_symmetric_layout_is_driven_from_one_port(opening, count):
    section = Section(0.8 * MM, 0.3 * MM, 5.5 * MM)
    dimensions = Dimensions((section,) * count, 1.08 * MM, 2 * MM, (), opening)
    assert is_symmetric(layout_of(dimensions))
    edited = replace(dimensions, sections=(replace(section, gap=0.301 * MM), *dimensions.sections[1:]))
    assert not is_symmetric(layout_of(edited))


def test_a_model_that_would_run_for_days_is_refused():
    layout = layout_of(Dimensions((Section(0.8 * MM, 0.002 * MM, 5.5 * MM),) * 16, 1.08 * MM, 2 * MM))
    with pytest.raises(HalfwaveError, match=r"too large.*million cells"):
        model_of(layout, BOARD, (7.99e9, 8.01e9))
