"""How kernels are compiled and cached. Kernels allocate nothing, so they run without reference counts or the GIL.

Set NUMBA_BOUNDSCHECK=1 to have every index in a kernel checked, those of SIMD loads and stores too.
"""

import hashlib
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import numpy as np
from numba import config, njit, typeof
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a function again for each literal or narrower integer that it is passed, so callers cast.
int64: Callable[[Any], int] = cast(Any, np.int64)
bool_: Callable[[Any], bool] = cast(Any, np.bool_)

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    # Numba notices edits only to the function's own file, so the cache is named after all that it may use.
    function.__qualname__ += f"_{_source_digest()}"
    return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))


def internal(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a function that only other kernels call, and that is too short to be worth a call."""
    return cast(Function, njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def spliced(function: Function) -> Function:
    """Compile a function as part of its one caller. Each level of calls would optimise all those below it again."""
    return cast(Function, njit(inline="always", **_OPTIONS)(function))


def everywhere(function: Function) -> Function:
    """Let a short function be called both from kernels and, uncompiled, from Python."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


@cache
def _source_digest() -> str:
    """Hash every file that a kernel can take code or a constant from.

    The import contracts keep those to this package and `airlines`.
    """
    kernels = Path(__file__).parents[1]
    digest = hashlib.sha256(repr(config.BOUNDSCHECK).encode())
    for package in (kernels, kernels.parents[1] / "airlines"):
        for path in sorted(package.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


LONGEST_SECONDS = 300
SCRIPT = """
import importlib, pickle, sys
sys.path[:], module, name = pickle.load(sys.stdin.buffer)
getattr(importlib.import_module(module), name).compile(pickle.load(sys.stdin.buffer))
"""


def is_cached(kernel: Any) -> bool:
    """Say whether a kernel can run without being compiled first."""
    return bool(kernel.signatures) or any(Path(kernel.stats.cache_path).glob(f"*{kernel.py_func.__qualname__}*.nbi"))


@contextmanager
def compiling_beside(kernel: Any, *arguments: Any) -> Iterator[Callable[[], None]]:
    """Compile a kernel for these arguments in another process, while this one compiles the rest.

    Numba compiles under one lock, so only another process can help. It leaves its work in the cache. This yields a
    function that waits for it; leaving the block stops it. If it fails, the kernel's first call compiles it.
    """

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
