"""The design file or edited schematic that a request starts from, and what its owner would lose by each write."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from halfwave._input.design_file import StoredDesign, asks_the_same, load_text, read_design
from halfwave._input.options import Request
from halfwave._model.dimensions import Geometry
from halfwave._model.names import check_name
from halfwave._model.notices import HalfwaveError, Notice

if TYPE_CHECKING:
    from halfwave._files import schematics
    from halfwave._model.design import Design


@dataclass(frozen=True)
class Source:
    """A design file as it was when the work began."""

    path: Path
    text: str
    stored: StoredDesign
    schematic: Path | None = None
    """The schematic that was named in the file's place. The dimensions in `stored` are then its own."""
    edits: schematics.Edits | None = None
    filed: Geometry | None = None
    """The design file's own dimensions, where a schematic has taken their place."""

    @classmethod
    def read(cls, path: Path) -> Source:
        if path.suffix.lower() != ".sch":
            text = load_text(path)
            return cls(path, text, read_design(text, str(path)))
        from halfwave._files import schematics

        file = cls.read(schematics.design_file_of(path))
        edits = schematics.edits_in(path, dimensions_of(file.stored, file.path))
        edited = file.stored.dimensions_edited or bool(edits.changes)
        stored = replace(file.stored, dimensions=edits.dimensions, dimensions_edited=edited)
        return cls(file.path, file.text, stored, path, edits, file.stored.dimensions)

    @property
    def given(self) -> Path:
        """The file that the user named."""
        return self.schematic or self.path

    def is_at(self, other: Path) -> bool:
        with suppress(OSError, UnicodeError):
            return self.path.samefile(other)
        return False

    def name_in(self, folder: Path) -> tuple[str, list[Notice]]:
        """Name the files. A copy that is built where it lies takes its file's name, to spare its original's files."""
        name, stem = self.stored.request.name, self.given.stem
        if stem == name or self.path.suffix.lower() != ".json" or not self.is_at(folder / self.path.name):
            return name, []
        try:
            check_name(stem)
        except HalfwaveError as error:
            raise HalfwaveError(f"The files would be named after {self.given.name}. {error} Or give --name.") from None
        text = f"The files are named after {self.given.name}, not {name!r} as it says inside; --name chooses."
        return stem, [Notice("renamed", text)] if '"name"' in self.text.lower() else []

    def keeps_dimensions(self, request: Request) -> bool:
        """Say whether the dimensions are built as they stand, as someone wants who has edited them and nothing else."""
        return bool(self.schematic) or (self.stored.dimensions_edited and self._asks_for(request))

    def keeps_schematic(self, target: Path) -> bool:
        """Say whether the target is a schematic of the user's which has these dimensions already."""
        from halfwave._files import schematics

        dimensions = self.stored.dimensions
        if target.suffix != ".sch" or dimensions is None:
            return False
        is_copy = self.schematic is not None and schematics.is_copy_of(target, self.schematic)
        return schematics.holds(target, dimensions) and not is_copy

    def copies(self, paths: list[Path], kept: list[Path]) -> dict[Path, Path]:
        """Return those of `paths` that get the user's edits under another name, and so are the user's too."""
        from halfwave._files import schematics

        edited = {
            ".json": self.stored.dimensions_edited,
            ".sch": self.schematic and not kept and schematics.is_edited(self.schematic),
        }
        return {path: self.given for path in paths if edited.get(path.suffix) and not self.is_at(path)}

    def earlier_copies(self, paths: list[Path]) -> list[Path]:
        """Return those of `paths` that are untouched copies of edits which this file still holds, and need no force."""
        from halfwave._files import schematics

        return [path for path in self.copies(paths, []) if schematics.is_copy_of(path, self.path)]

    def is_by_hand(self, request: Request) -> bool:
        """Say whether the stored dimensions are not what the method gave for this request."""
        return self.stored.dimensions_edited or not self._asks_for(request)

    def set_aside(self, rewritten: bool) -> tuple[dict[Path, bytes], list[Notice]]:
        """Warn that a fresh design leaves edited dimensions unused, and copy the file if they would be lost."""
        if not self.stored.dimensions_edited:
            return {}, []
        spare, where = {}, "They are still there"
        if rewritten:
            copy = self._spare_path()
            spare, where = {copy: self.text.encode()}, f"The file as it was is kept as {copy.name}"
        text = (
            f"The dimensions that were edited by hand in {self.path.name} are not used: the filter was designed "
            f"afresh. {where}; --keep-dimensions builds them."
        )
        return spare, [Notice("edits-set-aside", text)]

    def overruled(self, rewritten: bool) -> tuple[dict[Path, bytes], list[Notice]]:
        """Warn of edits in the design file that give way to the kept dimensions, and copy it if they would be lost."""
        texts, asked, built = [], self.stored.request, dimensions_of(self.stored, self.path)
        if self.edits and self.edits.changes and not self.edits.in_step:
            texts.append(
                f"{self.given.name} was written for other dimensions than {self.path.name} now has, and may be another "
                f"design's{f' ({self.edits.title})' * bool(self.edits.title)}. The schematic's are built, for the spec "
                f"and the board in {self.path.name}."
            )
        if self.stored.request_edited and asked.describing(built) != asked:
            texts.append(
                f"{self.path.name} asks for another form or order than the dimensions have. They are built as they "
                f"stand: the {built.topology} form of order {built.order}."
            )
        if not (texts and rewritten):
            return {}, [Notice("out-of-step", text) for text in texts]
        copy = self._spare_path()
        texts.append(f"The design file as it was is kept as {copy.name}.")
        return {copy: self.text.encode()}, [Notice("edits-set-aside", " ".join(texts))]

    def schematic_warnings(self, design: Design) -> list[Notice]:
        """Say what the schematic changes in its design, and which of its edits do not reach the copper."""
        if not (self.edits and self.filed):
            return []
        from halfwave._files import schematics

        asked = self.stored.request
        drawn = replace(design, spec=asked.spec, substrate=asked.substrate, dimensions=self.filed)
        changes = f"It changes {self.edits.changes}." if self.edits.changes else "It changes none."
        text = f"The dimensions in {self.given.name} are built as they stand, untuned. {changes}"
        return [Notice("untuned", text), *schematics.unbuilt_edits(self.given, drawn)]

    def check_unchanged(self) -> None:
        if Source.read(self.given) != self:
            raise HalfwaveError(
                f"{self.given} was changed in the meantime. Nothing was written; run the command again."
            )

    def is_unchanged(self) -> bool:
        with suppress(HalfwaveError):
            return Source.read(self.given) == self
        return False

    def anchored(self) -> Source:
        """Return the same with absolute paths, which outlast a script's change of folder."""
        return replace(self, path=self.path.absolute(), schematic=self.schematic and self.schematic.absolute())

    def _spare_path(self) -> Path:
        names = (f"{self.path.stem}.edited{f'-{n}' if n > 1 else ''}.json" for n in count(1))
        return next(path for path in map(self.path.with_name, names) if not os.path.lexists(path))

    def _asks_for(self, request: Request) -> bool:
        return not self.stored.request_edited and asks_the_same(request, self.stored.request)


def dimensions_of(stored: StoredDesign, file: Path) -> Geometry:
    if stored.dimensions is None:
        raise HalfwaveError(f"{file} has no dimensions yet; halfwave design {file} adds them.")
    return stored.dimensions
