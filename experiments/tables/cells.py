"""Names and times as people write them."""

import re
import unicodedata
from collections.abc import Collection

from airlines.network.clock import DAY

Cell = str | float  # only a workbook holds numbers as numbers

HALF_WIDTH = {0xFF01 + i: 0x21 + i for i in range(94)}
CLOCK = re.compile(r"(\d{1,2})(?:[:h]([0-5]\d)(?::00(?:[.,]0+)?)?|([0-5]\d)(?:[.,]0+)?)?\s*(?:([ap])\.? ?m?\.?)?")
DAY_FRACTION = re.compile(r"0?[.,]\d+|\d[.,]?\d*e-\d+")
LOST_ZEROS = re.compile(r"(\d{1,2})(?:\.0+)?")
DATED = re.compile(r"(\d{4}-\d\d-\d\d|\d{1,2}[./]\d{1,2}[./]\d{4})[ T]+(.+)")
SPREADSHEET_EPOCH = re.compile("1899|1900|1904")


class BadCellError(Exception):
    def __init__(self, column: str, cell: Cell, cause: str, mend: str) -> None:
        super().__init__(cause)
        self.column, self.cell, self.cause, self.mend = column, cell, cause, mend


def read_label(cell: Cell) -> str:
    """A workbook holds the type 737 as the number 737.0."""
    return cell.strip("\0\x1a").strip() if isinstance(cell, str) else repr(cell).removesuffix(".0")


def same_name(first: object, second: object) -> bool:
    """Whatever the letter case and the kind of space, and however accents are stored."""
    return len({" ".join(unicodedata.normalize("NFC", str(name)).casefold().split()) for name in (first, second)}) == 1


def read_clock(text: str) -> int:
    """The minute of the day, from 0 to 1440."""
    plain = text.translate(HALF_WIDTH).strip().lower()
    minute = _fraction_minute(plain) if DAY_FRACTION.fullmatch(plain) else _clock_minute(plain)
    if minute is None or minute > DAY:
        raise ValueError(f"'{text[:60]}' is not a time of day. Write it as HH:MM, from 00:00 to 24:00")
    return minute


def _clock_minute(text: str) -> int | None:
    if not (match := CLOCK.fullmatch(text)):
        return None
    hour, minutes, half = int(match[1]), match[2] or match[3], match[4]
    if half:
        return (hour % 12 + 12 * (half == "p")) * 60 + int(minutes or 0) if 1 <= hour <= 12 else None
    return None if minutes is None and hour else hour * 60 + int(minutes or 0)  # a bare 6 may be 06:00 or 00:06


def _fraction_minute(text: str) -> int | None:
    """A spreadsheet keeps a time as a fraction of the day, and may show it rounded."""
    minute = float(text.replace(",", ".")) * DAY
    return round(minute) if abs(minute - round(minute)) < 0.1 else None


def read_times(cells: Collection[Cell]) -> dict[Cell, str]:
    """A column's distinct cells, with what only the whole column can tell made plain for `read_clock`."""
    texts = {cell: read_label(cell) for cell in cells}
    dated = {cell: match for cell, text in texts.items() if (match := DATED.fullmatch(text))}
    if len({match[1] for match in dated.values() if not SPREADSHEET_EPOCH.search(match[1])}) <= 1:
        texts |= {cell: match[2] for cell, match in dated.items()}
    if any(re.fullmatch(r"\d{3,4}(\.0+)?", text) for text in texts.values()):
        texts |= {cell: match[1].zfill(4) for cell, text in texts.items() if (match := LOST_ZEROS.fullmatch(text))}
    elif any(DAY_FRACTION.fullmatch(text) for text in texts.values()):
        texts |= {cell: "24:00" for cell, text in texts.items() if text in ("1", "1.0")}
    return texts
