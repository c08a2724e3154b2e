"""The rows of each table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from airlines.network.clock import DAY
from experiments.scenario.schema.values import (
    Airport,
    Amount,
    CarrierName,
    Clock,
    Code,
    Count,
    DayFraction,
    Hours,
    Name,
    Number,
    Positive,
    Section,
    SegmentName,
    TypeName,
    Zone,
    window,
    world_airports,
)
from experiments.tables.rows import Column

TEXT_COLUMNS = {
    "code",
    "tz",
    "hours",
    "name",
    "origin",
    "destination",
    "carrier",
    "aircraft",
    "segment",
    "airport",
}


class Row(Section):
    pass


class AirportRow(Row):
    code: Code
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=360)] | None = None
    tz: Zone | None = None
    hours: Hours | None = None

    @model_validator(mode="after")
    def _located(self) -> Self:
        if self.code not in world_airports() and None in (self.lat, self.lon, self.tz):
            raise ValueError(f"{self.code} is not a known IATA code. Give its lat, lon and tz")
        return self


class AircraftRow(Row):
    name: Name
    seats: Positive
    cost_per_flight: Amount = 0
    cost_per_km: Amount = 0
    cost_per_day: Amount = 0
    speed_kmh: Annotated[float, Field(ge=50, le=1e6)] = 800
    taxi_minutes: Annotated[float, Field(ge=0, lt=DAY)] = 30
    range_km: Positive | None = None


class RouteRow(Row):
    origin: Airport
    destination: Airport

    @model_validator(mode="after")
    def _goes_somewhere(self) -> Self:
        if self.origin == self.destination:
            raise ValueError(f"origin and destination are both {self.origin}. Mend or remove the row")
        return self

    @property
    def route(self) -> str:
        return f"{self.origin}-{self.destination}"


class MarketRow(RouteRow):
    demand: Amount  # people a day, each way
    fare: Positive
    others: Annotated[float, Field(gt=0)] = 1
    # Only the bank_time study reads these two.
    industry_qsi: Amount | None = None
    connection_minutes: Positive | None = None


class BlockTimeRow(RouteRow):
    minutes: Annotated[int, Field(ge=1, le=3 * DAY)]


class PositionRow(RouteRow):
    carrier: CarrierName
    appeal: Number = 0
    cost: Number = 0  # a passenger


class FlightRow(RouteRow):
    departure: Clock
    aircraft: TypeName
    carrier: str | None = Field(None, exclude=True)


class SwitchRow(RouteRow):
    departure: Clock
    aircraft: str | None = None  # changes are counted whatever the type
    carrier: str | None = Field(None, exclude=True)


class LockRow(RouteRow):
    departure: Clock | None = None  # none: every given flight in this direction
    aircraft: TypeName | None = None
    carrier: str | None = Field(None, exclude=True)


class FareRow(RouteRow):
    segment: SegmentName | None = None  # none: every segment
    fare: Amount
    carrier: str | None = Field(None, exclude=True)


class AirportHoursRow(Row):
    airport: Airport
    hours: Hours = "00:00-24:00"  # the end is left out

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if not window(self.hours).length:
            raise ValueError(f"the hours {self.hours} hold no minute. Write 00:00-24:00 for all day")
        return self


class SlotPriceRow(AirportHoursRow):
    departure: Number = 0  # money a movement
    arrival: Number = 0


class MovementsRow(AirportHoursRow):
    departures: Count | None = None
    arrivals: Count | None = None
    movements: Count | None = None


class SlotsRow(MovementsRow):
    carrier: str | None = Field(None, exclude=True)


class RunwayRow(MovementsRow):
    minutes: DayFraction = 60


SCENARIO_TABLES: dict[str, type[Row]] = {
    "airports": AirportRow,
    "aircraft": AircraftRow,
    "markets": MarketRow,
    "block_times": BlockTimeRow,
    "positions": PositionRow,
    "slot_prices": SlotPriceRow,
    "runways": RunwayRow,
}
CARRIER_TABLES: dict[str, type[Row]] = {
    "timetable": FlightRow,
    "switch_from": SwitchRow,
    "fares": FareRow,
    "locked": LockRow,
    "slots": SlotsRow,
}


def columns_of(model: type[Row]) -> list[Column]:
    def holds(name: str) -> Literal["text", "number", "time"]:
        if name == "departure" and issubclass(model, RouteRow):
            return "time"
        return "text" if name in TEXT_COLUMNS else "number"

    return [Column(name, holds(name), field.is_required()) for name, field in model.model_fields.items()]
