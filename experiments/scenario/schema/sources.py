"""Where a scenario's figures come from. `import` and `calibrate` write this, and no result depends on it."""

import re
from typing import Annotated, Literal

from pydantic import Field

from experiments.scenario.schema.paper import Parameter, ParameterBasis
from experiments.scenario.schema.values import Number, Section

Share = Annotated[float, Field(ge=0, le=1)]
Basis = Literal["observed", "fitted", "assumed", "warning"]
US_DOT = "the US Department of Transportation"
US_BTS = f"{US_DOT}'s Bureau of Transportation Statistics"

# Scenarios that were written before `basis` and `margin` were keys show them only by these phrases of their notes. The
# phrases are those of such files, and do not follow the notes that are written now.
_TIMETABLE_READ, _TRAFFIC_READ = ("block times are those scheduled",), ("passengers and mean fares of",)
_FORMER_EVIDENCE: dict[Parameter, tuple[ParameterBasis, tuple[str, ...]]] = {
    "timetables": ("observed", _TIMETABLE_READ),
    "block_times": ("observed", _TIMETABLE_READ),
    "seats": ("observed", _TIMETABLE_READ),
    "fleets": ("fitted", _TIMETABLE_READ),
    "hub_capacity": ("fitted", _TIMETABLE_READ),
    "fares": ("observed", _TRAFFIC_READ),
    "demand": ("fitted", _TRAFFIC_READ),
    "ideal_times": ("fitted", ("follow the day's",)),
    "positions": ("fitted", ("In `positions`", "Appeals are fitted", "costs are fitted")),
    "queues": ("fitted", ("Minutes of queue",)),
}
_FORMER_DOUBTS: dict[Parameter, str] = {"seats": "seat", "queues": "slope"}  # in any note of an assumption
_FORMER_MARGIN = re.compile(r"costs are scaled to a margin of (-?\d+(?:\.\d+)?)%")


class SourceFile(Section):
    """This names one file that the scenario was made from."""

    name: str
    """The file's name, without its folder."""
    kind: str = ""
    """What it was read as."""
    publisher: str = ""
    """Who publishes its data. `import` fills this in where the file has the layout of a public one."""
    records: Annotated[int, Field(ge=0)] | None = None
    """How many records it has."""
    used: Annotated[int, Field(ge=0)] | None = None
    """How many of them were not dropped."""
    step: str = ""
    """The command that read it: `import` or `calibrate`."""


class Coverage(Section):
    """This says how much of one carrier's network the traffic files spoke of."""

    carrier: str
    """The carrier's name when it was imported."""
    spokes: Share
    """The share of its spokes that have a market with the hub in the files."""
    flights: Share
    """The share of its flights that serve those spokes."""
    passengers: Share | None = None
    """The share of the passengers on its flights whom the files show. The rest were added to fill the seats."""


class Note(Section):
    """This is one sentence or two on what was observed, fitted or assumed, or a warning."""

    basis: Basis
    """Which of those four it is."""
    text: str
    """The note, as a report may print it."""
    step: str = ""
    """The command that wrote it: `import` or `calibrate`. It is empty in a note of your own."""


class SourcesEntry(Section):
    """These keys record the data behind a scenario, for whoever reads its results."""

    files: list[SourceFile] = Field(default=[])
    """The files that were read."""
    dates: dict[str, str] = Field(default={})
    """The day or period that each kind of data describes, as `timetable: 2015-01-22`."""
    coverage: list[Coverage] = Field(default=[])
    """How far the traffic files cover each carrier."""
    basis: dict[Parameter, ParameterBasis] = Field(default={})
    """How each group of parameters was obtained. One that is left out is assumed."""
    margin: Number | None = None
    """The share of revenue that the aircraft costs were scaled to leave, if they were."""
    notes: list[Note] = Field(default=[])
    """What was observed, fitted and assumed, and every warning."""

    def texts(self, basis: Basis) -> list[str]:
        """List the notes of one basis, in the order in which they were made."""
        return [note.text for note in self.notes if note.basis == basis]

    def completed(self) -> "SourcesEntry":
        """Give these sources with `basis` and `margin`, which an older scenario has only in the words of its notes."""
        if self.basis:
            return self
        shown, assumed = " ".join(self.texts("observed") + self.texts("fitted")), " ".join(self.texts("assumed"))
        basis = {key: mark for key, (mark, phrases) in _FORMER_EVIDENCE.items() if any(p in shown for p in phrases)}
        basis |= {key: "assumed" for key, word in _FORMER_DOUBTS.items() if word in assumed.lower()}
        margins = _FORMER_MARGIN.findall(shown)
        margin = float(margins[-1]) / 100 if margins and self.margin is None else self.margin
        return self.model_copy(update={"basis": basis, "margin": margin})
