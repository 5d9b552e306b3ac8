"""How far a finished board may differ from its drawing."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, SupportsIndex

from halfwave._model.limits import require


@dataclass(frozen=True)
class Tolerances:
    """The ± limits, taken as three standard deviations. The defaults are typical of a general-purpose board."""

    er: float = 0.05
    height: float = 0.10
    thickness: float = 0.15
    """These three are shares of the nominal figure."""
    etch: float = 20e-6
    """Of a line's width, in metres."""
    drill: float = 50e-6
    """Of the holes' place against the copper, in metres. They all move alike."""

    def __post_init__(self) -> None:
        require("er_tolerance", "The permittivity's tolerance", self.er, 0, 20, "%", 0.01)
        require("height_tolerance", "The height's tolerance", self.height, 0, 30, "%", 0.01)
        require("thickness_tolerance", "The copper thickness's tolerance", self.thickness, 0, 50, "%", 0.01)
        require("etch_tolerance", "The etch tolerance", self.etch, 0, 0.2, "mm", 1e-3)
        require("drill_tolerance", "The drill's tolerance", self.drill, 0, 0.3, "mm", 1e-3)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """NOT_GIVEN is told by its identity, which must outlast a copy, and the way into another process."""
        return "NOT_GIVEN" if self is NOT_GIVEN else super().__reduce_ex__(protocol)


NOT_GIVEN = Tolerances()
"""The tolerances of a Spec that names none. They give way to the substrate's, if it has any."""
