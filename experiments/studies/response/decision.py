"""What a planner decides on: what the mover changes and what that takes, and how the options rank."""

from collections.abc import Mapping

import pandas as pd

from airlines.network.clock import Window, read_clock
from experiments.phrases import counted, listed, money
from experiments.runs.result import Result
from experiments.runs.summaries import WEAKEST_FIRST, GameSummary
from experiments.scenario.schema.scenario import Scenario
from experiments.studies.response.schema import Option, Proposal, ResponseKeys, ResponseSummary
from experiments.studies.response.timetables import HubCap, Repeat, hub_departures, needs_of
from experiments.studies.sensitivity.analysis import method_sentence, spread_sentence

RESPOND = (
    "respond"  # the step of the notes in `sources` that `respond` writes: what it assumed, and warns that it eased
)
MOST_WARNINGS = 6  # of the import's and the calibration's, in the answer
PLACED = "The waves were placed"  # opens the note that `respond` chose their times
OVER_ESTIMATE = (
    "That is not money to be had: the model sees no crews, gates or other hubs, and so over-estimates free re-timing."
)
WAVES_RESTRICT = (
    "The control may bunch its flights too, so fixed waves can at best match it until a rival answers. What they "
    "would save in running the hub is not counted."
)
THIN_WAVE = 0.2  # of the mean wave's departures
WORTH_AND_NOISE = (
    "An answer's worth compares two of the carrier's own timetables with all others held, so it is free of the noise "
    "between separate searches."
)


def proposal(scenario: Scenario, repeat: Repeat, changed: Scenario) -> Proposal:
    """Describe the mover's change. `changed` is the game that has it."""
    keys = scenario.study_as(ResponseKeys)
    entry, flown = changed.carrier(keys.mover), repeat["move"].summary_as(GameSummary).carriers[keys.mover]
    waves, width = flown.waves or [], entry.waves.width if entry.waves else None
    if "timetable" in keys.change:
        words = f"flies a new timetable of {counted(flown.flights, 'flight')}"
    elif "waves" in keys.change and entry.waves:
        words = f"flies {counted(len(waves), 'wave')}" + (f" of {width} minutes" if width else "")
    elif "waves" in keys.change:
        words = "flies a rolling hub"
    else:
        words = keys.change_in_words
    notes = [note for note in (scenario.sources.notes if scenario.sources else ()) if note.step == RESPOND]
    return Proposal(
        words=words,
        waves=waves,
        width=width,
        needs={stage: needs_of(result, keys.mover) for stage, result in repeat.items()},
        supplied=[note.text for note in notes if note.basis != "warning"],
        eased=[note.text for note in notes if note.basis == "warning"],
    )


def ranked_options(mover: str, options: Mapping[str, tuple[str, list[Repeat], pd.DataFrame]]) -> list[Option]:
    """Rank options by what is left after the answer. Each is given, by name, as its folder, repeats and effects."""
    rows = []
    for name, (folder, repeats, effects) in options.items():
        profit = effects.query("measure == 'profit'").set_index(["stage", "carrier"]).sort_index()
        last, flown = profit.loc["equilibrium"], repeats[0]["equilibrium"].summary_as(GameSummary).carriers[mover]
        statuses = [repeat[stage].status for repeat in repeats for stage in ("move", "reprice", "equilibrium")]
        rows.append(
            {
                "name": name,
                "waves": flown.waves or [],
                "before_answer": profit["mean"]["move", mover],
                "after_answer": last["mean"][mover],
                "noise": last.noise[mover],
                "rivals_effect": float(last["mean"].drop(mover).sum()),
                "aircraft": flown.aircraft,
                "status": min(statuses, key=WEAKEST_FIRST.index),
                "folder": folder,
            }
        )
    rows.sort(key=lambda row: -round(row["after_answer"], 6))
    ranked = []
    for rank, row in enumerate(rows, 1):
        behind = max(rows[0]["after_answer"] - row["after_answer"], 0.0)
        is_near = bool(behind <= max(row["noise"], rows[0]["noise"]))
        ranked.append(Option(rank=rank, behind_best=behind, is_near_best=is_near, **row))
    return ranked


def options_table(options: list[Option]) -> pd.DataFrame:
    """Tabulate the options, the best first."""
    return pd.DataFrame([each.model_dump() | {"waves": " ".join(each.waves)} for each in options])


def ranking_sentences(summary: ResponseSummary) -> list[str]:
    """Rank the options, and say which of them cannot be told from the best."""
    if not summary.options:
        return []
    best, *others = summary.options
    when = "Once rivals have answered" if len(summary.carriers) > 1 else "Best first"
    ranking = "; ".join(f"{each.name} {money(each.after_answer, signed=True)}" for each in summary.options)
    near = [each.name for each in others if each.is_near_best]
    verdict = f"The lead of {best.name} over all the others is beyond the noise."
    if near:
        noise = money(max(each.noise for each in summary.options if each.is_near_best))
        verdict = f"The lead of {best.name} over {listed(near)} is within the noise of {noise}, so any may be best."
    if best.after_answer <= 0:
        verdict += f" None does better than the {summary.against}."
    return [
        f"{when}, the structures are worth to {summary.mover} a day: {ranking}.",
        f"{verdict} What follows is for {best.name}.",
    ]


def change_sentences(summary: ResponseSummary) -> list[str]:
    """Say what the mover changes."""
    if not (proposed := summary.proposal):
        return []
    times = f", from {listed(proposed.waves)}" if proposed.waves and " wave" in proposed.words else ""
    return [" ".join([f"The change: {summary.mover} {proposed.words}{times}.", *placing_notes(summary)])]


def placing_notes(summary: ResponseSummary) -> list[str]:
    """Give the note on how `respond` placed the waves, if it did."""
    return [note for note in (summary.proposal.supplied if summary.proposal else []) if note.startswith(PLACED)]


def thin_wave_sentences(move: Result, mover: str) -> list[str]:
    """Name the waves that the mover hardly uses, since it then flies fewer than it was asked to."""
    times, rule = move.summary_as(GameSummary).carriers[mover].waves, move.scenario.carrier(mover).waves
    if not times or not rule:
        return []
    leaving = hub_departures(move, mover)
    sizes = {time: int(Window(read_clock(time), rule.width).includes(leaving).sum()) for time in times}
    least = THIN_WAVE * sum(sizes.values()) / len(sizes)
    thin = [f"{time} ({counted(size, 'departure')})" for time, size in sizes.items() if size < least]
    return [f"{mover} hardly uses the {'waves' if len(thin) > 1 else 'wave'} of {listed(thin)}."] if thin else []


def noise_sentence(summary: ResponseSummary) -> str:
    """Say what the figure after ± is, and what it is not."""
    if summary.repeats == 1:
        return "The noise (±) is a margin for what the search may have missed, not a confidence interval."
    return (
        "The noise (±) is a margin for what the search may have missed and for how its repeats differ, not a "
        "confidence interval for the real profit."
    )


def cap_sentences(mover: str, caps: Mapping[int, HubCap]) -> list[str]:
    """Say which of the mover's caps at its hub its last timetable reaches."""
    if not (reached := [minutes for minutes, cap in caps.items() if cap.reached]):
        return []
    shortest, *longer = reached
    most = listed(counted(caps[shortest].most[counts], counts[:-1]) for counts in caps[shortest].reached)
    more = f", and over {listed(map(str, longer))} minutes too" if longer else ""
    return [f"{mover}'s hub cap binds at {most} in {shortest} minutes{more}. A looser cap could change the result."]


def hourly_cap(caps: Mapping[int, HubCap]) -> str:
    """Write the cap on an hour's movements as departures plus arrivals; nothing unless both are capped."""
    most = caps[60].most if 60 in caps else {}
    return f"{most['departures']}+{most['arrivals']}" if {"departures", "arrivals"} <= most.keys() else ""


def needs_sentences(summary: ResponseSummary, caps: Mapping[int, HubCap]) -> list[str]:
    """Say what the change takes, which caps it reaches, and which limits were eased for it."""
    if not (proposed := summary.proposal):
        return []
    before, after = proposed.needs["baseline"], proposed.needs["equilibrium"]
    when = "today" if summary.start == "today" else "before"
    allowed = f"; the caps allow {hourly_cap(caps)}" if hourly_cap(caps) else ""
    needs = [
        f"{after.aircraft} aircraft ({when} {before.aircraft})",
        f"at most {counted(after.departures_in_15_minutes, 'departure')} in 15 minutes "
        f"({when} {before.departures_in_15_minutes})",
        f"{after.movements_in_an_hour:,} departures and arrivals together in an hour "
        f"({when} {before.movements_in_an_hour}{allowed})",
    ]
    takes = f"What it takes: {summary.mover} has {listed(needs)}."
    return [" ".join([takes, *cap_sentences(summary.mover, caps), *proposed.eased])]


def sureness_sentences(summary: ResponseSummary) -> list[str]:
    """Say how far the mover's effect, and its rivals' answers, depend on the assumptions."""
    if not (sensitivity := summary.sensitivity):
        return []
    spreads = [
        spread_sentence(sensitivity, each)
        for each in sensitivity.figures
        if (each.figure, each.carrier) == ("after_answer", summary.mover)
        or (each.figure == "answer_worth" and (each.low or each.high))
    ]
    effect = summary.effects[summary.mover]["equilibrium"]
    noise = f"{summary.mover}'s effect is clear of the search's noise, {money(effect.noise)} a day."
    if not effect.clear:
        noise = f"{summary.mover}'s effect is not clear of the search's noise, so no draw can establish its sign."
    return [" ".join([f"How sure: {noise} Under other assumptions,", *spreads]), method_sentence(sensitivity)]


def assumed_sentences(summary: ResponseSummary, scenario: Scenario) -> list[str]:
    """Say what `respond` supplied, and repeat the warnings that came with the data."""
    supplied = summary.proposal.supplied if summary.proposal else []
    untold = [note for note in supplied if note not in placing_notes(summary)]  # that one is told with the change
    sentences = [f"Assumed: {' '.join(untold)}"] if untold else []
    notes = [note for note in (scenario.sources.notes if scenario.sources else ()) if note.step != RESPOND]
    warnings = [f"Warning from the {_step(note.step)}: {note.text}" for note in notes if note.basis == "warning"]
    if count := sum(note.basis == "assumed" for note in notes):
        more = f" and {counted(len(warnings) - MOST_WARNINGS, 'more warning')}" if warnings[MOST_WARNINGS:] else ""
        sentences.append(f"The data carry {counted(count, 'assumption')}{more}: see `sources` in input/scenario.yaml.")
        return sentences + warnings[:MOST_WARNINGS]
    return sentences + warnings


def _step(command: str) -> str:
    return {"calibrate": "calibration", "import": "import"}.get(command, "scenario")
