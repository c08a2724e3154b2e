import pickle

import pandas as pd
import pytest
from pytest import approx

import experiments
from experiments.errors import InputError
from experiments.tables import frames
from tests.experiments.data.importers.downloads import AIRPORTS, DB1B, TABLE_1, fates, flown, imported, ontime
from tests.needs import shared

pytestmark = pytest.mark.filterwarnings("ignore::experiments.errors.HubwaveWarning")  # toy data earns many

ALL_MAINLINE = ontime().replace("9E", "AA")


def test_table_1_is_halved_and_shared_among_a_citys_airports(tmp_path):
    markets = flown(imported(tmp_path, ALL_MAINLINE, TABLE_1, AIRPORTS, carriers=["AA", "UA"]))
    assert markets["LAX-ORD"] == approx((300, 250))
    assert markets["LGA-ORD"] == approx((100, 180.5), rel=0.01)  # Midway has the same flights, and the other half


def test_an_airport_with_smaller_aircraft_has_a_smaller_share(tmp_path):
    markets = flown(imported(tmp_path, ontime(), TABLE_1, AIRPORTS))
    assert markets["LGA-ORD"][0] == approx(200 * 50 / (50 + 150), rel=0.01)  # seats count in steps of 25


@pytest.mark.parametrize("chunk_rows", [2, 1000])
def test_db1b_is_a_tenth_of_a_quarter_without_bulk_and_zero_fares(tmp_path, monkeypatch, chunk_rows):
    monkeypatch.setattr(frames, "CHUNK_ROWS", chunk_rows)
    result = imported(tmp_path, ontime(), DB1B)
    assert flown(result) == {"LAX-LGA": approx((5, 300)), "LAX-ORD": approx((100, 250))}
    assert sorted(fates(result, "DB1B Market").values()) == [1, 1, 1, 3]
    observed = pd.read_csv(tmp_path / "out/observed.csv", dtype={"carrier": str})
    assert observed.to_numpy().tolist() == [["9E", "LAX", "LGA", 5, 300], ["UA", "LAX", "ORD", 75, 200]]


def test_db1b_of_the_days_own_quarter_is_trusted_before_table_1(tmp_path):
    markets = flown(imported(tmp_path, ontime(), DB1B, TABLE_1, AIRPORTS))
    assert markets["LAX-ORD"] == approx((100, 250))
    assert "LGA-ORD" in markets


def test_options_name_a_tables_columns_period_and_sampling(tmp_path):
    table = "Strecke;Reisende;Preis\nORD-LAX;1.400;199,50\n"
    columns = {"route": "Strecke", "passengers": "Reisende", "fare": "Preis"}
    result = imported(tmp_path, ontime(), table, columns=columns, period="week", sample=0.5)
    assert flown(result) == {"LAX-ORD": approx((200, 199.5))}


def test_rows_in_both_directions_are_each_one_direction(tmp_path):
    table = "origin,destination,passengers,fare\nORD,LAX,100,200\nLAX,ORD,300,100\nORD,LGA,50,150\n"
    assert flown(imported(tmp_path, ontime(), table)) == {"LAX-ORD": approx((200, 125)), "LGA-ORD": approx((50, 150))}


def test_a_period_that_cannot_be_a_day_is_guessed_aloud(tmp_path):
    result = imported(tmp_path, ontime(), "route,passengers,fare\nLAX-ORD,3650,200\n")
    assert flown(result)["LAX-ORD"] == approx((200, 200))
    assert "taken for a 10% sample of a quarter" in " ".join(result.warnings)


def test_an_undated_table_is_scaled_to_table_1(tmp_path):
    table = "route,passengers,fare\nLAX-ORD,3000,500\nLGA-ORD,1500,361\nLGA-MDW,500,361\nLAX-LGA,100,600\n"
    assert flown(imported(tmp_path, ontime(), table, TABLE_1, AIRPORTS)) == {
        "LAX-LGA": approx((10, 300)),
        "LAX-ORD": approx((300, 250)),
        "LGA-ORD": approx((150, 180.5)),
    }


def test_a_scaled_table_is_not_said_to_be_of_the_reports_period(tmp_path):
    table = "route,passengers,fare\nLAX-ORD,3000,500\nLGA-ORD,1500,361\n"
    result = imported(tmp_path, ontime().replace("2024,", "2026,"), table, TABLE_1, AIRPORTS)
    assert [each.split(" is for ")[0] for each in result.warnings if " is for " in each] == ["Table 1"]


def test_others_leaves_a_carrier_its_share_of_those_who_flew(tmp_path):
    table = "route,passengers,fare\nLGA-ORD,40,200\n"
    rival = "2024,2,6,DL,1,ORD,LGA,605,905,120,0\n2024,2,6,DL,2,LGA,ORD,1000,1130,150,0\n"
    passengers = []
    for n, flights in enumerate([ALL_MAINLINE, ALL_MAINLINE + rival]):
        scenario = imported(tmp_path, flights, table, carriers="AA", fit=False).scenario
        run = experiments.run(scenario, tmp_path / f"run{n}", set={"carriers.AA.chooses": []}, report=False)
        passengers.append(run.carriers.passengers["AA"])
    assert passengers == approx([40, 20], rel=0.1)


def test_thin_coverage_is_called_unfit(tmp_path):
    with pytest.warns(experiments.HubwaveWarning, match="Unfit: markets cover"):
        result = imported(tmp_path, ontime(), "route,passengers,fare\nLAX-ORD,300,200\n")
    result = pickle.loads(pickle.dumps(result))
    assert "UA at ORD: 2 flights" in repr(result)
    assert result.carriers.flights_covered.to_dict() == {"9E": 0.5, "UA": 1.0}
    assert "Unfit: markets cover only 50% of 9E's spokes" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (TABLE_1, {}, "no airport table"),
        ("route,passengers,fare\nLAX-ORD,1,2\nlax-ord,3,4\n", {}, "line 3: the market LAX-ORD is repeated from line 2"),
        ("route,passengers,fare\nLAX-ORD,1,2\nORD-LAX,3,4\n", {"directions": "both"}, "is repeated"),
        ("route,passengers,fare\nChicago,1,2\n", {}, "not a pair of airports"),
        ("route,passengers,yield\nLAX-ORD,1,2\n", {}, "no column fare. Name it with --column"),
        ("route,passengers,fare\n", {}, "no rows"),
        (DB1B, {"sample": 10}, "not a share"),
        (DB1B, {"period": "season"}, "not a period"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_bad_traffic_names_its_cause(tmp_path, table, options, cause):
    with pytest.raises(InputError, match=cause):
        imported(tmp_path, ontime(), table, **options)


def test_the_airport_pair_table_covers_ohare(tmp_path):
    names = ["ontime_2015-01-22.csv.gz", "dot_airfare_table1_1996_2018.csv.zip", "bts_master_coordinate.csv.gz"]
    files = [shared(f"data/{name}") for name in (*names, "db1b_2025q2_routes.csv.gz")]
    result = experiments.import_scenario(files, tmp_path, hub="ORD", carriers=["AA", "UA"], brands="auto")
    assert result.carriers.flights_covered.min() >= 0.95
    keys = ["carrier", "origin", "destination", "departure"]
    case = pd.read_csv(shared("cases/ohare/timetable.csv"))
    assert len(result.timetable.merge(case, on=keys)) >= 0.97 * len(case)


def test_the_sample_schedule_has_every_leg_accounted_for(tmp_path):
    result = experiments.import_scenario(shared("data/sample_schedule.ssim"), tmp_path, hub="RUN", carriers="XX")
    assert result.records.records.sum() == 514
    assert fates(result, "SSIM schedule")["in the carriers' timetables"] == len(result.timetable)
