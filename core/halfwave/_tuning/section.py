"""The low-pass section against a band-pass filter's spurious bands: one half of it, tuned on its own.

It need only be matched over the pass band, so it may have far more ripple below that than a low-pass filter could.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from halfwave._analysis.low_pass_surrogate import LowPassSurrogate
from halfwave._analysis.variables import Variables
from halfwave._model.dimensions import Geometry
from halfwave._model.old_mask import Limit
from halfwave._model.spec import Rejection, Spec
from halfwave._model.substrate import Substrate
from halfwave._synthesis.ladder import ladder_values
from halfwave._topologies.forms import form_named
from halfwave._tuning.ladder_shape import tune_to_ladder
from halfwave._tuning.minimax import Goal, tune_to_mask

MATCH_DB = 26.0
"""Tuning the whole then takes up what is left."""
DRIFT = 0.03
"""The share of frequency by which the real section may lie beside its circuit."""


def tuned_section(spec: Spec, substrate: Substrate, stops: Sequence[Limit], stubs: int) -> Geometry:
    """The dimensions with the least loss that keep these stop bands, or that come nearest."""
    order = 2 * stubs - 1
    cutoff = spec.f_high / math.cos(math.pi / 2 / order)  # its highest reflection zero lies in the pass band
    reject = tuple(
        Rejection(stop.level_db, max(stop.low, 1.01 * cutoff), max(stop.high, 1.01 * cutoff)) for stop in stops
    )
    making = {name: getattr(spec, name) for name in ("z0", "min_gap", "min_width", "etch")}
    own = Spec.low_pass(cutoff, order=order, ripple_db=0.2, reject=reject, topology="stub", **making)
    board, band = substrate._held_at(spec.centre), (0.0, cutoff)
    guess = form_named("stub").first_guess(own, board, ladder_values(own), cutoff, None, True)
    shaping = Variables(guess, own, board, True)
    x = tune_to_ladder(LowPassSurrogate(shaping, own, board._reactive(), band), shaping.start, own, shaping.bounds).x
    variables = Variables(shaping.dimensions(x), own, board, False, widths=True)
    match = Limit("return_loss", spec.f_low * (1 - DRIFT), spec.f_high * (1 + DRIFT), MATCH_DB)
    wider = (stop._replace(low=stop.low * (1 - DRIFT), high=stop.high * (1 + DRIFT)) for stop in stops)
    goal = Goal((match, match._replace(kind="loss", level_db=3.0), *wider))
    surrogate = LowPassSurrogate(variables, replace(own, reject=()), board, band)
    tuned = tune_to_mask(surrogate, variables.start, goal, variables.bounds, 15)
    return variables.dimensions(tuned.x, rounded=True)
