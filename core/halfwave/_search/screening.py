"""The candidates for a spec, each tuned on the circuit model: every form, feed and order that is left open."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Callable, TypeVar

import numpy as np

from halfwave._analysis.walls import refuse_walls, within_walls
from halfwave._model.dimensions import Geometry
from halfwave._model.limits import MAX_ORDER
from halfwave._model.notices import HalfwaveError
from halfwave._model.old_mask import with_assumptions
from halfwave._model.registry import form_words, forms_for
from halfwave._model.spec import AUTO, Spec, return_loss_of
from halfwave._model.substrate import Substrate
from halfwave._search.budget import Budget
from halfwave._search.candidate import Candidate
from halfwave._search.guarded_candidate import GuardedCandidate
from halfwave._search.mask_candidate import MaskCandidate
from halfwave._search.shape_candidate import ShapeCandidate
from halfwave._search.squeezed_candidate import SqueezedCandidate
from halfwave._synthesis.ideal import narrow_band_inverters, with_band, with_bandwidth
from halfwave._synthesis.prototype import g_values, is_equal_ripple, order_of, prototype_s
from halfwave._topologies.forms import form_named, layout_of
from halfwave._tuning.classical import LOST
from halfwave._tuning.seeds import inverters_for, line_widths, refuse_limits, unlimited, widest_band
from halfwave._verdict.checks import asked_return_loss

T = TypeVar("T")

WIDEST_SEED = 0.5
"""Of the centre. Tuning opens the band further if the gaps allow it."""
HOPELESS_ORDER = 7
"""For a spec mask that no order can meet."""
NARROWER = 0.65
"""After a miss, the next lines that are tried are this much narrower."""
MARGINS = (0, 5, 10, 20, 35, 55, 80, 120, 200)
"""In per cent: where the search for a classical spec's margin looks before it bisects."""
CONTENDERS = 2
"""So many forms are tried in other orders at once. The rest are if none of those will do, or once they lead."""


class Screening:
    order_step = 1

    def __init__(self, spec: Spec, substrate: Substrate, method: str, budget: Budget) -> None:
        self._asked, self._substrate, self._method, self._budget = spec, substrate, method, budget
        self._is_mask = is_mask(spec)
        self._order_is_open = spec.order is None and not spec.g_values
        self._tried: set[tuple[object, ...]] = set()
        self._refusals: list[HalfwaveError] = []
        self.pool: list[Candidate] = []

    def run(self) -> Iterator[Candidate]:
        """Each as soon as it is tuned. Raises HalfwaveError if there is none."""
        for spec in self._forms():
            yield from self._add(spec)
        for plain in [one for one in self.pool if one.spurious and self._asked.topology == AUTO]:
            if (topology := plain.spec.topology + "+low-pass") in forms_for(self._asked.type):
                yield from self._add(replace(plain.spec, topology=topology))
        ranked = sorted(self.pool, key=lambda one: one.standing) if self._order_is_open else []
        for place, first in enumerate(ranked):
            if place < CONTENDERS or min(one.standing for one in self.pool)[:2] > (0, 0):
                yield from self._other_orders(first)
        if not self.pool:
            raise self._refusals[0]

    def follow_up(self, candidate: Candidate) -> None:
        """Add what might mend that which a pass has shown this candidate to lack."""
        spec, standing = candidate.spec, candidate.standing
        assert spec.order is not None
        more, step = [], self.order_step
        if self._order_is_open and (standing.miss or standing.lacking or self._is_mask) and spec.order < MAX_ORDER:
            more.append(replace(spec, order=spec.order + step))
        if (
            self._order_is_open
            and spec.order - step >= form_named(spec.topology).feeds[spec.feed]
            and not standing.miss
        ):
            more.append(replace(spec, order=spec.order - step))
        if standing.miss and self._asked.width is None:
            width = NARROWER * max((section.width for section in candidate.bare.sections), default=0)
            more += [replace(spec, width=width)] if width >= spec.min_width > 0 else []
        if standing.lacking and not standing.miss and not self._is_mask and candidate.done:
            more.append(replace(spec, margin=min(round(spec.margin + 0.03 * standing.lacking, 2), 2)))
        leads = all(standing <= other.standing or not (other.drafts or other.passes) for other in self.pool)
        for other in more if leads else ():
            list(self._add(other, find_margin=False))

    def _forms(self) -> Iterator[Spec]:
        asked = self._asked
        order = self._first_order() if self._order_is_open else order_of(asked)
        for spec in forms_of(asked):
            least = form_named(spec.topology).feeds[spec.feed] if self._order_is_open else 1
            yield within_walls(
                with_assumptions(replace(spec, order=max(order, least)), self._substrate), self._substrate
            )

    def _first_order(self) -> int:
        """Of those whose prototype fits the spec mask, with room for the band to drift, the one that loses least.

        A filter loses in proportion to its group delay (Cohn, 1959).
        """
        spec = self._asked
        drift, wider = 0.3 * spec.tolerances.er * spec.centre, spec.margin * spec.bandwidth / 2
        attempts = [(drift + wider, 3, HOPELESS_ORDER + 2)] * bool(spec.yield_target) + [(wider, 0.5, MAX_ORDER)]
        for spare, spare_db, highest in attempts:
            delays, match = {}, min(asked_return_loss(spec) + spare_db, 40)
            for order in range(1, highest + 1):
                low, high = widest_band(spec, order, match)
                if low < spec.f_low - spare and high > spec.f_high + spare:
                    x = (np.linspace(2 * spec.f_low, 2 * spec.f_high, 21) - low - high) / (high - low)
                    s21 = prototype_s(replace(spec, order=order, ripple_db=return_loss_of(match)), x)[:, 1, 0]
                    delays[order] = np.abs(np.angle(s21[1:] / s21[:-1])).max()
            if delays:
                lowest = not self._is_mask or spec.prefer == "size"
                return min(order for order in delays if lowest or delays[order] < 1.08 * min(delays.values()))
        return HOPELESS_ORDER

    def _other_orders(self, first: Candidate) -> Iterator[Candidate]:
        """Upwards for as long as that helps; and if it does not, downwards."""
        least = form_named(first.spec.topology).feeds[first.spec.feed]
        for way in (self.order_step, -self.order_step):
            best = first
            for _ in range(2 if self._is_mask else MAX_ORDER):
                order = order_of(best.spec) + way
                found = list(self._add(replace(first.spec, order=order))) if least <= order <= MAX_ORDER else []
                yield from found
                if not found or found[0].standing >= best.standing:
                    break
                best = found[0]
            if best is not first:
                return

    def _add(self, spec: Spec, find_margin: bool = True) -> Iterator[Candidate]:
        key = spec.topology, spec.feed, spec.order, spec.width, spec.margin
        if key in self._tried:
            return
        self._tried.add(key)
        self._budget.report(f"Screening {form_words(spec.topology, spec.feed)}, order {spec.order}")
        try:
            if self._is_mask and spec.topology.endswith("+low-pass"):
                self.pool.append(self._guarded(spec))
            elif self._is_mask:
                self.pool.append(self._for_mask(spec))
            else:
                self.pool.append(
                    self._with_margin(spec) if spec.yield_target and find_margin else self._for_shape(spec)
                )
        except HalfwaveError as refusal:
            self._refusals.append(refusal)
            return
        yield self.pool[-1]

    def _guarded(self, spec: Spec) -> Candidate:
        """The filter alone is tuned afresh, since one in the pool may since have been fitted to the full wave."""
        plain = self._for_mask(replace(spec, topology=spec.topology.removesuffix("+low-pass"), ports=None))
        candidate = GuardedCandidate(self._asked, spec, self._substrate, self._method, self._budget)
        candidate.start_from(plain)
        refuse_walls(layout_of(candidate.bare), self._substrate)
        return candidate

    def _for_mask(self, spec: Spec) -> MaskCandidate:
        """From the widest band that the stop bands and the maker's limits allow."""
        match = asked_return_loss(spec) + (3 if spec.yield_target else 1)
        asked = np.array([spec.f_low, spec.f_high]) + np.array([-0.5, 0.5]) * spec.margin * spec.bandwidth
        outwards = np.maximum((np.array(widest_band(spec, order_of(spec), match)) - asked) * [-1, 1], 0)
        outwards *= min(1, max(WIDEST_SEED * spec.centre - spec.bandwidth, 0) / max(outwards.sum(), 1))
        form, widths = form_named(spec.topology), line_widths(spec, self._substrate)
        widths = [width for width in widths if width]
        found, refusal = None, None
        for share in (1, 0.6, 0.3, 0):
            low, high = (asked + share * outwards * [-1, 1]).tolist()
            aim = replace(with_band(spec, low, high), ripple_db=return_loss_of(min(match, 40)))
            inverters = narrow_band_inverters(g_values(aim), aim.bandwidth / aim.centre)
            for width in dict.fromkeys([*widths[::4], widths[-1]][: 3 if share else None]):
                try:
                    found = form.first_guess(spec, self._substrate, inverters, aim.centre, width, True), aim
                    refuse_limits(found[0], spec, self._substrate, slack=0.25)
                except HalfwaveError as error:
                    refusal = refusal or error
                    continue
                return self._started(spec, *found)
        # With its gaps held at the limit, the last guess is the nearest that there is. A broken line width is not.
        assert refusal is not None
        if found is None or refusal.option == "height" or (refusal.option == "min_width" and self._asked.min_width):
            raise refusal
        return self._started(spec, *found)

    def _started(self, spec: Spec, guess: Geometry, aim: Spec) -> MaskCandidate:
        kind = SqueezedCandidate if spec.ports else MaskCandidate
        candidate = kind(self._asked, spec, self._substrate, self._method, self._budget)
        candidate.start(guess, aim)
        refuse_walls(layout_of(candidate.bare), self._substrate)
        return candidate

    def _for_shape(self, spec: Spec) -> Candidate:
        """Where no line width keeps the limits that were only assumed, the filter is made without them."""
        own = replace(spec, min_gap=self._asked.min_gap, min_width=self._asked.min_width)
        if own != spec:
            with suppress(HalfwaveError):
                return self._widest_lines(spec)
        return self._widest_lines(own)

    def _widest_lines(self, spec: Spec) -> Candidate:
        inverters, centre = inverters_for(with_bandwidth(spec, spec.bandwidth * (1 + spec.margin)), tuned=True)
        refusals, out_of_shape = [], []
        for width in line_widths(spec, self._substrate):
            self._budget.report(f"Designing order {spec.order}")
            candidate = ShapeCandidate(self._asked, spec, self._substrate, self._method, self._budget)
            try:
                guess = form_named(spec.topology).first_guess(spec, self._substrate, inverters, centre, width, True)
                refuse_limits(guess, spec, self._substrate, slack=0.3)
                error = candidate.start(guess, inverters, unlimited(spec))
                refuse_limits(candidate.bare, spec, self._substrate)
            except HalfwaveError as refusal:
                refusals.append(refusal)
                continue
            candidate.bound(candidate.bare, spec)
            if error < LOST or not candidate.standing.miss:
                return candidate
            out_of_shape.append(candidate)
            if len(out_of_shape) == 2:  # twice is no accident of the width
                break
        if not out_of_shape:
            raise refusals[0]
        return min(out_of_shape, key=lambda one: one.standing)

    def _with_margin(self, spec: Spec) -> Candidate:
        assert spec.yield_target is not None
        return least_margin(
            lambda margin: self._for_shape(replace(spec, margin=margin)),
            lambda candidate: candidate.standing.share,
            spec.yield_target,
        )


def is_mask(spec: Spec) -> bool:
    """Whether the shape is free. Butterworth and the user's own g-values keep theirs even with stop bands."""
    return bool(spec.reject) and is_equal_ripple(spec)


def has_choice(spec: Spec) -> bool:
    return AUTO in (spec.topology, spec.feed) or (spec.order is None and not spec.g_values)


def forms_of(spec: Spec) -> list[Spec]:
    """With each topology and feed that the spec allows. A low-pass section is added only where it is needed."""
    specs = [
        replace(spec, topology=topology, feed=feed)
        for topology in forms_for(spec.type)
        for feed in reversed(list(form_named(topology).feeds))
        if spec.topology == topology or (spec.topology == AUTO and not topology.endswith("+low-pass"))
        if spec.feed in (feed, AUTO)
    ]
    if not specs:
        raise HalfwaveError(f"The {spec.topology} form has no {spec.feed} feed.", "feed")
    return specs


def least_margin(make: Callable[[float], T], share_of: Callable[[T], float], target: float) -> T:
    """What is made with the least margin, to 1 % of the band, that reaches the yield target; or else the best."""
    made = cache(lambda percent: make(percent / 100))

    def share(percent: int) -> float:
        return share_of(made(percent))

    best = 0
    made(best)
    with suppress(HalfwaveError):  # a wider band cannot be made
        for percent in MARGINS:
            best = max(best, percent, key=share)
            if share(percent) >= target or share(percent) < share(best) - 0.1:
                break
        short = max((percent for percent in MARGINS if percent < best), default=best)
        while share(best) >= target and best - short > 1:
            middle = (short + best) // 2
            short, best = (short, middle) if share(middle) >= target else (middle, best)
    return made(best)
