"""Profit from stage to stage of a response."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from experiments.phrases import quantity
from experiments.reports.figures.chart import Chart, Sheet
from experiments.reports.figures.style import FAINT, GREY, INK, MOST_CARRIERS, colour, measure, plain
from experiments.studies.response.schema import ResponseSummary
from experiments.studies.response.stages import STAGES

STAGE_LABELS = {
    "baseline": "Baseline",
    "control": "Control",
    "move": "Mover acts",
    "reprice": "All reprice",
    "equilibrium": "All answer",
}


def stages_chart(summary: ResponseSummary) -> Chart:
    """Chart each carrier's change in profit at each stage, with its range and noise."""
    hidden = " and any hidden cost" if summary.answers else ""
    means = f" Points are means over {summary.repeats} repeats, and bars their range." if summary.repeats > 1 else ""
    caption = (
        f"Each carrier's profit at each stage, less its {summary.against}{hidden}; the mover comes first.{means} A "
        "hollow point cannot be told from zero. Grey columns show the noise."
    )
    return Chart(caption, partial(_stages, summary), "effects.csv")


def _stages(summary: ResponseSummary, sheet: Sheet) -> None:
    carriers = sorted(enumerate(summary.carriers), key=lambda each: each[1] != summary.mover)[:MOST_CARRIERS]
    grid = sheet.panels(len(carriers), 2, 2.3, sharey=True)
    for number, (axes, (c, name)) in enumerate(zip(grid, carriers)):
        _effects(axes, pd.DataFrame(summary.effects[name][stage].model_dump() for stage in STAGES[1:]), colour(c))
        labels = [STAGE_LABELS[stage].replace(" ", "\n") for stage in (summary.against, *STAGES[1:])]
        axes.set_xticks(range(len(labels)), labels)
        axes.set_title(f"{plain(name, 20)} (mover)" if name == summary.mover else plain(name, 20))
        measure(axes, "" if number % 2 else "Change in profit (money a day)")
    marks = [Line2D([], [], linestyle="", marker="o", color=GREY, markerfacecolor=face) for face in (GREY, "white")]
    sheet.legend(zip([*marks, Patch(color=FAINT)], ["Clear of the noise", "Within it", "Noise"]))


def _effects(axes: Axes, effects: pd.DataFrame, shade: str) -> None:
    at = np.arange(1, len(effects) + 1)
    mean, low, high, noise = (effects[column].to_numpy(float) for column in ("mean", "low", "high", "noise"))
    axes.bar(at, 2 * noise, 0.5, -noise, color=FAINT)
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.plot([0, *at], [0, *mean], color=shade)
    axes.vlines(at, low, high, color=shade)
    axes.scatter(
        [0, *at], [0, *mean], 28, [shade, *np.where(effects.clear, shade, "white")], edgecolors=shade, zorder=3
    )
    is_labelled = effects.clear.to_numpy(bool) | (at == at[-1])
    for x, value, bottom, top in np.column_stack([at, mean, low, high])[is_labelled]:
        label = quantity(value, signed=True).replace("-", "−")
        end, offset = (top, 6) if value > 0 else (bottom, -12)  # on the side away from the line to zero
        axes.annotate(label, (x, end), (0, offset), textcoords="offset points", ha="center", size=7.5)
    axes.use_sticky_edges = False
    axes.margins(y=0.15)
    axes.set_xlim(-0.4, len(STAGES) - 0.45)
