"""A sensitivity analysis in any study's paper."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.patches import Patch

from experiments.phrases import capitalised, counted, money
from experiments.reports.document import Block, Prose, paragraph, plain_paragraph, shown, table
from experiments.reports.figures.chart import Chart, Sheet
from experiments.reports.figures.style import INK, amounts, colour, in_units, plain, tint
from experiments.reports.sections.timetables import Featured
from experiments.reports.write_up import Figures, SensitivityWriteUp, WriteUp, write_up_type
from experiments.runs.result import Result
from experiments.studies.sensitivity import CENTRAL
from experiments.studies.sensitivity.schema import DRAWS_TABLE, DRIVERS_TABLE, VALUES_TABLE, Sensitivity, Spread


class CentralWriteUp(WriteUp):
    """A study that is run inside an analysis is told as it would be alone, from the run with its own values."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        central = result.parts[CENTRAL]
        self.central = write_up_type(central.kind)(central)
        self.subtitle, self.terms, self.limits = self.central.subtitle, self.central.terms, self.central.limits
        self.approach, self.varies_parameters = self.central.approach, True

    def question(self) -> str:
        return self.central.question()

    def answer(self) -> list[str]:
        return self.central.answer()

    def printed_findings(self) -> list[str]:
        return self.central.printed_findings()

    def findings_source(self) -> Prose:
        return self.central.findings_source()

    def charts(self) -> dict[str, Chart]:
        return self.central.charts()

    def results(self, figures: Figures) -> list[Block]:
        where = "These results are with the scenario's own values, and their files are in the folder `central`."
        return [paragraph(where), *self.central.results(figures)]

    def featured(self) -> Featured | None:
        return self.central.featured()

    def is_searched(self) -> bool:
        return self.central.is_searched()

    def evidence(self) -> list[Block]:
        return [paragraph("The evidence is that of the run in the folder `central`."), *self.central.evidence()]

    def methods(self) -> list[str]:
        return self.central.methods()

    def warnings(self) -> list[str]:
        return self.central.warnings()


class DrawsWriteUp(SensitivityWriteUp):
    """The ranges that were drawn from, the spread of each headline figure, and what moves the chief one."""

    was_run = True

    def __init__(self, result: Result) -> None:
        self.result = result
        self.analysis = Sensitivity.model_validate(result.summary["sensitivity"])
        figures = self.analysis.figures
        self.chief = self.analysis.spread("after_answer", result.summary.get("mover")) or next(iter(figures), None)

    def verdict(self) -> str:
        if not (spread := self.chief):
            return "No draw of the sensitivity analysis gave a result."
        held = ", with timetables held," if self.analysis.method == "repriced" else ""
        low, high = (money(amount, signed=True) for amount in (spread.low, spread.high))
        sign = f", and keeps its sign in {spread.same_sign} of them" if spread.central else ""
        extent = f"is always {low} a day" if low == high else f"runs from {low} to {high} a day{sign}"
        return f"Over {counted(spread.draws, 'draw')} of the assumptions{held or ','} {spread.label} {extent}."

    def sign_sentences(self) -> list[str]:
        if not (spread := self.chief) or not spread.central:
            return [self.verdict()]
        held = ", with timetables held" if self.analysis.method == "repriced" else ""
        draws = f"{spread.same_sign} of {counted(spread.draws, 'draw')}"
        return [f"That last figure keeps its sign in {draws} of the assumptions{held}."]

    def charts(self) -> dict[str, Chart]:
        if not (spread := self.chief):
            return {}
        drivers = self.result.table(DRIVERS_TABLE).fillna({"carrier": ""})
        drivers = drivers[(drivers.figure == spread.figure) & (drivers.carrier == (spread.carrier or ""))]
        if drivers.empty or spread.explained is None:
            return {}
        caption = (
            f"What moves {spread.label}: its value at either end of each assumption's range, with the others at the "
            f"middle of theirs. The values lie on a plane fitted through the draws, which explains "
            f"{spread.explained:.0%} of their variance."
        )
        named = drivers.assign(label=drivers.assumption.map(self.analysis.label))
        return {"sensitivity": Chart(caption, partial(_tornado, named), f"{DRIVERS_TABLE}.csv")}

    def blocks(self, figures: Figures) -> list[Block]:
        analysis = self.analysis
        sentences = [self.verdict(), analysis.caveat]
        if analysis.failed:
            sentences.append(f"{counted(analysis.failed, 'draw')} gave no result.")
        if analysis.unsettled:
            sentences.append(f"The figures include {counted(analysis.unsettled, 'draw')} that did not settle.")
        ranges = [(capitalised(each.label), f"{each.low:g}", f"{each.high:g}") for each in analysis.ranges]
        cells = pd.DataFrame(ranges, columns=["Assumption", "Lowest factor", "Highest factor"])
        caption = "The factors on the scenario's own values between which each assumption was drawn."
        drawn = table("sensitivity_ranges", caption, cells, f"summary.json and {DRAWS_TABLE}.csv")
        blocks = [plain_paragraph(*sentences), *shown("The ranges are themselves assumed", drawn)]
        if analysis.figures:
            headings = ["Figure", "Central", "Lowest", "Median", "Highest", "Same sign", "Depends most on"]
            cells = pd.DataFrame(map(self._row, analysis.figures), columns=headings)
            caption = (
                "Each headline figure, for a day, over the draws. The central value is with the scenario's own "
                "parameters, and the same sign is that of the central value."
            )
            spreads = table("sensitivity_figures", caption, cells, f"summary.json and {VALUES_TABLE}.csv")
            blocks += shown("Each headline figure is worked out under every draw", spreads)
        if "sensitivity" in figures:
            blocks += shown("The assumptions are then ranked by their effect", figures["sensitivity"])
        return blocks

    def _row(self, spread: Spread) -> tuple[str, ...]:
        values = (money(each, signed=True) for each in (spread.central, spread.low, spread.median, spread.high))
        driver = self.analysis.label(spread.decided_by) if spread.decided_by else "–"
        return spread.label.replace("'", "’"), *values, f"{spread.same_sign}/{spread.draws}", driver


def _tornado(drivers: pd.DataFrame, sheet: Sheet) -> None:
    axes, at = sheet.panel(0.6 + 0.27 * len(drivers)), np.arange(len(drivers))
    middle, shades = (drivers.at_low + drivers.at_high) / 2, (tint(colour(0)), colour(0))
    for end, shade in zip((drivers.at_low, drivers.at_high), shades):
        axes.barh(at, end - middle, 0.6, middle, color=shade)
    axes.axvline(middle.iloc[0], color=INK, linewidth=0.6)
    axes.set_yticks(at, [plain(capitalised(label), 45) for label in drivers.label])
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    amounts(axes.xaxis)
    axes.set_xlabel(in_units("Value (money a day)"))
    axes.grid(axis="x")
    sheet.legend(zip((Patch(color=shade) for shade in shades), ("At its lowest factor", "At its highest")))


WRITE_UP = CentralWriteUp
