"""The model section: the equations, and this run's parameters."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from airlines.network.waves import LONG_HAUL_MINUTES
from competition.anchoring import SHARE_OF_REVENUE, SHARE_OF_WORTH
from experiments.phrases import GENEROUS_WORTH, counted, listed, percent
from experiments.reports.document import Block, Equation, Section, Table, paragraph, plain_paragraph, shown, table
from experiments.scenario.schema.carriers import CarrierEntry, WavesEntry
from experiments.scenario.schema.scenario import Scenario

SOURCE = "input/scenario.yaml"
WAVES = (
    "Where a carrier has waves, each departure from its hub lies between a wave's time and the end of its width, "
    f"unless the round trip with its turns takes over {LONG_HAUL_MINUTES // 60} hours."
)
Measures = dict[str, Callable[[Any], object]]  # the rows of a table of parameters, by label

SEGMENTS: Measures = {
    "Share of demand": lambda segment: segment.share,
    "Fare (per unit of money)": lambda segment: segment.weights.fare,
    "Relative fare (per reference fare)": lambda segment: segment.weights.relative_fare,
    "Distance (per km)": lambda segment: segment.weights.distance,
    "Deviation from the ideal time (per hour)": lambda segment: segment.weights.deviation,
    "Elapsed time (per hour)": lambda segment: segment.weights.elapsed,
    "Stop": lambda segment: segment.weights.stop,
    "Late arrival (per hour)": lambda segment: segment.weights.late,
    "Nesting parameter": lambda segment: segment.nesting if segment.nesting < 1 else None,
    "Kinds of market with their own ideal times": lambda segment: len(segment.market_times),
}
AIRCRAFT: Measures = {
    "Seats": lambda fleet_type: fleet_type.seats,
    "Cost a flight": lambda fleet_type: fleet_type.cost_per_flight,
    "Cost a km": lambda fleet_type: fleet_type.cost_per_km,
    "Cost a day": lambda fleet_type: fleet_type.cost_per_day,
    "Cost a minute in a queue": lambda fleet_type: fleet_type.cost_per_minute,
    "Speed (km/h)": lambda fleet_type: fleet_type.speed_kmh,
    "Range (km)": lambda fleet_type: fleet_type.range_km,
}
CARRIERS: Measures = {
    "Hub": lambda entry: entry.hub,
    "Fleet": lambda entry: ", ".join(f"{count} {name}" for name, count in entry.fleet.items()),
    "Chooses": lambda entry: listed(entry.chooses) if entry.chooses else "nothing",
    "Flights given": lambda entry: len(entry.timetable),
    "Waves": lambda entry: _waves(entry.waves),
    "Returns from spokes": lambda entry: entry.returns,
    "Open spokes": lambda entry: len(_open_spokes(entry)),
    "Turn at hub, at spoke (min)": lambda entry: f"{entry.hub_turn}, {entry.spoke_turn}",
    "Connection (min)": lambda entry: f"{entry.min_connection} to {entry.max_connection}",
    "Least headway (min)": lambda entry: entry.min_headway,
    "Hub capacity": lambda entry: _capacity(entry),
    "Slot limits": lambda entry: len(entry.slots),
    "Locked flights or routes": lambda entry: len(entry.locked),
    "Largest shift (min)": lambda entry: entry.max_shift,
    "Appeal": lambda entry: entry.appeal,
    "Cost a passenger and leg": lambda entry: entry.passenger_cost,
    "Cost a changed flight": lambda entry: entry.switching_cost,
    "Cost a minute shifted": lambda entry: entry.shift_cost,
}


def model_section(scenario: Scenario, is_varied: bool, tolerance: float) -> Section:
    """State the model and its parameters. `is_varied` says that the study goes on to change some of them."""
    blocks = [
        *_choice(scenario),
        *_seats(scenario),
        *_profit(scenario),
        *_pooling(scenario),
        *_queues(scenario),
        *_game(scenario, tolerance),
        *_anchoring(scenario),
    ]
    sources = paragraph(
        "The numbers in this section are the scenario's, in `input/scenario.yaml` and the tables that it names; the "
        "section on data gives their basis. Any that the scenario does not set, such as a limit on a gap, is a "
        "convention of the model or its solver, and no estimate."
    )
    return Section("Model", [*blocks, sources, *_parameters(scenario, is_varied)])


def _choice(scenario: Scenario) -> list[Block]:
    is_nested = any(segment.nesting < 1 for segment in scenario.segments)
    return [
        *_utility(scenario, "nested" if is_nested else "multinomial"),
        *(_nests() if is_nested else [paragraph(r"The itinerary's attraction is $u_i = \exp(V_i)$.")]),
        paragraph(
            "The outside option, of not travelling or of travelling with anyone outside the game, has the attraction "
            "$u_0$ of a stated number of ideal nonstops at the reference fare. Of the $D$ people in one market, "
            "segment and ideal time, the itinerary's unconstrained demand is"
        ),
        Equation(r"q_i = D \, \frac{u_i}{u_0 + \sum_j u_j}."),
    ]


def _utility(scenario: Scenario, logit: str) -> list[Block]:
    minds_late = any(segment.weights.late for segment in scenario.segments)
    terms = (
        r"where $a_i$ is the carrier's constant in that market (its appeal), and each $w$ is one of the segment's "
        r"weights. Its weights of fare and relative fare make $\alpha = w_p + w_r / r$ in a market of reference fare "
        "$r$."
    )
    if minds_late:
        terms += " If the itinerary ends between 22:00 and 05:00, $l_i$ is the hours since 22:00, and otherwise 0."
    if any(segment.market_times for segment in scenario.segments):
        terms += " The spread of ideal times depends on a market's length, and on how far the trip moves the clock."
    return [
        paragraph(
            "Each carrier flies from one hub, on a day that repeats. It sells its nonstop flights, and connections "
            "between them at its hub, at one fare for each market direction and passenger segment. Passengers choose "
            "by {logit} logit. Their utility is that of Dobson and Lederer (1993), as Patel (2011) summarises it, "
            r"extended by {extensions}. An itinerary $i$ that flies $d_i$ km in $h_i$ hours with $s_i$ "
            r"stops, costs $p_i$ and leaves $t_i$ hours from a passenger's ideal time has the utility",
            logit=logit,
            extensions="elapsed time, stops and late arrivals" if minds_late else "elapsed time and stops",
        ),
        Equation(
            r"V_i = a_i - \alpha p_i - w_d d_i - w_t t_i - w_h h_i - w_s s_i" + (" - w_l l_i," if minds_late else ",")
        ),
        paragraph(terms),
    ]


def _nests() -> list[Block]:
    return [
        paragraph(
            r"One carrier's itineraries in a market form a nest $G$. With the segment's nesting parameter $\lambda$, "
            "which is 1 unless it is stated, an itinerary's attraction is"
        ),
        Equation(r"u_i = \exp(V_i / \lambda) \, I^{\lambda - 1}, \quad I = \sum_{j \in G} \exp(V_j / \lambda)."),
    ]


def _seats(scenario: Scenario) -> list[Block]:
    return [
        paragraph(
            "A flight's daily demand is gamma distributed about $L$, the unconstrained demand of all itineraries "
            "that use it, with a coefficient of variation $v$ of {cv:g}. With $S$ seats, $n = 1 / v^2$ and $P$ the "
            "regularised lower incomplete gamma function, the share that gets a seat is",
            cv=scenario.demand_cv,
        ),
        Equation(r"A = P(n + 1, n S / L) + \frac{S}{L} \, (1 - P(n, n S / L))."),
    ]


def _charges(scenario: Scenario) -> list[str]:
    """Name what this scenario charges for beyond passengers, flights and aircraft. A new cost adds a line here."""
    applies = {
        "the flights changed from its starting timetable": any(entry.switching_cost for entry in scenario.carriers),
        "the minutes by which its flights have shifted": any(entry.shift_cost for entry in scenario.carriers),
        "the minutes that its flights spend in runway queues": bool(scenario.queues),
        "the slots that it uses": bool(scenario.slot_prices),
        "the connections that it expects to miss through delays": bool(scenario.delays),
    }
    return [words for words, is_charged in applies.items() if is_charged]


def _profit(scenario: Scenario) -> list[Block]:
    charges = _charges(scenario)
    return [
        paragraph(
            "An itinerary carries $x_i$ passengers: its unconstrained demand, times the product of its flights' "
            "shares $A$. A carrier's profit a day is"
        ),
        Equation(r"\pi = \sum_i x_i (p_i - c_i) - \sum_f C_f - \sum_k K_k N_k" + (" - Z," if charges else ",")),
        paragraph(
            "where $c_i$ is the cost of a passenger, $C_f$ that of flight $f$, and $K_k$ the daily cost of each of "
            "the $N_k$ aircraft of fleet type $k$ that the timetable needs."
            + (" $Z$ is the charge for {charges}." if charges else "")
            + r" Consumer surplus sums $D \ln(1 + \sum_j u_j / u_0) / \alpha$, scaled by the share of unconstrained "
            "demand that is carried.",
            charges=", and for ".join(charges),
        ),
    ]


def _open_spokes(entry: CarrierEntry) -> set[str]:
    return set(entry.open_spokes) - {entry.hub}


def _pooling(scenario: Scenario) -> list[Block]:
    if not any(map(_open_spokes, scenario.carriers)):
        return []
    return [
        paragraph(
            "At a carrier's open spokes its aircraft fly on to places outside the scenario. In counting $N_k$, and in "
            "passing on delays, these spokes are one airport: an aircraft that is ready at one can leave from any."
        )
    ]


def _queues(scenario: Scenario) -> list[Block]:
    if not scenario.queues:
        return []
    slopes = "; ".join(
        f"at {row.airport}, {row.departure:g} for departures, {row.arrival:g} for landings and {row.window:g} minutes"
        for row in scenario.queues
    )
    return [
        paragraph(
            "Flights that use a runway at about the same time wait for each other, whoever flies them. Among the "
            "other departures $g$ from its airport, a flight $f$ that leaves at minute $t_f$ queues for"
        ),
        Equation(r"Q_f = b \sum_g \max(0, 1 - |t_f - t_g| / W)"),
        paragraph(
            "minutes, and landings queue likewise among landings. The slope $b$ and the window $W$ are, {slopes}. A "
            "queue costs money, and changes no block time or connection.",
            slopes=slopes,
        ),
    ]


def _anchoring(scenario: Scenario) -> list[Block]:
    if not any(entry.chooses_times and (entry.anchor or scenario.study.from_today) for entry in scenario.carriers):
        return []
    return [
        paragraph(
            "An anchored carrier flies a timetable $y_0$ today, so one that would already have earned more must have "
            "a cost that the model cannot see. Let $B(y)$ be what timetable $y$ earns at its best fares against the "
            "rivals' plans before the change, leaving out the costs of switching and shifting. Its hidden cost is"
        ),
        Equation(r"H(y) = \max(0, B(y) - B(y_0))."),
        paragraph(
            "The carrier maximises its profit less $H$, with changes counted from $y_0$, so it keeps $y_0$ if nothing "
            "has changed. It may keep today's breaches of its own rules, and changes a spoke's frequency only where "
            "that gains now, and gains more than before. The worth of its answer is this payoff less that of $y_0$, "
            "each at its best fares. Its gap is measured in the same payoff, and may be {of_worth} of the worth or "
            "{of_revenue} of revenue, whichever is more. {generous}",
            of_worth=percent(SHARE_OF_WORTH),
            of_revenue=percent(SHARE_OF_REVENUE),
            generous=GENEROUS_WORTH,
        ),
    ]


def _game(scenario: Scenario, tolerance: float) -> list[Block]:
    return [
        paragraph(
            r"A carrier's plan $\sigma_c$ is its timetable and fares. Its gap $g_c$ is the most that it could gain "
            r"by changing what it may choose, within its rules, while the others keep their plans $\sigma_{-c}$. "
            r"Plans are an $\varepsilon$-equilibrium if, for every carrier,"
        ),
        Equation(r"g_c = \max_{\sigma} \pi_c(\sigma, \sigma_{-c}) - \pi_c(\sigma_c, \sigma_{-c}) \le \varepsilon R_c,"),
        paragraph(
            r"where $R_c$ is its revenue, or 1 if that is more, and the tolerance $\varepsilon$ is {tolerance}.",
            tolerance=percent(tolerance)
            + ("" if scenario.solver.tolerance else ", the finest that the search supports"),
        ),
    ]


def _parameters(scenario: Scenario, is_varied: bool) -> list[Block]:
    before = " These are the values before the study changes any." if is_varied else ""
    segments = _by_name("segments", "Passenger segments and the weights in their utility.", SEGMENTS, scenario.segments)
    aircraft = _by_name("aircraft_types", "Aircraft types and their costs.", AIRCRAFT, scenario.aircraft)
    carriers = _by_name("rules", f"The carriers and their rules.{before}", CARRIERS, scenario.carriers)
    may_have_waves = is_varied or any(entry.waves for entry in scenario.carriers)
    return [
        plain_paragraph(*_setting(scenario), *([WAVES] if may_have_waves else [])),
        *shown(f"Passengers fall into {counted(len(scenario.segments), 'segment')}", segments),
        *shown(f"Flights use {counted(len(scenario.aircraft), 'aircraft type')}", aircraft),
        *shown("Every timetable that a carrier chooses must balance, fit its fleet and obey its rules", carriers),
    ]


def _setting(scenario: Scenario) -> list[str]:
    demand = {(row.destination, row.origin): row.demand for row in scenario.markets}
    demand |= {(row.origin, row.destination): row.demand for row in scenario.markets}
    airports = {origin for origin, _ in demand}
    sentences = [
        f"This scenario has {counted(len(demand) // 2, 'market')} among {counted(len(airports), 'airport')}, in "
        f"which {sum(demand.values()):,.0f} people a day might travel. Flights leave in the hours "
        f"{scenario.hours.replace('-', '–')}, unless an airport has its own, and times are chosen in steps of "
        f"{counted(scenario.time_step, 'minute')}. Money is in {scenario.currency or 'an unnamed currency'}."
    ]
    if scenario.description:
        sentences.insert(0, " ".join(scenario.description.split()).rstrip(".") + ".")
    if scenario.runways:
        sentences.append(f"Carriers share the runways of {listed(sorted({row.airport for row in scenario.runways}))}.")
    if delays := scenario.delays:
        sentences.append(
            f"Carriers plan for delays of deviation {delays.sd_minutes:g} minutes, at a cost of "
            f"{delays.missed_connection_cost:,g} for each passenger who misses a connection."
        )
    return sentences


def _by_name(name: str, caption: str, measures: Measures, entries: Sequence[Any]) -> Table:
    """Tabulate the measures, with a column for each entry. A measure that none of them has is left out."""
    values = {label: [measure(entry) for entry in entries] for label, measure in measures.items()}
    rows = [[label, *map(_cell, row)] for label, row in values.items() if any(row)]
    return table(name, caption, pd.DataFrame(rows, columns=["", *(entry.name for entry in entries)]), SOURCE)


def _cell(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, int | float) else str(value or "–")


def _waves(waves: WavesEntry | None) -> str:
    if waves is None:
        return "none (rolling)"
    if waves.times:
        placed = ", ".join(waves.times)
    elif waves.every:
        placed = f"from {waves.first}, every {listed(map(str, waves.every), 'or')} min"
    else:
        placed = f"{waves.count}, placed freely"
    return f"{placed}; {waves.width} min wide" if waves.width else placed


def _capacity(entry: CarrierEntry) -> str:
    def caps(departures: int | None, arrivals: int | None) -> str:
        return ", ".join(f"{cap} {way}" for cap, way in ((departures, "out"), (arrivals, "in")) if cap is not None)

    return "; ".join(f"{caps(each.departures, each.arrivals)} per {each.minutes} min" for each in entry.hub_capacity)
