"""The keys of the studies of one hub's banks and of delays."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from airlines.network.clock import DAY
from experiments import limits
from experiments.scenario.schema.values import Airport, Amount, CarrierName, Clock, Section, TypeName, Values

MOST_DISPATCHES = 200_000  # bank times × fleet sizes
MOST_DAYS = 1_000_000
MOST_SIMULATED_DAYS = 20_000_000  # days × delay sizes × (1 + bank times)


def _bank_times(minutes: list[int]) -> list[int]:
    if min(minutes) < 60:
        raise ValueError(f"a bank time of {min(minutes)} minutes is under an hour. Give minutes, from 60 to 1440")
    if max(minutes) > DAY:
        raise ValueError(f"a bank time of {max(minutes)} minutes is longer than the day. Give 60 to 1440")
    return minutes


def _within_the_day(peaks: dict[str, float]) -> dict[str, float]:
    if (total := sum(peaks.values())) > 1 + 1e-9:
        raise ValueError(f"the peaks hold {total:.4g} of the day's passengers. Make their shares sum to 1 or less")
    return peaks


def _rising(values: list[Any]) -> list[Any]:
    return sorted(set(values))


BankTimes = Annotated[Values[int], AfterValidator(_bank_times), AfterValidator(_rising)]
Fleet = Annotated[int, Field(ge=0, le=limits.AIRCRAFT)]
Peaks = Annotated[dict[Clock, Amount], AfterValidator(_within_the_day)]
DelaySize = Annotated[float, Field(ge=0, le=DAY)]


class HubStudy(Section):
    """The keys that say whose banks are planned, and how."""

    carrier: CarrierName | None = None  # none: the first
    aircraft_type: TypeName | None = None  # none: the type that it owns most of
    first_bank: Clock | None = None  # none: when the hub opens
    peaks: Peaks = Field(default={"08:00": 0.1, "18:00": 0.1})
    route_peaks: dict[Airport, Peaks] = Field(default={})


class BankTimeStudy(HubStudy):
    kind: Literal["bank_time"]
    bank_minutes: BankTimes = Field(default=list(range(60, 481, 5)))
    aircraft: Annotated[Values[Fleet], AfterValidator(_rising)] | None = None  # none: those owned
    share: Annotated[float, Field(gt=0, le=1)] | None = None  # model 2's; none: by QSI
    objective: Literal["profit_per_cost", "profit"] = "profit_per_cost"
    compare: bool = True  # whether to solve for the best responses beside the dispatcher's timetable

    @model_validator(mode="after")
    def _is_not_too_large(self) -> Self:
        if (count := len(self.bank_minutes) * len(self.aircraft or [0])) > MOST_DISPATCHES:
            raise ValueError(
                f"{count:,} pairs of bank time and fleet are over the limit of {MOST_DISPATCHES:,}. Take larger steps"
            )
        return self


class DelaysStudy(HubStudy):
    kind: Literal["delays"]
    sd_minutes: Annotated[Values[DelaySize], AfterValidator(_rising)] = Field(default=[0, 5, 10, 15, 20, 30])
    days: Annotated[int, Field(ge=1, le=MOST_DAYS)] = 1000
    missed_connection_cost: Amount | None = None  # a passenger; none: that of `delays`, or the average fare
    propagate: bool = True
    bank_minutes: BankTimes | None = None
    aircraft: Fleet | None = None  # the dispatcher's; none: those owned

    @model_validator(mode="after")
    def _is_not_too_large(self) -> Self:
        count = self.days * len(self.sd_minutes) * (1 + len(self.bank_minutes or ()))
        if count > MOST_SIMULATED_DAYS:
            raise ValueError(
                f"{count:,} simulated days are over the limit of {MOST_SIMULATED_DAYS:,}. "
                "Give fewer days, delay sizes or bank times"
            )
        return self
