"""`respond`: from a proposal to a verified study, with no file edited."""

import gc
import re
from itertools import combinations, product
from queue import Queue

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import experiments
from airlines.network.clock import Window, read_clock
from competition.player import Player
from competition.session import _Compiling
from experiments import InputError, Scenario
from experiments.cli import app
from experiments.progress import Step, never_silent
from experiments.proposing.waves import placed_waves, read_waves
from experiments.runs.workers import Workers, workers_for
from experiments.studies.response import _worlds
from experiments.studies.response.repricing import HeldResponse
from experiments.studies.response.schema import Effect
from experiments.studies.response.stages import stages_of
from experiments.studies.response.wording import what_is_left
from tests.experiments.reports.runs import words
from tests.experiments.studies.test_response_from_today import PLAN, plan_of, today, trips
from tests.games import saved

pytestmark = pytest.mark.filterwarnings("ignore:.*given timetable breaks")
QUICK = {"jobs": 1, "set": {"study.sensitivity.draws": 0}}


def hub(carriers=2, **red):
    """A hub as an import leaves it: no study, no shift limits and no costs of change."""
    tree = today({}, carriers)
    del tree["study"]
    for entry in tree["carriers"]:
        del entry["max_shift"], entry["shift_cost"]
    tree["carriers"][0] |= red
    return tree


def test_the_command_says_what_it_supplied_and_its_input_runs_to_the_same_result(tmp_path):
    options = ["--mover", "red", "--waves", "09:00,15:00", "--out", str(tmp_path / "out"), "--jobs", "1"]
    ran = CliRunner().invoke(app, ["respond", str(saved(tmp_path, hub())), *options])
    assert ran.exit_code == 0, ran.output
    result = experiments.open_run(tmp_path / "out")
    red, blue = result.scenario.carriers
    assert (red.max_shift, blue.max_shift, red.shift_cost, blue.shift_cost) == (120, 60, 1, 1)
    assert result.summary["proposal"]["waves"] == ["09:00", "15:00"]
    supplied = result.summary["proposal"]["supplied"]
    assert len(supplied) == 4 and all(sentence in ran.stdout for sentence in supplied)
    assert all(words in ran.stdout for words in ("a year", "What it takes", "How sure", "only re-priced"))
    assert (tmp_path / "out/report.html").is_file() and experiments.verify(result, jobs=1).holds
    assert experiments.run(tmp_path / "out/input", tmp_path / "again", jobs=1, report=False).summary == result.summary


@pytest.mark.parametrize("waves_today", [None, {"times": ["10:00", "16:00"]}])
def test_the_page_names_an_idle_wave_and_says_when_waves_only_restrict_the_control(tmp_path, waves_today):
    scenario = Scenario.from_dict(hub(1, waves=waves_today))
    scenario.respond("Red", waves=["09:00", "15:00", "21:00"], **QUICK).save(tmp_path / "out")
    page = words(experiments.report(tmp_path / "out").read_text("utf-8"))
    assert "Red hardly uses the wave of 21:00 (0 departures)." in page
    assert ("can at best match it" in page) == (waves_today is None)


def test_waves_that_do_not_fit_are_eased_by_the_least_and_the_control_has_the_same_limits():
    tree = hub(1, hub_capacity=[{"minutes": 120, "departures": 1}], fleet={"jet": 1})
    result = Scenario.from_dict(tree).respond("Red", waves=["12:00"], **QUICK)
    control, move = (result.part(stage).scenario.carrier("Red") for stage in ("control", "move"))
    assert (control.fleet, control.hub_capacity) == (move.fleet, move.hub_capacity)
    assert (move.fleet, move.hub_capacity[0].departures, control.waves) == ({"jet": 2}, 2, None)
    assert "the `fleet` of jet from 1 to 2" in str(result) and "It has no rival" in str(result)
    assert "Rivals answer" not in str(result)
    assert [result.summary["proposal"]["needs"][stage]["aircraft"] for stage in ("baseline", "move")] == [1, 2]


def test_a_range_is_ranked_by_what_is_left_as_each_structure_alone_would_give_it(tmp_path):
    tree = hub(3, max_shift=300)
    result = experiments.respond(tree, "Red", waves="1-2", out=tmp_path, report=False, **QUICK)
    options = result.table("options")
    assert options.after_answer.is_monotonic_decreasing and options.behind_best[1] > options.noise.max()
    assert options.is_near_best.tolist() == [True, False]
    assert [name for name in result.part_names if name.endswith(("control", "baseline"))] == ["baseline", "control"]
    assert result.summary["effects"]["Red"]["equilibrium"]["mean"] == pytest.approx(options.after_answer[0])
    worse = Scenario.from_dict(tree).respond("Red", waves=int(options.name[1].split()[0]), **QUICK)
    assert worse.summary["effects"]["Red"]["equilibrium"]["mean"] == pytest.approx(options.after_answer[1])
    assert "beyond the noise" in str(result) and experiments.verify(result, jobs=1).holds


def test_a_timetable_is_the_same_proposal_in_any_format(tmp_path):
    rows = pd.DataFrame(trips("AMS 9", "DUB 9"))
    everyone = pd.concat([rows.assign(carrier="Red"), pd.DataFrame(trips("AMS 7")).assign(carrier="Blue")])
    on_time = everyone.drop(columns="aircraft").assign(departure=everyone.departure.str.replace(":", ""))
    on_time.columns = on_time.columns.map(
        {"origin": "ORIGIN", "destination": "DEST", "departure": "CRS_DEP_TIME", "carrier": "OP_CARRIER"}
    )
    rows.drop(columns="aircraft").to_csv(tmp_path / "plain.csv", index=False)
    pd.concat([on_time.assign(FL_DATE="2025-01-15"), on_time[:1].assign(FL_DATE="2025-01-16")]).to_csv(
        tmp_path / "ontime.csv", index=False
    )
    scenario = Scenario.from_dict(hub(1, fleet={"jet": 1}))
    for source in (everyone, tmp_path / "plain.csv", tmp_path / "ontime.csv"):
        result = scenario.respond("Red", timetable=source, **QUICK)
        assert plan_of(result, "move", "Red") == sorted(map(tuple, rows[PLAN].to_numpy()))
        assert "control" not in result.part_names and "jet from 1 to 2" in result.summary["proposal"]["eased"][0]


def test_a_scenario_with_no_timetables_starts_from_its_equilibrium():
    tree = hub(1, timetable=[], chooses=["fares", "timetable"], returns="immediate")
    result = Scenario.from_dict(tree).respond("Red", waves=2, **QUICK)
    assert result.scenario.carrier("Red").timetable and "stands for today" in str(result)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({}, "no change is proposed"),
        ({"waves": 2, "timetable": "x.csv"}, "both waves and a timetable"),
        ({"waves": "ten"}, "not understood"),
        ({"waves": "11-6"}, "rising range"),
        ({"waves": 0}, "not from 1 to 48"),
        ({"waves": "25:00"}, "not understood"),
        ({"waves": "02:00"}, "open only in"),
        ({"waves": 40}, "do not fit apart"),
        ({"waves": 2, "mover": "Rde"}, "not a carrier"),
        ({"timetable": "nowhere.csv"}, "no such file"),
        ({"timetable": pd.DataFrame(trips("AMS 9")[:1])}, "both ways"),
    ],
)
def test_a_bad_proposal_is_refused_before_any_search(asked, cause, monkeypatch):
    monkeypatch.setattr("competition.session.Session.__init__", None)
    with pytest.raises(InputError, match=cause):
        Scenario.from_dict(hub() | {"hours": "06:00-22:00"}).respond(**{"mover": "Red"} | asked)


def test_silent_work_is_told_to_be_going_on():
    lines = Queue()
    with never_silent(lines.put, seconds=0.01):
        assert lines.get(timeout=60).startswith("Still working")


def test_a_silence_is_filled_with_the_name_of_the_latest_step():
    lines = Queue()
    with never_silent(lines.put, seconds=0.01) as tell:
        tell(Step("Step 2"))
        tell("A round")
        while lines.get(timeout=60) != "A round":
            pass
        later = [lines.get(timeout=60) for _ in range(2)]  # the first may have been on its way already
    assert re.fullmatch(r"Step 2 \(.*\d+ s so far\)", later[1])


def test_every_long_step_is_named_and_the_draws_are_counted_and_alike_on_any_cores():
    told = []
    result = Scenario.from_dict(hub()).respond("Red", waves=2, jobs=1, progress=told.append)
    steps = [line.split()[0] for line in told if isinstance(line, Step)]
    assert steps == ["Fitting", *["Step"] * 4, "Re-pricing"] and told[-1].endswith("16/16 draws")
    stages = stages_of(result.scenario)
    held = HeldResponse({name: result.part(name) for name in stages.names}, _worlds(stages), "Red")
    factors = result.table("sensitivity_draws").drop(columns="status").set_index("draw")[:6]
    assert held.draws([], factors, Workers(3)).outcomes == held.draws([], factors).outcomes


def test_no_carriers_tables_wait_for_the_garbage_collector():
    """They are a few large arrays, which never prompt a collection, so at a real hub each draw would add 90 MB."""

    def players():
        return sum(type(each) is Player for each in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = players()
        Scenario.from_dict(hub()).respond("Red", waves=2, jobs=1)
        assert players() == before
    finally:
        gc.enable()


def test_compiling_is_announced_once_however_many_solves_compile():
    told = []
    workers = workers_for(1, told.append)
    for _ in range(2):
        _Compiling(workers.progress).on_start(None)
        workers.progress("A round")
    assert len(told) == 3 and told[1:] == ["A round"] * 2


def test_waves_are_read_alike_from_the_command_line_and_from_python():
    assert read_waves("6-8") == read_waves(range(6, 9)) == read_waves("8,6,7")
    assert read_waves("9:00, 06:30") == read_waves(["06:30", "09:00"])


@pytest.mark.parametrize("seed", range(3))
def test_placed_waves_are_the_nearest_of_all_that_are_far_enough_apart(seed):
    departures = np.random.default_rng(seed).integers(360, 1320, 30)

    def squares(times):
        return ((departures[:, None] - np.array(times) - 20) ** 2).min(axis=1).sum()

    apart = [t for t in combinations(range(360, 1281, 60), 3) if np.diff(t).min() >= 0.8 * np.ptp(departures) / 3]
    placed = placed_waves(departures, Window(360, 960), 3, 40, 60, reach=720)
    assert placed in apart and squares(placed) == min(map(squares, apart))


def test_a_lone_early_flight_is_left_within_reach_of_a_wave():
    departures = np.array([read_clock("05:00"), *range(600, 1200, 5)])
    assert placed_waves(departures, Window(300, 1080), 6, 50, 5, reach=120)[0] <= read_clock("07:00")


def test_a_share_of_the_gain_is_given_only_where_it_is_a_clear_part_of_it():
    for before, after, noise in product([-100, 5, 100], [-50, 0, 3, 60, 99.9, 119, 300], [0, 10, 30]):
        alone, answered = (Effect(mean=m, low=m, high=m, noise=noise, clear=abs(m) > noise) for m in (before, after))
        shares = re.findall(r"([\d.]+)%", what_is_left(alone, answered))
        assert bool(shares) == (noise < after < min(before - noise, 0.99 * before))
        assert all(float(share) == pytest.approx(100 * after / before, abs=0.5) for share in shares)
