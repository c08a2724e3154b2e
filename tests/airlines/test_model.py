"""Rules, connections and aircraft, on timetables small enough to check by eye."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from airlines.demand.itineraries import itineraries
from airlines.network.patterns import differences, waves_in
from airlines.network.timetable import Plan, Timetable
from airlines.operations.aircraft import aircraft_days, aircraft_needed
from airlines.operations.costs import changes
from airlines.operations.rules import breaches
from airlines.profit import evaluate
from experiments.scenario.building import build_timetable
from experiments.scenario.schema.rows import FlightRow
from tests.airlines.single_hub.small_hub import carrier, small_world
from tests.games import flights

TRIP = ["HOME EAST 08:00", "EAST HOME 09:30"]


def flown(world, *rows):
    return build_timetable(world, [FlightRow.model_construct(**row) for row in flights(*rows)])


def chooser(**keys):
    return small_world(carriers=[carrier(**{"chooses": ["fares", "timetable"], **keys})])


@pytest.mark.parametrize(
    ("rule", "keys", "legal", "illegal"),
    [
        ("network", {"spokes": ["EAST"]}, TRIP, ["HOME WEST 08:00", "WEST HOME 11:00"]),
        ("balance", {}, TRIP, TRIP[:1]),
        ("returns", {"returns": "immediate"}, TRIP, ["HOME EAST 08:00", "EAST HOME 09:35"]),
        (
            "fleet",
            {"fleet": {"jet": 1}},
            [*TRIP, "HOME EAST 11:15", "EAST HOME 13:00"],
            [*TRIP, "HOME EAST 11:10", "EAST HOME 13:00"],
        ),
        ("hours", {}, ["HOME EAST 22:00", "EAST HOME 23:30"], ["HOME EAST 22:05", "EAST HOME 23:35"]),
        (
            "min_headway",
            {"fleet": {"jet": 9}},
            [*TRIP[:1], "HOME EAST 08:30", "EAST HOME 23:45", "EAST HOME 00:15"],
            [*TRIP[:1], "HOME EAST 08:30", "EAST HOME 23:50", "EAST HOME 00:15"],
        ),
        (
            "waves",
            {"waves": {"times": ["07:40"], "width": 20}},
            [*TRIP, "HOME FAR 12:00", "FAR HOME 18:00"],
            ["HOME EAST 08:05", "EAST HOME 10:00"],
        ),
        (
            "time_step",
            {"spoke_turn": 32},
            ["HOME EAST 08:00", "EAST HOME 09:32"],
            ["HOME EAST 08:00", "EAST HOME 09:33"],
        ),
        (
            "hub_capacity",
            {"hub_capacity": [{"minutes": 60, "departures": 1}]},
            [*TRIP, "HOME WEST 09:00", "WEST HOME 12:00"],
            [*TRIP, "HOME WEST 08:55", "WEST HOME 12:00"],
        ),
        (
            "max_shift",
            {"timetable": flights(*TRIP), "max_shift": 20},
            ["HOME EAST 08:20", "EAST HOME 09:50"],
            ["HOME EAST 08:20", "EAST HOME 09:55"],
        ),
        (
            "locked",
            {"timetable": flights(*TRIP), "locked": flights(TRIP[0])},
            [TRIP[0], "EAST HOME 10:00"],
            ["HOME EAST 07:55", TRIP[1]],
        ),
        ("chooses", {"timetable": flights(*TRIP), "chooses": ["times"]}, ["HOME EAST 12:00", "EAST HOME 15:00"], []),
    ],
)
def test_each_rule_draws_its_line(rule, keys, legal, illegal):
    world = chooser(**keys)
    assert not breaches(world, world.carriers[0], flown(world, *legal))
    assert {each.rule for each in breaches(world, world.carriers[0], flown(world, *illegal))} == {rule}


def test_an_arrival_connects_to_the_first_departure_that_it_can_make():
    world = chooser()
    lands_at_2330 = ["EAST HOME 22:30", "HOME WEST 00:05", "HOME WEST 00:10", "HOME WEST 01:00"]
    sold = itineraries(world, world.carriers[0], flown(world, *lands_at_2330))
    assert sold.wait_minutes[sold.stops > 0].tolist() == [40]
    assert sold.elapsed_minutes[sold.stops > 0].tolist() == [220]


def test_changes_are_the_larger_of_times_given_up_and_new():
    world = chooser()
    before = flown(world, "HOME EAST 08:00", "HOME EAST 12:00", "HOME WEST 09:00")
    after = flown(world, "HOME EAST 08:00", "HOME EAST 13:00", "HOME EAST 15:00")
    assert changes(before, after) == 3
    shifts, added, dropped = differences(before, after)
    assert (sorted(shifts), added, dropped) == ([0, 60], 1, 1)


def test_waves_are_found_in_departures_and_not_in_a_rolling_hub():
    banked = np.concatenate([np.arange(-10, 15, 5) + centre for centre in (0, 480, 900)]) % 1440
    assert waves_in(banked).tolist() == [0, 480, 900]
    assert not len(waves_in(np.arange(0, 1440, 10)))
    assert not len(waves_in(np.zeros(0, int)))


@pytest.mark.parametrize("fare", [0, 1e9])
@pytest.mark.parametrize("appeal", [-1e6, 1e6])
def test_huge_penalties_leave_every_figure_finite(fare, appeal):
    world = small_world(carriers=[carrier(timetable=flights(*TRIP), appeal=appeal)])
    evaluation = evaluate(world, (Plan(world.given[0].timetable, np.full_like(world.given[0].fares, fare)),))
    assert np.isfinite([*evaluation.profits, evaluation.consumer_surplus]).all()
    assert (evaluation.carriers[0].passengers > 190) == (appeal > 0 and fare == 0)


WORLD = chooser()
TRIPS = st.tuples(st.sampled_from(WORLD.carriers[0].spokes), st.integers(0, 1439), st.integers(0, 1439))


@settings(deadline=None, derandomize=True, database=None)
@given(st.lists(TRIPS, min_size=1, max_size=8))
def test_aircraft_needed_is_what_flying_the_timetable_for_days_takes(trips):
    own = WORLD.carriers[0]
    table = Timetable(row for s, out, back in trips for row in [(own.hub, s, out, 0), (s, own.hub, back, 0)])
    takes = WORLD.blocks(table) + np.where(table.destination == own.hub, own.hub_turn, own.spoke_turn)
    ready, bought = {airport: [] for airport in (own.hub, *own.spokes)}, 0
    for minute, n in sorted((day * 1440 + table.departure[n], n) for day in range(6) for n in range(len(table))):
        waiting = ready[table.origin[n]]
        if waiting and min(waiting) <= minute:
            waiting.remove(min(waiting))
        else:
            bought += 1
        ready[table.destination[n]].append(minute + takes[n])
    assert aircraft_needed(WORLD, own, table).sum() == bought == len(aircraft_days(WORLD, own, table))
