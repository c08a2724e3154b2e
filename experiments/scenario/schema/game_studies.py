"""The keys of the studies that solve the game."""

from typing import Annotated, Any, Literal

from pydantic import Field

from experiments.scenario.schema.values import CarrierName, Name, Section, unique

Change = dict[str, Any]  # keys that replace those of a carrier's entry; checked once applied


class EquilibriumStudy(Section):
    kind: Literal["equilibrium"]


class ResponseStudy(Section):
    kind: Literal["response"]
    mover: CarrierName
    change: Change = Field(default={})
    repeats: Annotated[int, Field(ge=1, le=100)] = 3


class WaveGameStudy(Section):
    kind: Literal["wave_game"]
    options: Annotated[dict[CarrierName, dict[Name, Change | None]], Field(min_length=1)]
    leader: CarrierName | None = None


class CartelStudy(Section):
    kind: Literal["cartel"]
    members: Annotated[list[CarrierName], unique(str), Field(min_length=2)] | None = None
