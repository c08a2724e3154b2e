"""The one type through which a study tells the reports about itself. See docs/reports.md."""

from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from textwrap import shorten
from typing import Any

import pandas as pd

from experiments import registry
from experiments.phrases import TableNote, listed
from experiments.reports.decision import Decision
from experiments.reports.document import Block, Figure, Prose, Table, paragraph, prose, shown, table, titled
from experiments.reports.figures.chart import Chart
from experiments.reports.sections.evidence import parts_evidence
from experiments.reports.sections.framing import UNSETTLED
from experiments.reports.sections.timetables import Featured
from experiments.runs.result import Result
from experiments.study import study

Figures = Mapping[str, Figure]  # by name
ANSWER_SENTENCES = 3
LONGEST_VALUE = 200  # letters, in a table of changes


class WriteUp:
    """What a study's report says and shows, beyond the sections that every report has.

    As it stands, this reports any study by its findings, its headline table and the status of each of its games. For
    more, subclass it in the study's `paper.py`, override what you need, bind the class to `WRITE_UP` there, and name
    that module in `Study.write_up`.

    Attributes
    ----------
    subtitle
        What kind of question the study answers.
    approach
        The abstract's sentence on how the question is answered.
    terms
        Sentences for the introduction that define the study's own words.
    method
        A paragraph on how the study works. It may hold $TeX$ and `code`; double any brace outside those.
    limits
        Sentences on what the study leaves out.
    varies_parameters
        Whether the study changes the values that the tables of parameters show.
    """

    subtitle = "A study of hub airlines"
    approach = "We model airlines that compete in timetables and fares, under logit passenger choice."
    terms = ""
    method = ""
    limits: Sequence[str] = ()
    varies_parameters = False
    setting_subject = "model"  # what `setting` says has the carriers
    settings_note = ""  # words to follow the solver's seed, effort and starts, from the comma on

    def __init__(self, result: Result) -> None:
        self.result = result
        self.study = study(result.kind)

    # What most studies override.

    def question(self) -> str:
        """State the question that the study asks of this scenario, for the abstract and the introduction."""
        return f"What does the {self.result.kind.replace('_', ' ')} study find for {self.carriers()}?"

    def answer(self) -> list[str]:
        """Answer it in a few sentences, the chief first, for the conclusion. The abstract takes as many as fit."""
        return first_findings(self.findings())

    def charts(self) -> dict[str, Chart]:
        """Give the study's own figures, by the names that `experiments.figure` takes."""
        return {}

    def results(self, figures: Figures) -> list[Block]:
        """Give the study's own results. `figures` holds its `charts`, each of which should be shown once."""
        remarks = {name: f"See the chart of {name.replace('_', ' ')}" for name in figures}
        files = ["summary.json", *(f"{name}.csv" for name in self.result.table_names)]
        caption = " ".join(["The study's main figures.", *self.table_notes()])
        headline = shown("One table sums the study up", self.headline("headline", caption, listed(files)))
        return with_remarks(remarks, figures) + headline

    def featured(self) -> Featured | None:
        """Pick the game whose timetables are described and drawn after the study's own results, if any."""
        return None

    # What few need to.

    def setting(self) -> str:
        """Say who flies where, beside the subtitle."""
        return f"The {self.setting_subject} has {self.carriers()}."

    def notices(self) -> list[str]:
        """Give what a reader must know before any number."""
        if self.result.status == "approximate":
            return [UNSETTLED["approximate"]]
        return []

    def findings(self) -> list[str]:
        """Give the sentences that open the page, and the results in print: the command's, less notes on its table."""
        return [each for each in self.study.findings(self.result) if not isinstance(each, TableNote)]

    def printed_findings(self) -> list[str]:
        """Give the findings less any that a section of the printed paper repeats."""
        return self.findings()

    def findings_source(self) -> Prose:
        """Say where the figures of the printed findings are to be found."""
        return prose("The figures above are from `summary.json` and the tables beside it, which the captions name.")

    def in_brief(self, sensitivity: "SensitivityWriteUp") -> list[str]:
        """Give the abstract's sentences on the result. Those that do not fit are dropped from the end."""
        return [*self.answer(), sensitivity.verdict()] if sensitivity.was_run else self.answer()

    def is_searched(self) -> bool:
        """Say whether any carrier chose anything, so that there is a search to describe and evidence to give."""
        return self.result.status != "evaluated" or any(
            part.status != "evaluated" for part in self.result.parts.values()
        )

    def evidence(self) -> list[Block]:
        """Show how near the study's games are to equilibrium."""
        return parts_evidence(self.result)

    def methods(self) -> list[str]:
        """Give the paragraphs that come before the one on the solver."""
        return [self.method] if self.method else []

    def warnings(self) -> list[str]:
        """Give the sentences about this very run that open the limits."""
        return []

    def decision(self) -> Decision | None:
        """Give the screen that the web page opens with, in place of the findings, and what can be explored below it."""
        return None

    # For subclasses to call.

    def carriers(self) -> str:
        """Name the carriers and their hubs."""
        hubs: dict[str, list[str]] = {}
        for entry in self.result.scenario.carriers:
            hubs.setdefault(entry.hub, []).append(entry.name)
        return "; ".join(f"{listed(names)} at {hub}" for hub, names in hubs.items())

    def headline(self, name: str, caption: str, source: str) -> Table:
        """Make a table of the one that the command prints. `source` names the files behind it."""
        return table(name, caption, titled(self.study.headline(self.result)), source)

    def table_notes(self) -> list[str]:
        """Give the findings that only explain the headline table, for its caption."""
        return [each for each in self.study.findings(self.result) if isinstance(each, TableNote)]


class SensitivityWriteUp:
    """What a paper says of its sensitivity analysis. As it stands, this is for a run that has none."""

    was_run = False

    def verdict(self) -> str:
        """Say in one sentence how far the chief figure depends on the assumptions."""
        return "No sensitivity analysis was run on the figures reported here."

    def sign_sentences(self) -> list[str]:
        """Say in a few words how often the chief figure, which has just been given, keeps its sign."""
        return []

    def charts(self) -> dict[str, Chart]:
        """Give the analysis's figures, by name."""
        return {}

    def blocks(self, figures: Figures) -> list[Block]:
        """Give the section's content. `figures` holds its `charts`."""
        untested = "They hold only for the parameter values that are stated."
        return [paragraph(f"{self.verdict()} {untested}")]


def sensitivity_of(result: Result) -> SensitivityWriteUp:
    """Find the write-up of a run's sensitivity analysis."""
    if not result.summary.get("sensitivity"):
        return SensitivityWriteUp()
    found: SensitivityWriteUp = import_module(registry.SENSITIVITY_PAPER).DrawsWriteUp(result)
    return found


def write_up_type(kind: str) -> type[WriteUp]:
    """Find the write-up of a kind of study."""
    module = study(kind).write_up
    found: type[WriteUp] = import_module(module).WRITE_UP if module else WriteUp
    return found


def first_findings(findings: Iterable[str]) -> list[str]:
    """Pick the findings for an answer. Warnings, and hints at keys to set, are left to the results."""
    return [each for each in findings if not (each.startswith("Warning") or "`" in each)][:ANSWER_SENTENCES]


def with_remarks(remarks: Mapping[str, str], figures: Figures) -> list[Block]:
    """Show each figure that the run has after its remark. Both are by name."""
    return [block for name, remark in remarks.items() if name in figures for block in shown(remark, figures[name])]


def changes_table(changes: Iterable[tuple[Mapping[str, str], Mapping[str, Any] | None]]) -> Table:
    """Tabulate changes to carriers' entries. Each comes after the cells, by heading, that say whose it is."""
    rows = [
        {**whose, "Key": key, "Value": shorten(in_line(value), LONGEST_VALUE, placeholder=" …")}
        for whose, change in changes
        for key, value in (change or {"–": "no change"}).items()
    ]
    caption = "The values that replace those of a carrier's entry in the scenario."
    return table("changes", caption, pd.DataFrame(rows), "input/scenario.yaml")


def in_line(value: object) -> str:
    """Write the value of a scenario's key on one line."""
    if isinstance(value, dict):
        return ", ".join(f"{key} {in_line(each)}" for key, each in value.items())
    if isinstance(value, list):
        return ("; " if any(isinstance(each, dict) for each in value) else ", ").join(map(in_line, value)) or "none"
    return "the default" if value is None else str(value)
