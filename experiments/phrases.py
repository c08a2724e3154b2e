"""Numbers and lists as they stand in a sentence."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import pandas as pd

WIDTH = 110  # of the reports of import and calibration, in letters
ROUNDING = 1e-9  # a gap, or its share of revenue, that counts as none
GENEROUS_WORTH = (
    "An answer's worth is a generous figure, since its hidden cost is the least that explains today's timetable. Read "
    "the answer as an incentive and a direction, not as a forecast of each flight."
)


_CURRENCY: ContextVar[str | None] = ContextVar("currency", default=None)


class TableNote(str):
    """A finding that only explains the table beneath it, and so belongs in a paper's caption."""


@contextmanager
def in_currency(code: str | None) -> Iterator[None]:
    """Have all money that is worded in this block name a currency. `runs.reading` does so for a run's own."""
    token = _CURRENCY.set(code)
    try:
        yield
    finally:
        _CURRENCY.reset(token)


def currency() -> str | None:
    """Give the code of the currency that money is being worded in, if there is one."""
    return _CURRENCY.get()


def with_currency(number: str) -> str:
    """Put the currency, if there is one, after an amount that is written already."""
    return f"{number} {currency()}" if currency() else number


def money(amount: float, signed: bool = False) -> str:
    """Show an amount of money, as `quantity` does, with its currency."""
    return with_currency(quantity(amount, signed))


def without_rounding(amount: float) -> float:
    """Hide the rounding of a sum of money that should be 0."""
    return round(amount, 6) + 0.0


def signed_money(amount: float) -> str:
    """Show a change in money with its sign, and as 0 where it is only rounding."""
    return money(without_rounding(amount), signed=True)


def gap_money(gap: float) -> str:
    """Write a gap, as 0 where it is only rounding."""
    return money(gap if gap > ROUNDING else 0)


def quantity(amount: float, signed: bool = False) -> str:
    """Show whole units, or four figures for the small amounts of textbook games."""
    sign = "+" if signed and amount else ""
    small = 0 < abs(amount) < 100
    return format(amount + 0.0, f"{sign}.4g" if small else f"{sign},.0f")


def percent(share: float) -> str:
    """Show a share as a whole percentage, or to two figures where it is small."""
    return f"{100 * share:.0f}%" if abs(share) >= 0.1 else f"{100 * share:.2g}%"


def listed(names: Iterable[str], joint: str = "and") -> str:
    """Join names as in 'A, B and C'."""
    *most, last = list(names) or ["none"]
    return f"{', '.join(most)} {joint} {last}" if most else last


def first_few(names: Iterable[object], most: int = 8) -> str:
    """Join the first few of a list for a message, and count the rest."""
    listed = [str(name) for name in names]
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")


def bullets(title: str, items: Sequence[str]) -> list[str]:
    """Return the lines of a titled, wrapped list, or none if it has no items."""
    wrapper = textwrap.TextWrapper(WIDTH, "  - ", "    ", break_long_words=False, break_on_hyphens=False)
    return ["", title, *map(wrapper.fill, items)] if items else []


def capitalised(words: str) -> str:
    """Raise the first letter, and leave the rest as they are, since they may hold a code or a name."""
    return words[:1].upper() + words[1:]


def counted(count: int, noun: str, plural: str = "") -> str:
    """Put a count before its noun, as in '1 flight' and '2 flights'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def not_settled(statuses: Mapping[str, str], noun: str) -> list[str]:
    """Give the warning that opens a study whose parts, given by name, did not all reach a pure equilibrium."""
    if not statuses:
        return []
    named = [f"{folder} ({status})" for folder, status in statuses.items()]
    shown = listed(named if len(named) < 6 else [*named[:4], f"{len(named) - 4} more"])
    return [
        f"Warning: {counted(len(named), noun)} did not settle in a pure equilibrium: {shown}. "
        "What follows uses the profiles of least gap there, and is approximate."
    ]


def aligned(table: pd.DataFrame) -> str:
    """Lay out a table of text for the terminal."""
    return str(table.to_string(index=False))
