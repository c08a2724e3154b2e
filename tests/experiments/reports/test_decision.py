"""The decision page's verdict, and the land on its map."""

import json
import re
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.path import Path

import experiments
from experiments.reports.figures.coastlines import outlines, projected
from experiments.reports.reporting import paper_of
from experiments.runs.result import open_run
from experiments.studies.response.page import DecisionPage, about
from tests.experiments.reports.test_paper_content import section, text_of
from tests.experiments.studies.test_respond import hub as plain_hub
from tests.experiments.studies.test_response_from_today import trips

pytestmark = pytest.mark.filterwarnings("ignore:.*given timetable breaks")
HUBS = {"Chicago": (42.0, -87.9), "Madrid": (40.5, -3.6), "Santiago": (-33.4, -70.8), "Sydney": (-33.9, 151.2)}
INLAND = [(39.0, -100.0), (-10.0, -55.0), (-25.0, 134.0)]
AT_SEA = [(30.0, -40.0), (0.0, -140.0), (-25.0, 80.0)]


@pytest.mark.parametrize(
    ("mean", "clear", "flips", "unsettled", "tone", "said"),
    [
        (1234.0, True, 0, {}, "gain", "gains A about 1,230 a day, or 450,000 a year once rivals have answered"),
        (-1234.0, True, 0, {}, "loss", "costs A about 1,230 a day"),
        (5.0, False, 0, {}, "unclear", "no clear gain or loss"),
        (1234.0, False, 0, {}, "unclear", "The repeats disagree"),
        (1234.0, True, 3, {}, "unclear", "could gain or lose"),
        (1234.0, True, 0, {"move": "approximate"}, "unclear", "Do not decide"),
    ],
)
def test_the_verdict_claims_no_more_than_the_figures(run_of, tmp_path, mean, clear, flips, unsettled, tone, said):
    folder = shutil.copytree(run_of("response").folder, tmp_path / "run")
    summary = json.loads((folder / "summary.json").read_text("utf-8")) | {"unsettled": unsettled}
    summary["effects"]["A"]["equilibrium"] |= {"mean": mean, "noise": 10.0, "clear": clear}
    for spread in summary["sensitivity"]["figures"]:
        spread["same_sign"] = spread["draws"] - flips
    (folder / "summary.json").write_text(json.dumps(summary), "utf-8")
    decision = DecisionPage(open_run(folder)).decision()
    assert decision.tone == tone and said in f"{decision.verdict} {decision.advice} {decision.sureness}"
    assert ("Take this change further" in decision.verdict) == (tone == "gain")


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """A mover whose cap binds, whose waves are placed for it, and to which the model credits free re-timing."""
    caps = [{"minutes": 15, "departures": 1, "arrivals": 5}, {"minutes": 60, "departures": 3, "arrivals": 4}]
    tree = plain_hub(hub_capacity=caps, timetable=trips("AMS 9", "DUB 15"))
    result = experiments.respond(tree, "Red", waves=2, out=tmp_path_factory.mktemp("capped"), jobs=1, report=False)
    decision = DecisionPage(result).decision()
    cards = {card.name: " ".join(getattr(block, "words", "") for block in card.blocks) for card in decision.cards}
    return SimpleNamespace(result=result, decision=decision, cards=cards, answer=str(result))


def test_the_controls_gain_is_never_offered_as_money_to_be_had(capped):
    effects = capped.result.summary["effects"]["Red"]
    control, together = effects["control"]["mean"], effects["control"]["mean"] + effects["equilibrium"]["mean"]
    assert control > 0 and "not money to be had" in capped.cards["worth"] and "not money to be had" in capped.answer
    assert about(control, False) not in f"{capped.decision.verdict} {capped.decision.advice}"
    assert about(365 * control) not in str(capped.decision.cards) and f"{together:+,.0f}" not in capped.answer


def test_the_first_screen_says_what_shapes_the_result_without_naming_a_key(capped):
    for said in ("were placed as near", "hub cap binds at 1 departure in 15 minutes."):
        assert said in capped.cards["change"] and capped.answer.count(said) == 1
    [needs] = (card.blocks[1] for card in capped.decision.cards if card.name == "needs")
    assert [line.cells[-1] for line in needs.lines] == ["", "", "1", "5", "3+4"]
    assert "not a confidence interval" in capped.cards["sure"] and "free of that noise" in capped.cards["rivals"]
    assert "`" not in " ".join(capped.cards.values())


def test_a_paper_of_one_repeat_speaks_of_no_others_and_says_where_its_findings_are(capped):
    paper = paper_of(capped.result)
    assert not any("repeat" in exhibit.caption for exhibit in paper.exhibits)
    assert "repeat" not in section(paper, "Method")
    files = re.findall(r"[\w/]+\.(?:csv|json)", section(paper, "Results"))
    assert "effects.csv" in files and all((capped.result.folder / name).is_file() for name in files)


def test_an_abstract_has_the_control_the_hidden_cost_and_how_often_the_sign_holds(capped, tmp_path):
    folder = shutil.copytree(capped.result.folder, tmp_path / "run")
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    summary["answers"]["Blue"] = {"worth": 600.0, "hidden_cost": 1000.0, "moved": 2}
    (folder / "summary.json").write_text(json.dumps(summary), "utf-8")
    abstract = text_of(paper_of(open_run(folder)).abstract)
    assert all(said in abstract for said in ("a control", "hidden cost of 1,000", "of 16 draws"))
    assert len(abstract.split()) <= 150


def test_money_is_rounded_to_three_figures():
    amounts = [0.0, -1e-9, 0.12345, -43_188.0, 999_900.0, 195.4e6, -2.5e9]
    assert list(map(about, amounts)) == ["0", "0", "+0.123", "−43,200", "+1m", "+195m", "−2.5bn"]


@pytest.mark.parametrize("hub", HUBS)
def test_land_is_filled_and_the_sea_is_not_wherever_the_hub(hub):
    rings = [Path(ring) for ring in outlines(HUBS[hub], 20_000)["land"]]
    is_land = np.any([ring.contains_points(projected(INLAND + AT_SEA, HUBS[hub])) for ring in rings], axis=0)
    assert is_land.tolist() == [True] * len(INLAND) + [False] * len(AT_SEA)
