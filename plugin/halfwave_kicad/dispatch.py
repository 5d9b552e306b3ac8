"""Whether a change that is sent to KiCad would reach the PCB editor, or would end KiCad.

KiCad offers each request to its open editors in turn. Before 10.0.7 the schematic editor follows a null pointer on any
request to begin or end a commit, or to create, update or delete items, before it looks whose document is meant. The
turns go by the editors' addresses in memory: mostly as they were opened, but not always, and no reply tells them.

The time of a reply does. Asked for its open documents, an editor unpacks the request, and passes it on if it is for
another kind of document. So a request that is slow to unpack takes twice as long if it is for the second editor.
"""

from __future__ import annotations

import logging
import random
import time
from typing import Callable

from kipy.client import KiCadClient
from kipy.errors import ApiError
from kipy.proto.common import ApiStatusCode
from kipy.proto.common.commands import GetOpenDocuments, GetOpenDocumentsResponse
from kipy.proto.common.types import DocumentType

log = logging.getLogger("halfwave")

MENDED = 10, 0, 7

_PADDING = b"\x7a\x00" * 100_000
"""Empty strings in field 15, which the request does not have. KiCad takes some milliseconds to set them aside."""
_CLEARLY_SLOWER = 1.25
_PROOF, _DISPROOF, _MOST_ROUNDS = 20, 5, 200
"""A wrong yes costs the user's unsaved work. Even if the turns had no effect on the time, 20 replies of one kind would
beat all those of the other only a few times in a million. A wrong no costs little."""


def takes_changes(client: KiCadClient, version: tuple[int, int, int]) -> bool:
    """It only reads. In doubt the answer is no."""
    if version >= MENDED or not _schematic_is_open(client):
        return True
    board, schematic = (_timer(client, kind) for kind in (DocumentType.DOCTYPE_PCB, DocumentType.DOCTYPE_SCHEMATIC))
    first = is_faster(board, schematic)
    log.info("The schematic editor is open, and %s", "comes second" if first else "may come first")
    return first


def is_faster(one: Callable[[], float], other: Callable[[], float]) -> bool:
    """Whether `one` is faster beyond doubt. Each returns the time that it took, which a busy computer only adds to."""
    ones: list[float] = []
    others: list[float] = []
    for _ in range(_MOST_ROUNDS):
        for timer, times in random.sample([(one, ones), (other, others)], 2):  # no rhythm of the load can favour one
            times.append(timer())
        if _wins(ones, others) >= _PROOF:
            return True
        if _wins(others, ones) >= _DISPROOF:
            break
    return False


def _wins(times: list[float], rivals: list[float]) -> int:
    clearly_less = min(rivals) / _CLEARLY_SLOWER
    return sum(seconds < clearly_less for seconds in times)


def _timer(client: KiCadClient, kind: DocumentType.ValueType) -> Callable[[], float]:
    request = GetOpenDocuments(type=kind)
    request.MergeFromString(_PADDING)

    def timed() -> float:
        start = time.perf_counter()
        client.send(request, GetOpenDocumentsResponse)
        return time.perf_counter() - start

    return timed


def _schematic_is_open(client: KiCadClient) -> bool:
    try:
        client.send(GetOpenDocuments(type=DocumentType.DOCTYPE_SCHEMATIC), GetOpenDocumentsResponse)
    except ApiError as error:
        if error.code == ApiStatusCode.AS_UNHANDLED:
            return False
        raise
    return True
