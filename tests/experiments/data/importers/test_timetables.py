import gzip
import io
import subprocess
import sys
import zipfile

import pytest

import experiments
from experiments import limits
from experiments.errors import InputError
from experiments.scenario.loading import load
from tests.experiments.data.importers.downloads import FLIGHTS, ONTIME_STYLES, T100, blocks, fates, imported, ontime

pytestmark = pytest.mark.filterwarnings("ignore::experiments.errors.HubwaveWarning")  # toy data earns many


@pytest.mark.parametrize("style", ONTIME_STYLES)
def test_each_header_style_gives_the_same_balanced_day(tmp_path, style):
    result = imported(tmp_path, ontime(style))
    assert str(result.date) == "2024-02-06"
    assert result.timetable.drop(columns="aircraft").to_numpy().tolist() == [
        ["9E", "LAX", "ORD", "00:00"],
        ["9E", "LGA", "ORD", "10:00"],
        ["9E", "ORD", "LAX", "12:40"],
        ["9E", "ORD", "LGA", "06:05"],
        ["UA", "LAX", "ORD", "00:05"],
        ["UA", "ORD", "LAX", "22:30"],
    ]
    assert blocks(result) == {"LAX-ORD": 240, "LGA-ORD": 150, "ORD-LAX": 270, "ORD-LGA": 120}
    assert result.dropped_flights.departure.tolist() == ["12:30"]
    assert "That drops 1 of the carriers'" in " ".join(result.assumptions)
    assert result.records.records.sum() == len(FLIGHTS) + 2


def test_the_day_as_flown_obeys_every_rule_derived_from_it(tmp_path):
    result = imported(tmp_path, ontime())
    assert experiments.check(result.scenario).warnings == ()
    run = experiments.run(
        result.scenario, tmp_path / "run", set={"carriers.9E.chooses": [], "carriers.UA.chooses": []}, report=False
    )
    assert run.carriers.aircraft.tolist() == [sum(entry.fleet.values()) for entry in run.scenario.carriers]
    assert run.carriers.load_factor.tolist() == pytest.approx(result.carriers.load_factor.tolist())
    assert run.scenario.illustrative and "placeholders" in (tmp_path / "out/import.txt").read_text()


def test_packed_files_are_read_and_a_second_copy_is_not(tmp_path):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in {"a.csv": ontime(), "readme.html": "<p>", "Terms.csv": "FIELD,MEANING\nx,y\n"}.items():
            archive.writestr(name, content)
    result = imported(tmp_path, stream.getvalue(), gzip.compress(ontime().encode()))
    assert len(result.timetable) == 6
    assert "is not read again" in result.warnings[0]


def test_flight_numbers_split_an_operator_between_brands(tmp_path):
    result = imported(tmp_path, ontime(), brands=["UA=OO", "9E=OO:2500-2799"])
    to_madison = result.timetable[result.timetable.destination == "MSN"]
    assert dict(zip(to_madison.carrier, to_madison.departure)) == {"9E": "18:00", "UA": "08:00"}


def test_brands_are_inferred_from_where_numbers_fly(tmp_path):
    delta = [("DL", 1, "ATL", "MSN", 900, 1000, 120), ("DL", 2, "ATL", "LGA", 900, 1100, 120)]
    flights = [*FLIGHTS[5:9], *delta, ("OO", 4400, "ATL", "ORD", 900, 1000, 120)]
    assert "--brand UA=OO:5100-5199" in " ".join(imported(tmp_path, ontime(flights=flights), carriers="UA").warnings)
    result = imported(tmp_path, ontime(flights=flights), carriers="UA", brands="auto")
    assert set(result.timetable.origin) == {"ORD", "LAX", "MSN"}


def test_t100_gives_seats_from_the_months_scheduled_flights(tmp_path):
    result = imported(tmp_path, ontime(), T100)
    assert {row.name: row.seats for row in load(result.scenario).aircraft} == {"9E_76": 76, "UA_190": 190}
    assert fates(result, "T-100 segments")["seats at the hub"] == 3


def leg(number, period, weekdays, origin, departure, destination, arrival, service="J", rate=" "):
    start = f"3 ZZ {number:4d}0101{service}{period}{weekdays:7}{rate}"
    times = f"{origin}{departure[:4]}{departure}  {destination}{arrival[:4]}{arrival}  738"
    return f"{start}{times}".ljust(172) + "J12Y150VV1".ljust(28)


def schedule(mode, *legs, end="\n"):
    records = ["1AIRLINE STANDARD SCHEDULE DATA SET", f"2{mode}ZZ          01JAN2431MAR24", *legs, "5 ZZ"]
    return "".join(record.ljust(200) + end for record in records)


WINTER = "01JAN2400XXX00"
LOCAL = [
    leg(1, WINTER, " 2", "NAN", "0600+1200", "SYD", "0930+1100"),
    leg(2, WINTER, " 2", "SYD", "2300+1100", "NAN", "0400+1200"),
]
UTC = [
    leg(1, WINTER, "1", "NAN", "1800+1200", "SYD", "2230+1100"),
    leg(2, WINTER, " 2", "SYD", "1200+1100", "NAN", "1600+1200"),
]


@pytest.mark.parametrize("content", [schedule("L", *LOCAL), schedule("U", *UTC), schedule("L", *LOCAL, end="")])
def test_ssim_in_local_time_or_utc(tmp_path, content):
    result = imported(tmp_path, content, hub="NAN", carriers="ZZ", date="2024-02-06")
    assert result.timetable.departure.tolist() == ["06:00", "23:00"]
    assert blocks(result) == {"NAN-SYD": 270, "SYD-NAN": 240}
    assert [(row.name, row.seats) for row in load(result.scenario).aircraft] == [("738", 162)]


def test_every_ssim_leg_has_one_fate(tmp_path):
    route = ("NAN", "1200+1200", "AKL", "1600+1300")
    others = [
        leg(3, WINTER, "1 34567", *route),
        leg(4, "01JAN2405FEB24", "1234567", *route),
        leg(5, "02JAN2426MAR24", " 2", *route, rate="2"),
        leg(6, WINTER, " 2", *route, service="F"),
        leg(7, WINTER, " 2", *route),
        "4 ZZ    70101J              AB050NANAKLYY  123",
    ]
    result = imported(tmp_path, schedule("L", *LOCAL, *others), hub="NAN", carriers="ZZ", date="2024-02-06")
    assert fates(result, "SSIM schedule") == {
        "in the carriers' timetables": 2,
        "dropped: another day": 3,
        "dropped: not a scheduled passenger flight": 1,
        "dropped: a codeshare of another's flight": 1,
    }


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (ontime(), {"date": "2024-03-01"}, "hold 2024-02-05 to 2024-02-06"),
        (ontime(), {"date": "6/2/2024"}, "is not a date"),
        (ontime(), {"hub": "DEN"}, "busiest airports are ORD"),
        (ontime(), {"carriers": "AA"}, "Carriers there: 9E"),
        (ontime(flights=FLIGHTS[:1]), {"carriers": "9E"}, "no route both ways"),
        (ontime(), {"brands": "UA"}, "not understood"),
        (ontime(), {"brands": ["UA=OO:1-9", "AA=OO:9-20"]}, "overlaps"),
        (ontime("picked"), {"brands": "UA=OO:1-9"}, "no flight numbers"),
        (ontime().replace("2230", "2290"), {}, "line 9, SCHEDULED_DEPARTURE: '2290' is not a time"),
        (ontime("picked").replace("CRS_DEP", "DEP"), {}, "no column CRS_DEP_TIME"),
        (schedule("L", LOCAL[0].replace("JAN", "JNA")), {}, "line 3: the leg"),
        (T100, {}, "none of the files is a timetable"),
        ("Dear colleague,\n", {}, "no kind"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_names_its_cause_and_writes_nothing(tmp_path, content, options, cause):
    with pytest.raises(InputError, match=cause):
        imported(tmp_path, content, **options)
    assert not (tmp_path / "out").exists()


def test_too_many_flights_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "IMPORT_FLIGHTS", 5)
    with pytest.raises(InputError, match="limit of 5 flights"):
        imported(tmp_path, ontime())


def test_an_edited_file_is_never_overwritten(tmp_path):
    imported(tmp_path, ontime())
    scenario = imported(tmp_path, ontime(), carriers="UA").scenario
    scenario.write_text(edited := scenario.read_text() + "time_step: 10\n")
    with pytest.raises(InputError, match="would be overwritten"):
        imported(tmp_path, ontime())
    assert scenario.read_text() == edited


def test_the_command_takes_carriers_in_a_row(tmp_path):
    (tmp_path / "day.csv").write_text(ontime())
    arguments = ["import", "day.csv", "--hub", "ord", "--carrier", "ua", "9E", "--carrier", "WN@MDW", "--out", "out"]
    subprocess.run([sys.executable, "-m", "experiments", *arguments], cwd=tmp_path, check=True, capture_output=True)
    carriers = load(tmp_path / "out/scenario.yaml").carriers
    assert {entry.name: entry.hub for entry in carriers} == {"UA": "ORD", "9E": "ORD", "WN": "MDW"}
