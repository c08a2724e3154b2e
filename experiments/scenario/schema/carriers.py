"""A carrier's entry."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from airlines.network.clock import DAY
from experiments import limits
from experiments.scenario.schema.rows import FareRow, FlightRow, LockRow, SlotsRow, SwitchRow
from experiments.scenario.schema.values import (
    Airport,
    Amount,
    Clock,
    Count,
    DayFraction,
    Minutes,
    Name,
    Number,
    OneOrMore,
    Section,
    TypeName,
    Values,
    unique,
)


class WavesEntry(Section):
    """Fixed `times`; even banks from `first`, `every` so many minutes; or a `count` to place freely."""

    times: Annotated[OneOrMore[Clock], Field(min_length=1)] | None = None
    first: Clock | None = None
    every: Values[Annotated[int, Field(ge=5, le=DAY)]] | None = None
    count: Annotated[int, Field(ge=1, le=48)] | None = None
    width: Minutes = 0

    @model_validator(mode="after")
    def _is_one_structure(self) -> Self:
        given = {key for key in ("times", "first", "every", "count") if getattr(self, key) is not None}
        if given not in ({"times"}, {"first", "every"}, {"first", "every", "count"}, {"count"}):
            raise ValueError("waves need one structure. Give `times`, or `first` and `every`, or a `count`")
        return self


class CapacityEntry(Section):
    minutes: DayFraction
    departures: Count | None = None
    arrivals: Count | None = None


class CarrierEntry(Section):
    name: Name
    hub: Airport
    spokes: OneOrMore[Airport] | None = None
    fleet: dict[TypeName, Annotated[int, Field(ge=0, le=limits.AIRCRAFT)]]
    chooses: OneOrMore[Literal["fares", "times", "timetable"]] = Field(default=["fares", "timetable"])
    appeal: Number = 0
    passenger_cost: Number = 0  # a passenger and leg
    switching_cost: Amount = 0  # a change
    hub_turn: Minutes = 45
    spoke_turn: Minutes = 30
    returns: Literal["free", "immediate"] = "free"
    min_headway: Annotated[int, Field(ge=1, le=DAY)] = 30
    min_connection: Minutes = 40
    max_connection: Annotated[int, Field(ge=0, le=DAY)] = 240
    max_shift: Annotated[int, Field(ge=0, le=DAY)] | None = None
    waves: WavesEntry | None = None
    hub_capacity: list[CapacityEntry] = Field(default=[])
    slots: list[SlotsRow] = Field(default=[])
    timetable: list[FlightRow] = Field(default=[], max_length=limits.FLIGHTS)
    switch_from: list[SwitchRow] | None = Field(None, max_length=limits.FLIGHTS)
    locked: list[LockRow] = Field(default=[])
    fares: Annotated[list[FareRow], unique(lambda row: f"{row.route} {row.segment or ''}".strip())] = Field(default=[])

    @model_validator(mode="after")
    def _can_connect(self) -> Self:
        if self.min_connection > self.max_connection:
            raise ValueError(
                f"min_connection ({self.min_connection}) is over max_connection ({self.max_connection}). "
                "Raise the one or lower the other"
            )
        return self
