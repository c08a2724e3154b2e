"""Telling each file's kind from its content, and refusing a file in terms that fit it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from experiments import limits
from experiments.data.importers import airports, flight_tables, pairs, seats, ssim, traffic
from experiments.data.importers.log import ImportLog
from experiments.errors import InputError, Problem, refuse, suggestion
from experiments.phrases import first_few
from experiments.scenario.schema.sources import US_BTS, US_DOT
from experiments.tables.headers import Column, Table, best_table, find_table, heading_key
from experiments.tables.sheets import Sheet, sheets_of
from experiments.tables.sources import HEAD_BYTES, Source, sources
from experiments.tables.workbooks import hidden_sheets

SSIM, FLIGHTS, T100, DB1B, DB1C = "SSIM schedule", "flight table", "T-100 segments", "DB1B Market", "DB1C Market"
AIRFARE, AIRPORTS, PAIRS = "Consumer Airfare Report", "airport table", "airport-pair table"

Named = Mapping[str, Sequence[str]]  # the headings that the user gives for a column, by its name


class Layout(NamedTuple):
    """The columns of one kind of table."""

    kind: str
    columns: Sequence[Column]
    marks: Collection[str] = ()  # of a government's file: headings that no other kind has, as keys


TICKET_MARKS = {"itinid", "mktid", "airportgroup", "mktcoupons", "marketcoupons"}
MASTER_COORDINATE_MARKS = {"airportseqid", "airportislatest"}
# The most particular first, since a DB1B file, say, is also a table of pairs.
LAYOUTS = [
    Layout(T100, seats.COLUMNS, {"departuresperformed", "departuresscheduled", "ramptoramp", "payload"}),
    Layout(FLIGHTS, flight_tables.COLUMNS),
    Layout(DB1C, traffic.DB1C_COLUMNS, {"mktamount", "mkttax", "rpmonth", "schflmonth"}),
    Layout(
        DB1B, traffic.DB1B_COLUMNS, {"mktfare", "marketfare", "tkcarrier", "ticketcarrier", "bulkfare", *TICKET_MARKS}
    ),
    Layout(AIRFARE, traffic.AIRFARE_COLUMNS, {"citymarketid1", "citymarketid2"}),
    *(Layout(PAIRS, columns) for columns in pairs.LAYOUTS),
    *(Layout(AIRPORTS, columns) for columns in airports.LAYOUTS),
]
HALVES = [Layout(PAIRS, columns) for columns in pairs.HALF_LAYOUTS]
# Downloads that are easily taken for the ones that are read: headings that give each away, and what to fetch instead.
NEIGHBOURS = [
    ({"itinfare"}, "DB1B Ticket", "DB1B Market"),
    ({"itinid", "seqnum"}, "DB1B Coupon", "DB1B Market"),
    ({"totalamount", "roundtrip"}, "DB1C Ticket", "DB1C Market"),
    (
        {"passengers", "freight", "mail"},
        "T-100 Market, with no seats or fares",
        "T-100 Segment, or DB1B or DB1C Market",
    ),
]


@dataclass
class Inputs:
    """The user's files, sorted by kind."""

    schedules: list[Source] = field(default_factory=list)
    tables: list[tuple[str, Table]] = field(default_factory=list)
    empty_timetables: list[str] = field(default_factory=list)

    @property
    def timetables(self) -> list[Source | Table]:
        return [*self.schedules, *self.of(FLIGHTS)]

    def of(self, kind: str) -> list[Table]:
        """List the tables of one kind."""
        return [table for its_kind, table in self.tables if its_kind == kind]


def read_named(columns: Mapping[str, str | Sequence[str]] | None) -> Named:
    """Check the option that names columns. One name may have a heading in each of several files."""
    named = {
        name.strip().lower(): [given] if isinstance(given, str) else list(given)
        for name, given in (columns or {}).items()
    }
    known = dict.fromkeys(column.name for layout in LAYOUTS for column in layout.columns)
    refuse(
        Problem("--column", f"'{name}' is given no heading", f"Write {name}=HEADING")
        if name in known
        else Problem("--column", f"'{name}' is not a column that is read", suggestion(name, known))
        for name, headings in named.items()
        if name not in known or not all(map(heading_key, headings))
    )
    return named


def sort_files(paths: Sequence[Path], named: Named, log: ImportLog) -> Inputs:
    """Tell the kind of each file, archive member and sheet, refusing those of none and a set with no timetable."""
    inputs, problems, seen = Inputs(), list[Problem](), set[bytes]()
    for path in dict.fromkeys(paths):
        try:
            members = sources(path, limits.IMPORT_BYTES)
            unknown = list(_sort_members(members, named, inputs, log, seen))
        except InputError as error:
            problems += error.problems
            continue
        if len(unknown) == len(members):
            problems += unknown
        else:
            _note_unread(unknown, log)
    refuse(problems)
    if not inputs.timetables:
        refuse(
            Problem(name, "has a header and no rows", "Download or save it again") for name in inputs.empty_timetables
        )
        found = "; ".join(f"{name} is read as: {kind}" for name, kind in log.kinds.items())
        hint = (
            f"Add an SSIM file, a BTS On-Time file, or a table of carrier, origin, destination and departure ({found})"
        )
        raise InputError(Problem("import", "none of the files is a timetable", hint))
    for name in inputs.empty_timetables:
        log.warn(f"The timetable {name} has a header and no rows.")
    _check_named([table for _, table in inputs.tables], named, log)
    return inputs


def _note_unread(problems: Sequence[Problem], log: ImportLog) -> None:
    """A part of an archive or a workbook is most often its own documentation, unless it is nearly of a kind."""
    for problem in problems:
        note = log.assume if problem.cause.startswith(("is of no kind", "is empty")) else log.warn
        note(f"Not read: {problem.place} {problem.cause}.")


def _check_named(tables: Sequence[Table], named: Named, log: ImportLog) -> None:
    for name, headings in named.items():
        used = [heading_key(table.heading(name)) for table in tables if table.has(name)]
        for heading in (heading for heading in headings if heading_key(heading) not in used):
            if used:  # it would be read from a column that the user did not mean
                hint = suggestion(heading, (each for table in tables for each in table.headings if each))
                raise InputError(Problem(f"--column {name}={heading}", f"no table has a column '{heading}'", hint))
            log.warn(f"--column {name}={heading} is unused: no table that has a `{name}` has that heading.")


def _sort_members(
    members: list[Source], named: Named, inputs: Inputs, log: ImportLog, seen: set[bytes]
) -> Iterator[Problem]:
    for source in members:
        if source.head in seen:
            alike = "starts with the same megabyte" if len(source.head) == HEAD_BYTES else "is the same"
            log.warn(f"{source.name} {alike} as an earlier file, and is not read again.")
            continue
        try:
            _add(source, named, inputs, log)
            seen.add(source.head)
        except InputError as error:
            if not source.in_archive:
                raise
            yield error.problems[0]


def _add(source: Source, named: Named, inputs: Inputs, log: ImportLog) -> None:
    if not source.is_workbook and not source.is_parquet and ssim.is_ssim(source):
        inputs.schedules.append(source)
        log.kinds[source.name] = SSIM
        return
    sheets = [airports.with_openflights_header(sheet) for sheet in sheets_of(source)]
    groups = [[sheet] for sheet in sheets if any(any(row) for _, row in sheet.top)] if source.is_workbook else [sheets]
    found = [_recognise(group, named) for group in groups or [sheets]]
    unknown = [each for each in found if isinstance(each, Problem)]
    if len(unknown) == len(found):
        raise InputError(min(unknown, key=lambda problem: problem.cause.startswith("is of no kind")))
    _note_unread(unknown, log)
    if source.is_workbook and (hidden := hidden_sheets(source)):
        log.assume(f"Not read: the hidden sheets of {source.name} ({first_few(hidden)}).")
    for kind, table in (each for each in found if not isinstance(each, Problem)):
        if kind == FLIGHTS and not any(any(row) for line, row in table.sheet.rows() if line > table.line):
            inputs.empty_timetables.append(table.sheet.name)
            continue
        inputs.tables.append((kind, table))
        log.kinds[table.sheet.name] = kind
        if publisher := _publisher(kind, table):
            log.publishers[table.sheet.name] = publisher
        is_own = kind == PAIRS or (kind == FLIGHTS and not flight_tables.is_bts(table))
        log.note_unread(table, (pairs.MATTERS if kind == PAIRS else flight_tables.MATTERS) if is_own else {})


def _publisher(kind: str, table: Table) -> str:
    """A timetable or a table of airports may be anyone's, so only the Bureau's own headings tell."""
    keys = set(map(heading_key, table.headings))
    if kind in (T100, DB1B, DB1C) or (kind == FLIGHTS and flight_tables.is_bts(table)):
        return US_BTS
    if kind == AIRPORTS and keys & MASTER_COORDINATE_MARKS:
        return US_BTS
    return US_DOT if kind == AIRFARE else ""


def _recognise(sheets: Sequence[Sheet], named: Named) -> tuple[str, Table] | Problem:
    tried = []
    for layout in LAYOUTS:
        table = _fitted(sheets, layout, named)
        if not table.missing:
            return layout.kind, table
        tried.append((layout, table))
    if matrix := next(filter(None, map(pairs.as_matrix, sheets)), None):
        return PAIRS, matrix
    if problem := _of_a_known_download(tried):
        return problem
    # A timetable that lacks a column may still have a fare, and a table of pairs a carrier.
    is_timetable = any(layout.kind == FLIGHTS and table.has("departure", "arrival") for layout, table in tried)
    for layout in () if is_timetable else HALVES:
        if not (table := _fitted(sheets, layout, named)).missing:
            return PAIRS, table
    return _of_no_kind(tried)


def _fitted(sheets: Sequence[Sheet], layout: Layout, named: Named) -> Table:
    """The user's headings come first, but do not make a government's file of a table that has none of its marks."""
    taken = {heading_key(heading) for headings in named.values() for heading in headings}
    columns = [
        column._replace(aliases=(*named.get(column.name, ()), *(key for key in column.keys if key not in taken)))
        for column in sorted(layout.columns, key=lambda column: column.name not in named)
    ]
    table = best_table(sheets, columns)
    if layout.marks and not _is_marked(layout, table) and not (layout.kind == T100 and "departures" in named):
        columns = list(layout.columns)
        table = best_table(sheets, columns)
    if not table.missing:
        table = find_table(sheets, columns)
    return flight_tables.settled(table, named) if layout.kind == FLIGHTS else table


def _is_marked(layout: Layout, table: Table) -> bool:
    return any(heading_key(heading) in layout.marks for heading in table.headings)


def _of_a_known_download(tried: list[tuple[Layout, Table]]) -> Problem | None:
    table = max((table for _, table in tried), key=lambda table: len(table.positions))
    keys = set(map(heading_key, table.headings))
    for marks, what, wanted in NEIGHBOURS:
        if marks <= keys and "seats" not in keys and "departuresperformed" not in keys:
            return Problem(table.sheet.name, f"is {what}, which is not read", f"Download {wanted}")
    for layout, table in tried:
        if _is_marked(layout, table) or (layout.kind == FLIGHTS and flight_tables.is_bts(table)):
            fields = {column.name: (column.aliases or [column.name])[0] for column in layout.columns}
            fields |= flight_tables.BTS_FIELDS if layout.kind == FLIGHTS else {}
            kind = "BTS On-Time" if layout.kind == FLIGHTS else layout.kind
            cause = f"is {kind}, but has no column {', '.join(fields[column.name] for column in table.missing)}"
            hint = f"Download it again with that field, or name it with --column {table.missing[0].name}=HEADING"
            return Problem(table.sheet.place(table.line), cause, hint)
    return None


def _of_no_kind(tried: list[tuple[Layout, Table]]) -> Problem:
    own = [(layout, table) for layout, table in tried if not layout.marks]
    layout, table = max(
        own,
        key=lambda each: (sum(c.required for c in each[1].positions) - len(each[1].missing), len(each[1].positions)),
    )
    others = f" Its other headings: {first_few((heading[:30] for heading in table.unread), 12)}" if table.unread else ""
    if len(table.positions) < 2:
        hint = (
            "Give a timetable (SSIM, BTS On-Time or a table), traffic (DB1B or DB1C Market, Airfare Table 1, or a "
            f"table or matrix of pairs), T-100 or an airport table. Name columns with --column NAME=HEADING.{others}"
        )
        return Problem(table.sheet.name, "is of no kind that can be imported", hint.rstrip("."))
    names = [column.name for column in table.missing]
    cause = f"is nearest to the kind '{layout.kind}', but has no column {', '.join(names)}"
    return Problem(
        table.sheet.place(table.line),
        cause,
        f"Add it, or name it with --column {names[0]}=HEADING.{others}".rstrip("."),
    )
