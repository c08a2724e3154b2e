"""Bringing the estimate back into step with the exact book."""

import math

import numpy as np

from competition.annealing.estimate import MARGIN, REST, Estimate, index_route, route_worth
from competition.annealing.estimate_tables import BINS
from competition.compiling.kernels import inlined, kernel, truth, whole
from competition.pricing.book import NO_LEG, Book
from competition.pricing.fares import opening_fare
from competition.pricing.takings import log_level

WIDEST_RATIO = 25.0  # of pulls, as a logarithm, that single precision can multiply and divide


@kernel
def refresh(estimate: Estimate, book: Book) -> None:
    """Take over the fares and seat prices of a book that has just been priced."""
    _copy_seat_prices(estimate, book)
    sale, sales = 0, book.market_starts[book.size.markets]
    for o in range(len(book.fares)):
        if sale < sales and book.sales[sale].offer == o:
            sale += 1
        else:
            _guess_fares(estimate, book, o)
        _write_terms(estimate, book, o)
    if estimate.diverted.shape[1]:
        _add_fellow_members(estimate, book)
    for route in range(len(estimate.routes)):
        estimate.routes[route].priced_at = -1
        if _is_searched(book, route):
            index_route(estimate, route)
    for route in range(len(estimate.routes)):
        estimate.routes[route].calibration = 1.0
        if _is_searched(book, route):
            route_worth(estimate, route, truth(True))


@inlined
def _is_searched(book: Book, route: int) -> bool:
    return book.network.members[book.network.routes[route].member].chooses_times != 0


@inlined
def _copy_seat_prices(estimate: Estimate, book: Book) -> None:
    schedule, chances = book.schedule, book.background.probability
    for route in range(len(estimate.routes)):
        row, mean = schedule.row[route], 0.0
        for position in range(schedule.count[row]):
            accepted, seat_price = 0.0, 0.0
            for case in range(len(chances)):
                leg = book.legs[case * book.size.legs + book.first_leg[route] + position]
                accepted, seat_price = (
                    accepted + chances[case] * leg.accepted,
                    seat_price + chances[case] * leg.seat_price,
                )
            schedule.flights[row, position].accepted, schedule.flights[row, position].seat_price = accepted, seat_price
            mean += seat_price / max(accepted, 0.2) / schedule.count[row]
        estimate.routes[route].seat_price = mean


@inlined
def _guess_fares(estimate: Estimate, book: Book, o: int) -> None:
    """An offer that is not flown needs a fare to be judged by."""
    offer, routes = book.network.offers[o], estimate.routes
    seat_price = 0.0 if offer.inbound < 0 else routes[offer.inbound].seat_price + routes[offer.outbound].seat_price
    for s in range(book.fares.shape[1] * book.network.members[offer.member].chooses_fares):
        book.fares[o, s] = opening_fare(book, o, s, seat_price)


@inlined
def _ratio(exponent: float) -> float:
    return math.exp(min(max(exponent, -WIDEST_RATIO), WIDEST_RATIO))


@inlined
def _write_terms(estimate: Estimate, book: Book, o: int) -> None:
    offer = book.network.offers[o]
    for s in range(book.fares.shape[1]):
        block, first = s // 2, s % 2 * BINS
        ratio = np.float32(_ratio(estimate.log_scale[offer.market, s] - log_level(book, o, s)))
        margin = book.fares[o, s] - offer.market_cost - offer.leg_cost * (1 if offer.nonstop >= 0 else 2)
        for lane in range(first, first + BINS):
            estimate.terms[block, o, REST, lane] = estimate.background[block, offer.market, lane] * ratio
            estimate.terms[block, o, MARGIN, lane] = margin
        for lane in range(first, first + BINS * (offer.nonstop >= 0)):
            estimate.markup_lanes[block, offer.nonstop, lane] = 1 / book.network.fare_weight[offer.market, s]
        for lane in range(first, first + BINS * (estimate.diverted.shape[1] > 0)):
            estimate.diverted[block, o, lane] = 0


@inlined
def _add_fellow_members(estimate: Estimate, book: Book) -> None:
    """To a cartel's member the others are part of the rest, and an asker won from them is no gain."""
    offers, members = book.network.offers, len(book.network.members)
    for sale in range(book.market_starts[book.size.markets]):
        fellow = whole(book.sales[sale].offer)
        for o in range(max(fellow - members + 1, 0), min(fellow + members, len(offers))):
            if o != fellow and offers[o].market == offers[fellow].market:
                for i in range(book.sales[sale].start, book.sales[sale + 1].start):
                    _add_itinerary(estimate, book, o, fellow, i)
    for block in range(len(estimate.terms)):
        for o in range(len(offers)):
            for lane in range(2 * BINS):
                estimate.diverted[block, o, lane] /= estimate.terms[block, o, REST, lane]


@inlined
def _add_itinerary(estimate: Estimate, book: Book, o: int, fellow: int, i: int) -> None:
    network, itinerary = book.network, book.itineraries[i]
    first, second = book.legs[itinerary.first], book.legs[itinerary.second]
    for s in range(book.fares.shape[1]):
        scale = (
            _ratio(log_level(book, fellow, s) - log_level(book, o, s)) * network.lateness_pull[s, itinerary.lateness]
        )
        scale *= network.stop_pull[fellow, s, whole(itinerary.second != NO_LEG)]
        margin = first.accepted * second.accepted * (book.fares[fellow, s] - itinerary.cost)
        for lane in range(s % 2 * BINS, s % 2 * BINS + BINS):
            pull = scale * estimate.tables.timing_pull[s // 2, itinerary.local, lane]
            estimate.terms[s // 2, o, REST, lane] += pull
            estimate.diverted[s // 2, o, lane] += pull * (margin - first.seat_price - second.seat_price)
