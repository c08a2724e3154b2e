"""Sizes past which input is refused at once. All lie well above real use."""

YAML_BYTES = 20_000_000
YAML_DEPTH = 40
YAML_VALUES = 2_000_000  # with every alias expanded
EXTENDS_DEPTH = 20
TABLE_BYTES = 200_000_000
TABLE_ROWS = 1_000_000
AIRPORTS = 3_000
MARKETS = 500_000  # rows
FLIGHTS = 20_000  # of one carrier
CARRIERS = 32
SEGMENTS = 12
AIRCRAFT_TYPES = 32
AIRCRAFT = 5_000  # of one type in one fleet
RANGE_VALUES = 10_000
LARGEST_NUMBER = 1e15
