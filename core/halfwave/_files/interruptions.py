"""Holding back the signals that end a process, for the moment in which it replaces files."""

from __future__ import annotations

import atexit
import faulthandler
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

_ENDING = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK") if hasattr(signal, name)
]
_LONGEST_WAIT = 30.0
"""In seconds, for a thread that is still writing when the program ends."""

_ONE_AT_A_TIME = threading.RLock()
"""Handlers belong to the whole process, so two threads cannot each put in their own."""
atexit.register(_ONE_AT_A_TIME.acquire, timeout=_LONGEST_WAIT)  # Python would stop a daemon thread wherever it is


class HeldSignals:
    """The signals that have arrived and have not yet had their effect."""

    def __init__(self) -> None:
        self._arrived: list[int] = []
        self._handlers: dict[int, Any] = {}
        self._pipes: dict[int, int] = {}

    def heed(self) -> None:
        """Run the program's own handlers now. Raises KeyboardInterrupt for a signal that is to end the process."""
        self._collect()
        while self._arrived:
            handler = self._handlers.get(self._arrived[0])
            if not callable(handler):
                raise KeyboardInterrupt
            handler(self._arrived.pop(0), None)

    def forget(self) -> None:
        """For an error that the user must get to see."""
        self._collect()
        self._arrived.clear()

    def _hold_in_main_thread(self, number: int, stack: ExitStack) -> None:
        handler = self._handlers[number] = signal.getsignal(number)
        if handler not in (None, signal.SIG_IGN):  # None is a handler outside Python, which could not be put back
            stack.callback(signal.signal, number, handler)
            signal.signal(number, lambda *_: self._arrived.append(number))

    def _hold_in_other_thread(self, number: int, stack: ExitStack) -> None:
        """Only faulthandler lets another thread catch a signal. It writes a traceback, which tells that one came.

        A handler in Python needs no holding: it runs in the main thread, and the program's end waits for this one.
        """
        if sys.platform != "win32" and signal.getsignal(number) == signal.SIG_DFL:
            ends = os.pipe()
            for end in ends:
                stack.callback(os.close, end)
                os.set_blocking(end, False)
            self._pipes[number] = ends[0]
            stack.callback(self._release, number)
            faulthandler.register(number, ends[1], all_threads=False)

    def _release(self, number: int) -> None:
        if sys.platform != "win32":
            faulthandler.unregister(number)
        self._collect()
        del self._pipes[number]

    def _collect(self) -> None:
        for number, pipe in self._pipes.items():
            with suppress(BlockingIOError):
                while os.read(pipe, 4096):
                    self._arrived.append(number)

    def _deliver(self) -> None:
        """Those that end the process come first, since a handler may raise."""
        for number in sorted(set(self._arrived), key=lambda number: callable(self._handlers.get(number))):
            signal.raise_signal(number)


@contextmanager
def held_signals() -> Iterator[HeldSignals]:
    """Each has its usual effect once the block has ended. One that is ignored, as under nohup, stays ignored."""
    held = HeldSignals()
    in_main_thread = threading.current_thread() is threading.main_thread()
    with _ONE_AT_A_TIME, ExitStack() as stack:
        stack.callback(held._deliver)
        for number in _ENDING:
            (held._hold_in_main_thread if in_main_thread else held._hold_in_other_thread)(number, stack)
        yield held
