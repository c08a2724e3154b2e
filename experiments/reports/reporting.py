"""A run's report and figures, whatever its study."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

import matplotlib.figure
from matplotlib.axes import Axes

from experiments.errors import InputError, Problem, suggestion
from experiments.reports.document import Figure, Paper, Paragraph, Section, in_paragraphs, own_words, sentence
from experiments.reports.figures.chart import Chart
from experiments.reports.sections.data import data_section
from experiments.reports.sections.evidence import evidence_section, no_evidence_section
from experiments.reports.sections.framing import UNSETTLED, abstract, conclusion_section, introduction_section
from experiments.reports.sections.method import (
    MIXTURES,
    limits_section,
    method_section,
    references_section,
    reproduction_section,
)
from experiments.reports.sections.model import model_section
from experiments.reports.sections.timetables import timetable_results
from experiments.reports.write_up import WriteUp, sensitivity_of, write_up_type
from experiments.runs import store
from experiments.runs.reading import reading
from experiments.runs.result import Result
from experiments.runs.runner import tolerance_of
from experiments.scenario.schema.paper import PaperEntry

FORMATS = ("html", "pdf", "latex")


def report(run: Result | str | Path, format: str = "html") -> Path:
    """Write a run up in its folder, from its files alone.

    Parameters
    ----------
    run
        A run folder, or a result that has been saved in one.
    format
        `html` writes `report.html`, `pdf` writes `report.pdf` and `report.bib`, and `latex` writes the folder `latex/`.

    Returns
    -------
    Path
        The file or folder written.

    Examples
    --------
    >>> report("runs/heathrow", "pdf").name  # doctest: +SKIP
    'report.pdf'
    """
    if format not in FORMATS:
        raise InputError(Problem("--format", f"'{format}' is not a format", suggestion(format, FORMATS)))
    renderer = import_module(f"experiments.reports.formats.{format}")
    with reading(run) as result:
        if result.folder is None:
            raise InputError(Problem(result.place(), "has no folder to hold a report", "Call its `save` first"))
        files = renderer.files(paper_of(result, is_printed=format != "html"))
    store.add(result.folder, files)
    return result.folder / Path(renderer.MAIN_FILE).parts[0]


def figure_names(run: Result | str | Path) -> tuple[str, ...]:
    """List the names that `figure` takes for a run.

    Parameters
    ----------
    run
        A result, saved or not, or a run folder.

    Examples
    --------
    >>> figure_names("runs/heathrow")  # doctest: +SKIP
    ('waves', 'routes', 'aircraft', 'gaps')
    """
    with reading(run) as result:
        return tuple(charts_of(result))


def figure(run: Result | str | Path, name: str, ax: Axes | Iterable[Axes] | None = None) -> matplotlib.figure.Figure:
    """Draw one of a run's figures, to show, restyle or save. Your matplotlib settings are left as they are.

    Parameters
    ----------
    run
        A result, saved or not, or a run folder.
    name
        One of `figure_names(run)`.
    ax
        Where to draw, in your own style. For a figure of several panels give axes for each, row by row, or a single
        one, which is removed and whose place is split. By default a new figure is drawn in the reports' style.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.

    Examples
    --------
    >>> figure("runs/heathrow", "waves").savefig("waves.png")  # doctest: +SKIP
    >>> page, (left, right) = matplotlib.pyplot.subplots(1, 2)  # doctest: +SKIP
    >>> figure("runs/heathrow", "gaps", ax=right) is page  # doctest: +SKIP
    True
    """
    with reading(run) as result:
        known = charts_of(result)
        if name not in known:
            raise InputError(Problem(result.place(), f"has no figure '{name}'", suggestion(name, known)))
        return known[name].draw(ax)


def charts_of(result: Result) -> dict[str, Chart]:
    """Give a run's charts by name: its study's own, those of the featured game, and that of its sensitivity."""
    write_up = write_up_type(result.kind)(result)
    featured = write_up.featured()
    return write_up.charts() | (featured.charts() if featured else {}) | sensitivity_of(result).charts()


def paper_of(result: Result, is_printed: bool = True) -> Paper:
    """Put a run's paper together from its study's write-up and the sections that every paper has.

    A web page opens with the findings, so it has an introduction and a conclusion only where the authors wrote one.
    """
    write_up, sensitivity = write_up_type(result.kind)(result), sensitivity_of(result)
    scenario, own = result.scenario, result.scenario.paper or PaperEntry()
    question, answer, is_searched = write_up.question(), write_up.answer(), write_up.is_searched()
    notices, limits = write_up.notices(), list(write_up.limits)
    if scenario.illustrative:
        notices.insert(0, "The data are illustrative: these figures describe no real airline.")
        limits.insert(0, "The inputs are illustrative, so no figure here is a forecast.")
    if is_printed and result.status in UNSETTLED and UNSETTLED[result.status] not in notices:
        notices.append(UNSETTLED[result.status])
    methods = [*write_up.methods(), MIXTURES] if result.status == "mixed" else write_up.methods()
    results, evidence = _results_and_evidence(write_up, is_printed)
    sections = [
        model_section(scenario, write_up.varies_parameters, tolerance_of(scenario, [result])),
        data_section(scenario),
        method_section(scenario, methods, is_searched, write_up.settings_note),
        results,
        Section("Sensitivity", sensitivity.blocks(_named(sensitivity.charts())), leads=True),
        evidence,
        limits_section([*write_up.warnings(), *limits], is_searched),
    ]
    if is_printed or own.introduction:
        sections.insert(0, introduction_section(scenario, write_up.carriers(), question, write_up.terms))
    if is_printed or own.conclusion:
        sections.append(conclusion_section(result, answer, sensitivity.verdict()))
    if thanks := own_words(own.acknowledgements):
        sections.append(Section("Acknowledgements", thanks))
    paper = Paper(
        title=own.title or scenario.name,
        subtitle=write_up.subtitle,
        setting=write_up.setting(),
        notices=notices,
        findings=[sentence(each) for each in write_up.findings()],
        sections=[*sections, reproduction_section(result)],
        decision=write_up.decision,
        authors=own.authors,
        abstract=abstract(result, question, write_up.approach, write_up.in_brief(sensitivity)),
    )
    return paper if is_printed else paper._replace(sections=[*paper.sections, references_section(paper.works)])


def _results_and_evidence(write_up: WriteUp, is_printed: bool) -> tuple[Section, Section]:
    results, evidence = write_up.results(_named(write_up.charts())), no_evidence_section()
    if is_printed:
        results = [*in_paragraphs(write_up.printed_findings()), Paragraph(write_up.findings_source()), *results]
    figures = {}
    if featured := write_up.featured():
        featured = featured._replace(study=write_up.result)
        figures = _named(featured.charts())
        results = [*results, *timetable_results(featured, figures)]
    if write_up.is_searched():
        evidence = evidence_section(write_up.result.status, write_up.evidence(), featured, figures)
    return Section("Results", results, leads=True), evidence


def _named(charts: dict[str, Chart]) -> dict[str, Figure]:
    return {name: Figure(name, chart) for name, chart in charts.items()}
