"""How far a long job has come, and how long is left."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

BAR_WIDTH = 20
LONGEST_SILENCE_SECONDS = 15.0
COMPILING = "Compiling"  # opens the solver's notice


class Bar(str):
    """A line of progress that the next one replaces, where the screen allows."""


class Step(str):
    """A line of progress that names the work which goes on until the next such line."""


class Countdown:
    """Tells a bar of finished runs, or of whatever `unit` names, with the time left."""

    def __init__(self, total: int, tell: Callable[[str], None], unit: str = "runs") -> None:
        self._total, self._tell, self._unit = total, tell, unit
        self._kept, self._done, self._began = 0, 0, 0.0

    def start(self, kept: int) -> None:
        """Start the clock, with this many runs kept from before."""
        self._kept, self._done, self._began = kept, kept, time.monotonic()
        self._show()

    def reach(self, done: int) -> None:
        """Show that this many runs, the kept ones among them, are finished."""
        if done > self._done:
            self._done = done
            self._show()

    def _show(self) -> None:
        filled = BAR_WIDTH * self._done // self._total
        line = f"[{'#' * filled:-<{BAR_WIDTH}}] {self._done:,}/{self._total:,} {self._unit}"
        self._tell(line if self._done == self._total else Bar(line + self._time_left()))

    def _time_left(self) -> str:
        """Kept runs took no time, so they do not count towards the pace."""
        if self._done == self._kept:
            return ""
        seconds = (time.monotonic() - self._began) / (self._done - self._kept) * (self._total - self._done)
        return f", about {_duration(seconds)} left"


def compiling_told_once(tell: Callable[[str], None]) -> Callable[[str], None]:
    """Give a `tell` that drops repeats of the notice of compiling, which each solve of a study gives afresh."""
    was_told = False

    def told(line: str) -> None:
        nonlocal was_told
        is_notice = line.startswith(COMPILING)
        if not (is_notice and was_told):
            tell(line)
        was_told |= is_notice

    return told


@contextmanager
def never_silent(
    tell: Callable[[str], None], seconds: float = LONGEST_SILENCE_SECONDS
) -> Iterator[Callable[[str], None]]:
    """Give a `tell` that repeats the latest `Step` with its time, whenever nothing else has been told for so long.

    Compiling tells nothing, and nor do games that are solved side by side in other processes.
    """
    began, ended = time.monotonic(), threading.Event()
    latest, work = began, "Still working"

    def told(line: str) -> None:
        nonlocal began, latest, work
        latest = time.monotonic()
        if isinstance(line, Step):
            began, work = latest, line
        tell(line)

    def watch() -> None:
        while not ended.wait(max(latest + seconds - time.monotonic(), 0)):
            if time.monotonic() >= latest + seconds:
                told(Bar(f"{work} ({_elapsed(time.monotonic() - began)} so far)"))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield told
    finally:
        ended.set()
        watcher.join()


def _elapsed(seconds: float) -> str:
    """Unlike an estimate, this keeps its seconds, so that no two lines read the same."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
