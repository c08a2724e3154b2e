"""What authors add to a run's paper. No result depends on it."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from experiments.scenario.schema.values import BadValueError, OneOrMore, Section

ABSTRACT_WORDS = 150
Line = Annotated[str, Field(max_length=300)]
Paragraphs = Annotated[str, Field(max_length=100_000)]  # a blank line starts the next
ParameterBasis = Literal["observed", "fitted", "assumed"]
Parameter = Literal[
    "timetables",
    "block_times",
    "fleets",
    "seats",
    "speeds",
    "hub_capacity",
    "headways",
    "fares",
    "demand",
    "outside_option",
    "demand_cv",
    "segments",
    "weights",
    "ideal_times",
    "positions",
    "aircraft_costs",
    "passenger_cost",
    "turns",
    "connections",
    "change_costs",
    "queues",
    "slot_prices",
    "delay_sd",
]


def _short(abstract: str) -> str:
    if (count := len(abstract.split())) > ABSTRACT_WORDS:
        raise BadValueError(f"has {count:,} words", f"An abstract has at most {ABSTRACT_WORDS}")
    return abstract


class PaperEntry(Section):
    """These keys hold the authors' own words, which are printed as plain text."""

    title: Line = ""
    """The paper's title, in place of the scenario's name."""
    authors: OneOrMore[Line] = Field(default=[])
    """A line for each author, with any affiliation."""
    abstract: Annotated[Paragraphs, AfterValidator(_short)] = ""
    """An abstract, in place of the one that is drawn from the results."""
    introduction: Paragraphs = ""
    """Paragraphs that open the introduction."""
    data: Paragraphs = ""
    """Paragraphs that open the section on data."""
    conclusion: Paragraphs = ""
    """Paragraphs that end the conclusion."""
    acknowledgements: Paragraphs = ""
    """Paragraphs for a section of that name."""
    basis: dict[Parameter, ParameterBasis] = Field(default={})
    """How parameters were obtained, where the authors know better than `sources` does."""
