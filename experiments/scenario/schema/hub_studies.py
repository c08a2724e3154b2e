"""The keys of the studies of one hub's banks and of delays."""

from typing import Literal

from experiments.scenario.schema.values import Amount, CarrierName, Count, Section, Values


class BankTimeStudy(Section):
    kind: Literal["bank_time"]
    carrier: CarrierName | None = None
    bank_minutes: Values[int]
    aircraft: Values[Count]


class DelaysStudy(Section):
    kind: Literal["delays"]
    sd_minutes: Values[Amount]
    days: Count = 1000
