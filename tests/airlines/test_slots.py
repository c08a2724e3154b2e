"""Slot prices, slots held and runway capacity."""

import pytest

from airlines.operations.rules import breaches, limit_breaches
from airlines.operations.slots import movements, runways_left
from airlines.profit import evaluate
from tests.airlines.single_hub.small_hub import carrier, flights, small_world

# They land at EAST at 09:00 and 23:00, and at HOME at 10:30 and 00:30.
RED = flights("HOME EAST 08:00", "EAST HOME 09:30", "HOME EAST 22:00", "EAST HOME 23:30")
BLUE = flights("HOME WEST 08:59", "WEST HOME 12:00")


def red_earnings(**keys):
    world = small_world(carriers=[carrier(timetable=RED)], **keys)
    return evaluate(world, world.given).carriers[0]


@pytest.mark.parametrize(
    ("prices", "charge"),
    [
        ([{"airport": "HOME", "departure": 100, "arrival": 7}], 214),
        ([{"airport": "HOME", "hours": "08:00-10:30", "departure": 100, "arrival": 7}], 100),  # the end is left out
        ([{"airport": "HOME", "hours": "21:00-01:00", "departure": 100, "arrival": 7}], 107),
        ([{"airport": "EAST", "arrival": 10}, {"airport": "EAST", "hours": "09:00-09:01", "arrival": -3}], 17),
        ([{"airport": "WEST", "departure": 100}], 0),
    ],
)
def test_each_movement_pays_every_price_that_covers_it(prices, charge):
    priced = red_earnings(slot_prices=prices)
    assert priced.costs.slots == charge
    assert red_earnings().profit - priced.profit == pytest.approx(charge)


def test_an_arrival_is_priced_by_its_own_airports_clock():
    tokyo = [{"code": "EAST", "lat": 0, "lon": 5, "tz": "Asia/Tokyo"}]
    others = [
        {"code": code, "lat": 0, "lon": lon, "tz": "UTC"} for code, lon in [("HOME", 0), ("WEST", -9), ("FAR", 40)]
    ]
    price = {"airport": "EAST", "hours": "18:00-18:01", "arrival": 50}
    assert red_earnings(airports=tokyo + others, slot_prices=[price]).costs.slots == 50


@pytest.mark.parametrize(
    ("held", "used", "broken"),
    [
        ({"airport": "HOME", "departures": 2}, 2, False),
        ({"airport": "HOME", "hours": "22:00-09:00", "movements": 2}, 3, True),
        ({"airport": "EAST", "hours": "06:00-09:00", "arrivals": 0}, 0, False),
        ({"airport": "EAST", "hours": "09:00-10:00", "arrivals": 0}, 1, True),
    ],
)
def test_slots_held_cap_a_carriers_movements(held, used, broken):
    world = small_world(carriers=[carrier(timetable=RED, slots=[held])])
    [red], [plan] = world.carriers, world.given
    assert movements(world, red.limits, [plan.timetable]).tolist() == [used]
    assert [breach.rule for breach in breaches(world, red, plan.timetable)] == ["slots"] * broken


def shared_runway(cap):
    runway = {"airport": "HOME", "hours": "08:00-11:00", "movements": cap}
    world = small_world(carriers=[carrier(timetable=RED), carrier("Blue", timetable=BLUE)], runways=[runway])
    return world, [plan.timetable for plan in world.given]


def test_a_runway_counts_every_carrier_in_each_hour():
    world, timetables = shared_runway(1)
    assert movements(world, world.runways, timetables).tolist() == [2, 0, 1]
    [breach] = limit_breaches(world, world.runways, timetables)
    assert str(breach) == "runways: 2 movements at HOME in 08:00-09:00, over the cap of 1"


@pytest.mark.parametrize(("cap", "left"), [(3, [2, 3, 2]), (0, [0, 0, 0])])
def test_a_carrier_may_use_what_the_others_leave(cap, left):
    world, (red, _) = shared_runway(cap)
    assert [limit.cap for limit in runways_left(world, [red])] == left
