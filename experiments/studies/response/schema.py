"""The response study's keys and summary."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, create_model

from experiments.phrases import listed
from experiments.runs.summaries import CarrierFigures, Record, StudySummary
from experiments.scenario.schema.carriers import WavesEntry
from experiments.scenario.schema.scenario import StudyKeys
from experiments.scenario.schema.values import CarrierName, Name
from experiments.studies.changes import Change
from experiments.studies.sensitivity.schema import Sensitivity

MOST_OPTIONS = 24
DAYS_A_YEAR = 365  # a year's figure takes every day to be like the one studied

if TYPE_CHECKING:
    _KeysWithFrom = StudyKeys
else:  # `from` is a word of Python's, so no class body can declare it
    _START = Field("optimum", description="Whether the study starts from the model's optimum, or from today's flights.")
    _KeysWithFrom = create_model("_KeysWithFrom", __base__=StudyKeys, **{"from": (Literal["optimum", "today"], _START)})


class ResponseKeys(_KeysWithFrom):
    """The keys that say who moves, how, from where, and from how many seeds the study is repeated."""

    mover: CarrierName
    """The carrier that changes something."""
    change: Change = Field(default={})
    """Keys that replace those of the mover's entry."""
    repeats: Annotated[int, Field(ge=1, le=100)] | None = None
    """From how many seeds the study is run: by default 3 from the optimum, and 1 from today."""
    compare: dict[Name, WavesEntry] = Field(default={}, max_length=MOST_OPTIONS)
    """Wave structures by name, each tried from today with the rest of the change. The study reports the best."""

    @property
    def from_today(self) -> bool:
        """Whether the study starts from the given timetables."""
        return bool(getattr(self, "from") == "today")

    @property
    def change_in_words(self) -> str:
        """The keys that change, to follow the mover's name."""
        changed = listed(key.replace("_", " ") for key in self.change)
        return f"changes its {changed}" if self.change else "changes nothing"

    @property
    def repeat_count(self) -> int:
        """The repeats to run. An anchored answer has no drift to be told from, so one is enough."""
        return self.repeats or (1 if self.from_today else 3)


class Effect(Record):
    """A stage's difference from the one that it is compared with, over the repeats."""

    mean: float
    low: float
    high: float
    noise: float
    clear: bool  # whether it stands out from the noise


class Drift(Record):
    """A carrier's profit with the given plans, and once optimised but before any change."""

    as_given: float
    baseline: float


class Answer(Record):
    """An anchored carrier's answer in the first repeat. Money is for a day, and `worth` is net of the hidden cost."""

    worth: float
    hidden_cost: float
    moved: int  # flights, from its timetable in `move`


class Needs(Record):
    """What a carrier's timetable takes: aircraft, and the most movements at its hub in a block of the clock."""

    aircraft: int
    departures_in_15_minutes: int
    arrivals_in_15_minutes: int
    movements_in_an_hour: int


class Proposal(Record):
    """What the mover changes, and what that takes. Where options were compared, this is the best of them."""

    words: str  # to follow the mover's name: "flies 10 waves of 50 minutes"
    waves: list[str]  # the local times at which its waves begin, once it has moved; empty if it has none
    width: int | None  # of a wave, in minutes
    needs: dict[str, Needs]  # the mover's, by stage, in the first repeat
    supplied: list[str]  # sentences on what `respond` supplied, because the scenario had none
    eased: list[str]  # sentences on the limits that `respond` eased; the control has the same


class Option(Record):
    """One of the changes that a study compares. Money is the mover's effect on profit, for a day."""

    name: str
    rank: int  # by `after_answer`, from 1
    waves: list[str]
    before_answer: float
    after_answer: float
    noise: float  # of `after_answer`
    behind_best: float
    is_near_best: bool  # whether `behind_best` is within the noise; true of the best itself
    rivals_effect: float  # on all their profits together, after the answer
    aircraft: int
    status: str
    folder: str  # that holds its `move`, `reprice` and `equilibrium`


class ResponseSummary(StudySummary):
    """What the move does to profits. The carriers' figures are the first repeat's, once all have answered."""

    unsettled: dict[str, str]  # statuses, by part
    mover: str
    repeats: int
    tolerance: float
    consumer_surplus: float
    carriers: dict[str, CarrierFigures]
    effects: dict[str, dict[str, Effect]]  # on profit, by carrier and stage
    drift: dict[str, Drift]
    widens_choices: bool
    parts: list[str]
    text_columns: dict[str, list[str]]
    start: Literal["optimum", "today"] = "optimum"
    against: str = "baseline"  # the stage that effects are measured from
    answers: dict[str, Answer] = Field(default={})  # by anchored carrier
    loosened: list[str] = Field(default=[])  # the limits that the change loosens
    warnings: list[str] = Field(default=[])
    proposal: Proposal | None = None  # none in a folder of an earlier release, as with `sensitivity`
    sensitivity: Sensitivity | None = None  # its tables are described beside the model
    options: list[Option] = Field(default=[])  # best first, as in `options.csv`. All other figures are the best's.

    @property
    def rivals(self) -> list[str]:
        """The carriers other than the mover."""
        return [name for name in self.carriers if name != self.mover]
