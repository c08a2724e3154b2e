"""The array type that every floor uses."""

from typing import Any

import numpy.typing as npt

Array = npt.NDArray[Any]
