"""Scenarios past the stated limits."""

import pytest

import experiments
from experiments import limits
from tests.needs import CASES

TINY = (CASES / "tiny_settles.yaml").read_text()
DOUBLING = "".join(f"k{n}: &k{n} [*k{n - 1}, *k{n - 1}]\n" for n in range(1, 35))
FLIGHT = {"origin": "LHR", "destination": "FRA", "departure": "06:30", "aircraft": "jet"}


@pytest.mark.parametrize(
    ("more", "told"),
    [
        ("#" * limits.YAML_BYTES, "over the limit of 5,000,000"),
        ("description: " + "[" * 50 + "]" * 50, "nested more than 40 deep"),
        ("description: " + "[" * 1000, "nested more than 40 deep"),
        ("description: &a [*a]", "an alias holds itself"),
        ("k0: &k0 1\n" + DOUBLING, "aliases expand to over 2,000,000"),
    ],
    ids=["bytes", "depth", "past the parser's depth", "loop", "aliases"],
)
def test_yaml_past_a_limit_is_refused(tmp_path, more, told):
    (tmp_path / "large.yaml").write_text(TINY + more)
    with pytest.raises(experiments.InputError, match=told):
        experiments.check(tmp_path / "large.yaml")


def test_too_many_flights_are_refused():
    with pytest.raises(experiments.InputError, match=r"timetable.*limit of 20,000"):
        experiments.check(CASES / "tiny_settles.yaml", set={"carriers.Red.timetable": [FLIGHT] * (limits.FLIGHTS + 1)})
