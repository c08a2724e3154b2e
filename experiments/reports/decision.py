"""A decision page, free of markup. All its strings are plain text, which the template and the script escape."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

Tone = Literal["gain", "loss", "unclear"]


class Line(NamedTuple):
    """A row of a card's table."""

    label: str
    cells: Sequence[str]
    style: Literal["plain", "main", "aside"] = "plain"  # an aside is context, and no part of the result


class Figures(NamedTuple):
    """A small table on a card. The first of its headings stands over the labels."""

    header: Sequence[str]
    lines: Sequence[Line]
    kind: str = "figures"


class Text(NamedTuple):
    """A short paragraph on a card."""

    words: str
    kind: Literal["lead", "plain", "note", "warning", "item"] = "plain"


class Card(NamedTuple):
    """One of the questions that the first screen answers."""

    name: str  # its anchor in the page
    title: str
    blocks: Sequence[Text | Figures]
    more: tuple[str, str] | None = None  # the anchor and the words of a link to the detail


class Decision(NamedTuple):
    """The first screen of a page, the detail behind it, and the data that its script draws."""

    verdict: str  # what to do
    advice: str  # why
    tone: Tone
    cards: Sequence[Card]
    details: Mapping[str, Card]  # by name: those that stand below the first screen, beside their charts
    data: Mapping[str, Any]  # for `templates/explorer.js`, as JSON
    sureness: str = ""  # how sure the verdict is
