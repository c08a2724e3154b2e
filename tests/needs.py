"""Where the tests' inputs are, and what to do when an optional one is absent."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
SHARED = Path(os.environ.get("HUBWAVE_SHARED", ROOT.parent / "shared"))


def absent(reason):
    """Skip for a user, and fail in CI, which must have everything."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared(name):
    if not (SHARED / name).exists():
        absent(f"{name} is public data that the repository does not hold; set HUBWAVE_SHARED to its folder")
    return SHARED / name


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or absent(f"{names[0]} is not installed")
