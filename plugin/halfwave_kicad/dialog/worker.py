"""Work off the interface's thread, of which only the newest result is ever delivered."""

from __future__ import annotations

import threading
from collections.abc import Generator
from contextlib import closing
from functools import partial
from typing import Any, Callable, TypeVar

from halfwave._model.notices import Progress

T = TypeVar("T")
Post = Callable[[Callable[[], None]], None]
"""Has a function called soon on the interface's thread."""


class Cancelled(BaseException):
    """Raised inside a job by its progress function. Not an Exception, so that no solver's fallback swallows it."""


class Worker:
    """Runs one job at a time. Starting a job cancels the one before, whose outcome is then never seen.

    Its methods are for the interface's thread, and that is where its callbacks run. Whether an outcome is still
    wanted is decided there too, at the moment of delivery, so no change of mind can slip in between.
    """

    def __init__(self, post: Post) -> None:
        self._post = post
        self._wanted: object | None = None
        self._thread: threading.Thread | None = None

    @property
    def busy(self) -> bool:
        return self._wanted is not None

    def start(
        self,
        work: Callable[[Progress], T],
        done: Callable[[T], None],
        failed: Callable[[Exception], None],
        progressed: Progress | None = None,
    ) -> None:
        ticket = self._wanted = object()
        before = self._thread
        reported: list[tuple[float, str]] = []

        def deliver(callback: Callable[..., None], *values: Any, last: bool = True) -> None:
            def arrive() -> None:
                if self._wanted is ticket:
                    if last:
                        self._wanted = None
                    callback(*values)

            if self._wanted is ticket:
                self._post(arrive)

        def progress(share: float, text: str) -> None:
            if self._wanted is not ticket:
                raise Cancelled
            if progressed and (share, text) not in reported:
                reported[:] = [(share, text)]
                deliver(progressed, share, text, last=False)

        def run() -> None:
            if before:
                before.join()  # two solves at once would double the memory and halve the speed
            try:
                if self._wanted is ticket:
                    deliver(done, work(progress))
            except Cancelled:
                pass
            except Exception as error:
                deliver(failed, error)

        self._thread = threading.Thread(target=run, name="halfwave worker", daemon=True)
        self._thread.start()

    def stream(
        self,
        work: Callable[[Progress], Generator[T, None, None]],
        each: Callable[[T], None],
        done: Callable[[], None],
        failed: Callable[[Exception], None],
    ) -> None:
        """A job whose results come one by one. Its generator is closed however it ends."""

        def arrive(item: T) -> None:
            if self._wanted is ticket:
                each(item)

        def drain(progress: Progress) -> None:
            with closing(work(progress)) as items:
                for item in items:
                    progress(0, "")
                    self._post(partial(arrive, item))

        self.start(drain, lambda _: done(), failed)
        ticket = self._wanted

    def cancel(self) -> None:
        """Takes effect at once; the job itself stops when it next reports progress."""
        self._wanted = None

    def join(self, timeout: float | None = None) -> None:
        """Wait for the thread, so that the interpreter does not end under a running LAPACK call."""
        if self._thread:
            self._thread.join(timeout)
