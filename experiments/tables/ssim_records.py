"""The fixed-width records of IATA's Standard Schedules Information Manual, chapter 7."""

import datetime
from collections.abc import Mapping

WIDTH = 200
TITLE = "AIRLINE STANDARD SCHEDULE DATA SET"
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
OPEN_DATE = "00XXX00"
FIRST_YEAR = 1980  # of the hundred that two digits can tell apart
SURFACE_EQUIPMENT = {"BUS", "TRN", "TRS", "LMO", "LCH", "RFS", "HOV"}
DATA_LETTERS = 155
CREATOR = "HUBWAVE"
# Data elements from 900 are for a sender's own use. Ours hold the names that do not fit three characters.
AIRCRAFT_NAME, CARRIER_NAME = "900", "901"

Layout = Mapping[str, tuple[int, int]]  # each field's first and last byte, counted from 1 as the manual does

HEADER: Layout = {"title": (2, 35), "data_set": (192, 194)}
CARRIER: Layout = {
    "time_mode": (2, 2),
    "airline": (3, 5),
    "first_day": (15, 21),
    "last_day": (22, 28),
    "created": (29, 35),
    "status": (72, 72),
    "creator": (73, 107),
    "creation_time": (191, 194),
}
FLIGHT: Layout = {
    "suffix": (2, 2),
    "airline": (3, 5),
    "number": (6, 9),
    "variation": (10, 11),
    "leg": (12, 13),
    "service": (14, 14),
}
LEG: Layout = {
    **FLIGHT,
    "first_day": (15, 21),
    "last_day": (22, 28),
    "weekdays": (29, 35),
    "every_weeks": (36, 36),
    "origin": (37, 39),
    "passenger_departure": (40, 43),
    "departure": (44, 47),
    "origin_offset": (48, 52),
    "destination": (55, 57),
    "arrival": (58, 61),
    "passenger_arrival": (62, 65),
    "destination_offset": (66, 70),
    "equipment": (73, 75),
    "owner": (129, 131),
    "disclosure": (149, 149),
    "configuration": (173, 192),
    "departure_day": (193, 193),
    "arrival_day": (194, 194),
}
SEGMENT: Layout = {
    **FLIGHT,
    "points": (29, 30),
    "element": (31, 33),
    "origin": (34, 36),
    "destination": (37, 39),
    "data": (40, 194),
}
TRAILER: Layout = {"airline": (3, 5), "previous_serial": (188, 193), "continuation": (194, 194)}


def read_fields(record: str, layout: Layout) -> dict[str, str]:
    return {name: record[first - 1 : last].strip() for name, (first, last) in layout.items()}


def write_record(kind: int, layout: Layout, fields: Mapping[str, str], serial: int) -> str:
    letters = list(str(kind).ljust(WIDTH - 6))
    for name, text in fields.items():
        first, last = layout[name]
        letters[first - 1 : last] = text.ljust(last - first + 1)[: last - first + 1]
    return f"{''.join(letters)}{serial:06d}"


def read_date(text: str) -> datetime.date:
    year = FIRST_YEAR + (int(text[5:7]) - FIRST_YEAR) % 100
    return datetime.date(year, MONTHS.index(text[2:5].upper()) + 1, int(text[:2]))


def write_date(day: datetime.date) -> str:
    return f"{day.day:02d}{MONTHS[day.month - 1]}{day.year % 100:02d}"
