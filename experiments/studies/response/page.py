"""The first screen of a response's web page: what to do, why, and how sure that is."""

import re
from collections.abc import Iterator

from airlines.network.clock import clock
from airlines.network.patterns import waves_in
from experiments.phrases import capitalised, counted, listed, quantity, without_rounding
from experiments.reports.decision import Card, Decision, Figures, Line, Text, Tone
from experiments.reports.sections.data import parameters
from experiments.reports.sections.framing import CHIEF_PARAMETERS
from experiments.reports.write_up import in_line
from experiments.runs.result import Result
from experiments.runs.summaries import GameSummary
from experiments.studies.response.decision import (
    OVER_ESTIMATE,
    RESPOND,
    WAVES_RESTRICT,
    cap_sentences,
    hourly_cap,
    noise_sentence,
    placing_notes,
    thin_wave_sentences,
)
from experiments.studies.response.explorer import explorer_data, stage_labels
from experiments.studies.response.schema import DAYS_A_YEAR, Effect, ResponseKeys, ResponseSummary
from experiments.studies.response.splits import SOURCES
from experiments.studies.response.timetables import hub_caps, hub_departures, needs_of
from experiments.studies.response.wording import flights_changed, way_moved

Blocks = Iterator[Text | Figures]
WARNINGS_SHOWN = 3  # on the first screen; the rest are a click away
LONGEST_NOTE = 150  # letters, likewise
LONGEST_VALUE = 60
NEEDS_LABELS = {
    "aircraft": "Aircraft",
    "departures_in_15_minutes": "Peak departures, 15 min",
    "arrivals_in_15_minutes": "Peak arrivals, 15 min",
    "movements_in_an_hour": "Both together, 1 hour",
}


def about(amount: float, signed: bool = True) -> str:
    """Round money to three figures, which is already more than a model of assumed costs can vouch for."""
    rounded = float(f"{without_rounding(amount):.3g}")
    sign = "−" if rounded < 0 else "+" if signed and rounded else ""
    for size, suffix in ((1e9, "bn"), (1e6, "m")):
        if abs(rounded) >= size:
            return f"{sign}{abs(rounded) / size:,g}{suffix}"
    return sign + quantity(abs(rounded))


class DecisionPage:
    """Reads a response's results as a head of network planning would ask for them."""

    def __init__(self, result: Result) -> None:
        self.result, self.summary = result, result.summary_as(ResponseSummary)
        self.mover, self.labels = self.summary.mover, stage_labels(self.summary)
        self.rivals = self.summary.rivals
        self.repeat = {stage: result.parts[stage] for stage in self.labels}
        self.effects = self.summary.effects[self.mover]
        self.currency = result.scenario.currency or ""
        self.caps = hub_caps(self.repeat["equilibrium"], self.mover)
        sensitivity = self.summary.sensitivity
        self.spread = sensitivity.spread("after_answer", self.mover) if sensitivity else None

    def decision(self) -> Decision:
        """Put the page together."""
        assumed = ("assumptions", "Every source, assumption and warning")
        cards = [
            Card("change", f"What {self.mover} changes", [*self._change()], ("day", "The day, stage by stage")),
            Card("worth", "What it is worth", [*self._worth()], ("money", "Where the money comes from")),
            Card("rivals", "What rivals do", [*self._answers()], ("moved", "Every flight that moves")),
            Card("needs", "What it takes", [*self._needs()]),
            Card("sure", "How sure we are", [*self._sureness()], ("ranges", "The ranges") if self.spread else None),
            Card("assumed", "What is assumed", [*self._assumed()], assumed),
        ]
        details = [
            Card("structures", "The structures compared", [*self._structures()]),
            Card("ranges", "If the assumptions are wrong", [*self._ranges()]),
            Card("assumptions", "Sources, assumptions and warnings", [*self._sources()]),
        ]
        shown = {card.name: card for card in details if card.blocks}
        (verdict, tone), data = self._verdict(), explorer_data(self.result, self.repeat)
        return Decision(verdict, self._why(), tone, cards, shown, data, self._how_sure())

    def _amount(self, amount: float, signed: bool = False) -> str:
        return f"{about(amount, signed)} {self.currency}".strip()

    def _verdict(self) -> tuple[str, Tone]:
        last = self.effects["equilibrium"]
        if self.summary.unsettled:
            return "Do not decide on this run: its figures are only approximate.", "unclear"
        if not (last.mean or last.low or last.high):
            return f"No reason to make this change: it leaves {self.mover}'s profit as it was.", "unclear"
        if not last.clear and self.effects["move"].clear and self.effects["move"].mean < 0:
            return (
                "Do not count on this change to pay: it loses until rivals answer, with no clear gain after.",
                "unclear",
            )
        if not last.clear:
            return f"Do not count on this change to pay: it shows no clear gain or loss for {self.mover}.", "unclear"
        if (spread := self.spread) and spread.same_sign < spread.draws:
            what = self._decider() if spread.decided_by else "the assumptions"
            return f"Check {what} before deciding: this change could gain or lose.", "unclear"
        if last.mean < 0:
            return f"Do not make this change: on these figures {self.mover} loses by it.", "loss"
        if last.mean + self._anyway() <= 0:
            return "Do not count on this change to pay: it earns no more than today's timetable.", "unclear"
        return f"Take this change further: on these figures {self.mover} gains by it.", "gain"

    def _why(self) -> str:
        first, last = self.effects["move"], self.effects["equilibrium"]
        start = {"control": "the best timetable found without it", "baseline": "today"}[self.summary.against]
        start = start if self.summary.start == "today" else "the equilibrium before it"
        outcome = f"the estimate is {self._amount(last.mean, True)} a day"
        if last.clear:
            outcome = f"{self._pays(last)}, or {about(DAYS_A_YEAR * abs(last.mean), False)} a year"
        if self.rivals and first.clear and not (last.clear and first.mean * last.mean > 0):  # answers alter the verdict
            outcome = f"{self._pays(first)} until rivals answer. After that {outcome}"
        elif self.rivals:
            outcome += " once rivals have answered"
        return f"Compared with {start}, {outcome}.{self._chief_sources()}"

    def _chief_sources(self) -> str:
        """A folder of the first release has no splits."""
        if "profit_split" not in self.result.table_names:
            return ""
        own = self.result.table("profit_split").query("stage == 'equilibrium' and carrier == @self.mover")
        amounts = own[list(SOURCES)].mean().map(without_rounding)
        chief = [source for source in amounts.abs().nlargest(2).index if amounts[source]]
        parts = [f"{source.replace('_', ' ')} ({about(amounts[source])})" for source in chief]
        return f" The largest changes are in {listed(parts)}." if parts else ""

    def _pays(self, effect: Effect) -> str:
        verb = "gains" if effect.mean > 0 else "costs"
        return f"the change {verb} {self.mover} about {self._amount(abs(effect.mean))} a day"

    def _how_sure(self) -> str:
        last, spread = self.effects["equilibrium"], self.spread
        noise = f"the search's noise of ±{about(last.noise, False)} a day"
        if self.summary.unsettled:
            return "Not sure: not every stage of the study settled in an equilibrium."
        search = f"That is beyond {noise}" if last.clear else f"That is within {noise}"
        if not last.clear and abs(last.mean) > last.noise:
            search = "The repeats disagree on whether it gains or loses"
        draws = ", but the assumptions were not varied"
        if spread:
            sign = "a gain" if spread.central > 0 else "a loss" if spread.central < 0 else "zero"
            draws = f". It is {sign} in {spread.same_sign} of {counted(spread.draws, 'draw')} of the assumptions"
        warnings = f" Read the {counted(len(self._warnings()), 'warning')} first." if self._warnings() else ""
        return f"{search}{draws}.{warnings}"

    def _anyway(self) -> float:
        return self.effects["control"].mean if "control" in self.effects else 0.0

    def _decider(self) -> str:
        assert self.summary.sensitivity and self.spread and self.spread.decided_by
        return self.summary.sensitivity.label(self.spread.decided_by)

    def _change(self) -> Blocks:
        proposal, change = self.summary.proposal, self.result.scenario.study_as(ResponseKeys).model_dump()["change"]
        if proposal:
            yield Text(f"{self.mover} {proposal.words}.", "lead")
        elif change:
            yield Text(f"{self.mover} changes its {listed(_key(key, value) for key, value in change.items())}.", "lead")
        else:
            yield Text(f"{self.mover} changes none of its rules.", "lead")
        if waves := self.repeat["move"].summary_as(GameSummary).carriers[self.mover].waves:
            yield Text(f"Its {'waves leave' if len(waves) > 1 else 'wave leaves'} the hub from {listed(waves)}.")
            yield from map(Text, [*placing_notes(self.summary), *thin_wave_sentences(self.repeat["move"], self.mover)])
        elif (peaks := self._peaks("move", self.mover)) and peaks != self._peaks("baseline", self.mover):
            yield Text(f"Its departures then peak at {listed(peaks)}.")
        if done := self._flights_changed(self.mover, "move"):
            yield Text(f"{self.mover} {done}.")
        if options := self.summary.options[1:]:
            near = [option.name for option in options if option.is_near_best]
            tied = f", but it cannot be told from {listed(near, 'or')}" if near else ""
            yield Text(f"This is the best of {len(options) + 1} structures{tied}.")
        yield from map(Text, cap_sentences(self.mover, self.caps))
        if proposal and proposal.eased:
            yield from (Text(sentence, "note") for sentence in proposal.eased)

    def _peaks(self, stage: str, name: str) -> list[str]:
        return [clock(minute) for minute in waves_in(hub_departures(self.repeat[stage], name))]

    def _worth(self) -> Blocks:
        def line(label: str, effect: Effect) -> Line:
            cells = [_marked(effect), f"±{about(effect.noise, False)}", _marked(effect, DAYS_A_YEAR)]
            return Line(label, cells)

        lines = [line("Before answers", self.effects["move"])] if self.rivals else []
        last = line("After answers" if self.rivals else "The change", self.effects["equilibrium"])
        lines.append(last._replace(style="main"))
        yield Figures([self.currency, "A day", "Noise", "A year"], lines)
        yield Text(f"{_footnote(lines)}A year is {DAYS_A_YEAR} days like this one.", "note")
        if (own := self.summary.answers.get(self.mover)) and without_rounding(own.hidden_cost):
            yield Text(f"Its own answer's hidden cost of {about(own.hidden_cost, False)} a day is taken off.", "note")
        if control := self.effects.get("control"):
            # This stays out of the table, and is never given for a year, lest it be read as a forecast.
            caution = f" {OVER_ESTIMATE}" if control.clear and control.mean > 0 else ""
            yield Text(
                f"Profit counts from the control, in which {self.mover} re-times freely without the change. The model "
                f"puts the control at {about(control.mean)} a day against today.{caution}",
                "note",
            )
            before, after = (self.repeat[stage].scenario.carrier(self.mover).waves for stage in ("control", "move"))
            if after and not before:
                yield Text(WAVES_RESTRICT, "note")
        elif self.summary.start == "today":
            yield Text("There is no control, so the change is credited with all that differs from today.", "note")
        else:
            yield Text("Profit counts from the equilibrium before the change.", "note")

    def _answers(self) -> Blocks:
        if not self.rivals:
            yield Text(f"{self.mover} has no rival in the game, so no one answers.", "lead")
            return
        yield from (block for name in self.rivals for block in self._answer(name))
        effects, answers = self.summary.effects, self.summary.answers
        lines = [
            Line(label, [_marked(effects[name][stage]) for name in self.rivals])
            for label, stage in (("If it stands still", "move"), ("After all answers", "equilibrium"))
        ]
        noises = [f"±{about(effects[name]['equilibrium'].noise, False)}" for name in self.rivals]
        lines.append(Line("Noise of the line above", noises, "aside"))
        if is_anchored := any(name in answers for name in self.rivals):
            worths = [about(answers[name].worth) if name in answers else "–" for name in self.rivals]
            hidden = [about(-answers[name].hidden_cost) if name in answers else "–" for name in self.rivals]
            lines += [
                Line("Its answer is worth", worths, "main"),
                Line("Hidden cost, already taken off", hidden, "aside"),
            ]
        yield Figures([f"{self.currency or 'Profit'} a day", *self.rivals], lines)
        start = self.labels[self.summary.against].lower()
        counted_from = f"The first two lines count from {'' if start == 'today' else 'the '}{start}."
        worth = " The answer's worth leaves out re-pricing and others' answers, and is free of that noise."
        yield Text(f"{_footnote(lines)}{counted_from}{worth if is_anchored else ''}", "note")

    def _answer(self, name: str) -> Blocks:
        chooses = set(self.summary.carriers[name].chooses)
        if not chooses - {"fares"}:
            yield Text(f"{name} may only re-price." if chooses else f"{name} may change nothing.", "lead")
        elif not (done := self._flights_changed(name, "equilibrium")):
            yield Text(f"{name} keeps its timetable.", "lead")
        elif "patterns" in self.result.table_names and (way := way_moved(self.result, name)):
            yield Text(f"{name} shifts {way}.", "lead")
            yield Text(f"It {done}.")
        else:
            yield Text(f"{name} {done}.")

    def _flights_changed(self, name: str, stage: str) -> str:
        """A folder of the first release has only the counts from the baseline to the last stage."""
        if "flight_changes" in self.result.table_names:
            return flights_changed(self.result, name, stage)
        own = self.result.table("answers").query("repeat == 1 and carrier == @name").iloc[0]
        counts = {"moves": own.moved, "adds": own.added, "drops": own.dropped}
        done = [f"{verb} {counted(count, 'flight')}" for verb, count in counts.items() if count]
        return listed(done) if done else ""

    def _needs(self) -> Blocks:
        stages = [stage for stage in self.labels if stage != "move"]
        needs = [needs_of(self.repeat[stage], self.mover).model_dump() for stage in stages]
        flown = [self.repeat[stage].summary_as(GameSummary).carriers[self.mover].flights for stage in stages]
        than = {"baseline": "today" if self.summary.start == "today" else "before", "control": "in the control"}
        compared = []
        for stage, each in zip(stages[:-1], needs):
            more = needs[-1]["aircraft"] - each["aircraft"]
            words = f"{abs(more)} {'more' if more > 0 else 'fewer'} than" if more else "as many as"
            compared.append(f"{words} {than[stage]}")
        yield Text(f"{needs[-1]['aircraft']} aircraft: {listed(compared)}.", "lead")
        lines = [Line(label, [f"{each[key]:,}" for each in needs]) for key, label in NEEDS_LABELS.items()]
        lines.insert(1, Line("Flights", [f"{count:,}" for count in flown]))
        header = ["", *(self.labels[stage] for stage in stages[:-1]), "After"]
        quarter = self.caps[15].most if 15 in self.caps else {}
        caps = ["", "", quarter.get("departures", ""), quarter.get("arrivals", ""), hourly_cap(self.caps)]
        if any(caps):
            header.append("Cap")
            lines = [line._replace(cells=[*line.cells, str(cap)]) for line, cap in zip(lines, caps, strict=True)]
        yield Figures(header, lines)
        yield Text("Peaks count in fixed blocks of the clock. Aircraft are modelled, and already in the worth.", "note")

    def _sureness(self) -> Blocks:
        summary, last = self.summary, self.effects["equilibrium"]
        if summary.unsettled:
            stages = listed(f"{folder} ({status})" for folder, status in summary.unsettled.items())
            yield Text(f"Not settled in a pure equilibrium: {stages}. Every figure is approximate.", "warning")
        search = noise_sentence(summary)
        if summary.repeats > 1:
            search += f" Over {summary.repeats} repeats the worth runs from {about(last.low)} to {about(last.high)}."
        if not last.clear and last.mean:
            search += " A longer search may narrow the noise."
        yield Text(search if summary.unsettled else f"{search} Every stage settled.")
        if not (spread := self.spread) or not summary.sensitivity:
            yield Text("The assumptions were not varied in this run, so the noise understates the doubt.")
            return
        decider = f" It turns most on {self._decider()}." if spread.decided_by else ""
        yield Text(
            f"Under other assumptions the worth runs from {about(spread.low)} to {about(spread.high)} a day, and "
            f"keeps its sign in {spread.same_sign} of {counted(spread.draws, 'draw')}.{decider}"
        )
        for name in self.rivals:
            if (own := summary.sensitivity.spread("answer_worth", name)) and own.central > 0:
                yield Text(f"{name}'s answer still pays in {own.same_sign} of them.")
        if summary.sensitivity.method == "repriced":
            yield Text("The draws hold the timetables and only re-price them. The noise comes on top.", "note")

    def _notes(self, basis: str) -> list[str]:
        """Those that `respond` wrote are in the proposal."""
        notes = self.result.scenario.sources.notes if self.result.scenario.sources else []
        return [note.text for note in notes if note.basis == basis and note.step != RESPOND]

    def _warnings(self) -> list[str]:
        """The gravest of the import's warnings open with a word such as `Unfit:`, and come first."""
        own = [capitalised(each) for each in self.summary.warnings]
        if self.summary.widens_choices:
            own.append(f"The change widens what {self.mover} chooses, so its gain includes drift.")
        return [*sorted(self._notes("warning"), key=lambda text: not text.split(" ")[0].endswith(":")), *own]

    def _assumed(self) -> Blocks:
        warnings, supplied = self._warnings(), self.summary.proposal.supplied if self.summary.proposal else []
        rows, said = parameters(self.result.scenario), []
        if chief := [words for key, words in CHIEF_PARAMETERS.items() if rows[key].basis == "assumed"]:
            said.append(f"The {listed(chief)} are assumed, not estimated.")
        if assumed := self._notes("assumed"):
            said.append(f"The data carry {counted(len(assumed), 'assumption')}.")
        if supplied:
            said.append(f"The study supplied {counted(len(supplied), 'setting')} of its own.")
        yield Text(" ".join([*said, "The model has no crews or gates."]))
        if any(name in self.summary.answers for name in self.rivals):
            yield Text(
                "A rival's hidden cost stands for what the model cannot see, and is the least that explains today's "
                "timetable. So its answer's worth is generous: an incentive and a direction, not a forecast.",
                "note",
            )
        for warning in warnings[:WARNINGS_SHOWN]:
            yield Text(_first_sentence(warning), "warning")
        if len(warnings) > WARNINGS_SHOWN:
            yield Text(f"And {counted(len(warnings) - WARNINGS_SHOWN, 'more warning')}.", "note")

    def _structures(self) -> Blocks:
        if len(options := self.summary.options) < 2:
            return
        yield Text(f"They are ranked by what is left to {self.mover} after answers. This page is about the first.")
        header = [self.currency, "Before answers", "After answers", "Noise", "Behind the best", "Rivals", "Aircraft"]
        lines = []
        for each in options:
            behind = "–" if each.rank == 1 else about(each.behind_best, False) + ("*" if each.is_near_best else "")
            cells = [about(each.before_answer), about(each.after_answer), f"±{about(each.noise, False)}", behind]
            name = f"{each.name} (approximate)" if each.status == "approximate" else each.name
            cells += [about(each.rivals_effect), str(each.aircraft)]
            lines.append(Line(name, cells, "main" if each.rank == 1 else "plain"))
        yield Figures(header, lines)
        yield Text(f"{_footnote(lines)}Amounts are changes in profit a day. Rivals' are summed, after answers.", "note")

    def _ranges(self) -> Blocks:
        if not (sensitivity := self.summary.sensitivity):
            return
        yield Text(sensitivity.caveat)
        lines = [
            Line(
                capitalised(each.label) if not each.label.startswith(each.carrier or " ") else each.label,
                [*map(about, (each.central, each.low, each.high)), f"{each.same_sign} of {each.draws}"],
                "main" if each == self.spread else "plain",
            )
            for each in sensitivity.figures
        ]
        yield Figures([f"{self.currency or 'Money'} a day", "As assumed", "Lowest", "Highest", "Same sign"], lines)
        ranges = "; ".join(f"{each.label} × {each.low:g} to {each.high:g}" for each in sensitivity.ranges)
        yield Text(f"Drawn from: {ranges}.", "note")
        if sensitivity.failed or sensitivity.unsettled:
            counts = f"{sensitivity.failed} failed and {sensitivity.unsettled} did not settle"
            yield Text(f"Of {counted(sensitivity.draws, 'draw')}, {counts}.", "warning")

    def _sources(self) -> Blocks:
        yield from (Text(warning, "warning") for warning in self._warnings())
        proposal = self.summary.proposal
        groups = {
            "Supplied for this study": [*proposal.supplied, *proposal.eased] if proposal else [],
            **{basis.capitalize(): self._notes(basis) for basis in ("assumed", "fitted", "observed")},
        }
        for title, notes in groups.items():
            if notes:
                yield Text(title, "lead")
                yield from (Text(note, "item") for note in notes)
        if self.summary.answers:
            yield Text("Hidden cost", "lead")
            yield Text(
                "The model cannot see crews, gates or other hubs. So whatever a new timetable would already have "
                "earned over today's, had nothing changed, is charged to it as a cost. That is the least cost that "
                "explains today's timetable, which makes the worth of an answer a generous figure."
            )
        yield Text("The values of the parameters, and what the model leaves out, are in the full report.", "note")


def _marked(effect: Effect, days: int = 1) -> str:
    return about(days * effect.mean) + ("" if effect.clear or not effect.mean else "*")


def _footnote(lines: list[Line]) -> str:
    return "* Within the noise. " if any(cell.endswith("*") for line in lines for cell in line.cells) else ""


def _first_sentence(note: str) -> str:
    words = re.split(r"(?<=\.) (?=[A-Z])", note, maxsplit=1)[0]
    return words if len(words) <= LONGEST_NOTE else words[:LONGEST_NOTE] + "…"


def _key(key: str, value: object) -> str:
    words, shown = key.replace("_", " "), in_line(value)
    return f"{words} ({shown})" if len(shown) <= LONGEST_VALUE else words
