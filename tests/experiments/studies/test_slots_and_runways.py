"""Slot prices, slots held and runways, as the solver meets them."""

import pytest

import experiments
from tests.airlines.single_hub.small_hub import carrier, flights, market, run_small

MARKETS = [market("HOME", "EAST", 900, 100), market("HOME", "WEST", 600, 150)]
MORNING_PEOPLE = [{"name": "all", "share": 1, "weights": {"fare": 0.02, "deviation": 0.5}, "ideal_times": {"08:00": 1}}]
AT_EIGHT = flights("HOME EAST 08:00", "EAST HOME 09:30")
ONE_AN_HOUR = [{"airport": "HOME", "departures": 1}]


def game(folder, *carriers, **keys):
    return run_small(folder, carriers=list(carriers), markets=MARKETS, segments=MORNING_PEOPLE, time_step=60, **keys)


def player(name, **keys):
    return carrier(name, **{"chooses": ["fares", "timetable"], "returns": "immediate", **keys})


def hub_departures(result, name):
    return sorted(result.flights.query("origin == 'HOME' and carrier == @name").departure)


def test_a_small_charge_is_paid_and_a_large_one_avoided(tmp_path):
    free, small, large = (
        game(tmp_path, player("Red"), slot_prices=[{"airport": "HOME", "hours": "07:00-08:00", "departure": price}])
        for price in (0, 10, 10**6)
    )
    paid = 10 * hub_departures(free, "Red").count("07:00")
    assert small.summary["carriers"]["Red"]["costs"]["slots"] == paid > 0
    assert small.carriers.profit["Red"] == pytest.approx(free.carriers.profit["Red"] - paid, abs=1)
    assert hub_departures(large, "Red") and "07:00" not in hub_departures(large, "Red")


def test_slots_held_limit_a_carrier_and_are_reported(tmp_path):
    result = game(tmp_path, player("Red", slots=[{"airport": "HOME", "hours": "06:00-12:00", "departures": 1}]))
    assert sum(time < "12:00" for time in hub_departures(result, "Red")) == 1
    assert result.table("limits").query("rule == 'slots'").binds.tolist() == [True]
    assert "Red's slots" in experiments.answer(result)


def test_a_shared_runway_makes_a_generalised_equilibrium(tmp_path):
    result = game(tmp_path, player("Red"), player("Blue"), runways=ONE_AN_HOUR)
    departures = hub_departures(result, "Red") + hub_departures(result, "Blue")
    assert len(departures) == len(set(departures)) > 2
    assert (result.status, result.summary["concept"]) == ("equilibrium", "generalised Nash")
    assert result.summary["cross_check"]["agrees"]
    assert "who moves first matters" in experiments.answer(result)


def test_the_first_mover_takes_the_best_hours(tmp_path):
    for first, second in [("Red", "Blue"), ("Blue", "Red")]:
        result = game(tmp_path, player(first), player(second), runways=ONE_AN_HOUR)
        assert result.carriers.profit[first] > 1.05 * result.carriers.profit[second]


def test_given_timetables_over_a_runways_capacity_are_priced_with_a_warning(tmp_path):
    result = game(tmp_path, *(carrier(name, timetable=AT_EIGHT) for name in ("Red", "Blue")), runways=ONE_AN_HOUR)
    assert result.status == "evaluated"
    assert "2 departures at HOME in 08:00-09:00, over the cap of 1" in " ".join(result.summary["warnings"])


def test_carriers_that_choose_times_make_room_on_an_overfull_runway(tmp_path):
    movers = (player(name, chooses=["times"], timetable=AT_EIGHT) for name in ("Red", "Blue"))
    limits = game(tmp_path, *movers, runways=ONE_AN_HOUR).table("limits").query("rule == 'runways'")
    assert (limits.used.max(), limits.used.sum()) == (1, 2)


def test_flights_that_no_runway_block_can_hold_are_refused_by_name(tmp_path):
    one_a_day = [{"airport": "HOME", "minutes": 1440, "departures": 1}]
    mover = player("Red", chooses=["times"], timetable=AT_EIGHT)
    with pytest.raises(experiments.InputError, match="runways"):
        game(tmp_path, mover, carrier("Blue", timetable=AT_EIGHT), runways=one_a_day)
