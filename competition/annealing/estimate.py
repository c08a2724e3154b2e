"""What one route is worth to its side, estimated in a few microseconds.

The route's own flights are priced with their spill, and with the best surcharge or discount on all its
fares at once. The flights that it connects with count by their share accepted and their seat price.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from airlines.arrays import Array
from airlines.network.clock import DAY
from competition.annealing.estimate_tables import ANSWER_STEP, FILL_NODES, UNMOVED, EstimateTables
from competition.compiling.bundles import Bundle, aligned, records
from competition.compiling.kernels import inlined, inner, whole
from competition.compiling.lanes import SINGLES, filled, larger, largest, load, store, total
from competition.pricing.network import Network
from competition.pricing.schedule import Schedule, wrap

REST, MARGIN = 0, 1
ZERO = np.float32(0)


@dataclass(frozen=True, eq=False)
class Estimate(Bundle):
    network: Network
    tables: EstimateTables
    schedule: Schedule
    log_scale: Array  # [own market, segment], of the background
    background: Array  # [block, own market, lane]
    terms: Array  # [block, offer, (REST, MARGIN), lane]: everyone else's pull over the offer's scale; fare less cost
    diverted: Array  # [block, offer, lane]: what an asker would otherwise have earned a cartel's other members
    markup_lanes: Array  # [block, route, lane]: 1 / α in its nonstop market
    routes: Any  # records
    next_departure: Array  # [row, minute]: the position of the first flight from then on
    own: Any  # scratch, by flight of the route being priced
    links: Any  # scratch, by itinerary of one market
    pulls: Array  # scratch: [itinerary, lane]
    worths: Array  # scratch: by answer


def empty_estimate(network: Network, tables: EstimateTables, schedule: Schedule) -> Estimate:
    blocks, routes, offers, most = (
        len(tables.people),
        len(network.routes),
        len(network.offers),
        schedule.flights.shape[1],
    )
    single = np.float32
    return Estimate(
        network=network,
        tables=tables,
        schedule=schedule,
        log_scale=np.zeros(network.people.shape),
        background=aligned(np.ones((blocks, len(network.people), SINGLES)), single),
        terms=aligned(np.ones((blocks, offers, 2, SINGLES)), single),
        diverted=aligned(np.zeros((blocks, offers * (len(network.members) > 1), SINGLES)), single),
        markup_lanes=aligned(np.zeros((blocks, routes, SINGLES)), single),
        routes=records(
            routes, worth=float, new_worth=float, priced_at=np.int64, calibration=float, markup=float, seat_price=float
        ),
        next_departure=np.zeros((2 * routes, DAY), np.uint8),
        own=records(most, load=single, margin=single, paid=single, node=np.int32, between=single),
        links=records(most + 1, first=np.uint32, second=np.uint32, wait=np.uint32),
        pulls=aligned(np.zeros((most, SINGLES)), single),
        worths=aligned(np.zeros(SINGLES), single),
    )


@inner
def index_route(estimate: Estimate, route: int) -> None:
    """Work out what pricing looks up about the route's flights."""
    network, row, start = estimate.network, estimate.schedule.row[route], whole(0)
    connects_after = network.members[network.routes[route].member].min_connection
    for position in range(estimate.schedule.count[row]):
        flight = estimate.schedule.flights[row, position]
        flight.local = wrap(flight.minute + network.routes[route].utc_offset)
        flight.at_hub = (flight.minute + network.block[route, flight.kind] + connects_after) % DAY
        flight.slower = network.slower[route, flight.kind]
        if route % 2 == 0:
            _fill(estimate.next_departure[row, start : flight.minute + 1], position)
            start = flight.minute + 1
    if route % 2 == 0:
        _fill(estimate.next_departure[row, start:], 0)


@inlined
def _fill(stretch: Array, position: int) -> None:
    for n in range(len(stretch)):
        stretch[n] = position


@inner
def route_worth(estimate: Estimate, route: int, calibrate: bool) -> float:
    """Also leaves on each flight the share accepted and the seat price that its partners will see."""
    count = estimate.schedule.count[estimate.schedule.row[route]]
    if count == 0:
        return 0.0
    for position in range(count):
        estimate.own[position].load, estimate.own[position].margin, estimate.own[position].paid = ZERO, ZERO, ZERO
    askers, plain, crowded = 1e-30, 0.0, 0.0
    for block in range(len(estimate.terms)):
        if estimate.tables.nonstop[route] >= 0:
            local = _sell_nonstops(estimate, block, route)
            askers, plain, crowded = askers + local[0], plain + local[1], crowded + local[2]
        _sell_connections(estimate, block, route)
    # One unit of log demand costs 1 / (α × (1 − share)) of fare, and more as the share grows.
    markup = (plain + crowded) / askers if plain > 0 else estimate.routes[route].markup
    return _fill_seats(estimate, route, markup, min(crowded / (plain + 1e-30) / 2, 2.0), calibrate)


@inlined
def _sell_nonstops(estimate: Estimate, block: int, route: int) -> tuple[float, float, float]:
    """Returns the askers, and their sums weighted by 1 / α and by odds / α."""
    tables, row, offer = estimate.tables, estimate.schedule.row[route], estimate.tables.nonstop[route]
    own_pull, rest = filled(ZERO), load(estimate.terms, (block, offer, REST, 0))
    for position in range(estimate.schedule.count[row]):
        flight = estimate.schedule.flights[row, position]
        pull = load(tables.timing_pull, (block, flight.local, 0)) * load(
            tables.lateness_pull, (block, flight.slower, 0)
        )
        store(estimate.pulls, (position, 0), pull)
        own_pull = own_pull + pull
    asking = load(tables.people, (block, 0)) * tables.offer_demand[offer] / (rest + own_pull)
    for position in range(estimate.schedule.count[row]):
        asked, own = asking * load(estimate.pulls, (position, 0)), estimate.own[position]
        own.load += total(asked)
        own.margin += total(asked * load(estimate.terms, (block, offer, MARGIN, 0)))
        if estimate.diverted.shape[1]:
            own.paid += total(asked * load(estimate.diverted, (block, offer, 0)))
    asked = asking * own_pull
    weighted = asked * load(estimate.markup_lanes, (block, route, 0))
    return total(asked), total(weighted), total(weighted * own_pull / rest)


@inlined
def _sell_connections(estimate: Estimate, block: int, route: int) -> None:
    tables, schedule, links = estimate.tables, estimate.schedule, estimate.links
    m = estimate.network.routes[route].member
    member, row, outbound = estimate.network.members[m], np.uint32(schedule.row[route]), route % 2 == 0
    for n in range(tables.partner_start[route], tables.partner_start[route + 1]):
        other, offer = np.uint32(schedule.row[tables.partners[n].route]), tables.partners[n].offer
        arriving, leaving = (other, row) if outbound else (row, other)
        found = _link(estimate, arriving, leaving, member.max_connection - member.min_connection)
        if found == 0:
            continue
        all_pull = load(estimate.terms, (block, offer, REST, 0))
        for c in range(found):
            first, second = schedule.flights[arriving, links[c].first], schedule.flights[leaving, links[c].second]
            lateness = links[c].wait + member.min_connection + first.slower + second.slower
            pull = load(tables.timing_pull, (block, first.local, 0)) * load(tables.lateness_pull, (block, lateness, 0))
            store(estimate.pulls, (c, 0), pull)
            all_pull = all_pull + pull
        asking = load(tables.people, (block, 0)) * tables.offer_demand[offer] / all_pull
        for c in range(found):
            own = estimate.own[links[c].second if outbound else links[c].first]
            partner = schedule.flights[other, links[c].first if outbound else links[c].second]
            asked = asking * load(estimate.pulls, (c, 0))
            askers, margin = total(asked), total(asked * load(estimate.terms, (block, offer, MARGIN, 0)))
            missing = np.float32(estimate.network.miss_cost[m, np.uint32(links[c].wait + member.min_connection)])
            own.load += askers
            own.margin += partner.accepted * (margin - askers * missing)
            own.paid += partner.seat_price * askers
            if estimate.diverted.shape[1]:
                own.paid += total(asked * load(estimate.diverted, (block, offer, 0)))


@inlined
def _link(estimate: Estimate, arriving: np.uint32, leaving: np.uint32, longest_wait: int) -> int:
    """List the connections between two rows, without a branch that the processor would have to guess."""
    schedule, found = estimate.schedule, np.uint32(0)
    for i in range(schedule.count[arriving] * (schedule.count[leaving] > 0)):
        ready = schedule.flights[arriving, i].at_hub
        link, j = estimate.links[found], estimate.next_departure[leaving, ready]
        wait = schedule.flights[leaving, j].minute - np.int32(ready)
        wait += DAY * (wait < 0)
        link.first, link.second, link.wait = i, j, wait
        found = np.uint32(found + np.uint32(wait <= longest_wait))
    return whole(found)


@inlined
def _fill_seats(estimate: Estimate, route: int, markup: float, bend: float, calibrate: bool) -> float:
    tables, row, worths = estimate.tables, estimate.schedule.row[route], estimate.worths
    takings, carried = filled(ZERO), filled(np.float32(1e-20))
    for position in range(estimate.schedule.count[row]):
        own, seats = estimate.own[position], estimate.network.seats[estimate.schedule.flights[row, position].kind]
        place = FILL_NODES * own.load / (own.load + seats)
        own.node = min(max(int(place), 0), FILL_NODES - 1)
        own.between = place - own.node
        fill = load(tables.fill, (own.node, 0)) * (1 - own.between) + load(tables.fill, (own.node + 1, 0)) * own.between
        takings = takings + fill * own.margin - load(tables.answers, (1, 0)) * own.paid
        carried = carried + fill * own.load
    store(worths, (0,), takings)
    if not estimate.network.members[estimate.network.routes[route].member].chooses_fares:
        _leave_seat_prices(estimate, row, whole(UNMOVED), 0.0)
        return np.float64(worths[UNMOVED])
    if calibrate:  # the fares have just been solved for, so the best answer must be to leave them
        slope = (worths[UNMOVED + 1] - worths[UNMOVED - 1]) / (2 * ANSWER_STEP)
        store(worths, (0,), carried)
        estimate.routes[route].calibration = min(max(slope / (worths[UNMOVED] * markup), 0.6), 1.7)
    markup *= estimate.routes[route].calibration
    answer = load(tables.answers, (0, 0))
    rising = larger(answer, np.float32(-0.25 / (bend + 1e-9)))
    lanes = takings - carried * answer * (rising * bend + 1) * markup
    store(worths, (0,), lanes)
    best, top = whole(1), largest(lanes)
    while best < SINGLES - 2 and worths[best] < top and worths[0] < top:
        best += 1
    shift = (best - UNMOVED) * ANSWER_STEP
    _leave_seat_prices(estimate, row, best, markup * shift * (1 + max(bend * shift, -0.25)))
    slope, curve = worths[best + 1] - worths[best - 1], 2 * worths[best] - worths[best + 1] - worths[best - 1]
    return np.float64(top) + (slope * slope / (8 * curve) if worths[best] == top and curve > 0 else 0.0)


@inlined
def _leave_seat_prices(estimate: Estimate, row: int, answer: int, discount: float) -> None:
    fill = estimate.tables.fill
    for position in range(estimate.schedule.count[row]):
        own, flight = estimate.own[position], estimate.schedule.flights[row, position]
        seats, drop = estimate.network.seats[flight.kind], fill[own.node, answer] - fill[own.node + 1, answer]
        flight.accepted = fill[own.node, answer] - drop * own.between
        lost = drop * FILL_NODES * seats / (own.load + seats) ** 2 * (own.margin - discount * own.load)
        flight.seat_price = lost + flight.accepted * discount
