"""The two feeds: straight, or with a jog that brings their ports to where a board has its tracks.

         ┌────────
      ┌──┘              The outer corners are cut away, as in a mitre, so that the jog's capacitance
      │    ┌──────      matches its inductance. A jog of up to half the width is a plain step.
──────┘    │
port    ┌──┘
────────┘
"""

from __future__ import annotations

import math

from halfwave._model.layout import Box
from halfwave._model.limits import require
from halfwave._model.notices import HalfwaveError

PLAIN_STEP = 0.5
"""The largest jog that needs no line across, in line widths."""
DEEPEST_CUT = 0.7
"""The most that is cut from a corner, in line widths. With it the full-wave solver finds about -30 dB of reflection,
where cuts of half the width give -22 dB. A deeper one would leave little copper in the corner."""
SHORT_CUT = 1.2
"""The current cuts the corners: a jog of d line widths adds hypot(d, this) - this of them, to a tenth of a width."""


def least_feed_length(height: float) -> float:
    """Of a usual feed on a substrate of this height. A wide one is longer."""
    return max(1e-3, 3 * height)


def feed_boxes(x: float, y: float, direction: int, width: float, length: float, jog: float = 0) -> list[Box]:
    """A feed that leaves the copper at (x, y) along -x or +x. The last box ends at its port.

    Both feeds rise by `jog` on the way from port 1 to port 2. It lies next to the port, far from the resonators.
    """

    def along(start: float, end: float, centre: float) -> Box:
        x0, x1 = x + direction * start, x + direction * end
        x0, x1 = (x0, x1) if x0 < x1 else (x1, x0)
        return Box(x0, centre - width / 2, x1, centre + width / 2)

    if not jog:
        return [along(0, length, y)]
    back = _cut(width, jog) - width / 2
    middle, port = length - width - back, y + direction * jog
    boxes = [along(0, middle - back, y), along(middle + back, length, port)]
    if has_corners(width, jog):
        across = along(middle - width / 2, middle + width / 2, y)
        boxes.insert(1, across._replace(y0=min(y, port) + back, y1=max(y, port) - back))
    return boxes


def jog_length(width: float, jog: float) -> float:
    """What a jog takes of its feed's length, with one width at the port for the end of a track."""
    return width + _cut(width, jog) * has_corners(width, jog)


def has_corners(width: float, jog: float) -> bool:
    return abs(jog) > PLAIN_STEP * width


def narrowest(width: float, jog: float) -> float:
    """The copper's width in the jog."""
    return math.sqrt(2) * (width - _cut(width, jog)) if has_corners(width, jog) else width - abs(jog)


def line_length(width: float, length: float, jog: float) -> float:
    """The length of the straight line that stands for a feed in the circuit."""
    return length + math.hypot(jog, SHORT_CUT * width) - SHORT_CUT * width if jog else length


def check_size(what: str, size: float) -> None:
    require("sections", what, size, 0.001, 10_000, "mm", 1e-3)


def check_feeds(width: float, length: float, jog: float) -> None:
    """Refuse feeds that cannot be drawn."""
    check_size("The feed's width", width)
    check_size("The feed's length", length)
    require("sections", "The feeds' jog", jog, -1000, 1000, "mm", 1e-3)
    if jog and length <= (least := jog_length(width, jog)):
        raise HalfwaveError(
            f"A jog of {abs(jog) * 1e3:g} mm needs feeds that are over {least * 1e3:g} mm long, and these are "
            f"{length * 1e3:g} mm. Lengthen them, or leave out the jog.",
            "sections",
        )


def _cut(width: float, jog: float) -> float:
    """The side of the square that is cut from each corner. Corners that are close to each other need less."""
    return min(max(abs(jog) / 3 + 0.27 * width, width / 2), DEEPEST_CUT * width)
