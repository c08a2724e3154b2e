"""The response study's answer in sentences."""

from collections.abc import Sequence

import pandas as pd

from experiments.phrases import (
    GENEROUS_WORTH,
    counted,
    listed,
    money,
    not_settled,
    percent,
    signed_money,
    without_rounding,
)
from experiments.runs.result import Result
from experiments.runs.sharing import sharing_findings
from experiments.runs.summaries import GameSummary
from experiments.scenario.schema.scenario import Scenario
from experiments.studies.response import decision
from experiments.studies.response.effects import NEARNESS
from experiments.studies.response.schema import DAYS_A_YEAR, Effect, ResponseKeys, ResponseSummary
from experiments.studies.response.timetables import STEPS, hub_caps

MARKETS_NAMED = 3
SOURCES_NAMED = 3
SOURCE_WORDS = {
    "local_passengers": "local passengers",
    "connections": "connections",
    "fares": "fares",
    "queues": "queues",
    "aircraft": "aircraft",
    "other_costs": "other costs",
}
NEARLY_ALL = 0.99
CLEAR_ALIGNMENT = 0.2  # a smaller change is no change of direction


def findings(result: Result) -> list[str]:
    """Give the study's answer in sentences."""
    summary = result.summary_as(ResponseSummary)
    effects = result.table("effects").fillna({"carrier": ""}).set_index(["carrier", "measure", "stage"]).sort_index()
    surplus = f"Consumer surplus {_change(_effect(effects.loc['', 'consumer_surplus', 'equilibrium']))}."
    opening, warnings = not_settled(summary.unsettled, "stage"), [f"Warning: {each}" for each in summary.warnings]
    warnings += sharing_findings(summary)
    if summary.start == "today":
        answers = [sentence for name in summary.rivals for sentence in _rival_from_today(result, name)]
        change = [*decision.ranking_sentences(summary), *decision.change_sentences(summary)]
        needs = decision.needs_sentences(summary, hub_caps(result.parts["equilibrium"], summary.mover))
        sureness = [*needs, *decision.sureness_sentences(summary), *_cautions(summary)]
        assumed = decision.assumed_sentences(summary, result.scenario)
        return [*opening, *change, *_mover_from_today(result), *answers, surplus, *sureness, *assumed, *warnings]
    answers = [_rival(result, effects, name) for name in summary.rivals]
    sureness = decision.sureness_sentences(summary)
    return [*opening, _mover(summary), *answers, surplus, *_drift(summary), *sureness, *warnings, _repeats(summary)]


def headline(result: Result) -> pd.DataFrame:
    """Tabulate each carrier's profit at every stage."""
    stages, summary = result.table("stages"), result.summary_as(ResponseSummary)
    means, rows = stages.groupby(["carrier", "stage"]).mean(numeric_only=True), []
    for name, own in summary.effects.items():
        row = {"profit a day": name} | {stage: money(means.profit[name, stage]) for stage in ("baseline", *own)}
        if summary.answers:
            row["hidden cost"] = money(without_rounding(means.hidden_cost[name, "equilibrium"]))
        last = own["equilibrium"]
        rows.append(row | {"effect": money(last.mean, signed=True), "noise": money(last.noise)})
    return pd.DataFrame(rows)


def study_warnings(scenario: Scenario, loosened: Sequence[str], last: GameSummary) -> list[str]:
    """Say what could make a reader misjudge the study. `last` is its last stage."""
    study = scenario.study_as(ResponseKeys)
    if study.from_today:
        idle = [e.name for e in scenario.carriers if e.name != study.mover and e.fleet and not e.timetable]
        lacking = [f"{name} has no given timetable, so today it flies nothing." for name in idle]
        return lacking + [warning for warning in last.warnings if " is anchored " in warning]
    if not loosened:
        return []
    limits = listed(f"`{key}`" for key in loosened)
    return [
        f"the change loosens {study.mover}'s {limits}, and its effect includes what that alone would gain. To tell "
        "the two apart, loosen the limit in the scenario too, or use `from: today`."
    ]


def _mover_from_today(result: Result) -> list[str]:
    summary = result.summary_as(ResponseSummary)
    name = summary.mover
    sentences = [f"{_mover(summary)} {_sources(result, name)}".strip()]
    if done := flights_changed(result, name, "move"):
        sentences.append(f"From today's timetable, {name} {done}.")
    if summary.against == "control":
        sentences.append(_control(result))
    if name in summary.answers and (done := flights_changed(result, name)):
        sentences.append(f"In answer to its rivals, {name} then {done}. {_worth(result, name)}")
    return sentences


def _control(result: Result) -> str:
    """The control's gain is never added to the change's, since the sum would read as a forecast."""
    summary, keys = result.summary_as(ResponseSummary), result.scenario.study_as(ResponseKeys)
    control, last = (summary.effects[summary.mover][stage] for stage in ("control", "equilibrium"))
    rest = [f"`{key}`" for key in keys.change if key != "waves"] if "waves" in keys.change or keys.compare else []
    without = f"with its new {listed(rest)} but not its new waves" if rest else "without the change"
    sentences = [
        f"Effects count from the control, in which {summary.mover} re-times freely {without}.",
        f"There, in the model, it {_profit(control)} against today, which is not counted.",
    ]
    if control.clear and control.mean > 0:
        sentences.append(decision.OVER_ESTIMATE)
    if last.mean > 0 >= control.mean + last.mean:
        sentences.append("The change beats the control, but earns no more than today.")
    return " ".join(sentences)


def _rival_from_today(result: Result, name: str) -> list[str]:
    summary = result.summary_as(ResponseSummary)
    alone, answered = (summary.effects[name][stage] for stage in ("move", "equilibrium"))
    outcome = f"{name} {_profit(answered)}."
    if money(alone.mean) != money(answered.mean) and (alone.clear or answered.clear):
        outcome = f"Standing still, {name} {_profit(alone)}. Once all have answered, it {_profit(answered)}."
    sentences = [f"{outcome} {_sources(result, name)}".strip()]
    if name not in summary.answers:
        return sentences
    if done := flights_changed(result, name):
        return [*sentences, f"{name} {done}{_alignment(result, name)}. {_worth(result, name)}"]
    return [*sentences, f"{name} keeps today's timetable: no change that was found gains from {summary.mover}'s move."]


def _first_repeat(result: Result, table: str, name: str) -> pd.DataFrame:
    rows = result.table(table)
    return rows[(rows.repeat == 1) & (rows.carrier == name)]


def flights_changed(result: Result, name: str, stage: str = "equilibrium") -> str:
    """Say what a carrier does to its flights in a stage of the first repeat, to follow its name; empty if nothing."""
    changes = _first_repeat(result, "flight_changes", name).query("stage == @stage")
    counts, done = changes.change.value_counts(), []
    if moved := counts.get("moved", 0):
        flown = _first_repeat(result, "stages", name).set_index("stage").flights[STEPS[stage]]
        median = changes.shift_minutes[changes.change == "moved"].abs().median()
        done.append(f"moves {moved:,} of its {counted(flown, 'flight')} by a median of {median:.0f} minutes")
    verbs = {"added": "adds", "dropped": "drops", "retyped": "swaps the fleet type on"}
    done += [f"{verb} {counted(counts[change], 'flight')}" for change, verb in verbs.items() if change in counts]
    return listed(done) if done else ""


def _alignments(result: Result, name: str) -> pd.Series:
    return _first_repeat(result, "patterns", name).set_index("stage").alignment[["move", "equilibrium"]]


def way_moved(result: Result, name: str) -> str:
    """Say which way a rival's answer takes its waves; empty if that is not clear."""
    mover, (before, after) = result.summary_as(ResponseSummary).mover, _alignments(result, name)
    if not abs(after - before) >= CLEAR_ALIGNMENT:
        return ""
    away = f"into the gaps between {mover}'s waves" if after < 0 else f"away from {mover}'s waves"
    return away if after < before else f"towards {mover}'s waves"


def _alignment(result: Result, name: str) -> str:
    way, (before, after) = way_moved(result, name), _alignments(result, name)
    return f", {way} (their alignment goes from {before:+.2f} to {after:+.2f} as it answers)" if way else ""


def _worth(result: Result, name: str) -> str:
    answer = result.summary_as(ResponseSummary).answers[name]
    split = _first_repeat(result, "answer_split", name).iloc[0]
    sentence = f"That is worth {money(answer.worth)} a day to it"
    if without_rounding(split.frequency):
        sentence += f" (re-timing {signed_money(split.retiming)}, frequency {signed_money(split.frequency)})"
    if without_rounding(answer.hidden_cost):
        sentence += f", after a hidden cost of {money(answer.hidden_cost)}"
    if "fares" in result.summary_as(ResponseSummary).carriers[name].chooses:
        return f"{sentence}; re-pricing alone comes to {signed_money(split.repricing)}."
    return f"{sentence}."


def _sources(result: Result, name: str) -> str:
    """Name the largest sources of a clear effect. The hidden cost is told with the answer."""
    if not result.summary_as(ResponseSummary).effects[name]["equilibrium"].clear:
        return ""
    split = result.table("profit_split").query("carrier == @name and stage == 'equilibrium'")[list(SOURCE_WORDS)].mean()
    largest = split[split.abs() > 0.05 * split.abs().max()].sort_values(key=abs, ascending=False)[:SOURCES_NAMED]
    named = listed(f"{SOURCE_WORDS[source]} ({signed_money(amount)})" for source, amount in largest.items())
    return f"What changes most: {named}." if len(largest) else ""


def _cautions(summary: ResponseSummary) -> list[str]:
    sentences = [decision.noise_sentence(summary)]
    if summary.answers.keys() - {summary.mover}:
        sentences[0] += f" {decision.WORTH_AND_NOISE}"
        part = ", its free re-timing included" if summary.against == "control" else ""
        sentences.append(f"{GENEROUS_WORTH} Rivals answer {summary.mover}'s whole new timetable{part}.")
    if summary.repeats > 1:
        sentences.append(f"Effects are means over {summary.repeats} repeats; the answers are the first repeat's.")
    elif summary.against == "control" and summary.carriers[summary.mover].gap_bound is None:
        sentences.append(
            f"{summary.mover}'s effect is the difference between two searches. Each was run once, so how far another "
            "run would differ was not measured."
        )
    return sentences


def _effect(row: pd.Series) -> Effect:
    return Effect(**{key: row[key] for key in Effect.model_fields})


def _change(effect: Effect, rises: str = "rises by", falls: str = "falls by", same: str = "shows") -> str:
    low, mean, high = (money(amount, signed=True) for amount in (effect.low, effect.mean, effect.high))
    if not effect.clear:
        return f"{same} no change that can be told from zero ({mean} ± {money(effect.noise)})"
    spread = f" (range {low} to {high})" if low != high else ""
    return f"{rises if effect.mean > 0 else falls} {money(abs(effect.mean))} a day{spread}"


def _profit(effect: Effect) -> str:
    return _change(effect, "gains", "loses", "sees")


def _mover(summary: ResponseSummary) -> str:
    name = summary.mover
    alone, answered = (summary.effects[name][stage] for stage in ("move", "equilibrium"))
    if len(summary.carriers) == 1:
        return f"{name} {_profit(answered)}{_yearly(answered)}. It has no rival in the game."
    return (
        f"While its rivals stand still, {name} {_profit(alone)}{_yearly(alone)}. Once they answer, it "
        f"{_profit(answered)}{_yearly(answered)}{what_is_left(alone, answered)}."
    )


def _yearly(effect: Effect) -> str:
    """To three figures, since a year multiplies the day's noise too."""
    mean, noise = (float(f"{amount * DAYS_A_YEAR:.3g}") for amount in (effect.mean, effect.noise))
    if effect.clear:
        return f", or about {money(abs(mean))} a year"
    return f", or {money(mean, signed=True)} ± {money(noise)} a year" if mean else ""


def what_is_left(alone: Effect, answered: Effect) -> str:
    """End a sentence with what the answer does to a clear gain. A share is given only where it is clearly a part."""
    if not (alone.clear and alone.mean > 0):
        return ""
    if abs(answered.mean - alone.mean) <= max(answered.noise, alone.noise):
        return ": the difference that the answer makes is within the noise"
    if answered.mean > alone.mean:
        return ": their answers add to the gain"
    if not answered.clear or answered.mean < 0:
        return ": none of the gain survives" if answered.clear else ": no gain can be shown to survive"
    share = answered.mean / alone.mean
    return f": {'nearly all' if share > NEARLY_ALL else percent(share)} of the gain survives"


def _rival(result: Result, effects: pd.DataFrame, name: str) -> str:
    answers = result.table("answers").fillna("").query("carrier == @name")
    profit = result.summary_as(ResponseSummary).effects[name]["equilibrium"]
    sentences = [f"{name} {_profit(profit)}."]
    counts = {verb: round(answers[column].mean()) for verb, column in _VERBS.items()}
    if done := [f"{verb} {counted(count, 'flight')}" for verb, count in counts.items() if count]:
        nearness = effects.loc[name, NEARNESS, "equilibrium"]
        sentences += [
            f"It {listed(done)}{_direction(nearness, result.summary_as(ResponseSummary).mover)}.",
            _waves(answers),
        ]
    elif set(result.summary_as(ResponseSummary).carriers[name].chooses) - {"fares"}:
        sentences.append("It keeps its timetable: no change that was found gains it more than the tolerance.")
    markets = result.table("market_changes").query("carrier == @name and abs(revenue_change) >= 1").head(MARKETS_NAMED)
    if len(markets) and profit.clear:
        named = (f"{m.origin}-{m.destination} ({money(m.revenue_change, signed=True)})" for m in markets.itertuples())
        sentences.append(f"Its revenue changes most in {listed(named)}.")
    return " ".join(filter(None, sentences))


_VERBS = {"moves": "moved", "adds": "added", "drops": "dropped"}


def _direction(nearness: pd.Series, mover: str) -> str:
    if pd.isna(nearness["mean"]):
        return ""
    if not nearness["clear"]:
        return f", neither clearly towards {mover}'s waves nor away from them"
    way = f"towards {mover}'s waves" if nearness["mean"] < 0 else f"into the gaps between {mover}'s waves"
    after = nearness["baseline"] + nearness["mean"]
    return f", {way} (from {nearness['baseline']:.0f} to {after:.0f} minutes from the nearest, on average)"


def _waves(answers: pd.DataFrame) -> str:
    before, after = (answers[column].iloc[0].split() for column in ("waves_before", "waves_after"))
    if before == after:
        return ""
    which = "In the first repeat its" if len(answers) > 1 else "Its"
    return f"{which} departures peaked at {_times(before)}, and now peak at {_times(after)}."


def _times(times: list[str]) -> str:
    return " ".join(times) or "no time"


def _drift(summary: ResponseSummary) -> list[str]:
    sentences = []
    if drift := summary.drift:
        moved = listed(f"{name} {money(d.baseline - d.as_given, signed=True)}" for name, d in drift.items())
        sentences.append(f"Drift from the given plans to the baseline, which is no part of the response: {moved}.")
    if summary.widens_choices:
        sentences.append(f"Warning: the change widens what {summary.mover} chooses, so its gain includes drift.")
    return sentences


def _repeats(summary: ResponseSummary) -> str:
    tolerance = f"{percent(summary.tolerance)} of revenue"
    if summary.repeats == 1:
        return (
            f"With one repeat the noise is the tolerance alone, {tolerance}; the spread between seeds was not measured."
        )
    return f"Figures are means over {summary.repeats} repeats from different seeds, at a tolerance of {tolerance}."
