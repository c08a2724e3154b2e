"""The best fares for a listed timetable, by Gauss–Newton steps that know the seats' curvature.

The Hessian is taken as the textbook diagonal, α × carried, plus one rank-one term for each flight.
That system is solved over flights, which are few, by conjugate gradients.
"""

import math

from competition.compiling.kernels import inlined, inner, kernel
from competition.compiling.lanes import DOUBLES, filled, load, total
from competition.pricing.book import Book
from competition.pricing.takings import takings

LONGEST_STEP = 2.0  # in units of 1 / α
SETTLED_STEP = 1e-9
NEAR_STEP = 0.3  # within this, the gain that a step predicts can be trusted
HALVINGS = 14
GRADIENT_STEPS = 40


@kernel
def improve_fares(book: Book, most_steps: int, small_gain: float, to_beat: float) -> tuple[float, float, float]:
    """Climb until the gradient vanishes, promises under `small_gain`, or is far from reaching `to_beat`.

    Returns the takings, the further gain that the last gradient promised, and the first step's length.
    """
    taken, promised, first_length = takings(book), 0.0, 0.0
    for number in range(most_steps):
        promised, length = _newton_step(book)
        first_length = length if number == 0 else first_length
        if length < SETTLED_STEP or (length < NEAR_STEP and promised < max(small_gain, (to_beat - taken) / 10)):
            break
        before, share = taken, 1.0
        for halving in range(HALVINGS + 1):
            _move_fares(book, share if halving < HALVINGS else 0.0)
            taken = takings(book)
            if taken >= before - 1e-12 * (abs(before) + book.size.revenue):
                break
            share /= 2
        if halving == HALVINGS:
            break
    return taken, promised, first_length


@inlined
def _move_fares(book: Book, share: float) -> None:
    for v in range(book.size.prices):
        price = book.prices[v]
        longest = LONGEST_STEP / price.weight
        book.fares[price.offer, price.segment] = max(price.before + min(max(share * price.step, -longest), longest), 0)


@inner
def _newton_step(book: Book) -> tuple[float, float]:
    """Leave each price's step; return the gain that it promises, and its longest part in units of 1 / α."""
    _gradient(book)
    _solve_for_flights(book)
    promised, length = 0.0, 0.0
    for v in range(book.size.prices):
        price = book.prices[v]
        price.step = price.reach * (price.gradient - price.pressure)
        promised += price.step * price.gradient / 2
        length = max(length, abs(max(price.step, -price.before)) * price.weight)
    return promised, length


@inlined
def _gradient(book: Book) -> None:
    legs, prices = book.legs, book.prices
    for v in range(book.size.prices):
        prices[v].gradient, prices[v].reach = 0.0, 0.0
    for n in range(book.size.slopes):
        entry = book.slopes[n]
        flow, first, second, price = book.flows[entry.flow], legs[entry.first], legs[entry.second], prices[entry.price]
        accepted = first.accepted * second.accepted
        carried = flow.chance * flow.askers * accepted * (flow.price == entry.price)
        worth = accepted * (flow.fare - flow.cost) - first.seat_price - second.seat_price
        price.gradient += carried + flow.chance * entry.slope * worth
        price.reach += carried
    for v in range(book.size.prices):
        price = prices[v]
        price.before = book.fares[price.offer, price.segment]
        moves = price.free and price.reach > 1e-290 and (price.before > 0 or price.gradient > 0)
        price.reach = 1 / (price.weight * price.reach) if moves else 0.0


@inlined
def _solve_for_flights(book: Book) -> None:
    """Solve (I + K J R Jᵀ K) y = K J R g, with K the roots of the bends, J the slopes and R the reaches."""
    legs, count = book.legs, book.size.legs * len(book.background.probability)
    product = _start_solving(book, count)
    enough = 1e-4 * product
    for _ in range(GRADIENT_STEPS):
        if not product > enough:
            break
        _press(book)
        curvature = _spread(book, count)
        along, earlier, product = product / curvature, product, 0.0
        for f in range(count):
            legs[f].answer += along * legs[f].direction
            legs[f].residual -= along * legs[f].received
            product += legs[f].residual ** 2 / legs[f].diagonal
        for f in range(count):
            legs[f].direction = legs[f].residual / legs[f].diagonal + product / earlier * legs[f].direction
            legs[f].sent = legs[f].root_bend * legs[f].direction
    for f in range(count):
        legs[f].sent = legs[f].root_bend * legs[f].answer
    _press(book)


@inlined
def _start_solving(book: Book, count: int) -> float:
    legs, product = book.legs, 0.0
    for f in range(count):
        legs[f].answer, legs[f].residual, legs[f].diagonal = 0.0, 0.0, 0.0
    for n in range(book.size.slopes):
        entry = book.slopes[n]
        price = book.prices[entry.price]
        for leg in (legs[entry.first], legs[entry.second]):
            leg.residual += entry.slope * price.reach * price.gradient
            leg.diagonal += entry.slope * price.reach * entry.slope
    for f in range(count):
        leg = legs[f]
        leg.residual, leg.diagonal = leg.root_bend * leg.residual, 1 + leg.root_bend**2 * leg.diagonal
        leg.direction = leg.residual / leg.diagonal
        leg.sent = leg.root_bend * leg.direction
        product += leg.residual * leg.direction
    return product


@inner
def _press(book: Book) -> None:
    """From what each flight sends to each price's pressure."""
    for v in range(book.size.prices):
        book.prices[v].pressure = 0.0
    for n in range(book.size.slopes):
        entry = book.slopes[n]
        book.prices[entry.price].pressure += entry.slope * (book.legs[entry.first].sent + book.legs[entry.second].sent)


@inlined
def _spread(book: Book, count: int) -> float:
    """From the prices' pressures back to the flights; returns the curvature along the direction."""
    legs, curvature = book.legs, 0.0
    for f in range(count):
        legs[f].received = 0.0
    for n in range(book.size.slopes):
        entry = book.slopes[n]
        change = entry.slope * book.prices[entry.price].reach * book.prices[entry.price].pressure
        legs[entry.first].received += change
        legs[entry.second].received += change
    for f in range(count):
        legs[f].received = legs[f].direction + legs[f].root_bend * legs[f].received
        curvature += legs[f].direction * legs[f].received
    return curvature


@inner
def opening_fare(book: Book, o: int, s: int, seat_price: float) -> float:
    """The best fare for one ordinary itinerary, alone in its offer, that pays `seat_price` for its seats."""
    network, offer = book.network, book.network.offers[o]
    weight = network.fare_weight[offer.market, s]
    cost = offer.market_cost + offer.leg_cost * (1 if offer.nonstop >= 0 else 2) + seat_price
    others = filled(0.0)
    for k in range(0, len(book.asking), DOUBLES):
        others = others + load(book.background.pull, (0, offer.market, s, k)) * load(network.demand.ideal_share, (s, k))
    rivalry = book.background.log_scale[0, offer.market, s] + math.log(total(others) + 1e-300)
    # The markup is (1 + W(eˣ)) / α; timing is taken to cost one unit of penalty, and W is Winitzki's estimate.
    x = network.level[o, s] - rivalry - weight * cost - 2
    softened = x if x > 30 else math.log1p(math.exp(x))
    return max(cost + (1 + softened * (1 - math.log1p(softened) / (2 + softened))) / weight, 0.0)


@kernel
def open_fares(book: Book) -> None:
    """Start every fare that is chosen from its opening value."""
    for o in range(len(book.fares)):
        for s in range(book.fares.shape[1] * book.network.members[book.network.offers[o].member].chooses_fares):
            book.fares[o, s] = opening_fare(book, o, s, 0.0)
