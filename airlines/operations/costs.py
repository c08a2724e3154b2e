"""The costs of a timetable that do not depend on who flies."""

from collections import Counter
from typing import NamedTuple

from airlines.arrays import Array
from airlines.network.carrier import Carrier
from airlines.network.timetable import Timetable
from airlines.network.world import World
from airlines.operations.aircraft import aircraft_needed
from airlines.operations.slots import slot_charges


class Costs(NamedTuple):
    """Money a day."""

    flights: float
    aircraft: float
    slots: float
    switching: float


def flight_costs(world: World, origin: Array, destination: Array, aircraft: Array) -> Array:
    km = world.airports.km(origin, destination)
    return world.aircraft.cost_per_flight[aircraft] + world.aircraft.cost_per_km[aircraft] * km


def changes(before: Timetable, after: Timetable) -> int:
    """Over routes, the larger of the departure times given up and those that are new."""
    total = 0
    for route in before.departures_by_route.keys() | after.departures_by_route.keys():
        old, new = (Counter(flights.departures_by_route.get(route, ())) for flights in (before, after))
        total += max((old - new).total(), (new - old).total())
    return total


def timetable_costs(world: World, carrier: Carrier, flights: Timetable) -> Costs:
    slots = slot_charges(world, flights.origin, flights.departure, flights.destination, world.arrivals(flights))
    return Costs(
        flights=float(flight_costs(world, flights.origin, flights.destination, flights.aircraft).sum()),
        aircraft=float(world.aircraft.cost_per_day @ aircraft_needed(world, carrier, flights)),
        slots=float(slots.sum()),
        switching=carrier.switching_cost and carrier.switching_cost * changes(carrier.switch_from, flights),
    )
