"""How far a result is shown to be an equilibrium."""

from collections.abc import Mapping, Sequence

import pandas as pd

from experiments.phrases import ROUNDING, counted, listed, percent
from experiments.reports.document import Block, Figure, Section, paragraph, shown, table
from experiments.reports.sections.timetables import Featured
from experiments.runs.result import Result
from experiments.runs.runner import tolerance_of
from experiments.runs.summaries import GameSummary

MEANING = (
    "A search finds only a lower bound on a gap. An upper bound exists only where every timetable was covered, and "
    "it is conditional on the best fares having been found for each."
)


def evidence_section(
    status: str, evidence: Sequence[Block], featured: Featured | None, figures: Mapping[str, Figure]
) -> Section:
    """Set a study's evidence between what a gap means and the featured game's rounds."""
    blocks = [paragraph(MEANING), *evidence]
    if featured and "gaps" in figures:
        where = f"For {featured.description}, the" if featured.description else "The"
        rounds = counted(featured.run.summary_as(GameSummary).rounds, "round")
        blocks += shown(f"{where} search took {rounds}", figures["gaps"])
    is_shown = status not in ("approximate", "failed")
    return Section("Equilibrium evidence" if is_shown else "Distance from equilibrium", blocks, leads=True)


def no_evidence_section() -> Section:
    """Say that nothing was searched for."""
    return Section("Evidence", [paragraph("No carrier chooses anything, so no equilibrium is claimed.")], leads=True)


def gap_shares(summary: GameSummary) -> dict[str, float]:
    """Give each choosing carrier's gap over its revenue. A cartel's members have one gap, over their joint revenue."""
    figures, members = summary.claimed, summary.members or []
    joint = sum(own.revenue for name, own in figures.items() if name in members)
    return {
        name: own.gap_found / max(joint if name in members else own.revenue, 1)
        for name, own in figures.items()
        if summary.carriers[name].chooses
    }


def gap_percent(share: float) -> str:
    """Write a gap's share of revenue, as 0 where it is only rounding."""
    return percent(share if share > ROUNDING else 0)


def tally(counts: Mapping[str, int]) -> str:
    """Say how many runs have each status."""
    return listed(f"{counted(count, 'run')} of status '{status}'" for status, count in counts.items())


def parts_evidence(result: Result) -> list[Block]:
    """Tabulate the status and the largest gap of each game that a study solved."""
    if not result.part_names:
        return []
    tolerance = tolerance_of(result.scenario, result.parts.values())
    rows = [(name, *_verdict(part.summary_as(GameSummary))) for name, part in result.parts.items()]
    cells = pd.DataFrame(rows, columns=["Folder", "Status", "Rounds", "Largest gain", "Evidence", "Cross-check"])
    caption = (
        "Each game of the study. Its status concerns only what carriers were free to choose in it. The largest gain "
        f"found is a share of revenue, and the tolerance is {percent(tolerance)}."
    )
    if resolution := result.summary.get("resolution"):
        caption += f" Independent searches typically fell up to {gap_percent(resolution)} short of the best."
    if any(part.summary_as(GameSummary).answers for part in result.parts.values()):
        caption += " An anchored carrier's gain is in its own payoff, and has the finer limit that the model states."
    remark = f"The study rests on {tally(cells.Status.value_counts(sort=False).to_dict())}"
    return shown(remark, table("parts", caption, cells, "summary.json in each folder"))


def _verdict(summary: GameSummary) -> tuple[object, ...]:
    shares = gap_shares(summary)
    return (
        summary.status,
        summary.rounds,
        gap_percent(max(shares.values())) if shares else "–",
        "/".join(sorted({summary.claimed[name].evidence for name in shares})) or "–",
        ("agrees" if summary.cross_check.agrees else "disagrees") if summary.cross_check else "–",
    )
