"""Putting a new footprint on the pointer by KiCad's own Paste, which the schematic editor never sees.

It is the way in where `dispatch.takes_changes` says no. It cannot choose the place, replace a footprint or give a pad
its net. A whole board on the clipboard would carry nets, but KiCad 9.0.8 leaves the shapes of a footprint that is
pasted from one pointing at freed memory.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Collection, Iterator
from typing import Any

import kipy
from kipy import errors

from halfwave._formats.kicad import sexpr
from halfwave._formats.kicad.footprint import write_footprint
from halfwave._formats.kicad.part import Part
from halfwave_kicad import clipboard
from halfwave_kicad.host import SchematicInTheWay, Unconfirmed

log = logging.getLogger("halfwave")

_NEVER = -1


class Paste:
    """KiCad replies only when the user has clicked or pressed Esc, and answers nothing else until then."""

    def __init__(self, kicad: kipy.KiCad, text: str, others: Collection[str]) -> None:
        """Takes over that connection. `others` are the ids of the footprints that are on the board before."""
        self.others = others
        self._failure: Exception | None = None
        kicad.ping()
        self._socket = kicad._client._conn
        self._socket.recv_timeout = self._socket.resend_time = _NEVER  # or it would paste again after a minute
        try:
            self._loan = clipboard.Loan(text)
        except OSError as error:
            log.warning("Cannot paste: %s", error)
            raise SchematicInTheWay from error
        self._thread = threading.Thread(target=self._run, args=(kicad,), name="halfwave paste", daemon=True)
        self._thread.start()

    def is_over(self) -> bool:
        """Raises Unconfirmed if KiCad has gone meanwhile."""
        if self._thread.is_alive() and not self._socket.pipes:
            self._socket.close()
            self._thread.join()
        if self._thread.is_alive():
            return False
        if isinstance(self._failure, errors.ConnectionError):
            raise Unconfirmed from self._failure
        return True

    def _run(self, kicad: kipy.KiCad) -> None:
        try:
            kicad.run_action("common.Interactive.paste")
        except (errors.ApiError, errors.ConnectionError) as error:
            log.warning("Paste failed: %s", error)
            self._failure = error
        finally:
            self._loan.end()


def clipping(part: Part, nickname: str, reference: str) -> str:
    footprint: Any = sexpr.parse(write_footprint(part, as_placed=True))[0]
    footprint[1] = f"{nickname}:{part.name}" if nickname else part.name
    for node in _lists(footprint):
        if node[:2] == ["property", "Reference"]:
            node[2] = reference
        elif node[0] == "attr":
            node.append(sexpr.Word("board_only"))  # or the schematic would count it as a stray, and delete it
    return sexpr.write(footprint)


def _lists(node: list[Any]) -> Iterator[list[Any]]:
    yield node
    for item in node:
        if isinstance(item, list):
            yield from _lists(item)
