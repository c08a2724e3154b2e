"""Decorators for compiled code. Kernels allocate nothing, so they run without reference counts or the GIL."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a function again for each literal or narrower integer that it is passed, so callers cast.
whole: Callable[[Any], int] = cast(Any, np.int64)
truth: Callable[[Any], bool] = cast(Any, np.bool_)

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Called from Python, and cached on disk."""
    # Numba notices edits only to the function's own file, so the cache is named after every kernel's source.
    function.__qualname__ += f"_{_source_digest()}"
    return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))


def inner(function: Function) -> Function:
    """Called from other kernels only."""
    return cast(Function, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Called from other kernels only, and too short to be worth a call."""
    return cast(Function, njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


@cache
def _source_digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    compiled = (source for source in sources if b"compiling.kernels import" in source or b"llvmlite" in source)
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:12]
