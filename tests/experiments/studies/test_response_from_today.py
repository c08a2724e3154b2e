"""The response study from today's timetables, and the tables that say why."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import experiments
from airlines.network.clock import clock, read_clock
from airlines.network.patterns import alignment, peaking
from airlines.network.timetable import Timetable
from airlines.operations.costs import minutes_shifted
from experiments import InputError
from experiments.reports.reporting import paper_of
from experiments.studies.changes import loosened
from experiments.studies.response.splits import ANSWER_PARTS, SOURCES
from experiments.studies.response.timetables import flight_changes_table
from tests.experiments.reports.runs import words
from tests.games import JET, flights, run, saved, scenario_of, tiny

pytestmark = pytest.mark.filterwarnings("ignore:.*given timetable breaks")
PLAN = ["origin", "destination", "departure", "aircraft"]
MEETING_BLUE = {"waves": {"times": ["09:00", "15:00"]}}


def trips(*rows, hub="LHR"):
    """Each row is 'SPOKE HOUR': a round trip that comes back three hours after it left."""
    pairs = [(spoke, 60 * int(hour)) for spoke, hour in map(str.split, rows)]
    return flights(*(leg for s, t in pairs for leg in (f"{hub} {s} {clock(t)}", f"{s} {hub} {clock(t + 180)}")))


def today(change, carriers=2, **study):
    """Red and its rivals each fly to Amsterdam and Dublin, through a runway that is dear to share."""
    own = {"chooses": ["fares", "times"], "returns": "free", "waves": None, "max_shift": 60, "shift_cost": 0.5}
    tree = tiny(1, spokes=2, carriers=carriers, **own)
    ends = [("LHR", "AMS"), ("LHR", "DUB"), ("AMS", "DUB")]
    tree["markets"] = [row | {"origin": a, "destination": b} for row, (a, b) in zip(tree["markets"], ends)]
    for entry, (first, second) in zip(tree["carriers"], [(10, 16), (9, 15), (11, 17)]):
        entry["timetable"] = trips(f"AMS {first}", f"DUB {second}")
    return tree | {
        "time_step": 60,
        "aircraft": [JET | {"cost_per_minute": 100}],
        "queues": [{"airport": "LHR", "departure": 20, "arrival": 5}],
        "study": {"kind": "response", "from": "today", "mover": "Red", "change": change, **study},
    }


def plan_of(result, stage, name):
    own = result.part(stage).flights.query("carrier == @name")
    return sorted(map(tuple, own[PLAN].to_numpy()))


def given(tree, position):
    return sorted(tuple(row[key] for key in PLAN) for row in tree["carriers"][position]["timetable"])


def net_profit(result, stage, name):
    summary = result.part(stage).summary
    return summary["carriers"][name]["profit"] - summary.get("answers", {}).get(name, {}).get("hidden_cost", 0)


def assert_splits_sum(result):
    for row in result.table("profit_split").query("repeat == 1").to_dict("records"):
        effect = net_profit(result, row["stage"], row["carrier"]) - net_profit(result, row["against"], row["carrier"])
        assert [sum(row[source] for source in SOURCES), row["effect"]] == pytest.approx([effect] * 2, abs=1e-6)
    for row in result.table("answer_split").query("repeat == 1").to_dict("records"):
        total = net_profit(result, "equilibrium", row["carrier"]) - net_profit(result, "move", row["carrier"])
        assert sum(row[part] for part in ANSWER_PARTS) == pytest.approx(total, abs=1e-6)


@pytest.fixture(scope="module")
def rebanked(tmp_path_factory):
    return run(tmp_path_factory.mktemp("today"), today(MEETING_BLUE))


def test_each_stage_frees_only_what_it_should(rebanked):
    tree = today(MEETING_BLUE)
    assert rebanked.part_names == ("baseline", "control", "move", "reprice", "equilibrium")
    assert plan_of(rebanked, "baseline", "Red") == given(tree, 0)
    assert all(plan_of(rebanked, stage, "Blue") == given(tree, 1) for stage in rebanked.part_names[:4])
    fares = [rebanked.part(stage).fares.query("carrier == 'Blue'").fare.tolist() for stage in rebanked.part_names]
    assert fares[0] == fares[1] == fares[2] != fares[3]
    assert plan_of(rebanked, "reprice", "Red") == plan_of(rebanked, "move", "Red")
    waves = [rebanked.part(stage).scenario.carrier("Red").waves for stage in ("control", "move")]
    assert (waves[0], waves[1].times) == (None, ["09:00", "15:00"])


def test_the_rival_leaves_the_movers_waves_and_the_answer_says_how_to_read_that(rebanked):
    assert {time for origin, _, time, _ in plan_of(rebanked, "equilibrium", "Blue") if origin == "LHR"}.isdisjoint(
        ["09:00", "15:00"]
    )
    answer = rebanked.summary["answers"]["Blue"]
    assert answer["moved"] == len(
        set(plan_of(rebanked, "equilibrium", "Blue")) - set(plan_of(rebanked, "move", "Blue"))
    )
    assert answer["worth"] > 1000
    for run_ in (rebanked, rebanked.part("equilibrium")):
        assert "not as a forecast of each flight" in experiments.answer(run_)
    assert "whole new timetable" in experiments.answer(rebanked)


def test_a_hidden_cost_is_taken_off_the_effect(tmp_path):
    tree = today({"timetable": trips("AMS 7", "DUB 17"), "chooses": ["fares"]})
    tree["carriers"][0]["timetable"] = trips("AMS 12", "DUB 1")
    tree["carriers"][1]["timetable"] = trips("AMS 7", "DUB 17")  # an hour before the peaks of demand
    result = run(tmp_path, tree)
    hidden, profits = (
        result.summary["answers"]["Blue"]["hidden_cost"],
        result.table("stages").query("carrier == 'Blue'"),
    )
    assert hidden > 1
    gain = profits.profit.iloc[-1] - profits.profit.iloc[0]
    assert result.summary["effects"]["Blue"]["equilibrium"]["mean"] == pytest.approx(gain - hidden)
    assert result.table("profit_split").hidden_cost.min() == -hidden
    assert_splits_sum(result)


def test_effects_count_from_the_control(rebanked):
    for name, effects in rebanked.summary["effects"].items():
        for stage, effect in effects.items():
            against = "baseline" if stage == "control" else "control"
            assert effect["mean"] == pytest.approx(
                net_profit(rebanked, stage, name) - net_profit(rebanked, against, name)
            )
    assert_splits_sum(rebanked)


def test_the_study_verifies_and_its_last_stage_runs_alone(rebanked, tmp_path):
    assert experiments.verify(rebanked.folder, jobs=1).holds
    again = experiments.run(rebanked.folder / "equilibrium/input/scenario.yaml", tmp_path, jobs=1, report=False)
    assert again.summary["answers"]["Blue"]["worth"] == pytest.approx(
        rebanked.summary["answers"]["Blue"]["worth"], 1e-4
    )


def test_shifts_and_their_costs_count_from_today_in_every_stage(rebanked):
    for stage, part in rebanked.parts.items():
        for position, name in enumerate(["Red", "Blue"]):
            pairs = zip(given(today({}), position), plan_of(rebanked, stage, name))
            shifts = [abs(read_clock(old[2]) - read_clock(new[2])) for old, new in pairs]
            assert max(shifts) <= 60
            assert part.summary["carriers"][name]["costs"]["shifting"] == 0.5 * sum(shifts)


@pytest.mark.parametrize("seed", range(3))
def test_no_change_moves_no_flight_of_any_timetable(tmp_path, seed):
    rng, tree = np.random.default_rng(seed), today({"chooses": ["fares"]})
    for entry in tree["carriers"]:
        entry["timetable"] = trips(*(f"{rng.choice(['AMS', 'DUB'])} {hour}" for hour in rng.integers(0, 21, 2)))
        entry |= {"fleet": {"jet": seed}, "shift_cost": 0}  # too few aircraft, and nothing to hold flights still
    result = run(tmp_path, tree)
    assert "control" not in result.part_names
    assert result.table("flight_changes").empty
    assert result.summary["answers"] == {"Blue": {"worth": 0, "hidden_cost": 0, "moved": 0}}
    assert not result.table("effects").clear.any()
    assert "no `shift_cost`" in experiments.answer(result)


def test_the_control_has_the_rest_of_a_change_with_waves_and_none_of_another(tmp_path):
    for change, appeal in [(MEETING_BLUE | {"appeal": 0.5}, 0.5), ({"appeal": 0.5}, 0)]:
        result = run(tmp_path / str(appeal), today(change))
        assert result.part("control").scenario.carrier("Red").appeal == appeal
        assert result.part("equilibrium").scenario.carrier("Blue").anchor.carriers["Red"].appeal == 0


def test_a_control_that_is_the_move_is_solved_once_and_repeats_share_the_baseline(tmp_path):
    said = []
    result = run(tmp_path, today({}, repeats=2), progress=said.append)
    assert not any("control: " in line for line in said)
    assert [name for name in result.part_names if "baseline" in name] == ["baseline"]
    assert result.summary["effects"]["Red"]["move"]["mean"] == 0
    assert experiments.verify(result.folder, jobs=1).holds


def test_an_entrant_at_another_hub_among_rivals_that_choose_differently(tmp_path):
    tree = today({"hub": "AMS", "fleet": {"jet": 1}, "timetable": trips("LHR 9", hub="AMS")}, carriers=3)
    red, blue, green = tree["carriers"]
    red |= {"timetable": [], "fleet": {}, "chooses": ["fares"]}
    blue |= {"chooses": ["fares", "timetable"], "returns": "immediate", "switching_cost": 50}
    blue |= {"waves": {"times": ["09:00", "15:00"]}, "max_shift": None}
    green["chooses"] = []
    result = run(tmp_path, tree)
    assert list(result.summary["answers"]) == ["Blue"]
    assert plan_of(result, "equilibrium", "Green") == given(tree, 2)
    assert result.table("flight_changes").query("carrier == 'Red'").change.tolist() == ["added"] * 2
    assert not result.table("profit_split").query("carrier == 'Green'").fares.any()
    assert_splits_sum(result)
    assert experiments.verify(result.folder, jobs=1).holds


def test_a_new_timetable_does_not_move_the_point_that_max_shift_counts_from(tmp_path):
    tree = today({"timetable": trips("AMS 13", "DUB 19")})
    for old, new in zip(given(tree, 0), plan_of(run(tmp_path, tree), "equilibrium", "Red")):
        assert abs(read_clock(old[2]) - read_clock(new[2])) <= 60


def test_from_the_optimum_the_splits_sum_and_a_loosened_limit_draws_a_warning(tmp_path):
    study = {"kind": "response", "mover": "Red", "change": {"fleet": {"jet": 3}, "appeal": 1}, "repeats": 1}
    result = run(tmp_path, tiny(1, spokes=2) | {"study": study})
    assert "the change loosens Red's `fleet`" in experiments.answer(result)
    assert_splits_sum(result)


@pytest.mark.parametrize(
    ("key", "tight", "loose"),
    [
        ("fleet", {"jet": 2}, {"jet": 3}),
        ("hub_capacity", [{"minutes": 60, "departures": 2}], [{"minutes": 60, "departures": 3}]),
        ("hub_capacity", [{"minutes": 60, "departures": 2, "arrivals": 2}], [{"minutes": 60, "departures": 2}]),
        ("slots", [{"airport": "LHR", "hours": "06:00-09:00", "departures": 2}], []),
        ("hub_turn", 45, 30),
        ("min_headway", 30, 20),
        ("max_connection", 120, 180),
        ("max_shift", 0, None),
        ("spokes", ["AMS"], ["AMS", "DUB"]),
        ("locked", [{"origin": "LHR", "destination": "AMS"}], []),
    ],
)
def test_only_a_looser_limit_is_named(key, tight, loose):
    before, after = (scenario_of(today({}), {f"carriers.Red.{key}": each}).carrier("Red") for each in (tight, loose))
    assert (loosened(before, after), loosened(after, before)) == ([key], [])


def changes_between(old, new, max_shift=None):
    scenario = SimpleNamespace(carriers=[SimpleNamespace(name="Red", max_shift=max_shift)])
    rows = (pd.DataFrame(flights(*(f"A B {clock(t)}" for t in times))).assign(carrier="Red") for times in (old, new))
    before, after = (SimpleNamespace(flights=each, scenario=scenario) for each in rows)
    return flight_changes_table([{"baseline": before, "move": after}])


@pytest.mark.parametrize("seed", range(20))
def test_no_flight_is_shown_moving_further_than_it_may(seed):
    rng = np.random.default_rng(seed)
    old = 360 + 60 * rng.choice(16, 12, replace=False)
    new = old + rng.choice([0, 60, 60, 120], len(old))
    shifts = changes_between(old.tolist(), new.tolist(), max_shift=120).shift_minutes
    assert 0 < shifts.abs().max() <= 120


@pytest.mark.parametrize("seed", range(5))
def test_the_changed_flights_turn_the_old_timetable_into_the_new_by_the_least_minutes(seed):
    rng = np.random.default_rng(seed)
    old, new = ((120 * rng.choice(12, rng.integers(1, 8), replace=False)).tolist() for _ in range(2))
    table = changes_between(old, new)
    gone, come = (set(map(read_clock, table[column].dropna())) for column in ("old_departure", "new_departure"))
    assert (gone, come) == (set(old) - set(new), set(new) - set(old))
    least = minutes_shifted(*(Timetable((0, 1, t, 0) for t in times) for times in (old, new)))
    assert table.shift_minutes.abs().sum() == least


def test_alignment_and_peaking_tell_waves_that_meet_from_waves_that_interleave():
    waves = np.repeat(np.arange(0, 1440, 90), 5)
    assert alignment(waves, waves) == pytest.approx(1)
    assert alignment(waves, waves + 45) < -0.7
    assert peaking(np.arange(1440)) < 1e-9 < 0.5 < peaking(waves)
    assert np.isnan([alignment(waves, waves[:0]), peaking(waves[:0])]).all()


@pytest.mark.parametrize(
    "study",
    [
        {"kind": "cartel"},
        {"kind": "response", "mover": "Red"},
        {"kind": "wave_game", "options": {"Red": {"as is": {}}}},
        {"kind": "delays"},
    ],
)
def test_studies_of_plain_profits_refuse_an_anchored_carrier(tmp_path, study):
    tree = today({}) | {"study": study, "delays": {"sd_minutes": 10, "missed_connection_cost": 100}}
    tree["carriers"][1]["anchor"] = {"flights": []}
    with pytest.raises(InputError, match=r"carriers.Blue.anchor.*cannot have an anchored carrier"):
        experiments.check(saved(tmp_path, tree))


def test_the_library_prices_and_answers_an_anchored_game(rebanked):
    last = rebanked.part("equilibrium")
    scenario = experiments.Scenario.load(last.folder / "input/scenario.yaml")
    priced = scenario.evaluate(flights=last.flights, fares=last.fares)
    assert priced.carriers.profit.tolist() == pytest.approx(last.carriers.profit.tolist())
    best = scenario.best_response("Blue", flights=last.flights, fares=last.fares)
    assert best.summary["answers"]["Blue"]["worth"] == pytest.approx(rebanked.summary["answers"]["Blue"]["worth"], 1e-4)


def test_the_papers_table_of_changed_flights_agrees_with_its_findings(rebanked):
    [changed] = (each for each in paper_of(rebanked).exhibits if each.name == "answers")
    moved = [(name, count, median) for name, _, count, median, *_ in changed.rows if count != "0"]
    told = re.findall(r"(\w+) moves (\d+) of its \d+ flights by a median of (\d+)", str(rebanked))
    assert moved == told and len(told) == 2


def test_the_report_states_the_anchored_model_and_shows_the_splits(rebanked):
    experiments.report(rebanked.folder)
    page = words((rebanked.folder / "report.html").read_text("utf-8"))
    for said in ("wait for each other", "Its hidden cost is", "Re-timing", "less the control and the hidden cost"):
        assert said in page
