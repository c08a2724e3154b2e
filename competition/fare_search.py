"""Fares beyond the nearest peak: profit need not be concave in them."""

import numpy as np

from airlines.arrays import Array
from competition.pricing.book import Book
from competition.pricing.fares import improve_fares, open_fares
from competition.pricing.takings import takings
from competition.sides import Plans
from competition.situation import MOST_FARE_STEPS, Priced, Situation

STARTS = (0.0, -1.0, 3.0)  # above the opening fares, in units of 1 / α
SCAN_POINTS = 32
MOST_SCANS = 4
SINGLE_TRIES = 6


def thorough_fares(situation: Situation, plans: Plans) -> Priced:
    """Climb from the plans' fares and from several others, then scan each market's whole range."""
    best = situation.with_best_fares(plans)
    book = situation.book
    if not situation.side.chooses_fares or not book.size.prices:
        return best
    fares, taken = book.fares.copy(), takings(book)
    reached, least_gain = taken, 1e-9 * book.size.revenue
    free = book.network.members.chooses_fares[book.network.offers.member, None] > 0
    unit = free / book.network.fare_weight[book.network.offers.market]

    def climbs_higher(start: Array) -> bool:
        nonlocal fares, taken
        book.fares[:] = start
        if (height := improve_fares(book, MOST_FARE_STEPS, least_gain / 10, taken)[0]) <= taken + least_gain:
            return False
        fares, taken = book.fares.copy(), height
        return True

    open_fares(book)
    for start in [np.maximum(book.fares + above * unit, 0) for above in STARTS]:
        climbs_higher(start)
    for _ in range(MOST_SCANS):
        if not any(map(climbs_higher, _other_peaks(book, fares, unit, least_gain))):
            break
    if taken == reached:
        return best
    return situation.with_best_fares(situation.side.with_fares([plan.timetable for plan in plans], fares))


def _other_peaks(book: Book, fares: Array, unit: Array, least_gain: float) -> list[Array]:
    """Starts in which some markets jump to a fare that looks better at today's seat prices."""
    book.fares[:] = fares
    takings(book)
    legs, flows = np.asarray(book.legs), np.asarray(book.flows)[: book.size.flows]
    first, second = legs[flows["first"]], legs[flows["second"]]
    accepted, seat_price = first["accepted"] * second["accepted"], first["seat_price"] + second["seat_price"]
    prices, market = np.asarray(book.prices)[flows["price"]], book.network.offers.market
    group = market[prices["offer"]] * fares.shape[1] + prices["segment"]

    def worths(trial: Array) -> Array:
        book.fares[:] = trial
        takings(book)
        each = flows["chance"] * flows["askers"] * (accepted * (flows["fare"] - flows["cost"]) - seat_price)
        return np.bincount(group, each, book.network.people.size).reshape(book.network.people.shape)

    now = worths(fares)
    gain, jumped = np.zeros(now.shape), fares
    for along in np.linspace(0, 1, SCAN_POINTS):
        trial = np.where(unit > 0, along * (2 * fares + 8 * unit), fares)
        gains = worths(trial) - now
        jumped, gain = np.where((gains > gain)[market], trial, jumped), np.maximum(gain, gains)
    likeliest = [n for n in np.argsort(-gain.ravel())[:SINGLE_TRIES] if gain.flat[n] > 10 * least_gain]
    alone = [np.arange(gain.size).reshape(gain.shape) == n for n in likeliest]
    return [np.where(moves[market], jumped, fares) for moves in [gain > 10 * least_gain] * (len(alone) > 1) + alone]
