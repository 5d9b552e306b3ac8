"""Names for a new filter that cost no other filter its files."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from kipy.proto.board.board_types_pb2 import FootprintInstance

from halfwave._model.names import MAX_NAME
from halfwave._model.notices import Cure, HalfwaveError
from halfwave_kicad import reading
from halfwave_kicad.project import has_files


def refuse_taken(name: str, others: Sequence[FootprintInstance], project: Path) -> None:
    for other in filter(reading.is_filter, others):
        if _folded(reading.name_of(other)) == _folded(name):
            free = free_name(name, others, project)
            raise HalfwaveError(
                f"{reading.reference_of(other)} on this board is also called {name}, and would lose its files. "
                f"Choose another name, such as {free}.",
                "name",
                (Cure(f"Call it {free}", {"name": free}),),
            )


def free_name(wish: str, footprints: Sequence[FootprintInstance], project: Path) -> str:
    taken = {_folded(reading.name_of(footprint)) for footprint in footprints if reading.is_filter(footprint)}
    stem = re.sub(r"-\d{1,2}$", "", wish)[: MAX_NAME - 5]
    names = itertools.chain([wish], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(name for name in names if _folded(name) not in taken and not has_files(project, name))


def _folded(name: str) -> str:
    """Names that Windows or macOS would take for the same file."""
    return unicodedata.normalize("NFC", name).casefold()
