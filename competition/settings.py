"""How hard to search, and for how long."""

from collections.abc import Callable
from dataclasses import dataclass


def silent(message: str) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True)
class Settings:
    tolerance: float = 0.001  # of revenue
    seed: int = 0
    time_limit: float | None = None  # seconds
    effort: float = 1.0
    max_rounds: int = 40
    max_timetables: int = 3_000_000
    mixed: bool = True
    start_number: int = 0  # above 0, carriers start from random timetables and move in a random order
    threads: int = 1  # changes no result
    progress: Callable[[str], None] = silent

    def allowed_gap(self, revenue: float) -> float:
        return self.tolerance * max(revenue, 1.0)
