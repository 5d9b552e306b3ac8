"""A design file's response as it stands: over its own sweep with its verdict, or over another sweep."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from halfwave._files.atomic import FileSet
from halfwave._files.outputs import optional_file
from halfwave._input.options import Request
from halfwave._input.sweep import Sweep
from halfwave._model.design import Design
from halfwave._model.notices import Notice, Progress
from halfwave._model.response import Response
from halfwave._operations.reading import OpenedDesign
from halfwave._operations.sweeping import sweep, sweep_advice

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Simulation:
    """What `read_design` and `Design.network` give a script, as one result."""

    request: Request
    design: Design | None
    """None if only the sweep was wanted."""
    response: Response
    warnings: tuple[Notice, ...]

    def figure(self) -> Figure:
        """Plot the sweep that was asked for, or without one every limit."""
        from halfwave._plots import comparison_figure, design_figure

        if self.design and self.response is self.design.response:
            return design_figure(self.design, self.request.name)
        return comparison_figure(self.request.spec, [self.response])

    def touchstone_file(self, path: Path | None) -> FileSet:
        def content() -> bytes:
            from halfwave._formats.touchstone import write_touchstone

            return write_touchstone(self.response).encode()

        return optional_file(path, content) if path else FileSet()


def simulate(
    opened: OpenedDesign, method: str, over: Sweep | None, with_verdict: bool, progress: Progress | None = None
) -> Simulation:
    """Solve the dimensions `over` a sweep, or else over the design's own, which always comes with its verdict."""
    request = opened.request
    if over is None:
        own = opened.analysed(method, progress)
        return Simulation(request, own, own.response, own.warnings)
    design = opened.analysed(method, progress) if with_verdict else None
    response = sweep(request.spec, request.substrate, opened.dimensions, np.linspace(*over), method, progress)
    warnings = (
        *(design or opened).warnings,
        *sweep_advice(request.spec, request.substrate, opened.dimensions, over.stop),
    )
    return Simulation(request, design, response, warnings)
