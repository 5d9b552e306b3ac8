"""What the plots show, taken from their Axes and their pixels."""

import io
import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread
from pytest import approx

from halfwave import _plots as plots
from halfwave._model.notices import HalfwaveError
from halfwave._model.spec import Rejection, Spec
from halfwave._synthesis.sheet import design_sheet
from support.filters import FORMS, reshaped, wifi

CURVES = [plots.draw_response, plots.draw_wide, plots.draw_group_delay]


def fresh_axes():
    return Figure(figsize=(6, 3)).add_subplot()


def pixels(axes):
    return imread(io.BytesIO(plots.figure_bytes(axes.figure, ".png")))[..., :3]


def test_the_response_is_shown_against_the_band_and_the_rejection_points():
    design, axes = wifi(), fresh_axes()
    point = Rejection(75, 6.3e9)
    plots.draw_response(axes, replace(design, spec=replace(design.spec, reject=(point,))))
    lines = {line.get_label(): line for line in axes.lines}
    swept = np.isin(lines["S21"].get_xdata(), design.response.frequency / 1e9)  # the verdict adds the peaks
    assert 10 ** (lines["S21"].get_ydata()[swept] / 20) == approx(abs(design.response.s[:, 1, 0]))
    assert 10 ** (lines["S11"].get_ydata()[swept] / 20) == approx(abs(design.response.s[:, 0, 0]))
    assert lines["asked"].get_xydata() == approx(np.array([[5.55, -16.43], [6.05, -16.43]]), abs=0.01)
    assert [[6.3, -75]] in [line.get_xydata().tolist() for line in axes.lines] and axes.get_ylim()[0] < -75


def test_each_plot_names_its_own_model():
    solved = {name: replace(getattr(wifi(), name), model="full-wave solver") for name in ("response", "judged")}
    design = replace(wifi(), **solved)
    for draw, model in zip(CURVES, ["full-wave solver", "circuit model", "full-wave solver"]):
        draw(axes := fresh_axes(), design)
        assert model in axes.get_title("left")
    legend = plots.comparison_figure(design.spec, [design.response, wifi().response]).axes[0].get_legend()
    assert {"S21, full-wave solver", "S21, circuit model"} < {text.get_text() for text in legend.texts}


@pytest.mark.parametrize("draw", [*CURVES, lambda axes, design, theme: plots.draw_layout(axes, design.layout, theme)])
def test_a_redraw_leaves_nothing_of_the_last_design_or_theme(draw):
    used, fresh = fresh_axes(), fresh_axes()
    draw(used, wifi(order=5, topology="hairpin", reject=(Rejection(20, 6.5e9),)), plots.LIGHT)
    pixels(used)
    for axes in (used, fresh):
        draw(axes, wifi(), plots.DARK)
    assert np.array_equal(pixels(used), pixels(fresh))


@pytest.mark.parametrize(("topology", "feed"), FORMS)
def test_the_copper_is_whole_and_to_scale(topology, feed):
    layout, axes = reshaped(3, topology, feed).layout, fresh_axes()
    plots.draw_layout(axes, layout)
    rows, columns = np.nonzero(abs(pixels(axes) - to_rgb(plots.LIGHT.copper)).max(axis=2) < 0.02)
    x0, y0, x1, y1 = layout.bounds
    assert np.ptp(columns) / np.ptp(rows) == approx((x1 - x0) / (y1 - y0), rel=0.03)


@pytest.mark.parametrize("theme", [plots.LIGHT, plots.DARK])
def test_colours_have_the_contrast_that_wcag_asks_of_text_and_graphics(theme):
    def contrast(colour):
        linear = ((np.array([to_rgb(colour), to_rgb(theme.paper)]) + 0.055) / 1.055) ** 2.4
        luminance = linear @ [0.2126, 0.7152, 0.0722] + 0.05
        return luminance.max() / luminance.min()

    assert min(map(contrast, (theme.ink, theme.limit))) >= 4.5
    assert min(map(contrast, (theme.copper, *theme.traces))) >= 3


@pytest.mark.filterwarnings("error")
def test_the_picture_is_the_same_under_any_settings_and_takes_any_name():
    name = r"$\nonsense{$ 滤波器"
    picture = plots.design_png(wifi(), name)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.transparent": True}):
        assert plots.design_png(wifi(), name) == picture
    assert plots.design_png(replace(wifi(), meets_spec=False), name) != picture


@pytest.mark.parametrize(("suffix", "start"), [(".PNG", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")])
def test_the_sheet_is_saved_without_a_date(suffix, start):
    data = plots.figure_bytes(plots.sheet_figure(design_sheet(Spec(10e9, 15e9, 5, 0.5))), suffix)
    assert data.startswith(start) and b"dc:date" not in data and b"CreationDate" not in data


def test_an_unknown_suffix_is_refused():
    with pytest.raises(HalfwaveError, match=r"\.png, \.svg or \.pdf"):
        plots.figure_bytes(Figure(), ".doc")


def test_the_writers_import_neither_pyplot_nor_scikit_rf():
    code = (
        "import sys, halfwave._plots, halfwave._formats.touchstone;"
        "sys.exit('matplotlib.pyplot' in sys.modules or 'skrf' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
