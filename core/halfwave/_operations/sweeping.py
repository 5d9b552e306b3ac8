"""The response of finished dimensions at frequencies of the user's choosing."""

from __future__ import annotations

from dataclasses import replace
from typing import Any
from warnings import warn

import numpy as np

from halfwave._input.advice import thickness_advice
from halfwave._input.sweep import highest_for
from halfwave._model.design import Design
from halfwave._model.dimensions import Geometry
from halfwave._model.limits import MAX_SWEEP_POINTS, require, wrong_type
from halfwave._model.notices import HalfwaveError, Notice, Progress
from halfwave._model.response import Array, Response
from halfwave._model.spec import AUTO, Spec
from halfwave._model.substrate import Substrate
from halfwave._operations.lines import channel_advice
from halfwave._search import designer
from halfwave._topologies.forms import layout_of
from halfwave._topologies.walls import with_walls

LUMPED = 0.02
"""Below this share of the band's upper edge the copper is a few lumped parts, and the circuit model is as good as the
full wave, which needs one more solution for each octave on the way down and cannot reach DC."""
LEAST_RATIO = 1.25
"""Of the highest frequency that the full wave solves to the lowest. Over one frequency alone, its phases are up to ten
times further off than over a band."""
FOR_DC = 1e3
"""In hertz. No model is solved below it, and a lower frequency gets this one's response."""


def sweep(
    spec: Spec,
    substrate: Substrate,
    dimensions: Geometry,
    frequency: Array,
    method: str = "fullwave",
    progress: Progress | None = None,
) -> Response:
    """Solve the dimensions, with material loss, at frequencies that may come in any order and may include DC."""
    rising, places = np.unique(np.maximum(frequency, FOR_DC), return_inverse=True)
    lumped, distributed = np.split(rising, [np.searchsorted(rising, LUMPED * spec._band.high)])
    parts = [designer.simulate(spec, substrate, dimensions, lumped, progress, "circuit")] if len(lumped) else []
    if len(distributed):
        first, lowest = distributed[0], distributed[-1] / LEAST_RATIO
        widened = np.append(lowest, distributed) if lowest < first else distributed
        parts.append(designer.simulate(spec, substrate, dimensions, widened, progress, method).within(first, np.inf))
    return replace(parts[-1], frequency=frequency, s=np.concatenate([part.s for part in parts])[places])


def response_at(design: Design, frequency: Any) -> Response:
    """Do the work of `Design.network`, on the model that judged the design."""
    hertz = as_frequencies(frequency, design.spec)
    for notice in sweep_advice(design.spec, design.substrate, design.dimensions, hertz.max()):
        warn(notice.text, RuntimeWarning, stacklevel=3)
    return sweep(design.spec, design.substrate, design.dimensions, hertz, design.method)


def sweep_advice(spec: Spec, substrate: Substrate, dimensions: Geometry, highest: float) -> list[Notice]:
    """Warn of a sweep that reaches beyond what the models hold for. A design judges only its own bands."""
    if substrate.walls == AUTO:
        substrate = with_walls(spec, substrate, layout_of(dimensions))
    return [*thickness_advice(substrate, highest), *channel_advice(substrate, highest)]


def as_frequencies(frequency: Any, spec: Spec | None) -> Array:
    """Check a script's frequencies. A spec sets the highest that is allowed."""
    wanted = "a number or a list of numbers in hertz, such as numpy.linspace(1e9, 8e9, 701), or a skrf.Frequency"
    try:
        hertz = np.atleast_1d(getattr(frequency, "f", frequency))
    except ValueError:  # lists of uneven depth
        hertz = np.array([None])
    if hertz.ndim != 1 or hertz.dtype.kind not in "fiu":
        raise wrong_type("frequency", "`frequency`", frequency, wanted)
    require("frequency", "The number of frequencies", len(hertz), 1, MAX_SWEEP_POINTS)
    for end in (hertz.min(), hertz.max()):
        require("frequency", "A frequency", end, 0, highest_for(spec) / 1e9, "GHz", 1e9)
    if 0 < hertz.max() < FOR_DC:
        highest = f"{hertz.max():g}"
        raise HalfwaveError(f"Frequencies are in hertz, and the highest is {highest}. Did you mean {highest}e9?")
    return hertz.astype(float)
