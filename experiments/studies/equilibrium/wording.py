"""A single game's answer in sentences."""

from collections.abc import Mapping

import pandas as pd

from experiments.phrases import GENEROUS_WORTH, ROUNDING, counted, gap_money, listed, money, percent, quantity
from experiments.runs.result import Result
from experiments.runs.summaries import CarrierFigures, ExpectedFigures, GameSummary


def findings(result: Result) -> list[str]:
    """Give the verdict and its evidence in sentences."""
    summary = result.summary_as(GameSummary)
    sentences = [_verdict(summary), *held_carriers(summary), *_anchored(summary), *_cycle(summary), *_evidence(summary)]
    return sentences + _cross_check(summary) + _waves(result) + _binding(result) + _starts(summary)


def headline(result: Result) -> pd.DataFrame:
    """Tabulate each carrier's main figures and its gap."""
    summary = result.summary_as(GameSummary)
    rows = [
        {
            "carrier": name,
            "profit": money(figures.profit),
            **({"hidden cost": _hidden_cost(summary, name)} if summary.answers else {}),
            "revenue": money(figures.revenue),
            "passengers": quantity(figures.passengers),
            "flights": figures.flights,
            "aircraft": figures.aircraft,
            "gap found": _gap_found(summary, figures.gap_found) if figures.chooses else "-",
        }
        for name, figures in summary.carriers.items()
    ]
    return pd.DataFrame(rows)


def _hidden_cost(summary: GameSummary, name: str) -> str:
    return gap_money(summary.answers[name].hidden_cost) if name in summary.answers else "-"


def _gap_found(summary: GameSummary, amount: float) -> str:
    if summary.was_cut_short:
        return "not known" if amount < ROUNDING else f"at least {money(amount)}"
    return gap_money(amount)


def _largest_gap(carriers: Mapping[str, CarrierFigures | ExpectedFigures]) -> str:
    share = max(figures.gap_found / max(figures.revenue, 1) for figures in carriers.values())
    return f"{percent(share)} of revenue" if share > ROUNDING else "nothing"


def _verdict(summary: GameSummary) -> str:
    status, tolerance = summary.status, percent(summary.tolerance)
    gap = f"the largest gain found is {_largest_gap(summary.claimed)}"
    if status == "evaluated":
        return "Nobody chooses, so the given plans are priced as they are."
    if status == "approximate":
        least = _largest_gap(summary.carriers)
        if summary.was_cut_short:
            known = "not known" if least == "nothing" else f"known only to be at least {least}"
            unfinished = f"The search never finished, so what a carrier could gain is {known}."
            return f"Approximate, not shown to be an equilibrium: {summary.reason}. {unfinished}"
        return (
            f"Approximate, not shown to be an equilibrium: {summary.reason}. "
            f"The largest gain found is {least}, and a longer search may find more."
        )
    if status == "cartel":
        return f"A cartel of {listed(summary.members or ())}, within a tolerance of {tolerance} of revenue: {gap}."
    if status == "mixed":
        mixes = [f"{name} mixes {counted(len(mix), 'plan')}" for name, mix in summary.mixed.items() if len(mix) > 1]
        expected = [f"{name} {money(figures.profit)}" for name, figures in summary.mixed_carriers.items()]
        return (
            f"A mixed equilibrium within {tolerance} of revenue, in which {listed(mixes)}: {gap}. "
            f"Expected profits a day are {listed(expected)}. The figures below are for the pure profile of least gap, "
            f"in which the largest gain found is {_largest_gap(summary.carriers)}."
        )
    shared = "; runways are shared, so who moves first matters" if summary.concept != "Nash" else ""
    if summary.answers:
        allowed = listed(f"{money(answer.allowed_gap)} a day for {name}" for name, answer in summary.answers.items())
        is_all = all(name in summary.answers for name, figures in summary.carriers.items() if figures.chooses)
        others = "" if is_all else f", and within {tolerance} of revenue for the others"
        return f"A {summary.concept} equilibrium in anchored payoffs, within {allowed}{others}: {gap}{shared}."
    return f"A {summary.concept} equilibrium within {tolerance} of revenue: {gap}{shared}."


def held_carriers(summary: GameSummary) -> list[str]:
    """One carrier's best response is an equilibrium of its own game, and must not be read as everyone's."""
    held = [name for name, figures in summary.carriers.items() if figures.flights and not figures.chooses]
    if not held or summary.status not in ("equilibrium", "mixed"):
        return []
    return [f"The equilibrium is among those who choose: {listed(held)} kept to the given plans, and may do better."]


def _anchored(summary: GameSummary) -> list[str]:
    sentences = [
        f"{name} is anchored at today's timetable, and its answer is worth {gap_money(answer.worth)} a day"
        + (
            f" after a hidden cost of {money(answer.hidden_cost)}, which its profit contains."
            if answer.hidden_cost
            else "."
        )
        for name, answer in summary.answers.items()
    ]
    return [*sentences, GENEROUS_WORTH] if sentences else []


def _cycle(summary: GameSummary) -> list[str]:
    if not summary.cycle:
        return []
    cycled = f"Best responses went round a cycle of {counted(len(summary.cycle), 'round')}"
    if summary.status in ("equilibrium", "cartel"):
        return [f"{cycled}; this profile lies elsewhere."]
    if summary.pure_equilibrium_exists is False:
        return [f"{cycled}, and no combination of timetables is a pure equilibrium, given the fare equilibria found."]
    return [f"{cycled}. No pure equilibrium was found, though one may exist."]


def _evidence(summary: GameSummary) -> list[str]:
    gaps = summary.claimed
    choosing = {name: figures.chooses for name, figures in summary.carriers.items() if figures.chooses}
    searched = [name for name in choosing if gaps[name].gap_bound is None]
    tried = [name for name in choosing if name not in searched and choosing[name] != ["fares"]]
    sentences = []
    if tried:
        counts = listed(f"{name} ({gaps[name].timetables:,})" for name in tried)
        sentences.append(f"Every timetable was covered for {counts}, given the best fares found for each.")
    if searched and summary.status != "approximate":
        sentences.append(
            f"For {listed(searched)} no better plan was found beyond the tolerance; "
            "a search does not prove that none exists."
        )
    if searched and summary.resolution and summary.resolution > 1e-6:
        sentences.append(
            f"Independent searches typically fell {percent(summary.resolution)} of revenue short of the best."
        )
    return sentences


def _cross_check(summary: GameSummary) -> list[str]:
    if not summary.cross_check:
        return []
    if summary.cross_check.agrees:
        return ["The nashpy cross-check agrees."]
    pairs = listed(" against ".join(pair.sides) for pair in summary.cross_check.pairs if not pair.agrees)
    return [f"THE NASHPY CROSS-CHECK DOES NOT FIND AN EQUILIBRIUM HERE, for {pairs}."]


def _waves(result: Result) -> list[str]:
    free = [entry.name for entry in result.scenario.carriers if entry.waves and not entry.waves.times]
    chosen = {name: result.summary_as(GameSummary).carriers[name].waves for name in free}
    return [f"{name}'s waves are at {listed(times)}." for name, times in chosen.items() if times]


def _binding(result: Result) -> list[str]:
    limits = result.table("limits").fillna({"carrier": ""})
    full = limits[limits.binds.astype(bool) & (limits.used > 0)].groupby(["carrier", "rule"], sort=False).size()
    named = [
        (f"{carrier}'s {rule}" if carrier else rule) + ("" if rule == "fleet" else f" ({counted(count, 'cap')})")
        for (carrier, rule), count in full.items()
    ]
    return [f"Limits used in full: {listed(named)}."] if named else []


def _starts(summary: GameSummary) -> list[str]:
    if not (starts := summary.starts):
        return []
    found = counted(starts.distinct, "distinct equilibrium", "distinct equilibria")
    sentence = f"{starts.settled} of {starts.tried} starts settled, in {found}."
    if starts.solved_again:
        sentence += f" Another's plan beat {counted(len(starts.solved_again), 'start')}, solved again from it."
    if starts.distinct < 2:
        return [sentence]
    spans = {f"{name}'s profit": span for name, span in starts.profit_range.items()}
    spans["consumer surplus"] = starts.consumer_surplus_range
    ranges = listed(f"{label} from {money(span[0])} to {money(span[1])}" for label, span in spans.items() if span)
    often = f"The one reported was found by {counted(starts.times_found[0], 'start')}: it is {starts.rule}."
    return [f"{sentence} Over them, the ranges are {ranges}. {often}"]
