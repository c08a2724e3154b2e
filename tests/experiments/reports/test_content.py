import re
import shutil

import pytest

import experiments
from experiments.phrases import money
from experiments.reports.document import MOST_ROWS, table
from experiments.runs.files import csv_bytes
from experiments.study import study
from tests.experiments.reports.runs import KINDS, NAMES, words
from tests.needs import CASES


def opening(page):
    return words(page[page.index("<header>") : page.index("<nav>")])


def copied(result, folder):
    return shutil.copytree(result.folder, folder / "moved")


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_opens_with_the_finding_and_shows_every_figure(run_of, page_of, kind):
    result, page = run_of(kind), re.sub(r"<script.*?</script>", "", page_of(kind), flags=re.DOTALL)
    finding = study(result.kind).findings(result)[0].replace("’", "'").split(". ")[0]
    assert finding in (words(page) if result.kind == "response" else opening(page))  # which opens with its decision
    assert page.count("<svg") == len(experiments.figure_names(result)) > 0
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'href="([^"]*)"', page)) <= {f"#{name}" for name in ids}
    assert not re.search(r"\b(nan|None|inf)\b", words(page))


def test_the_numbers_are_the_runs(run_of, page_of):
    carriers = run_of("equilibrium").carriers
    for column, label in (("profit", "Profit"), ("revenue", "Revenue"), ("passengers", "Passengers")):
        assert label + "".join(map(money, carriers[column])) in words(page_of("equilibrium"))


def test_an_approximate_run_is_not_worded_as_an_equilibrium(run_of, page_of):
    assert run_of("approximate").status == "approximate"
    for claim in ("A Nash equilibrium", "Equilibrium evidence"):
        assert claim in page_of("equilibrium")
        assert claim not in page_of("approximate")
    assert "not shown to be an equilibrium" in opening(page_of("approximate"))


def test_a_mixed_run_lists_its_probabilities(run_of, page_of):
    for mix in run_of("mixed").summary["mixed"].values():
        assert all(f"{plan}{probability:.3f}" in words(page_of("mixed")) for plan, probability in mix.items())


def test_an_effect_within_the_noise_is_no_finding(page_of):
    assert " gains " in opening(page_of("response"))
    assert "No reason to make this change" in opening(page_of("no_response"))
    assert not re.search("gains|loses|rises|falls", opening(page_of("no_response")))
    assert ">yes<" not in page_of("no_response")


@pytest.mark.parametrize(("gain", "is_unclear"), [(19.0, True), (21.0, False)])
def test_a_robust_gain_within_two_standard_errors_is_no_finding(run_of, tmp_path, gain, is_unclear):
    folder = copied(run_of("delays"), tmp_path)
    (folder / "robust_gain.csv").write_text(f"carrier,sd_minutes,gain,gain_se\nRed,20,{gain},10\n")
    summary = folder / "summary.json"
    summary.write_text(summary.read_text().replace('"planned_sd_minutes": null', '"planned_sd_minutes": 20'))
    assert ("cannot be told" in experiments.answer(experiments.open_run(folder))) == is_unclear


def test_only_illustrative_data_is_called_so(page_of):
    assert "illustrative" in opening(page_of("awkward"))
    assert "illustrative" not in page_of("equilibrium")


def test_names_stay_text(page_of):
    assert "<script" not in page_of("awkward") and "<b>$" not in page_of("wave_game")
    labels = [words(each) for each in re.findall(r"<text.*?</text>", page_of("awkward"), re.DOTALL)]
    assert all(name in opening(page_of("awkward")) and name in labels for name in NAMES)


def test_the_page_comes_from_the_folder_alone(run_of, page_of, tmp_path):
    assert experiments.report(copied(run_of("equilibrium"), tmp_path)).read_text("utf-8") == page_of("equilibrium")


def test_a_long_table_says_what_it_leaves_out(run_of):
    fares = run_of("evaluated").fares
    cut = table("fares", "Fares.", fares, "fares.csv")
    assert len(cut.rows) == MOST_ROWS
    assert cut.caption == f"Fares. The first {MOST_ROWS} of {len(fares)} rows are shown. Source: fares.csv."


def test_a_run_writes_its_page_and_the_next_clears_it(tmp_path):
    experiments.run(CASES / "four_waves.yaml", tmp_path)
    assert (tmp_path / "report.html").is_file()
    experiments.run(CASES / "four_waves.yaml", tmp_path, report=False)
    assert not (tmp_path / "report.html").exists()


def test_a_page_that_fails_does_not_lose_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.reports.reporting.paper_of", lambda result: 1 / 0)
    with pytest.warns(experiments.HubwaveWarning, match="report.html was not written"):
        assert experiments.run(CASES / "four_waves.yaml", tmp_path).status == "evaluated"


def test_a_sweep_whose_runs_all_fail_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.studies.equilibrium.solve_game", lambda *_: 1 / 0)
    experiments.run(CASES / "calvano.yaml", tmp_path, set={"sweep": {"demand_cv": [0.2, 0.3]}}, jobs=1)
    assert "FAILED with demand_cv 0.2" in opening((tmp_path / "report.html").read_text("utf-8"))


def test_bad_input_is_named(run_of, tmp_path):
    with pytest.raises(experiments.InputError, match="Did you mean 'latex'"):
        experiments.report(run_of("evaluated"), "tex")
    with pytest.raises(experiments.InputError, match="not a finished run"):
        experiments.report(tmp_path)
    folder = copied(run_of("evaluated"), tmp_path)
    (folder / "flights.csv").write_bytes(csv_bytes(run_of("evaluated").flights.drop(columns="arrival")))
    with pytest.raises(experiments.InputError, match=r"moved: flights\.csv has been edited.*'arrival'"):
        experiments.report(folder)
