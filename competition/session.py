"""What one solve shares: its threads, its stream of seeds, and the reason to stop early."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from competition.settings import Settings

Item = TypeVar("Item")
Done = TypeVar("Done")


class Session:
    def __init__(self, settings: Settings, stream: int = 0) -> None:
        self.settings = settings
        self.random = np.random.default_rng([settings.seed, settings.start_number, stream])
        self.interrupted = False
        self._began = time.monotonic()

    def restart_clock(self) -> None:
        self._began = time.monotonic()

    @property
    def stopped(self) -> str:
        """Why searches must wind up now; empty while they may go on."""
        if self.interrupted:
            return "it was interrupted"
        limit = self.settings.time_limit
        return f"the time limit of {limit:g} s was reached" if limit and time.monotonic() - self._began > limit else ""

    def new_seed(self) -> int:
        """Drawn on the main thread only, so that no result depends on the number of threads."""
        return int(self.random.integers(2**62))

    def map(self, work: Callable[[Item], Done], items: Sequence[Item]) -> list[Done]:
        if self.settings.threads < 2 or len(items) < 2:
            return [work(item) for item in items]
        with ThreadPoolExecutor(self.settings.threads) as pool:
            return list(pool.map(work, items))

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C winds the searches up, and the second stops at once."""

        def wind_up(*_: Any) -> None:
            signal.signal(signal.SIGINT, before)
            self.interrupted = True
            self.settings.progress("Interrupted: keeping the best profile so far. Press Ctrl-C again to drop it.")

        before = signal.getsignal(signal.SIGINT)
        ours = threading.current_thread() is threading.main_thread() and before is signal.default_int_handler
        if ours:
            signal.signal(signal.SIGINT, wind_up)
        try:
            yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, before)
