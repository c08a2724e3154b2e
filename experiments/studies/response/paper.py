"""The response study's report."""

from collections.abc import Callable
from itertools import chain

import pandas as pd

from experiments.phrases import GENEROUS_WORTH, counted, listed, money, signed_money, with_currency, without_rounding
from experiments.reports.decision import Decision
from experiments.reports.document import Block, Prose, Table, cell, prose, shown, table, titled
from experiments.reports.figures.chart import Chart
from experiments.reports.sections.timetables import Featured
from experiments.reports.write_up import Figures, SensitivityWriteUp, WriteUp, changes_table
from experiments.runs.result import Result
from experiments.studies.response.decision import assumed_sentences, sureness_sentences
from experiments.studies.response.effects import NEARNESS
from experiments.studies.response.figures import STAGE_LABELS, stages_chart
from experiments.studies.response.page import NEEDS_LABELS, DecisionPage
from experiments.studies.response.schema import DAYS_A_YEAR, Effect, ResponseKeys, ResponseSummary
from experiments.studies.response.splits import SOURCES

MEASURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "profit": ("Profit", money),
    "revenue": ("Revenue", money),
    "local_passengers": ("Local passengers", "{:,.1f}".format),
    "connecting_passengers": ("Connecting passengers", "{:,.1f}".format),
    "average_fare": ("Average fare", lambda fare: with_currency(f"{fare:,.2f}")),
    "load_factor": ("Load factor (%)", lambda share: f"{100 * share:.1f}"),
    "flights": ("Flights", "{:,.1f}".format),
    NEARNESS: ("Minutes from mover’s waves", "{:.1f}".format),
    "consumer_surplus": ("Consumer surplus", money),
}
MOST_RIVALS = 2  # in the abstract
ANSWER_HEADINGS = {
    "repricing": "Re-pricing",
    "retiming": "Re-timing",
    "frequency": "Frequency",
    "others_answers": "Others’ answers",
    "total": "Total",
}
FROM_TODAY = (
    "The study starts from the given timetables. In the baseline everyone flies them, and fares are in equilibrium. In "
    "the control the mover re-optimises alone: without its new waves, or without its change if that has no waves. A "
    "mover that does not choose its times has no control. Then the mover makes its whole change; then fares adjust, "
    "with timetables held; and last every carrier that chooses its times answers, anchored at the timetable that it "
    "then has. Effects count from the control, or else the baseline, and are net of hidden cost. The noise of an "
    "effect is the gain that the searches behind it may have left: for each search, the gain found plus its margin for "
    "what it missed, or for an anchored answer the gain allowed. The largest, as a share of revenue, is applied to "
    "every carrier's revenue and to every other measure. Rivals do not answer in the control, so the last stage also "
    "holds their answer to the mover's re-timing as such."
)
REPEATS = (
    "Each repeat takes another seed. The noise is raised to the half-width of the 95% confidence interval for the "
    "repeats' mean, if that is more."
)


class ResponseWriteUp(WriteUp):
    """A response is told stage by stage, and features the first repeat before and after the move."""

    subtitle = "How rivals answer one carrier’s move"
    terms = (
        "The carrier that changes is the mover, and a rival's answer is its best response. An effect is a change in "
        "profit, and its noise, written after ±, is a margin for the numerical error of the searches behind it. It is "
        "not a confidence interval for a real profit, and says nothing of error in the inputs."
    )
    method = (
        "The study has four stages. The baseline is the game before the change. Then the mover makes its change and "
        "answers its rivals' baseline plans; then fares adjust, with timetables held; and last every carrier may "
        "change all that it chooses. Effects count from the baseline of the same seed. The noise of an effect is what "
        "the tolerance can hide."
    )
    varies_parameters = True

    @property
    def summary(self) -> ResponseSummary:
        return self.result.summary_as(ResponseSummary)

    def question(self) -> str:
        keys, proposal = self.result.scenario.study_as(ResponseKeys), self.summary.proposal
        move = proposal.words if proposal else keys.change_in_words
        hub, rivals = self.summary.carriers[keys.mover].hub, self.summary.rivals
        then = f", once {listed(rivals)} {'has' if len(rivals) == 1 else 'have'} responded" if rivals else ""
        if self.summary.options:
            return f"Which of {len(self.summary.options)} wave structures at {hub} serves {keys.mover} best{then}?"
        return f"What does {keys.mover} gain at {hub} if it {move}{then}?"

    def answer(self) -> list[str]:
        summary, sentences = self.summary, self._mover_sentences()
        for name in summary.rivals[:MOST_RIVALS]:
            answer = self._answer_sentences(name)
            sentences += [*answer, f"Overall, {name}'s profit {_moves(summary.effects[name]['equilibrium'])}."]
        return sentences

    def in_brief(self, sensitivity: SensitivityWriteUp) -> list[str]:
        """How often the sign holds comes before the rivals, so that it is never the part that does not fit."""
        rivals = [
            self._answer_sentences(name) or [f"{name}'s profit {_moves(self.summary.effects[name]['equilibrium'])}."]
            for name in self.summary.rivals[:MOST_RIVALS]
        ]
        margin = "Each ± is the search's margin, not a confidence interval."
        return [*self._mover_sentences(), *sensitivity.sign_sentences(), *chain(*rivals[:1], [margin], *rivals[1:])]

    def _mover_sentences(self) -> list[str]:
        summary = self.summary
        before, after = (summary.effects[summary.mover][stage] for stage in ("move", "equilibrium"))
        opening = f"Against the baseline, {summary.mover}'s daily profit"
        if summary.against == "control":
            opening = f"Against a control in which {summary.mover} re-times freely without the change, its daily profit"
        sentences = [f"{opening} {_moves(after)}."]
        if summary.rivals:
            sentences = [f"{opening} {_moves(before)} before the response, and {_moves(after)} after it."]
        if summary.options:
            near = [each.name for each in summary.options[1:] if each.is_near_best]
            tie = f", though it cannot be told from {listed(near) if len(near) < 3 else f'{len(near)} others'}"
            sentences.insert(0, f"The best is {summary.options[0].name}{tie if near else ''}.")
        return sentences

    def _answer_sentences(self, name: str) -> list[str]:
        if not (answer := self.summary.answers.get(name)) or not answer.moved:
            return []
        gain = f"{name} re-times {counted(answer.moved, 'flight')} and gains {money(answer.worth)} a day by it"
        if not without_rounding(answer.hidden_cost):
            return [f"{gain}."]
        return [f"{gain}, after a hidden cost of {money(answer.hidden_cost)} for constraints that the model omits."]

    def findings_source(self) -> Prose:
        files = {
            "effects": "effects and noise",
            "profit_split": "their sources",
            "answer_split": "the worth and cost of answers",
            "flight_changes": "flights moved",
            "answers": "waves",
            "patterns": "alignment",
            "market_changes": "markets",
        }
        named = "; ".join(f"{what}, `{name}.csv`" for name, what in files.items() if name in self.result.table_names)
        return prose(
            f"The figures above come from these files, most of which are tabulated below: {named}; caps, "
            f"`equilibrium/limits.csv`; all others, `summary.json`. A year is taken as {DAYS_A_YEAR} such days."
        )

    def printed_findings(self) -> list[str]:
        """The sections on data and on sensitivity say these things in full."""
        told = [*assumed_sentences(self.summary, self.result.scenario), *sureness_sentences(self.summary)]
        return [each for each in self.findings() if each not in told]

    def methods(self) -> list[str]:
        repeats = REPEATS if self.summary.repeats > 1 else "The study was run once, from one seed."
        return [f"{FROM_TODAY if self.summary.start == 'today' else self.method} {repeats}"]

    def charts(self) -> dict[str, Chart]:
        return {"stages": stages_chart(self.result.summary_as(ResponseSummary))}

    def decision(self) -> Decision:
        return DecisionPage(self.result).decision()

    def featured(self) -> Featured:
        before, after = self.result.parts["baseline"], self.result.parts["equilibrium"]
        which = "the first repeat" if self.summary.repeats > 1 else "the outcome"
        return Featured(after, {"before": before, "after": after}, f"{which}, once all have answered")

    def setting(self) -> str:
        keys = self.result.scenario.study_as(ResponseKeys)
        if not keys.change:
            return super().setting()
        return f"{super().setting()} {keys.mover} {keys.change_in_words}."

    def notices(self) -> list[str]:
        """The findings open by saying what did not settle."""
        return []

    def results(self, figures: Figures) -> list[Block]:
        keys = self.result.scenario.study_as(ResponseKeys)
        move = changes_table([({"Carrier": keys.mover}, keys.model_dump()["change"])])
        opening = shown(f"{keys.mover} makes its move", move)
        if self.summary.options:
            opening = shown(
                f"{keys.mover}'s options are ranked, and what follows is of the best", _options(self.summary)
            )
        changed = _flight_changes if self.summary.start == "today" else _answers
        return [
            *opening,
            *shown("Fares then adjust, and last of all timetables", figures["stages"]),
            *shown("An effect counts only where it exceeds its noise", self._profits()),
            *self._reasons(),
            *shown("The same test applies to every other measure", _effects(self.result)),
            *shown("Timetables are compared flight by flight", changed(self.result)),
            *self._shapes(),
            *self._needs(),
        ]

    def _reasons(self) -> list[Block]:
        """A folder of the first release has no splits."""
        if "profit_split" not in self.result.table_names:
            return []
        return [
            *shown("Each effect has several sources", _profit_split(self.result)),
            *shown("The answers to the move are split by what changes", _answer_split(self.result)),
        ]

    def _needs(self) -> list[Block]:
        if not (proposal := self.summary.proposal):
            return []
        needs = {STAGE_LABELS[stage]: own.model_dump() for stage, own in proposal.needs.items() if stage != "reprice"}
        cells = pd.DataFrame(needs).rename(index=NEEDS_LABELS).reset_index(names="")
        caption = (
            f"What {self.summary.mover}'s timetable takes{_in_first(self.summary)}. Peaks are at its hub, in fixed "
            "blocks of the clock, as its caps are."
        )
        return shown("The mover's aircraft and peaks are counted", table("peaks", caption, cells, "summary.json"))

    def _shapes(self) -> list[Block]:
        if "patterns" not in self.result.table_names:
            return []
        return shown("They are also compared by their shape over the day", _patterns(self.result))

    def _profits(self) -> Table:
        mean = _as_a_mean(self.summary)
        profits = self.study.headline(self.result).rename(columns={"profit a day": "carrier", **STAGE_LABELS})
        hidden = " and the hidden cost" if self.summary.answers else ""
        caption = (
            f"Profit a day at each stage{mean}. The effect is the last stage less the {self.summary.against}{hidden}."
        )
        if self.summary.against == "control":
            caption += " Only that difference is a finding: the step up from the baseline, if any, is no forecast."
        return table("profits", caption, titled(profits), "stages.csv and effects.csv")


def _as_a_mean(summary: ResponseSummary) -> str:
    return f", as a mean over {summary.repeats} repeats" if summary.repeats > 1 else ""


def _in_first(summary: ResponseSummary) -> str:
    return " in the first repeat" if summary.repeats > 1 else ""


def _moves(effect: Effect) -> str:
    """An effect within its noise is given no direction."""
    if not effect.clear:
        return f"shows no clear change ({signed_money(effect.mean)} ± {money(effect.noise)})"
    return f"{'rises' if effect.mean > 0 else 'falls'} by {money(abs(effect.mean))} (± {money(effect.noise)})"


def _options(summary: ResponseSummary) -> Table:
    rows = [
        (
            each.name + ("" if each.rank == 1 or not each.is_near_best else " ~"),
            *map(signed_money, (each.before_answer, each.after_answer)),
            money(each.noise),
            signed_money(each.rivals_effect),
            each.aircraft,
            each.status,
        )
        for each in summary.options
    ]
    headings = ["Option", "Before the answer", "After it", "Noise", "On rivals", "Aircraft", "Status"]
    caption = f"Each option's effect on {summary.mover}'s profit a day. ~ marks one within the noise of the best."
    return table("options", caption, pd.DataFrame(rows, columns=headings), "options.csv")


def _effects(result: Result) -> Table:
    rows = []
    for each in result.table("effects").query("stage == 'equilibrium' and measure in @MEASURES").itertuples():
        label, show = MEASURES[each.measure]
        change = f"+{show(each.mean)}" if each.mean > 0 else cell(each.mean, show)
        amounts = (cell(each.baseline, show), change, cell(each.noise, show))
        rows.append((cell(each.carrier, str), label, *amounts, "yes" if each.clear else "no"))
    against = STAGE_LABELS[result.summary_as(ResponseSummary).against]
    cells = pd.DataFrame(rows, columns=["Carrier", "Measure", against, "Change", "Noise", "Clear"])
    agreed = " and has one sign in every repeat" if result.summary_as(ResponseSummary).repeats > 1 else ""
    caption = (
        f"Changes in a day's figures once all have answered. A change is clear if it exceeds the noise{agreed}; the "
        "others cannot be told from zero."
    )
    return table("effects", caption, cells, "effects.csv")


def _profit_split(result: Result) -> Table:
    summary, split = result.summary_as(ResponseSummary), result.table("profit_split").query("stage == 'equilibrium'")
    means = split.groupby("carrier", sort=False)[[*SOURCES, "effect"]].mean().T.map(signed_money)
    cells = means.rename(index=lambda source: source.replace("_", " ").capitalize()).reset_index(names="")
    caption = (
        f"The change in profit a day from the {summary.against} to the last stage. Passengers are valued at their mean "
        "fare, a cost that rises counts below zero, and the lines sum to the effect. Other costs are those of "
        "passengers, flights and changes."
    )
    return table("profit_split", caption, cells, "profit_split.csv")


def _answer_split(result: Result) -> Table:
    means = result.table("answer_split").groupby("carrier", sort=False).mean()
    cells = means[list(ANSWER_HEADINGS)].map(signed_money).rename(columns=ANSWER_HEADINGS)
    caption = (
        "The change in profit a day from the move to the last stage. Re-pricing is everyone's, on held timetables. "
        "What is left is put down to others' answers. The total plus the move's effect is the last effect."
    )
    if result.summary_as(ResponseSummary).answers:
        cells["Hidden cost"] = means.hidden_cost.round(6).map(money)
        caption += f" Re-timing and frequency make up the worth, with the hidden cost taken off. {GENEROUS_WORTH}"
    return table("answer_split", caption, cells.reset_index(names="Carrier"), "answer_split.csv")


def _patterns(result: Result) -> Table:
    summary, shapes = result.summary_as(ResponseSummary), result.table("patterns")
    shapes = shapes.query("repeat == 1 and stage != 'reprice'").sort_values("carrier", kind="stable")
    rows = [
        (
            each.carrier,
            STAGE_LABELS[each.stage],
            cell(each.alignment, "{:+.2f}".format),
            cell(each.peaking, "{:.2f}".format),
            cell(each.share_before_10, "{:.0%}".format),
        )
        for each in shapes.itertuples()
    ]
    cells = pd.DataFrame(rows, columns=["Carrier", "Stage", "Alignment", "Peaking", "Before 10:00"])
    caption = (
        f"Hub departures{_in_first(summary)}. Alignment is the correlation of a carrier's waves with those of "
        f"{summary.mover}: below 0 they interleave. Peaking is 0 at a rolling hub. Every changed flight is in "
        "flight_changes.csv."
    )
    return table("patterns", caption, cells, "patterns.csv")


def _flight_changes(result: Result) -> Table:
    """Count from the same file as the findings do. `answers.csv` pairs flights otherwise, and spans both stages."""
    summary, rows = result.summary_as(ResponseSummary), []
    changes = result.table("flight_changes").query("repeat == 1")
    for name, stage in [(summary.mover, "move"), *((name, "equilibrium") for name in summary.carriers)]:
        own = changes[(changes.carrier == name) & (changes.stage == stage)]
        counts, shifts = own.change.value_counts(), own.shift_minutes[own.change == "moved"].abs()
        rows.append(
            {"Carrier": name, "Stage": STAGE_LABELS[stage], "Moved": f"{len(shifts):,}"}
            | {"Median shift (min)": f"{shifts.median() if len(shifts) else 0:.0f}"}
            | {change.capitalize(): f"{counts.get(change, 0):,}" for change in ("retyped", "added", "dropped")}
        )
    caption = (
        f"Flights changed{_in_first(summary)}: by the move, from the baseline, and by the answers, from the move. "
        "A retyped flight keeps its time and takes another fleet type."
    )
    return table("answers", caption, pd.DataFrame(rows), "flight_changes.csv")


def _answers(result: Result) -> Table:
    columns = {"moved": "Moved", "median_shift_minutes": "Median shift (min)", "added": "Added", "dropped": "Dropped"}
    means = result.table("answers").groupby("carrier", sort=False)[list(columns)].mean().map("{:,.0f}".format)
    caption = (
        f"Flights changed between the baseline and the last stage{_as_a_mean(result.summary_as(ResponseSummary))}."
    )
    return table("answers", caption, titled(means.rename(columns=columns).reset_index()), "answers.csv")


WRITE_UP = ResponseWriteUp
