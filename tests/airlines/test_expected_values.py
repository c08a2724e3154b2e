import json

import pytest

from airlines.profit import evaluate
from experiments.scenario.building import build_world
from experiments.scenario.loading import load
from tests.needs import CASES


def test_four_waves_matches_the_second_implementation():
    expected = json.loads((CASES / "expected.json").read_text())["four_waves.yaml"]
    world = build_world(load(CASES / "four_waves.yaml"))
    assert evaluate(world, world.given).profits[0] == pytest.approx(expected["carriers"]["Red"]["profit"], rel=1e-6)
