"""Numbers and lists as they stand in a sentence."""

from collections.abc import Iterable

import pandas as pd


def money(amount: float, signed: bool = False) -> str:
    """Whole units, or four figures for the small amounts of textbook games."""
    sign = "+" if signed and amount else ""
    small = 0 < abs(amount) < 100
    return format(amount + 0.0, f"{sign}.4g" if small else f"{sign},.0f")


def percent(share: float) -> str:
    return f"{100 * share:.0f}%" if abs(share) >= 0.1 else f"{100 * share:.2g}%"


def listed(names: Iterable[str], joint: str = "and") -> str:
    *most, last = list(names) or ["none"]
    return f"{', '.join(most)} {joint} {last}" if most else last


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def aligned(table: pd.DataFrame) -> str:
    """A table of text for the terminal."""
    return str(table.to_string(index=False))
