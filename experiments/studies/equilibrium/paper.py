"""A single game's report."""

import pandas as pd

from experiments.phrases import gap_money, listed, money, percent
from experiments.reports.document import Block, cell, shown, table, titled
from experiments.reports.sections.evidence import gap_percent, gap_shares
from experiments.reports.sections.timetables import Featured, earnings
from experiments.reports.write_up import Figures, WriteUp
from experiments.runs.result import Result
from experiments.runs.summaries import GameSummary
from experiments.studies.equilibrium.wording import held_carriers

MOST_WARNINGS = 8
CLAIMS = {  # by status
    "equilibrium": "We find a {concept} equilibrium: no deviation found gains more than {tolerance} of revenue.",
    "mixed": "We find an equilibrium in mixed strategies: no deviation found gains more than {tolerance} of revenue.",
    "cartel": "We find a cartel's plan: no deviation found adds more than {tolerance} of revenue to its joint profit.",
}
UNPROVEN = "The search is heuristic, and does not prove that no better deviation exists."


class GameWriteUp(WriteUp):
    """A single game features itself, and gives each carrier's gap as its evidence."""

    subtitle = "Timetables and fares of hub airlines"

    @property
    def summary(self) -> GameSummary:
        return self.result.summary_as(GameSummary)

    def featured(self) -> Featured:
        return Featured(self.result, {"as solved": self.result})

    def notices(self) -> list[str]:
        """The findings open by saying whether the result is approximate."""
        return ["The run was interrupted before its search had ended."] if self.summary.interrupted else []

    def question(self) -> str:
        chosen = {choice for figures in self.summary.carriers.values() for choice in figures.chooses}
        if not chosen:
            return f"What do the given timetables and fares earn for {self.carriers()}?"
        plans = "fares" if chosen == {"fares"} else "timetables and fares" if "fares" in chosen else "timetables"
        return f"Which {plans} are an equilibrium for {self.carriers()}, and what do they earn?"

    def answer(self) -> list[str]:
        """Who was held to a given plan qualifies the claim, so it comes before the earnings."""
        summary = self.summary
        claim = CLAIMS.get(summary.status, "").format(concept=summary.concept, tolerance=percent(summary.tolerance))
        if summary.answers and summary.status == "equilibrium":
            claim = self.study.findings(self.result)[0]
        is_searched = any(own.gap_bound is None for name, own in summary.claimed.items() if name in gap_shares(summary))
        sentences = [claim, *held_carriers(summary), UNPROVEN if claim and is_searched else ""]
        return [*filter(None, sentences), earnings(self.result, if_mixed="the pure profile nearest to equilibrium")]

    def findings(self) -> list[str]:
        verdict, *others = self.printed_findings()
        return [verdict, earnings(self.result, if_mixed="that profile"), *others]

    def printed_findings(self) -> list[str]:
        return super().findings()

    def results(self, figures: Figures) -> list[Block]:
        if self.summary.status != "mixed":
            return []
        flights = self.result.table("mixed/flights").groupby(["carrier", "plan"]).size()
        rows = [
            (name, plan, f"{probability:.3f}", flights.get((name, plan), 0))
            for name, strategy in self.summary.mixed.items()
            for plan, probability in strategy.items()
        ]
        cells = pd.DataFrame(rows, columns=["Carrier", "Plan", "Probability", "Flights"])
        caption = "The plans of the mixed equilibrium, as named in mixed/flights.csv."
        remark = "No pure equilibrium was found, so each carrier draws its plan at random"
        return shown(remark, table("mixture", caption, cells, "summary.json"))

    def evidence(self) -> list[Block]:
        return [*_gaps(self.summary), *_cross_check(self.summary), *_starts(self.result)]

    def warnings(self) -> list[str]:
        warnings = self.summary.warnings
        told = [f"The scenario drew a warning: {warning.rstrip('.')}." for warning in warnings[:MOST_WARNINGS]]
        return [*told, "The other warnings are in summary.json."] if len(warnings) > MOST_WARNINGS else told


def _gaps(summary: GameSummary) -> list[Block]:
    shares = gap_shares(summary)
    rows = [
        (name, gap_money(own.gap_found), gap_percent(shares[name]), cell(own.gap_bound, gap_money), own.evidence)
        for name, own in summary.claimed.items()
        if name in shares
    ]
    cells = pd.DataFrame(rows, columns=["Carrier", "Gain found", "Of revenue", "Upper bound", "Evidence"])
    against = "the others' mixed strategies" if summary.status == "mixed" else "the others' reported plans"
    largest = gap_percent(max(shares.values(), default=0))
    remark = f"The largest gain found is {largest} of revenue, against a tolerance of {percent(summary.tolerance)}"
    if summary.answers:
        allowed = listed(f"{money(answer.allowed_gap)} for {name}" for name, answer in summary.answers.items())
        remark = (
            f"The largest gain found is {largest} of revenue. In the anchored payoff, the gain allowed is {allowed}"
        )
    if summary.was_cut_short:
        remark = "The search never finished, so the gains that it had found may be far short of what can be had"
    caption = f"What each carrier could gain a day against {against}."
    return shown(remark, table("gaps_found", caption, cells, "summary.json"))


def _cross_check(summary: GameSummary) -> list[Block]:
    if not summary.cross_check:
        return []
    pairs = summary.cross_check.pairs
    rows = [(*pair.sides, *map(gap_money, pair.regrets), "yes" if pair.agrees else "no") for pair in pairs]
    cells = pd.DataFrame(rows, columns=["First", "Second", "First’s gain", "Second’s gain", "Within tolerance"])
    caption = "The cross-check: the most that each player gains a day by any of its few strongest alternatives."
    remark = f"The cross-check finds {'no' if summary.cross_check.agrees else 'a'} gain beyond the tolerance"
    return shown(remark, table("cross_check", caption, cells, "summary.json"))


def _starts(result: Result) -> list[Block]:
    summary = result.summary_as(GameSummary)
    if not summary.starts:
        return []
    starts = result.table("starts")
    cells = starts[["start", "status", "carrier"]].assign(
        equilibrium=[cell(number, "{:.0f}".format) for number in starts.equilibrium],
        profit=[cell(profit, money) for profit in starts.profit],
    )
    caption = "Where each start ended, and its profit a day. Starts that share a number found the same equilibrium."
    remark = f"The result is that of start {summary.starts.reported}"
    return shown(remark, table("starts", caption, titled(cells), "starts.csv"))


WRITE_UP = GameWriteUp
