"""Which of two filters is the better one for a spec."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from halfwave._model.design import Check
from halfwave._model.layout import Layout
from halfwave._model.spec import Spec
from halfwave._verdict.checks import stop_checks, worst_loss_db

YIELD_STEP = 0.02
"""Yields that differ by less are alike: that is what a thousand boards can tell."""
SPURIOUS_MISS_DB = 20.0
"""What a stop band counts for that lies in a spurious band. Its own figure says nothing: no order would mend it."""


class Standing(NamedTuple):
    """The lesser is the better."""

    miss: float
    """How far it is from meeting the spec, in whole dB or their like; 0 only if it does."""
    lacking: int
    """How far it is from the yield target, in steps."""
    moves_port: bool
    """Whether it does not fit between the ports that are wanted."""
    figure: float
    """What is preferred: the worst loss, or the area."""
    loss_db: float
    share: float

    @property
    def merit(self) -> float:
        """One figure by which to weigh a gain, in dB or their like."""
        return self.miss + self.lacking + self.loss_db


def wanted_share(spec: Spec) -> float | None:
    return 0.999 if spec.prefer == "yield" and spec.reject else spec.yield_target


def standing_of(
    spec: Spec, checks: Sequence[Check], layout: Layout, share: float, spurious: Collection[int] = ()
) -> Standing:
    """`spurious` holds the places, among the stop bands, of those that lie in a spurious band."""
    hopeless, loss_db = [stop_checks(checks)[k] for k in spurious], worst_loss_db(checks)
    misses = [1 + (SPURIOUS_MISS_DB if check in hopeless else _miss_db(check)) for check in checks if not check.met]
    wanted = 1.0 if spec.prefer == "yield" else spec.yield_target
    lacking = math.ceil(max(wanted - share, 0) / YIELD_STEP - 1e-9) if wanted else 0
    figure = math.prod(layout.size) if spec.prefer == "size" else loss_db
    # Of those that miss, one that gains a dB by losing more than a dB is no nearer.
    miss = round(sum(misses) + loss_db * bool(misses))
    return Standing(miss, lacking, bool(layout.short_of(spec.ports)), figure, loss_db, share)


def _miss_db(check: Check) -> float:
    """A dB of the pass band counts for several of a stop band; and a size by its per cent."""
    if check.unit.startswith("dB"):
        return -check.margin * (1 if check.option == "reject" else 3)
    return -100 * check.margin / max(check.asked, check.got)
