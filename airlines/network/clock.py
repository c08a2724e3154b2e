"""The repeating day, in whole minutes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from airlines.arrays import Array

DAY = 1440
MINUTES = np.arange(DAY)


def clock(minute: int) -> str:
    """A minute of the day as HH:MM."""
    return "{:02d}:{:02d}".format(*divmod(int(minute) % DAY, 60))


def minutes_apart(first: Any, second: Any) -> Array:
    """The shorter way round the clock."""
    ahead = np.mod(first - second, DAY)
    return np.minimum(ahead, DAY - ahead)


@dataclass(frozen=True)
class Window:
    """A stretch of the day, which may run past midnight."""

    start: int
    length: int

    def includes(self, minute: Any) -> Array:
        """Both ends count, as in opening hours and waves."""
        return np.mod(minute - self.start, DAY) <= self.length

    def holds(self, minute: Any) -> Array:
        """The end belongs to the next window, as in slots and capacity blocks."""
        return np.mod(minute - self.start, DAY) < self.length

    def __str__(self) -> str:
        end = self.start + self.length
        return f"{clock(self.start)}-{'24:00' if end == DAY else clock(end)}"


ALL_DAY = Window(0, DAY)
