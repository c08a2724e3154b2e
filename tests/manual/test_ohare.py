"""The bundled real hub. It is too large to search in a test, so it is only read and priced as flown."""

import re

import hubwave
import pytest

from experiments.bundled import FOLDER, scenario_path


def test_a_copy_flies_as_full_as_its_import_reported(tmp_path):
    copy = hubwave.new(tmp_path / "O'Hare: #1", "ohare")
    assert len(re.findall("#1-tables/", copy.read_text("utf-8"))) == 6
    flown = hubwave.Scenario.load(copy).evaluate()
    report = (FOLDER / "ohare/import.txt").read_text("utf-8")
    reported = re.findall(r"(\w+) at ORD: (\d+) flights.* as flown ([\d.]+)%", report)
    assert [name for name, _, _ in reported] == ["AA", "UA"]
    for name, flights, load_factor in reported:
        assert (flown.flights.carrier == name).sum() == int(flights)
        assert 100 * flown.carriers.load_factor[name] == pytest.approx(float(load_factor), abs=0.06)


def test_every_file_has_its_publisher():
    assert all("US Department" in file.publisher for file in hubwave.Scenario.load("ohare").sources.files)


def test_it_is_under_500_kb():
    assert sum(path.stat().st_size for path in [FOLDER / "ohare.yaml", *(FOLDER / "ohare").iterdir()]) < 500_000


@pytest.mark.parametrize("taken", ["mine.yaml", "mine-tables"])
def test_a_copy_overwrites_nothing_and_leaves_nothing_if_refused(taken, tmp_path):
    (tmp_path / taken).write_text("mine")
    with pytest.raises(hubwave.InputError, match=taken):
        hubwave.new(tmp_path / "mine", "ohare")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {taken: "mine"}


def test_the_users_own_import_of_that_name_comes_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ohare").mkdir()
    assert scenario_path("ohare") == FOLDER / "ohare.yaml"
    (tmp_path / "ohare/scenario.yaml").touch()
    assert scenario_path("ohare").samefile("ohare/scenario.yaml")
