"""Sizes past which input is refused at once. All lie well above real use."""

YAML_BYTES = 5_000_000
YAML_DEPTH = 40
YAML_VALUES = 2_000_000  # with every alias expanded
EXTENDS_DEPTH = 20
TABLE_BYTES = 200_000_000
TABLE_ROWS = 1_000_000
LINE_CHARACTERS = 1_000_000
WORKBOOK_BYTES = 400_000_000  # unpacked
WORKBOOK_CELLS = 20_000_000  # of one sheet, from A1 to its last row and column
ARCHIVE_MEMBERS = 1_000
IMPORT_BYTES = 50_000_000_000  # of one file, unpacked
IMPORT_ROWS = 200_000_000  # of one file
IMPORT_FLIGHTS = 500_000  # of the day, every carrier's
AIRPORTS = 3_000
MARKETS = 500_000  # rows
FLIGHTS = 20_000  # of one carrier
CARRIERS = 32
SEGMENTS = 12
AIRCRAFT_TYPES = 32
AIRCRAFT = 5_000  # of one type in one fleet
WAVE_GAME_CELLS = 1_000
EFFORT = 1_000
SWEEP_RUNS = 10_000
RANGE_VALUES = 10_000
LARGEST_NUMBER = 1e15
