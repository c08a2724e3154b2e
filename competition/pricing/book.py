"""The working tables for pricing one timetable, and the kernel that lists its itineraries."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from airlines.arrays import Array
from airlines.network.clock import DAY
from competition.compiling.bundles import Bundle, aligned, record, records
from competition.compiling.kernels import inlined, inner, kernel, whole
from competition.pricing.network import Network
from competition.pricing.schedule import Schedule, empty_schedule, wrap

NO_LEG = 0  # the second leg of a nonstop, which never fills


@dataclass(frozen=True, eq=False)
class Background(Bundle):
    """Everyone else's pull, the outside option's too, in each case that the rivals' mixtures can give."""

    probability: Array  # by case
    log_scale: Array  # [case, own market, segment]
    pull: Array  # [case, own market, segment, ideal time], over exp(log_scale)


@dataclass(frozen=True, eq=False)
class Book(Bundle):
    network: Network
    schedule: Schedule
    background: Background
    fares: Array  # [offer, segment]
    size: Any  # how much of each table below is in use
    first_leg: Array  # by route
    legs: Any  # flights, repeated for each case
    itineraries: Any
    sales: Any  # offers that have an itinerary
    market_starts: Array  # the first sale in each market served
    prices: Any  # by sale and segment
    flows: Any  # by case, itinerary and segment
    slopes: Any  # how each flow answers each price in its market
    pulls: Array  # scratch: [sale in one market, ideal time]
    asking: Array  # scratch: [ideal time]


def empty_background(network: Network, cases: int = 1) -> Background:
    shape = (cases, *network.people.shape)
    pull = aligned(np.ones((*shape, network.demand.ideal_share.shape[1])), np.float64)
    return Background(np.full(cases, 1 / cases), np.zeros(shape), pull)


def empty_book(network: Network, background: Background, ties: int = 1) -> Book:
    """Room for the fullest timetable; `ties` is the most flights that leave on one route in one minute."""
    offers, most = network.offers, np.append(network.routes.most, 0).astype(np.int64)
    itineraries = int(most[offers.nonstop].sum() + ties * most[offers.inbound].sum())
    cases, segments, members = len(background.probability), network.people.shape[1], len(network.members)
    flows, ideal_times, index, real = cases * itineraries * segments, background.pull.shape[3], np.uint32, np.float64
    sizes = dict.fromkeys(("legs", "markets", "prices", "flows", "slopes"), np.int64)
    seat_columns = ("seats", "load", "margin", "accepted", "seat_price", "root_bend")
    solver_columns = ("diagonal", "answer", "residual", "direction", "sent", "received")
    return Book(
        network=network,
        schedule=empty_schedule(network),
        background=background,
        fares=np.zeros(network.level.shape),
        size=record(**sizes, revenue=real),
        first_leg=np.zeros(len(network.routes), np.int32),
        legs=records(cases * int(most.sum() + 1), **dict.fromkeys(seat_columns + solver_columns, real)),
        itineraries=records(
            itineraries, first=index, second=index, local=np.uint16, lateness=np.uint16, cost=real, pull=real
        ),
        sales=records(len(offers) + 1, offer=index, start=index),
        market_starts=np.zeros(len(network.people) + 1, np.int32),
        prices=records(
            network.level.size,
            offer=index,
            segment=index,
            **dict.fromkeys(("weight", "free", "before", "gradient", "reach", "pressure", "step"), real),
        ),
        flows=records(flows, price=index, first=index, second=index, chance=real, askers=real, fare=real, cost=real),
        slopes=records(flows * members, flow=index, price=index, first=index, second=index, slope=real),
        pulls=aligned(np.zeros((members, ideal_times)), real),
        asking=aligned(np.zeros(ideal_times), real),
    )


@kernel
def list_itineraries(book: Book) -> None:
    """Fill the book from its schedule."""
    network = book.network
    _number_legs(book)
    count, sales, markets, last_market = 0, 0, 0, -1
    for o in range(len(network.offers)):
        offer, start = network.offers[o], count
        if offer.nonstop >= 0:
            count = _list_nonstops(book, offer, count)
        if offer.inbound >= 0 and book.schedule.count[book.schedule.row[offer.inbound]]:
            count = _list_connections(book, offer, count)
        if count > start:
            if offer.market != last_market:
                book.market_starts[markets] = sales
                markets, last_market = markets + 1, offer.market
            _open_sale(book, sales, o, start)
            sales += 1
    book.sales[sales].start = count
    book.market_starts[markets] = sales
    book.size.markets, book.size.prices = markets, sales * book.fares.shape[1]


@inlined
def _number_legs(book: Book) -> None:
    schedule, legs = book.schedule, NO_LEG + 1
    book.legs[NO_LEG].seats = np.inf
    for route in range(len(schedule.row)):
        row = schedule.row[route]
        book.first_leg[route] = legs
        for position in range(schedule.count[row]):
            book.legs[legs].seats = book.network.seats[schedule.flights[row, position].kind]
            legs += 1
    book.size.legs = legs
    for leg in range(legs, legs * len(book.background.probability)):
        book.legs[leg].seats = book.legs[leg - legs].seats


@inlined
def _open_sale(book: Book, sale: int, o: int, start: int) -> None:
    network, segments = book.network, book.fares.shape[1]
    book.sales[sale].offer, book.sales[sale].start = o, start
    for s in range(segments):
        price = book.prices[sale * segments + s]
        price.offer, price.segment = o, s
        price.weight = network.fare_weight[network.offers[o].market, s]
        price.free = network.members[network.offers[o].member].chooses_fares


@inlined
def _list_nonstops(book: Book, offer: Any, count: int) -> int:
    network, route = book.network, offer.nonstop
    row = book.schedule.row[route]
    for position in range(book.schedule.count[row]):
        flight, itinerary = book.schedule.flights[row, position], book.itineraries[count + position]
        itinerary.first, itinerary.second = book.first_leg[route] + position, NO_LEG
        itinerary.local = wrap(flight.minute + network.routes[route].utc_offset)
        itinerary.lateness = network.slower[route, flight.kind]
        itinerary.cost = offer.market_cost + offer.leg_cost
    return count + book.schedule.count[row]


@inner
def _list_connections(book: Book, offer: Any, count: int) -> int:
    network, schedule, member = book.network, book.schedule, book.network.members[offer.member]
    arriving, leaving = schedule.row[offer.inbound], schedule.row[offer.outbound]
    for i in range(schedule.count[arriving]):
        first = schedule.flights[arriving, i]
        landed = (first.minute + network.block[offer.inbound, first.kind]) % DAY
        start, shortest = count, whole(member.max_connection)
        for j in range(schedule.count[leaving]):
            second = schedule.flights[leaving, j]
            wait = wrap(second.minute - landed)
            if member.min_connection <= wait <= shortest:
                count = start if wait < shortest else count
                itinerary, count, shortest = book.itineraries[count], count + 1, wait
                itinerary.first = book.first_leg[offer.inbound] + i
                itinerary.second = book.first_leg[offer.outbound] + j
                itinerary.local = wrap(first.minute + network.routes[offer.inbound].utc_offset)
                slower = network.slower[offer.inbound, first.kind] + network.slower[offer.outbound, second.kind]
                itinerary.lateness = wait + slower
                itinerary.cost = offer.market_cost + 2 * offer.leg_cost + network.miss_cost[offer.member, wait]
    return count
