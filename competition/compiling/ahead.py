"""Compiling the largest kernel on another core, while this process compiles the rest.

Numba compiles under one lock, so only another process can help. It leaves its work in the cache.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast

from numba import typeof
from numba.core import event

LONGEST_SECONDS = 300
SCRIPT = """
import importlib, pickle, sys
sys.path[:], module, name = pickle.load(sys.stdin.buffer)
getattr(importlib.import_module(module), name).compile(pickle.load(sys.stdin.buffer))
"""


def is_cached(kernel: Any) -> bool:
    return bool(kernel.signatures) or any(Path(kernel.stats.cache_path).glob(f"*{kernel.py_func.__qualname__}*.nbi"))


@contextmanager
def compiling_beside(kernel: Any, *arguments: Any) -> Iterator[Callable[[], None]]:
    """Gives the means to wait for it; else it is dropped. If it fails, the kernel's first call compiles it."""

    def wait() -> None:
        with event.trigger_event("numba:compile"), suppress(subprocess.TimeoutExpired):
            helper.wait(LONGEST_SECONDS)

    request = pickle.dumps((sys.path, kernel.py_func.__module__, kernel.py_func.__name__))
    quiet = subprocess.DEVNULL
    with subprocess.Popen([sys.executable, "-c", SCRIPT], stdin=subprocess.PIPE, stdout=quiet, stderr=quiet) as helper:
        try:
            with suppress(OSError), cast(IO[bytes], helper.stdin) as pipe:
                pipe.write(request + pickle.dumps(tuple(map(typeof, arguments))))
            yield wait
        finally:
            helper.kill()
