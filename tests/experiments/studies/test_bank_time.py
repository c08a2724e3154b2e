import pytest

import experiments
from tests.airlines.single_hub.small_hub import carrier, flights, market, run_small


def bank_time(folder, study=None, **keys):
    study = {"kind": "bank_time", "bank_minutes": [240, 480], "aircraft": [1, 2, 3], "compare": False, **(study or {})}
    return run_small(folder, study=study, **keys)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return bank_time(tmp_path_factory.mktemp("banks"), {"objective": "profit"})


def test_every_pair_of_bank_time_and_fleet_has_a_row(result):
    table = result.table("bank_time").set_index(["bank_minutes", "aircraft"])
    assert len(table) == 6
    assert table.profit[240].tolist() == [54_000, 124_000, 122_000]
    assert table.profit_per_cost[240, 2] == 124_000 / 16_000


def test_the_best_timetable_is_a_run_folder_that_breaks_no_rule(result):
    best = result.part("best")
    assert (best.status, best.summary["warnings"], len(best.flights)) == ("evaluated", [], 12)
    assert best.carriers.aircraft["Red"] == result.summary["best"]["aircraft"] == 2
    assert best.scenario.carriers[0].waves.times == ["06:00", "10:00", "14:00", "18:00", "22:00"]
    assert result.table("comparison").profit.tolist() == [best.carriers.profit["Red"]]


def test_the_simpler_models_have_their_tables(result):
    routes = result.table("routes")[["destination", "turnaround_minutes", "haul", "demand", "round_trips"]]
    assert routes.to_numpy().tolist() == [
        ["EAST", 195, "medium", 400, 4],
        ["WEST", 315, "medium", 250, 2],
        ["FAR", 675, "long", 900, 0],
    ]
    assert result.table("waiting").normalised_penalty.tolist() == pytest.approx([129.75 / (285 / 4 + 165 / 2), 1])
    assert result.table("unlimited_fleet").query("bank_minutes == 240").profit.tolist() == [124_000, 152_000]
    assert result.table("qsi").set_index(["origin", "destination"]).qsi["HOME", "EAST"] == pytest.approx(4 * 5.7876)


def test_by_default_the_best_has_the_most_profit_for_its_cost(tmp_path):
    result = bank_time(tmp_path)
    assert (result.summary["best"]["aircraft"], result.summary["best"]["profit_per_cost"]) == (1, 9)
    assert "highest, 124,000, at 240 minutes and 2 aircraft" in experiments.answer(result)


def test_the_study_needs_no_key_and_no_costs(tmp_path):
    result = run_small(
        tmp_path, study={"kind": "bank_time", "compare": False}, aircraft=[{"name": "jet", "seats": 100}]
    )
    assert result.summary["best"]["profit"] == result.table("bank_time").profit.max() == 140_000


def test_a_carriers_given_plan_and_its_ties_are_set_aside(tmp_path):
    given = {"timetable": flights("HOME EAST 08:00", "EAST HOME 09:30"), "switching_cost": 500, "max_shift": 10}
    red = carrier(**given, chooses=["times"], locked=[{"origin": "HOME", "destination": "EAST"}])
    blue = carrier("Blue", timetable=given["timetable"], chooses=["fares", "timetable"])
    best = bank_time(tmp_path, {"carrier": "Red"}, carriers=[blue, red]).part("best")
    assert (best.summary["warnings"], best.summary["carriers"]["Red"]["costs"]["switching"]) == ([], 0)
    assert best.carriers.flights.to_dict() == {"Blue": 2, "Red": 6}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (market("HOME", "EAST", 400, 5), "no route is profitable"),
        (market("HOME", "EAST", 99, 100), "EAST (less than one planeload of demand)"),
        (market("HOME", "EAST", 150, 100, industry_qsi=50), "could be filled at its QSI share"),
        (market("HOME", "FAR", 900, 400), "a round trip of 10 hours or less"),
    ],
)
def test_a_hub_with_nothing_to_fly_says_why(tmp_path, row, words):
    result = bank_time(tmp_path, {"compare": True}, markets=[row])
    assert result.part("best").flights.empty
    assert words in experiments.answer(result)


def test_a_cycle_of_shares_is_told(tmp_path):
    rows = [market("HOME", "EAST", 400, 100, industry_qsi=5.7876), market("HOME", "WEST", 400, 150)]
    result = bank_time(tmp_path, {"bank_minutes": 180, "aircraft": 2}, markets=rows)
    assert "the best among them, the share iteration went round a cycle" in experiments.answer(result)


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"bank_minutes": [59, 120]}, "bank_minutes.*59 minutes is under an hour"),
        ({"bank_minutes": {"from": 1400, "to": 1500, "step": 50}}, "longer than the day"),
        ({"bank_minutes": {"from": 60, "to": 1440}, "aircraft": {"from": 1, "to": 500}}, "over the limit"),
        ({"first_bank": "04:00"}, "outside HOME's hours"),
        ({"peaks": {"08:00": 0.7, "18:00": 0.7}}, "sum to 1 or less"),
        ({"route_peaks": {"CDG": {"08:00": 0.5}}}, "no route from HOME to CDG"),
        ({"carrier": "Rad"}, "Did you mean 'Red'"),
    ],
)
def test_bad_keys_are_refused_before_any_work(tmp_path, study, words):
    with pytest.raises(experiments.InputError, match=words):
        bank_time(tmp_path, study)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("bank_minutes", [240, 247])
def test_each_freedom_adds_to_the_dispatchers_logit_profit(tmp_path, bank_minutes):
    study = {"compare": True, "bank_minutes": bank_minutes, "aircraft": 2}
    result = bank_time(tmp_path, study, time_step=30, carriers=[carrier(spokes=["EAST", "WEST"])])
    profit = result.table("comparison").set_index("part").profit
    assert profit["best"] < profit["best_fares"] < profit["same_banks"] <= profit["uneven_banks"]
    even, uneven = (result.part(name).flights.query("origin == 'HOME'") for name in ("same_banks", "uneven_banks"))
    assert set(even.departure) <= set(result.summary["best"]["bank_times"])
    assert len(result.part("uneven_banks").summary["carriers"]["Red"]["waves"]) <= result.summary["best"]["banks"]
    assert len(uneven) and result.table("comparison").aircraft.max() <= 2
