"""What frames a paper's results: its abstract, introduction and conclusion."""

import re
from collections.abc import Iterable, Sequence

from experiments.phrases import counted, listed
from experiments.reports.document import Block, Prose, Section, own_words, paragraph, plain_paragraph, sentence
from experiments.reports.sections.data import parameters
from experiments.runs.result import Result
from experiments.scenario.schema.paper import ABSTRACT_WORDS, PaperEntry, Parameter
from experiments.scenario.schema.scenario import Scenario
from experiments.scenario.schema.sources import SourcesEntry

CLOCK_TIME = re.compile(r"\b\d\d:\d\d\b")
BACKGROUND = (
    "A hub airline sells connections as well as nonstop flights, so what one departure earns depends on the rest of "
    "its timetable, and on when its rivals fly and what they charge. We treat this as a game in timetables and fares, "
    "after Dobson and Lederer (1993), with the waves (banks) of arrivals and departures of Patel (2011)."
)
UNSETTLED = {
    "approximate": "This result is approximate, and is not shown to be an equilibrium.",
    "failed": "Some runs failed, and are left out.",
}
CHIEF_PARAMETERS: dict[Parameter, str] = {"weights": "utility weights", "aircraft_costs": "aircraft costs"}


def abstract(result: Result, question: str, approach: str, answer: Sequence[str]) -> Prose:
    """Give the authors' abstract, or else the question and as much of the answer as the caveats leave room for."""
    if own := (result.scenario.paper or PaperEntry()).abstract.split():
        return own_words(" ".join(own))[0].spans
    caveats = _caveats(result)
    room = ABSTRACT_WORDS - _words([approach, *caveats])
    kept: list[str] = []
    for each in (question, *answer):
        if _words([*kept, each]) > room:
            break  # a later sentence may lean on this one
        if len(CLOCK_TIME.findall(each)) < 2:
            kept.append(each)
    place = 1 if question in kept else 0
    return sentence(" ".join([*kept[:place], approach, *kept[place:], *caveats]))


def _words(sentences: Iterable[str]) -> int:
    return len(" ".join(sentences).split())


def _caveats(result: Result) -> list[str]:
    """What no account of the result may leave out."""
    scenario = result.scenario
    sentences = [UNSETTLED[result.status]] if result.status in UNSETTLED else []
    if scenario.illustrative:
        return [*sentences, "The inputs are illustrative, so no figure is a forecast."]
    rows = parameters(scenario)
    if assumed := [words for key, words in CHIEF_PARAMETERS.items() if rows[key].basis == "assumed"]:
        sentences.append(f"The {listed(assumed)} are assumed, not estimated.")
    if warnings := (scenario.sources or SourcesEntry()).texts("warning"):
        sentences.append(f"The data carry {counted(len(warnings), 'warning')}.")
    return sentences


def introduction_section(scenario: Scenario, carriers: str, question: str, terms: str) -> Section:
    """State the question, after whatever the authors have to say. `terms` defines the study's own words."""
    blocks: list[Block] = [
        *own_words((scenario.paper or PaperEntry()).introduction),
        paragraph(BACKGROUND),
        plain_paragraph(*filter(None, [f"We study {carriers}.", question, terms])),
    ]
    return Section("Introduction", blocks)


def conclusion_section(result: Result, answer: Sequence[str], sureness: str) -> Section:
    """Answer the question and say what the answer rests on, before whatever the authors have to say."""
    rests_on = [sureness, *_caveats(result), "The figures are the model's, from the results above, within its limits."]
    blocks: list[Block] = [
        *([plain_paragraph(*answer)] if answer else []),
        plain_paragraph(*rests_on),
        *own_words((result.scenario.paper or PaperEntry()).conclusion),
    ]
    return Section("Conclusion", blocks)
