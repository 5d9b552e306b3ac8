"""The laminate on which the library's own line model does what two measured lines did."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from halfwave._lines.calculator import Mode, single_line
from halfwave._materials.laminates import TYPICAL_ROUGHNESS
from halfwave._model.limits import require
from halfwave._model.notices import HalfwaveError, Notice
from halfwave._model.response import C0, Array, Response
from halfwave._model.substrate import Dielectric, Substrate
from halfwave._model.tolerances import Tolerances
from halfwave._studies.coupon import REPEATABILITY
from halfwave._studies.measurement import DETERMINED_ER, DETERMINED_TAND
from halfwave._studies.two_line import LEAST_POINTS, Difference, difference_of
from halfwave._threads import one_thread

DB_PER_NEPER = 20 / math.log(10)
WINDOW = 1.5
"""The figures are fitted from the frequency over this to the frequency times this, which evens out the ripple."""
LOSS_REPEATABILITY = 0.02 / DB_PER_NEPER
"""How much one pair of connectors is taken to differ from another in loss, at 1 GHz; it grows as the root."""
MODEL_ERROR = 0.003
"""Of the effective permittivity: half of what Kirschning and Jansen (1982) state as the most for their dispersion."""
COPLANAR_ERROR = 0.3
"""Of the dispersion of a coplanar line, which depends on where its vias stand."""
POOR_PHASE, POOR_LOSS = math.radians(4), 0.3 / DB_PER_NEPER
"""RMS misfits that two plain lines with like connectors do not leave."""
UNLIKELY_MATCH, IMPOSSIBLE_MATCH = 0.05, 0.2
"""By how much the line's own reflection may exceed the measured one. A connector can cancel only a little of it."""

_STRETCHES = 4
"""The misfit is mostly ripple, not noise, so the window counts as only this many independent readings."""
_MOST_ER, _MOST_TAND = 100.0, 0.2
_USUAL_PORTS = 50.0


class Figure(NamedTuple):
    value: float
    error: float
    """One standard deviation."""
    determined: bool


class Strip(NamedTuple):
    width: float
    coplanar: float | None = None
    """The gap to the pour on each side."""

    def widened(self, by: float) -> Strip:
        return Strip(self.width + by, self.coplanar and max(self.coplanar - by, self.coplanar / 2))


class Curve(NamedTuple):
    frequency: Array
    eps: Array
    loss: Array
    """In nepers per metre."""


@dataclass(frozen=True, eq=False)
class Material:
    substrate: Substrate
    """With the permittivity and the loss tangent that were found, at its `er_at`."""
    er: Figure
    tand: Figure
    eps: Figure
    loss: Figure
    """These two are the line's, and rest on no dimension but the difference."""
    z0: float
    window: tuple[float, float]
    measured: Curve
    trusted: bool
    warnings: tuple[Notice, ...]
    strip: Strip

    def modelled(self) -> Curve:
        """Over the whole measurement."""
        return _curve(self.substrate, self.strip, self.measured.frequency, 12)


@one_thread()
def find_material(
    short: Response, long: Response, difference: float, strip: Strip, known: Substrate, tolerances: Tolerances
) -> Material:
    """`known` has the cross-section, and the frequency as its `er_at`. Each Response's `model` names its file."""
    frequency = known.er_at
    assert frequency is not None
    require("difference", "The difference in length", difference, 1, 10_000, "mm", 1e-3)
    extra = difference_of(short, long, difference, frequency)
    f, window = extra.frequency, _window(extra.frequency, frequency)
    radians = extra.radians + 2 * np.pi * _whole_turns(extra, window, difference, strip, known)
    measured = Curve(f, (radians * C0 / (2 * np.pi * f * difference)) ** 2, extra.nepers / difference)
    near, weight = Curve(*(values[window] for values in measured)), extra.weight[window]

    board = _made_of(known, _rough_er(known, strip, np.average(near.eps, weights=weight), difference), 0.01)
    slopes = _slopes(board, strip)
    for _ in range(8):
        model = _curve(board, strip, near.frequency, 4)
        # Each point's misfit, as a change of the figure at the asked frequency.
        misfits = np.array([near.eps - model.eps, (near.loss - model.loss) * frequency / near.frequency])
        left = np.average(misfits, axis=1, weights=weight * near.frequency**2)
        er, tand = np.linalg.solve(slopes, left) + np.array([board.er, board.tand])
        before, board = board, _made_of(known, min(max(er, 1), _MOST_ER), min(max(tand, 0), _MOST_TAND))
        if abs(board.er / before.er - 1) < 1e-4 and abs(board.tand - before.tand) < 1e-5:
            break
    if not 1 < er < _MOST_ER:
        raise _unexplained(difference, np.average(near.eps, weights=weight), "no laminate gives")
    here = _line(before, strip) + left

    line_errors = _line_errors(misfits, weight, here[0], frequency, difference)
    shifts = [*np.diag(line_errors), *_unknowns(before, strip, tolerances, here[0])]
    er_error, tand_error = np.linalg.norm(np.linalg.solve(slopes, np.transpose(shifts)), axis=1)
    z0 = _mode(before, strip, frequency).z
    doubts = [
        *_match_doubts(extra, window, z0, short.z0, difference, here[0]),
        *_shape_doubts(near, model, weight, difference),
        *_loss_doubts(here[1], line_errors[1], tand),
    ]
    trusted = not doubts and all(notice.code != "gain" for notice in extra.warnings)
    figures = {
        "permittivity": Figure(board.er, er_error, trusted and er_error < DETERMINED_ER * board.er),
        "loss tangent": Figure(board.tand, tand_error, trusted and tand_error < DETERMINED_TAND * tand),
        "effective permittivity": Figure(here[0], line_errors[0], trusted and line_errors[0] < DETERMINED_ER * here[0]),
        "loss": Figure(here[1], line_errors[1], trusted and line_errors[1] < DETERMINED_TAND * here[1]),
    }
    hints = list(_hints(figures, tand < -tand_error)) if trusted else []
    ends = float(near.frequency[0]), float(near.frequency[-1])
    er_found, tand_found, eps, loss = figures.values()
    warnings = (*doubts, *extra.warnings, *hints)
    return Material(board, er_found, tand_found, eps, loss, z0, ends, measured, trusted, warnings, strip)


def _window(frequency: Array, centre: float) -> slice:
    """It is widened where the sweep is too coarse for it."""
    distance = np.abs(np.log(frequency / centre))
    (inside,) = np.nonzero(distance <= max(math.log(WINDOW), np.sort(distance)[LEAST_POINTS - 1]))
    return slice(inside[0], inside[-1] + 1)


def _whole_turns(extra: Difference, window: slice, difference: float, strip: Strip, known: Substrate) -> int:
    """Those that the phase lacks. Drawn back to zero frequency it must vanish, but for the model's dispersion."""
    part = slice(np.searchsorted(extra.frequency, extra.frequency[window.start] / 4), window.stop)
    f, turns = extra.frequency[part], extra.radians[part] / (2 * np.pi)
    slope, at_zero = np.polyfit(f, turns, 1)
    if slope * C0 < min(2e-3, 0.1 * difference):
        raise HalfwaveError(
            f"Both files are of the same line: their delays differ by {abs(slope) * 1e12:.1f} ps, where "
            f"{difference * 1e3:g} mm would take {difference / C0 * 1e12:.0f} ps at least. "
            "Give the short line's file and the long line's."
        )
    board = _made_of(known, _rough_er(known, strip, (slope * C0 / difference) ** 2, difference), 0.01)
    lacking = np.polyfit(f, np.sqrt(_curve(board, strip, f, 4).eps) * f * difference / C0, 1)[1] - at_zero
    # Ripple of 2° tilts a short sweep, and the model's delay may be 2 % off.
    doubt = max(np.std(turns - slope * f), 2 / 360) * 2 * f[0] / (f[-1] - f[0]) + 0.02 * slope * f[0]
    if doubt > 0.3 and f[0] > f[-1] / 2:
        raise HalfwaveError(
            f"The sweep from {f[0] / 1e9:.4g} to {f[-1] / 1e9:.4g} GHz is too narrow to count the wavelengths on the "
            f"line, or the files are not of two plain lines. Sweep from {f[0] / 4e9:.2g} GHz or lower."
        )
    if abs(lacking - round(lacking)) > 0.3:
        raise HalfwaveError(
            "The phase between the two files does not rise from zero as a line's does. Check that both are of plain "
            "lines with like connectors, and were measured with one calibration."
        )
    return round(lacking)


def _rough_er(known: Substrate, strip: Strip, eps: float, difference: float) -> float:
    """A line's effective permittivity is nearly linear in its laminate's."""
    low, high = (_line(_made_of(known, er, 0), strip)[0] for er in (2.0, 6.0))
    er = 2 + 4 * (eps - low) / (high - low)
    if not 0.9 < er < 1.2 * _MOST_ER:
        raise _unexplained(difference, eps, "is faster than light" if eps < 1 else "no laminate gives")
    return min(max(er, 1), _MOST_ER)


def _unexplained(difference: float, eps: float, why: str) -> HalfwaveError:
    length = difference * math.sqrt(eps) * 1e3
    return HalfwaveError(
        f"No permittivity explains a difference of {difference * 1e3:g} mm: the effective one would be {eps:.3g}, "
        f"which {why}. The files differ by {length:.0f} mm of air, or about {length / 1.8:.0f} mm of microstrip on "
        "FR-4. Give --difference as the long line's length less the short one's.",
        "difference",
    )


def _made_of(known: Substrate, er: float, tand: float) -> Substrate:
    below, above = ([Dielectric(d.thickness, float(er), float(tand)) for d in s] for s in (known.below, known.above))
    return replace(known, below=tuple(below), above=tuple(above))


def _line(board: Substrate, strip: Strip, frequency: float | None = None) -> Array:
    """The effective permittivity and the loss, by default at the asked frequency."""
    mode = _mode(board, strip, frequency or board.er_at)
    return np.array([mode.eps, mode.loss])


@lru_cache(maxsize=32)
def _mode(board: Substrate, strip: Strip, frequency: float | None) -> Mode:
    return single_line(board, strip.width, frequency, strip.coplanar)


def _curve(board: Substrate, strip: Strip, frequency: Array, nodes: int) -> Curve:
    """Solved at a few frequencies, between which it is smooth."""
    from scipy.interpolate import CubicSpline

    at = np.geomspace(frequency[0], frequency[-1], nodes)
    solved = np.array([_line(board, strip, f) / [1, f] for f in at])
    eps, loss = CubicSpline(np.log(at), solved)(np.log(frequency)).T
    return Curve(frequency, eps, loss * frequency)


def _slopes(board: Substrate, strip: Strip) -> Array:
    """Of `_line`, by the permittivity and by the loss tangent."""
    d_er, d_tand = board.er * (0.01 if board.er < 50 else -0.01), 0.002 if board.tand < 0.1 else -0.002
    trials = _made_of(board, board.er + d_er, board.tand), _made_of(board, board.er, board.tand + d_tand)
    return (np.array([_line(trial, strip) for trial in trials]) - _line(board, strip)).T / [d_er, d_tand]


def _line_errors(misfits: Array, weight: Array, eps: float, frequency: float, difference: float) -> Array:
    """Of the effective permittivity and the loss: their scatter, and what unlike connectors add unseen."""
    parts = zip(np.array_split(misfits, _STRETCHES, axis=1), np.array_split(weight, _STRETCHES))
    scatter = np.std([np.average(part, axis=1, weights=w) for part, w in parts], axis=0, ddof=1) / math.sqrt(_STRETCHES)
    connectors = np.array([2 * eps * REPEATABILITY, LOSS_REPEATABILITY * math.sqrt(frequency / 1e9)]) / difference
    return np.hypot(scatter, connectors)


def _unknowns(board: Substrate, strip: Strip, tolerances: Tolerances, eps: float) -> Iterator[Array]:
    """What one standard deviation of each figure that was taken as given does to `_line`."""
    nominal = _line(board, strip)
    yield np.array([MODEL_ERROR * eps, 0])
    if strip.coplanar:
        at_frequency, static = (_mode(board.lossless(), strip, f).eps for f in (board.er_at, None))
        yield np.array([COPLANAR_ERROR * (at_frequency - static), 0])
    yield _line(board, strip.widened(tolerances.etch / 3)) - nominal
    yield _line(replace(board, thickness=board.thickness * (1 - tolerances.thickness / 3)), strip) - nominal
    share = 1 + tolerances.height / 3 * (1 if board.height < 0.02 else -1)
    below = tuple(replace(layer, thickness=layer.thickness * share) for layer in board.below)
    yield _line(replace(board, below=below), strip) - nominal
    # Copper that is called smooth may be a usual foil, and a stated roughness is seldom a measured one.
    yield _line(replace(board, roughness=board.roughness / 2 or TYPICAL_ROUGHNESS), strip) - nominal
    yield np.array([0, 0.1 * _line(_made_of(board, board.er, 0), strip)[1]])  # the model of the copper's loss


def _match_doubts(
    extra: Difference, window: slice, z0: float, reference: float, difference: float, eps: float
) -> Iterator[Notice]:
    """The permittivity fixes the line's impedance too, which shows in its reflection: a check of the sizes given."""
    clear = extra.reflection[: window.stop][extra.weight[: window.stop] > 0.5]
    if not clear.any():
        return
    lowest = clear[: len(clear) // 4 + 1]  # where the connectors reflect least
    excess = abs(z0 - reference) / (z0 + reference) - np.median(lowest)
    finding = f"makes it a line of {z0:.0f} ohm, but it reflects too little for that"
    if reference != _USUAL_PORTS:
        finding += f" between the ports of {reference:g} ohm that the files state"
    if excess > IMPOSSIBLE_MATCH:
        raise _unexplained(difference, eps, f"with this width and height {finding}")
    if excess > UNLIKELY_MATCH:
        text = f"The permittivity {finding}, so do not use these figures. Check --difference, --width and --height."
        yield Notice("unlikely-impedance", text)


def _shape_doubts(near: Curve, model: Curve, weight: Array, difference: float) -> Iterator[Notice]:
    radians = (np.sqrt(near.eps) - np.sqrt(model.eps)) * 2 * np.pi * near.frequency * difference / C0
    nepers = (near.loss - model.loss) * difference
    phase = math.sqrt(np.average(radians**2, weights=weight))
    loss = math.sqrt(np.average((nepers - np.average(nepers, weights=weight)) ** 2, weights=weight))
    if phase > POOR_PHASE or loss > POOR_LOSS:
        text = (
            f"No laminate explains these lines: the best leaves {math.degrees(phase):.1f} degrees and "
            f"{loss * DB_PER_NEPER:.2f} dB of misfit, so do not use these figures. Check that both are plain lines of "
            "one width with like connectors, and were measured with one calibration."
        )
        yield Notice("poor-fit", text)


def _loss_doubts(loss: float, error: float, tand: float) -> Iterator[Notice]:
    cause = "so do not use these figures. Check that both were measured with one calibration and the same attenuators."
    if loss < -3 * error:
        yield Notice("unlikely-loss", f"The longer line loses less than the shorter, {cause}")
    elif tand > 0.06:  # paper-based laminates, the worst that are etched, have about 0.05
        yield Notice("unlikely-loss", f"The loss tangent would be {tand:.2g}, which no laminate has, {cause}")


def _hints(figures: dict[str, Figure], copper_loses_more: bool) -> Iterator[Notice]:
    if copper_loses_more:
        text = "The copper alone would lose more than was measured. Check --roughness and --finish."
        yield Notice("copper-too-lossy", text)
    for name, figure in figures.items():
        if not figure.determined:
            yield Notice("undetermined", f"These lines hardly determine the {name}; treat its figure as a hint.")
