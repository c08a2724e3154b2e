"""Calls spread over this machine's cores."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar, cast

from joblib.externals.loky import get_reusable_executor

from experiments.pools.losses import LostWorkError

Done = TypeVar("Done")

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
IDLE_SECONDS = 300  # a study's next stage reuses the processes, with their kernels loaded


def results(calls: Sequence[Callable[[], Done]], jobs: int) -> Iterator[tuple[int, Done]]:
    """Each call's position and result, as they finish."""
    waiting, lost = dict(enumerate(calls)), []
    while waiting:  # each pass settles at least one call
        yield from _until_a_death(waiting, list(waiting), jobs)
        if waiting:
            # A death breaks the whole pool and names no culprit, so the oldest call is tried alone.
            suspect = min(waiting)
            yield from _until_a_death(waiting, [suspect], jobs)
            if waiting.pop(suspect, None):
                lost.append(suspect)
    if lost:
        raise LostWorkError(lost)


def _until_a_death(
    waiting: dict[int, Callable[[], Done]], positions: list[int], jobs: int
) -> Iterator[tuple[int, Done]]:
    pool = get_reusable_executor(
        jobs, timeout=IDLE_SECONDS, env=ONE_THREAD, initializer=_end_with_parent, initargs=(os.getpid(),)
    )
    try:
        futures = {cast(Executor, pool).submit(waiting[position]): position for position in positions}
        for future in as_completed(futures):
            position, done = futures.pop(future), future.result()
            del waiting[position]
            yield position, done
    except BaseException as error:
        pool.shutdown(kill_workers=True)
        if not isinstance(error, BrokenProcessPool):
            raise


def _end_with_parent(parent: int) -> None:
    """A killed command must not leave its workers solving."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
