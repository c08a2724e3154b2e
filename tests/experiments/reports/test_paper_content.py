"""What a referee looks for: a short abstract, the data behind the figures, and a source for each."""

import re

import pytest

import experiments
from experiments.reports.bibliography import WORKS, bibtex
from experiments.reports.document import Bullets, Paragraph
from experiments.reports.reporting import paper_of
from experiments.reports.sections.data import parameters
from experiments.reports.sections.framing import abstract
from tests.experiments.data.importers.downloads import DB1B, imported, ontime
from tests.experiments.reports.runs import KINDS, words
from tests.experiments.studies.test_respond import hub
from tests.games import case

pytestmark = pytest.mark.filterwarnings("ignore::experiments.errors.HubwaveWarning")  # toy data earns many


def text_of(spans):
    return words("".join(span.text for span in spans))


def section(paper, title):
    (blocks,) = (each.blocks for each in paper.sections if each.title == title)
    paragraphs = [block.spans for block in blocks if isinstance(block, Paragraph)]
    entries = [entry for block in blocks if isinstance(block, Bullets) for entry in block.entries]
    return " ".join(map(text_of, paragraphs + entries))


def held(**keys):
    tree = case("calvano")
    return tree | {"carriers": [each | {"chooses": []} for each in tree["carriers"]]} | keys


@pytest.mark.parametrize("kind", KINDS)
def test_a_paper_asks_its_question_briefly_and_names_a_file_for_every_exhibit(run_of, kind):
    result = run_of(kind)
    paper = paper_of(result)
    opening = text_of(paper.abstract)
    assert len(opening.split()) <= 150 and len(re.findall(r"\d\d:\d\d", opening)) < 2
    assert opening[: opening.index("?") + 1] in section(paper, "Introduction")
    assert ("approximate" in opening) == (result.status == "approximate")
    assert ("No sensitivity analysis" in section(paper, "Sensitivity")) == (not result.summary.get("sensitivity"))
    homes = [result.folder, result.folder / "central"]
    for exhibit in paper.exhibits:
        files = re.findall(r"[\w/-]+\.(?:csv|json|yaml)", exhibit.caption.rpartition("Source: ")[2])
        assert files and all(any((home / file).is_file() for home in homes) for file in files), exhibit.caption
    cited = {work.key for work in paper.works}
    assert {"dobson1993", "patel2011"} <= cited
    assert ("knight2018" in cited) == ("Nashpy" in section(paper, "Method"))
    assert ("turocy2005" in cited) == (result.status == "mixed" or bool(result.summary.get("mixed_equilibria")))


@pytest.mark.filterwarnings("ignore:.*given timetable breaks")
def test_a_comparison_of_structures_is_ranked_and_what_respond_supplied_is_among_the_data():
    result = experiments.Scenario.from_dict(hub()).respond(
        "Red", waves="1-2", jobs=1, set={"study.sensitivity.draws": 0}
    )
    paper, best = paper_of(result), result.summary["options"][0]
    assert f"The best is {best['name']}" in text_of(paper.abstract)
    assert next(each for each in paper.exhibits if each.name == "options").rows[0][0] == best["name"]
    data = section(paper, "Data").replace("`", "")
    assert all(words(each).replace("`", "") in data for each in result.summary["proposal"]["supplied"])


def test_an_abstract_drops_clock_times_and_the_end_of_a_long_answer_but_never_a_caveat(run_of):
    answer = ["First.", "Waves are at 06:30 and 09:00.", "Second.", "word " * 140, "Last."]
    short = text_of(abstract(run_of("approximate"), "Why?", "Thus.", answer))
    assert "First. Second. This result is approximate" in short and "are assumed" in short
    assert "word" not in short and "Last" not in short


def test_an_imports_files_dates_and_warnings_are_all_in_the_paper(tmp_path):
    made = imported(tmp_path, ontime(), DB1B)
    scenario = experiments.Scenario.load(made.scenario)
    paper = paper_of(scenario.evaluate())
    data = section(paper, "Data")
    assert made.warnings and "2024-02-06" in data and "2024 Q1" in data
    assert all(words(note.text).replace("`", "") in data.replace("`", "") for note in scenario.sources.notes)
    assert f"{len(made.warnings)} warning" in text_of(paper.abstract)
    assert {"sources", "coverage", "parameters"} <= {exhibit.name for exhibit in paper.exhibits}
    bases = {key: row.basis for key, row in parameters(scenario).items() if row.basis != "assumed"}
    observed, fitted = ("timetables", "block_times", "fares"), ("fleets", "hub_capacity", "demand", "positions")
    assert bases == dict.fromkeys(observed, "observed") | dict.fromkeys(fitted, "fitted")


def test_the_marks_do_not_depend_on_the_notes_but_an_older_import_keeps_its_own(tmp_path):
    def marks(**keys):
        return parameters(scenario.model_copy(update={"sources": scenario.sources.model_copy(update=keys)}))

    made = imported(tmp_path, ontime(), DB1B)
    scenario = experiments.Scenario.load(made.scenario)
    assert marks() == marks(notes=[]) == marks(basis={}, margin=None) != marks(notes=[], basis={})
    assert "scaled" in marks(notes=[])["aircraft_costs"].label
    older = experiments.calibrate(made.scenario, tmp_path / "fit", set={"sources.basis": {}})
    bases = experiments.Scenario.load(older.scenario).sources.basis
    assert bases == scenario.sources.basis


def test_a_file_has_its_publisher_or_is_said_to_have_none(tmp_path):
    pairs = "origin,destination,passengers,fare\nORD,MSN,100,90\n"
    scenario = experiments.Scenario.load(imported(tmp_path, ontime(), DB1B, pairs).scenario)
    data = section(paper_of(scenario.evaluate()), "Data")
    assert "file0 and file1 are published by the US Department of Transportation's Bureau" in data
    assert "No publisher is recorded for file2." in data


def test_with_no_sources_everything_is_assumed_but_what_the_authors_vouch_for():
    rows = parameters(experiments.Scenario.from_dict(held(paper={"basis": {"seats": "observed"}})))
    assert [key for key, row in rows.items() if row.basis != "assumed"] == ["seats"]


@pytest.mark.parametrize(
    "keys", [{"study": {"kind": "response", "mover": "A", "repeats": 1}}, {"sweep": {"demand_cv": [0.2, 0.3]}}]
)
def test_the_authors_words_survive_a_run_and_editing_them_solves_nothing_again(tmp_path, keys):
    def run(**paper):
        result = experiments.run(held(paper=paper, **keys), tmp_path, jobs=1, report=False)
        return result, [(tmp_path / part / "summary.json").stat().st_mtime_ns for part in result.part_names]

    _, solved = run(title="First")
    result, kept = run(title="yes", authors="Me", abstract="Short\nand ours.", conclusion="One.\n\n`two` {x}.")
    assert kept == solved and experiments.verify(result, jobs=1).holds
    paper = paper_of(result)
    assert (paper.title, paper.authors, text_of(paper.abstract)) == ("yes", ["Me"], "Short and ours.")
    assert section(paper, "Conclusion").endswith("One. `two` {x}.")


@pytest.mark.parametrize(
    ("paper", "told"),
    [({"abstract": "word " * 151}, "151 words"), ({"titel": "x"}, "'title'"), ({"basis": {"seats": "felt"}}, "seats")],
)
def test_bad_keys_of_a_paper_are_refused(paper, told):
    with pytest.raises(experiments.InputError, match=told):
        experiments.check(held(paper=paper))


def test_every_work_is_an_entry_of_the_bibliography():
    assert re.findall(r"@\w+\{(\w+),", bibtex(WORKS).decode()) == [work.key for work in WORKS]
