"""A candidate whose spurious bands break a stop band, again with a low-pass section in its feeds."""

from __future__ import annotations

import numpy as np

from halfwave._analysis.surrogate import Surrogate
from halfwave._analysis.sweeps import DRIFT, Analysis
from halfwave._analysis.variables import Variables
from halfwave._model.dimensions import Geometry
from halfwave._model.notices import HalfwaveError
from halfwave._model.old_mask import Limit
from halfwave._model.response import decibels
from halfwave._model.spec import MAX_REJECTIONS
from halfwave._search.mask_candidate import MaskCandidate
from halfwave._search.squeezed_candidate import SqueezedCandidate
from halfwave._topologies.cascade import Cascade
from halfwave._topologies.grid import on_grid
from halfwave._topologies.sizing import quarter_wave
from halfwave._tuning.section import tuned_section
from halfwave._verdict.checks import board_limits

SPARE_DB = 14.0
"""For the resonances between the section and the filter, which both reflect, and for the coupling past it."""
ENOUGH_DB = 5.0
"""With less to spare on the circuit model, each half gets another stub."""
STUBS = (2, 3)
LINKS = 6
"""So many lengths are tried for the line between the two, which places those resonances."""


class GuardedCandidate(SqueezedCandidate):
    slight_db = 0.2
    """Its passes take long, and radiation, which only they show, costs about as much."""

    def start_from(self, plain: MaskCandidate) -> None:
        """`plain` is the same filter without the section, tuned."""
        spec, band_pass = self.spec, plain.bare
        wanted = self._lacking(plain)
        reach = quarter_wave(self.substrate, band_pass.feed_width, spec.centre) / 2
        links = band_pass.feed_length + np.linspace(0, reach, LINKS)
        for stubs in STUBS:
            half = tuned_section(spec, self.substrate, wanted, stubs)
            tried = (Cascade.of(spec.topology, band_pass, half, on_grid(link)) for link in links.tolist())
            margin, joined = max(((self._stop_margin(one), one) for one in tried), key=lambda pair: pair[0])
            self._budget.spent += 0.5
            if margin > ENOUGH_DB:
                break
        variables = Variables(joined, spec, self.substrate, True, widths=True)
        self._begin(Surrogate(variables, spec, self.substrate, plain.surrogate.band), plain.tuned_stops)

    def _lacking(self, plain: MaskCandidate) -> list[Limit]:
        """What each half of the section has to add, over each stretch where the filter alone stops too little."""
        spec, wanted = self.spec, []
        whole = Analysis(spec, self.substrate, plain.bare).whole
        for stop in (spec.reject[k] for k in sorted(plain.spurious)):
            reached = max([stop.frequency, *(own.high for own in plain.tuned_stops if own.low == stop.frequency)])
            inside = (whole.frequency >= reached) & (whole.frequency <= stop.top * (1 + DRIFT))
            f, short = whole.frequency[inside], decibels(whole.s21[inside]) + stop.level_db + SPARE_DB
            for part in np.array_split(np.arange(len(f)), min(len(f), 12, MAX_REJECTIONS // len(plain.spurious))):
                if short[part].max() > 2:
                    wanted.append(Limit("rejection", f[part[0]], f[part[-1]], float(short[part].max()) / 2))
        if not wanted:
            raise HalfwaveError(
                f"No spurious band of the {plain.spec.topology} filter lies in a stop band, so a low-pass section has "
                f"nothing to stop. Use --topology {plain.spec.topology}.",
                "topology",
            )
        return wanted

    def _stop_margin(self, dimensions: Geometry) -> float:
        spec = self.spec
        margins = [SPARE_DB]
        for stop in spec.reject:
            if stop.top > 1.3 * spec.f_high:
                f = np.linspace(max(stop.frequency, 1.3 * spec.f_high), stop.top * (1 + DRIFT), 300)
                margins.append(-decibels(Analysis(spec, self.substrate, dimensions).lossy(f).s21).max() - stop.level_db)
        return min(margins)

    def _board_limits(self, loss_db: float) -> tuple[Limit, ...]:
        return board_limits(self.spec, loss_db)
