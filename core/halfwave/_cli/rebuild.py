"""Building a design file or its schematic again without losing what its owner has edited."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from halfwave._cli.flags import dimensions_of
from halfwave._frontend import (
    HalfwaveError,
    Notice,
    Progress,
    Request,
    StoredDesign,
    asks_the_same,
    check_name,
    input_advice,
    load_text,
    read_design,
)

if TYPE_CHECKING:
    from halfwave._frontend import Design, Geometry, schematics


@dataclass(frozen=True)
class Source:
    """The design file as it was when the command began."""

    path: Path
    text: str
    stored: StoredDesign
    schematic: Path | None = None
    """If the dimensions in `stored` are not the file's, but this schematic's."""
    edits: schematics.Edits | None = None
    filed: Geometry | None = None
    """With a schematic, the file's own dimensions."""

    @classmethod
    def read(cls, path: Path) -> Source:
        if path.suffix.lower() != ".sch":
            text = load_text(path)
            return cls(path, text, read_design(text, str(path)))
        from halfwave._frontend import schematics

        file = cls.read(schematics.design_file_of(path))
        edits = schematics.edits_in(path, dimensions_of(file.stored, file.path))
        edited = file.stored.dimensions_edited or bool(edits.changes)
        stored = replace(file.stored, dimensions=edits.dimensions, dimensions_edited=edited)
        return cls(file.path, file.text, stored, path, edits, file.stored.dimensions)

    @property
    def given(self) -> Path:
        return self.schematic or self.path

    def is_at(self, other: Path) -> bool:
        with suppress(OSError, UnicodeError):
            return self.path.samefile(other)
        return False

    def name_in(self, folder: Path) -> tuple[str, list[Notice]]:
        """A copy that is built where it lies takes its own file's name, or it would replace its original's files."""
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
        """Someone who has edited the dimensions and nothing else wants those dimensions built."""
        return bool(self.schematic) or (self.stored.dimensions_edited and self._asks_for(request))

    def keeps_schematic(self, target: Path) -> bool:
        """Whether that is a schematic of the user's which has these dimensions already."""
        from halfwave._frontend import schematics

        dimensions = self.stored.dimensions
        if target.suffix != ".sch" or dimensions is None:
            return False
        is_copy = self.schematic is not None and schematics.is_copy_of(target, self.schematic)
        return schematics.holds(target, dimensions) and not is_copy

    def copies(self, paths: list[Path], kept: list[Path]) -> dict[Path, Path]:
        """Those of `paths` that get the user's edits under another name, and so are the user's too."""
        from halfwave._frontend import schematics

        edited = {
            ".json": self.stored.dimensions_edited,
            ".sch": self.schematic and not kept and schematics.is_edited(self.schematic),
        }
        return {path: self.given for path in paths if edited.get(path.suffix) and not self.is_at(path)}

    def earlier_copies(self, paths: list[Path]) -> list[Path]:
        """Those of `paths` that are untouched copies of edits that this file still holds, and so need no --force."""
        from halfwave._frontend import schematics

        return [path for path in self.copies(paths, []) if schematics.is_copy_of(path, self.path)]

    def is_by_hand(self, request: Request) -> bool:
        """Whether the stored dimensions are not what the method gave for this request."""
        return self.stored.dimensions_edited or not self._asks_for(request)

    def set_aside(self, rewritten: bool) -> tuple[dict[Path, bytes], list[Notice]]:
        """Before designing afresh: a copy of the file, if edited dimensions would else be lost, and a word on it."""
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
        """The same for edits of the design file that give way to the dimensions that are built as they stand."""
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

    def check_unchanged(self) -> None:
        if Source.read(self.given) != self:
            raise HalfwaveError(
                f"{self.given} was changed in the meantime. Nothing was written; run the command again."
            )

    def _spare_path(self) -> Path:
        names = (f"{self.path.stem}.edited{f'-{n}' if n > 1 else ''}.json" for n in count(1))
        return next(path for path in map(self.path.with_name, names) if not os.path.lexists(path))

    def _asks_for(self, request: Request) -> bool:
        return not self.stored.request_edited and asks_the_same(request, self.stored.request)


def kept_design(source: Source, request: Request, progress: Progress | None) -> tuple[Design, list[Notice]]:
    """The stored dimensions, untuned, on the requested substrate."""
    dimensions = dimensions_of(source.stored, source.path)
    spec = request.describing(dimensions).spec
    if request.spec.yield_target is not None:
        spec = replace(spec, margin=source.stored.request.spec.margin)
    if broken := input_advice.limit_advice(spec, dimensions):
        afresh = "." if source.schematic else ", or design afresh with --retune."
        raise HalfwaveError(f"{source.given}: {broken[0].text} Widen it, or change --min-gap or --min-width{afresh}")

    from halfwave._frontend import analyse

    design = analyse(spec, request.substrate, dimensions, request.method, progress)
    if source.edits and source.filed:
        from halfwave._frontend import schematics

        asked = source.stored.request
        drawn = replace(design, spec=asked.spec, substrate=asked.substrate, dimensions=source.filed)
        changes = f"It changes {source.edits.changes}." if source.edits.changes else "It changes none."
        text = f"The dimensions in {source.given.name} are built as they stand, untuned. {changes}"
        return design, [Notice("untuned", text), *schematics.unbuilt_edits(source.given, drawn)]
    edited = ", which were edited by hand," if source.stored.dimensions_edited else ""
    text = f"The dimensions in {source.path.name}{edited} are built as they stand, untuned; --retune designs afresh."
    return design, [Notice("untuned", text)] if source.is_by_hand(request) else []
