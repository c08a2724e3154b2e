"""What one solve shares: its threads, its stream of seeds, and the reason to stop early."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numba.core import event
from threadpoolctl import ThreadpoolController

from competition.settings import Settings

Item = TypeVar("Item")
Done = TypeVar("Done")


@cache
def _blas() -> ThreadpoolController:
    """Find the BLAS libraries. The matrices here are small: their threads would only spin, and could change a last
    digit.
    """
    return ThreadpoolController()


class _Compiling(event.Listener):
    """This times Numba's compiling, and announces it once. A kernel's callees are compiled within its own event."""

    def __init__(self, progress: Callable[[str], None]) -> None:
        self.seconds, self._progress = 0.0, progress
        self._open: list[float] = []

    def on_start(self, _: Any) -> None:
        if not self.seconds and not self._open:
            self._progress("Compiling the search. This is done once, and takes a minute or two.")
        self._open.append(time.monotonic())

    def on_end(self, _: Any) -> None:
        began = self._open.pop() if self._open else time.monotonic()
        self.seconds += 0.0 if self._open else time.monotonic() - began


class Session:
    """This holds the threads, random numbers and clock that all searches of one solve share."""

    def __init__(self, settings: Settings, stream: int = 0) -> None:
        self.settings, self.tuning = settings, settings.tuning
        self.random = np.random.default_rng([settings.seed, settings.start_number, stream])
        self.interrupted = False
        self._began, self._compiling = time.monotonic(), _Compiling(settings.progress)

    @property
    def stopped(self) -> str:
        """Why searches must wind up now; empty while they may go on."""
        if self.interrupted:
            return "it was interrupted"
        limit, spent = self.settings.time_limit, time.monotonic() - self._began - self._compiling.seconds
        return f"the time limit of {limit:g} s was reached" if limit and spent > limit else ""

    def new_seed(self) -> int:
        """Draw a seed. Call it on the main thread only, so that no result depends on the number of threads."""
        return int(self.random.integers(2**62))

    def map(self, work: Callable[[Item], Done], items: Sequence[Item]) -> list[Done]:
        """Do the work for each item, on the session's threads, and return the results in order."""
        if self.settings.threads < 2 or len(items) < 2:
            return [work(item) for item in items]
        with ThreadPoolExecutor(self.settings.threads) as pool:
            return list(pool.map(work, items))

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Within this block the first Ctrl-C winds the searches up, and the second stops at once.

        Compiling stops the clock, and BLAS has one thread. All three are undone on leaving.
        """

        def wind_up(*_: Any) -> None:
            signal.signal(signal.SIGINT, before)
            self.interrupted = True
            self.settings.progress("Interrupted: keeping the best profile so far. Press Ctrl-C again to drop it.")

        before = signal.getsignal(signal.SIGINT)
        ours = threading.current_thread() is threading.main_thread() and before is signal.default_int_handler
        if ours:
            signal.signal(signal.SIGINT, wind_up)
        try:
            with event.install_listener("numba:compile", self._compiling), _blas().limit(limits=1):
                yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, before)
