"""The last values of each project. They are kept with the user's settings, so that looking leaves no file behind."""

from __future__ import annotations

import hashlib
import json
import logging
import os
from contextlib import suppress
from pathlib import Path

from halfwave import HalfwaveError
from halfwave._files import folders
from halfwave._input.text import MEGABYTE, read_text

FORMAT = 2
"""In format 1 a blank margin was none. Now, beside stop bands, it is automatic."""

Texts = dict[str, str]


class Memory:
    """Named sets of texts. `trouble` says why they could not be read."""

    def __init__(self, project: Path | None) -> None:
        self._project = "" if project is None else os.path.normcase(os.path.realpath(project))
        key = hashlib.sha256(os.fsencode(self._project)).hexdigest()[:16] if project else "no-project"
        self.path = folders.settings_folder() / "projects" / f"{key}.json"
        self.trouble = ""
        self.fields: Texts = {}
        self.window: Texts = {}
        self._writable = True
        if os.path.exists(self.path):
            self._read()

    def save(self) -> None:
        """Whole or not at all. A failure costs only convenience, so it goes to the log."""
        if not self._writable:
            return
        stored = {"format": FORMAT, "project": self._project, "fields": self.fields, "window": self.window}
        spare = self.path.with_suffix(f".{os.getpid()}.new")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            spare.write_bytes(json.dumps(stored, indent=1).encode())
            os.replace(spare, self.path)
        except OSError:
            logging.getLogger("halfwave").warning("The dialog's values were not kept", exc_info=True)
            with suppress(OSError):
                spare.unlink()

    def _read(self) -> None:
        try:
            stored = json.loads(read_text(self.path, MEGABYTE))
            if stored["format"] > FORMAT:
                self._writable = False
                self.trouble = (
                    f"The last values in {self.path} are of format {stored['format']}, from a newer halfwave. "
                    "They are left as they are, and today's are not kept."
                )
                return
            self.fields, self.window = (
                {name: text for name, text in stored[part].items() if isinstance(text, str)}
                for part in ("fields", "window")
            )
            if stored["format"] == 1 and _has(self.fields, "reject") and not _has(self.fields, "margin"):
                self.fields["margin"] = "0"
        except (HalfwaveError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            self.trouble = f"The last values could not be read from {self.path}, so these are the defaults."


def _has(fields: Texts, name: str) -> bool:
    return fields.get(name, "").strip().lower() not in ("", "none")
