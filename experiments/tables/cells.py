"""Times as people write them."""

import re

from airlines.network.clock import DAY


def read_clock(text: str) -> int:
    """The minute of the day, from 0 to 1440."""
    match = re.fullmatch(r"(\d{1,2}):([0-5]\d)", text.strip())
    if not match or (minute := int(match[1]) * 60 + int(match[2])) > DAY:
        raise ValueError(f"'{text}' is not a time of day. Write it as HH:MM, from 00:00 to 24:00")
    return minute
