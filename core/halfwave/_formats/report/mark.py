"""The mark in a report's head that tells which design it is of. Reading it loads nothing slow."""

from __future__ import annotations

import re

META_NAME = "halfwave-design"


def read_mark(head: bytes) -> str | None:
    """Return the fingerprint of the design from the first bytes of a page; None if they hold none."""
    mark = re.search(rf'<meta name="{META_NAME}" content="([0-9a-f]+)"'.encode(), head)
    return mark[1].decode() if mark else None
