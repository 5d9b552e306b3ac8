"""Keeping a measured laminate as one of the user's own."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from halfwave._files.atomic import FileSet
from halfwave._input import own_laminates
from halfwave._model.limits import wrong_type
from halfwave._model.notices import HalfwaveError, Notice
from halfwave._model.substrate import Substrate
from halfwave._model.tolerances import Tolerances
from halfwave._operations.arguments import as_name, without_flags
from halfwave._operations.writing import written

if TYPE_CHECKING:
    from typing import Protocol

    class LaminateStudy(Protocol):
        """The result of `fit` or of `measure_laminate`."""

        @property
        def finding(self) -> Finding: ...


class Finding(NamedTuple):
    """What a measurement says of a laminate."""

    substrate: Substrate
    tolerances: Tolerances
    source: str
    """How it was measured, in words for the saved file."""
    determined: bool
    """Whether the permittivity is. A saved figure is used from then on without its doubts."""
    doubts: tuple[Notice, ...]
    """If it is not, why."""


def save_laminate(name: str, result: LaminateStudy, force: bool = False) -> Path:
    """Keep what `fit` or `measure_laminate` found under this name, for `laminate`, and return the file's path."""
    if not isinstance(getattr(result, "finding", None), Finding):
        raise wrong_type("result", "`result`", result, "what halfwave.fit or halfwave.measure_laminate returns")
    with without_flags():
        file = laminate_file(as_name(name), result.finding)
    return written(file, force)[0]


def laminate_path(name: str) -> Path:
    """Return the file that a laminate of this name is saved as, or refuse the name."""
    try:
        return own_laminates.path_for(name)
    except HalfwaveError as error:
        raise HalfwaveError(str(error), "save") from None


def refuse_several_dielectrics(substrate: Substrate) -> None:
    if len({(layer.er, layer.tand) for layer in (*substrate.below, *substrate.above)}) > 1:
        raise HalfwaveError(
            "This board has several dielectrics, which no one laminate can stand for. Leave --save out: the "
            "corrected command gives each its figures."
        )


def laminate_file(name: str | None, finding: Finding) -> FileSet:
    """Make the laminate's file, if there is a name, with a warning that tells the figures which it replaces."""
    if name is None:
        return FileSet()
    path, warnings = laminate_path(name), []
    refuse_several_dielectrics(finding.substrate)
    if not finding.determined:
        reason = f" {finding.doubts[0].text}" if finding.doubts else ""
        raise HalfwaveError(f"Nothing was saved, since the permittivity is not determined.{reason}", "save")
    with suppress(HalfwaveError):
        if old := own_laminates.laminate_of(name):
            text = (
                f"{old.name} had er {old.er:g} and tan d {old.tand:g} at {old.frequency / 1e9:g} GHz until now. "
                "Designs that were made with it keep those."
            )
            warnings.append(Notice("laminate-replaced", text))
    content = own_laminates.laminate_text(finding.substrate, finding.tolerances, finding.source)
    return FileSet({path: content.encode()}, warnings=tuple(warnings))
