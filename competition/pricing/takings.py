"""What a listed timetable takes at given fares: who asks, who gets a seat, and what they leave."""

import math
from collections.abc import Iterable

from competition.compiling.kernels import inlined, inner, kernel, whole
from competition.compiling.lanes import DOUBLES, filled, load, store, total
from competition.pricing.book import NO_LEG, Book
from competition.pricing.network import LARGEST_EXPONENT, Demand

LEAST_PULL = 1e-150  # keeps a share finite where every pull underflows


@kernel
def takings(book: Book) -> float:
    """Fares less passenger costs, expected over the background's cases. Leaves each flight's seat price."""
    book.size.flows, book.size.slopes = 0, 0
    for case in range(len(book.background.probability)):
        for served in range(book.size.markets):
            for s in range(book.fares.shape[1]):
                _ask(book, case, served, s)
    return _seat(book)


@inlined
def relative_pull(exponent: float) -> float:
    return math.exp(min(max(exponent, -LARGEST_EXPONENT), LARGEST_EXPONENT))


@inlined
def log_level(book: Book, o: int, s: int) -> float:
    network = book.network
    return network.level[o, s] - network.fare_weight[network.offers[o].market, s] * book.fares[o, s]


@inner
def sum_pulls(book: Book, sale: int, s: int, log_scale: float, slot: int) -> None:
    """Each of a sale's itineraries' pull before timing, and in `pulls[slot]` their sum by ideal time."""
    network, o = book.network, book.sales[sale].offer
    start, end = book.sales[sale].start, book.sales[sale + 1].start
    scale = relative_pull(log_level(book, o, s) - log_scale)
    for i in range(start, end):
        itinerary = book.itineraries[i]
        stops = whole(itinerary.second != NO_LEG)
        itinerary.pull = scale * network.stop_pull[o, s, stops] * network.lateness_pull[s, itinerary.lateness]
    for k in range(0, len(book.asking), DOUBLES):
        pull = filled(0.0)
        for i in range(start, end):
            pull = pull + book.itineraries[i].pull * load(network.demand.timing_pull, (s, book.itineraries[i].local, k))
        store(book.pulls, (slot, k), pull)


@inlined
def _ask(book: Book, case: int, served: int, s: int) -> None:
    """Share out one market's segment. Leaves each sale's share in `pulls`, and people a unit of pull in `asking`."""
    network, first, last = book.network, book.market_starts[served], book.market_starts[served + 1]
    market = network.offers[book.sales[first].offer].market
    for sale in range(first, last):
        sum_pulls(book, sale, s, book.background.log_scale[case, market, s], sale - first)
    for k in range(0, len(book.asking), DOUBLES):
        pull = load(book.background.pull, (case, market, s, k)) + LEAST_PULL
        for slot in range(last - first):
            pull = pull + load(book.pulls, (slot, k))
        inverse = 1.0 / pull
        store(book.asking, (k,), inverse * load(network.demand.ideal_share, (s, k)) * network.people[market, s])
        for slot in range(last - first):
            store(book.pulls, (slot, k), load(book.pulls, (slot, k)) * inverse)
    for sale in range(first, last):
        for i in range(book.sales[sale].start, book.sales[sale + 1].start):
            _add_flow(book, case, i, s, sale, first, last)


@inlined
def _add_flow(book: Book, case: int, i: int, s: int, own: int, first: int, last: int) -> None:
    size, itinerary, segments = book.size, book.itineraries[i], book.fares.shape[1]
    flow = book.flows[size.flows]
    flow.first, flow.second = case * size.legs + itinerary.first, case * size.legs + itinerary.second
    flow.price, flow.chance = own * segments + s, book.background.probability[case]
    flow.fare, flow.cost = book.fares[book.sales[own].offer, s], itinerary.cost
    for sale in range(first, last):
        askers, overlap = filled(0.0), filled(0.0)
        for k in range(0, len(book.asking), DOUBLES):
            asking = load(book.network.demand.timing_pull, (s, itinerary.local, k)) * load(book.asking, (k,))
            askers, overlap = askers + asking, overlap + asking * load(book.pulls, (sale - first, k))
        flow.askers = itinerary.pull * total(askers)
        entry = book.slopes[size.slopes]
        entry.flow, entry.price, entry.first, entry.second = size.flows, sale * segments + s, flow.first, flow.second
        entry.slope = book.prices[flow.price].weight * (itinerary.pull * total(overlap) - flow.askers * (sale == own))
        size.slopes += 1
    size.flows += 1


@inlined
def _seat(book: Book) -> float:
    legs, count = book.legs, book.size.legs * len(book.background.probability)
    for f in range(count):
        legs[f].load, legs[f].margin = 1e-300, 0.0
    for n in range(book.size.flows):
        legs[book.flows[n].first].load += book.flows[n].askers
        legs[book.flows[n].second].load += book.flows[n].askers
    for f in range(count):
        legs[f].accepted, legs[f].seat_price, legs[f].root_bend = _spill(
            book.network.demand, legs[f].seats / legs[f].load
        )
    taken, revenue = 0.0, 0.0
    for n in range(book.size.flows):
        flow = book.flows[n]
        first, second, margin = legs[flow.first], legs[flow.second], flow.askers * (flow.fare - flow.cost)
        first.margin += margin * second.accepted
        second.margin += margin * first.accepted
        taken += flow.chance * margin * first.accepted * second.accepted
        revenue += flow.chance * flow.askers * flow.fare * first.accepted * second.accepted
    for f in range(count):
        leg, chance = legs[f], book.background.probability[f // book.size.legs]
        leg.seat_price *= leg.margin / leg.load
        leg.root_bend = math.sqrt(max(chance * leg.root_bend * leg.margin / leg.load / leg.load, 0.0))
    book.size.revenue = revenue
    return taken


@inlined
def _spill(demand: Demand, room: float) -> tuple[float, float, float]:
    """The share accepted, the share of it lost to one more asker, and the bend, by cubic interpolation."""
    table, reach = demand.spill, demand.spill_reach
    place = (math.asinh(math.log(max(room, 1e-300)) / demand.spill_spread) + reach) / (2 * reach) * (len(table) - 1)
    if not place < len(table) - 2:
        return 1.0, 0.0, 0.0
    node = int(max(place, 1.0))
    x = max(place, 1.0) - node
    a, b = -x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2
    c, d = -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6
    accepted = a * table[node - 1, 0] + b * table[node, 0] + c * table[node + 1, 0] + d * table[node + 2, 0]
    marginal = a * table[node - 1, 1] + b * table[node, 1] + c * table[node + 1, 1] + d * table[node + 2, 1]
    return accepted, accepted - marginal, table[node, 2]


@kernel
def face(book: Book, case: int, rival: Book) -> None:
    """Add a rival's listed timetable and fares to one case of a book's background."""
    background = book.background
    for sale in range(rival.market_starts[rival.size.markets]):
        o = rival.sales[sale].offer
        market = book.network.own_market[rival.network.world_market[rival.network.offers[o].market]]
        for s in range(book.fares.shape[1] if market >= 0 else 0):
            before = background.log_scale[case, market, s]
            # Rescaling costs an exponential, so the scale moves only once the range demands it.
            after = log_level(rival, o, s) if log_level(rival, o, s) > before + 30 else before
            shrink = math.exp(before - after) if after > before else 1.0
            background.log_scale[case, market, s] = after
            sum_pulls(rival, sale, s, after, 0)
            for k in range(0, len(book.asking), DOUBLES):
                pull = load(background.pull, (case, market, s, k)) * shrink + load(rival.pulls, (0, k))
                store(background.pull, (case, market, s, k), pull)


@kernel
def face_nobody(book: Book, case: int) -> None:
    """Leave only the outside option in one case of a book's background."""
    background = book.background
    for market in range(background.pull.shape[1]):
        for s in range(background.pull.shape[2]):
            background.log_scale[case, market, s] = 0.0
            for k in range(0, len(book.asking), DOUBLES):
                store(background.pull, (case, market, s, k), 1.0)


def face_rivals(book: Book, rivals: Iterable[Book], case: int = 0) -> None:
    """Make one case of a book's background the outside option and these listed books."""
    face_nobody(book, case)
    for rival in rivals:
        face(book, case, rival)
