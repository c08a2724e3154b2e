"""From the files' traffic and the assumed costs to a hub that fills and earns as real ones do."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from airlines.arrays import Array
from airlines.network.world import World
from competition.calibration.filling import Filled, fill
from competition.calibration.fitting import NOTHING_OBSERVED, fit
from competition.calibration.offers import offers_of
from experiments import limits
from experiments.data import economics
from experiments.data.importers import assumptions
from experiments.data.importers.drafting import Tree
from experiments.data.importers.log import ImportLog
from experiments.errors import InputError, Problem
from experiments.phrases import first_few
from experiments.scenario.building import build_world
from experiments.scenario.validation import validate


@dataclass(frozen=True)
class FitLimits:
    """Where the fit says more of the importer than of the airline.

    Attributes
    ----------
    most_unseen, most_left_out
        The largest share of a carrier's boardings that may be added, and of the files' that may find no seat.
    cost_factors
        The least and the most by which the assumed costs may have to be scaled.
    most_fare_error
        How far a carrier's mean fare in equilibrium may lie from the files'.
    most_margin_miss
        How far from the aim a carrier's margin may be, before it gets fleet types and costs of its own.
    """

    most_unseen: float = 0.5
    most_left_out: float = 0.2
    cost_factors: tuple[float, float] = (1 / 3, 3.0)
    most_fare_error: float = 0.15
    most_margin_miss: float = 0.05


LIMITS = FitLimits()
TOKEN_DEMAND = 0.01  # of a market that only added passengers will fly
REMEDIES = {
    "load_factor": "Check the seats and the traffic's period; bring T-100 and DB1B for the day's quarter.",
    "margin": "Bring the carrier's own costs for `aircraft`, and its fares.",
}


class Aims(NamedTuple):
    """What the user asks the economics to be. None leaves a figure to the files and the defaults."""

    load_factor: float | None = None
    margin: float | None = None


def read_aims(load_factor: float | None, margin: float | None, is_wanted: bool) -> Aims | None:
    """Check the options on economics. None means that nothing is to be fitted."""
    economics.check_aims(load_factor, margin)
    if not is_wanted and (load_factor, margin) != (None, None):
        raise InputError(
            Problem("--no-fit", "leaves nothing to aim at --load-factor or --margin", "Give one or the other")
        )
    return Aims(load_factor, margin) if is_wanted else None


def with_load_factors(flights: pd.DataFrame, segments: pd.DataFrame) -> pd.DataFrame:
    """Add the column `load_factor`: T-100's for the flight's operator on its route, both ways together, or NaN."""
    if segments.empty:
        return flights.assign(load_factor=np.nan)
    counted, keys = segments[segments.passengers > 0], ["operator", "origin", "destination"]
    reverse = counted.rename(columns={"origin": "destination", "destination": "origin"})
    sums = pd.concat([counted, reverse]).groupby(keys)[["passengers", "seats"]].sum()
    return flights.join((sums.passengers / sums.seats).rename("load_factor"), on=keys)


def fitted(tree: Tree, flights: pd.DataFrame, aims: Aims | None, log: ImportLog) -> tuple[Tree, pd.DataFrame]:
    """Fill the flights and scale the costs, unless there are no `aims`.

    Return the scenario's keys, and each carrier's `equilibrium_load_factor`, `margin` and `unseen` share.
    """
    world = build_world(validate(tree)[0])
    if aims is None:
        log.assume("With --no-fit, no passengers are added and no cost is scaled.")
        priced = fit(world, NOTHING_OBSERVED).world if len(offers_of(world)) else world
        figures = economics.economics(priced).assign(unseen=0.0)
        warnings = list(economics.implausible(figures, dict.fromkeys(REMEDIES, "Leave out --no-fit, or calibrate.")))
    else:
        tree, figures, warnings = _aimed(tree, world, flights, aims, log)
    for warning in warnings:
        log.warn(warning)
    return tree, figures[["load_factor", "margin", "unseen"]].rename(columns={"load_factor": "equilibrium_load_factor"})


def _aimed(
    tree: Tree, world: World, flights: pd.DataFrame, aims: Aims, log: ImportLog
) -> tuple[Tree, pd.DataFrame, list[str]]:
    if (rows := _with_every_route(tree["markets"], world, log)) != tree["markets"]:
        tree = tree | {"markets": rows}
        world = build_world(validate(tree)[0])
    load_factor = aims.load_factor or assumptions.LOAD_FACTOR
    flights = flights.assign(load_factor=np.nan) if aims.load_factor else flights
    filled = fill(world, load_factor, _reported(world, flights), is_estimate=True)
    tree = tree | {"markets": economics.filled_markets(tree["markets"], filled), "positions": _positions(filled)}
    tree, world = _with_margin(tree, filled.world, aims.margin, log)
    figures = economics.economics(world).join(economics.added_shares(filled))
    figures["fare_ratio"] = figures.revenue / (filled.carried @ world.markets.fare)
    if tree["illustrative"]:
        figures = figures.assign(unseen=1.0, left_out=0.0)
    _note_filling(figures, load_factor, flights, log)
    return tree, figures, [*_warnings(filled, figures), *economics.implausible(figures, REMEDIES, aims._asdict())]


def _with_every_route(rows: list[dict[str, Any]], world: World, log: ImportLog) -> list[dict[str, Any]]:
    """A route that the files leave out gets a market, at the fare that their others have for its length."""
    lacking = {
        (min(carrier.hub, spoke), max(carrier.hub, spoke))
        for carrier in world.carriers
        for spoke in carrier.spokes
        if world.market_of[carrier.hub, spoke] < 0
    }
    if not lacking:
        return rows
    markets, hubs = world.markets, [carrier.hub for carrier in world.carriers]
    at_hub = np.isin(markets.origin, hubs)
    known = at_hub if at_hub.any() else np.ones(len(markets), bool)
    log_km, log_fare = np.log(np.maximum(world.direct_km[known], 1)), np.log(markets.fare[known])
    spread = log_km - log_km.mean()
    slope = np.clip(spread @ log_fare / max(spread @ spread, 1e-9), 0, 1)
    codes, added = world.airports.codes, []
    for a, b in sorted(lacking):
        fare = np.exp(log_fare.mean() + slope * (np.log(np.maximum(world.airports.km(a, b), 1)) - log_km.mean()))
        ends = {"origin": codes[a], "destination": codes[b]}
        added.append(ends | {"demand": TOKEN_DEMAND, "fare": float(f"{fare:.4g}"), "others": 1.0})
    log.assume(
        f"No file has the traffic of {first_few(world.airports.route_name(*ends) for ends in sorted(lacking))}. "
        "Each has the fare that the hub's other markets have for its length, and only added passengers."
    )
    return sorted([*rows, *added], key=lambda row: (row["origin"], row["destination"]))


def _reported(world: World, flights: pd.DataFrame) -> Array:
    """T-100's load factor by [carrier, spoke], averaged over the flights that have one."""
    table = np.full((len(world.carriers), len(world.airports.codes)), np.nan)
    names = [carrier.name for carrier in world.carriers]
    for (name, spoke), own in flights.dropna(subset="load_factor").groupby(["carrier", "spoke"]):
        table[names.index(name), world.airports.index[spoke]] = np.average(own.load_factor, weights=own.seats)
    return table


def _positions(filled: Filled) -> list[dict[str, Any]]:
    """A row for each pair in a carrier's network, whose two directions were fitted alike.

    A connection that only a new timetable would make costs the same share of its fare as today's do.
    """
    markets, codes = filled.world.markets, filled.world.airports.codes
    reverse = filled.world.market_of[markets.destination, markets.origin]
    rows = []
    for carrier, carried, is_local in zip(filled.world.carriers, filled.carried, filled.is_local):
        like = np.where(is_local, 0, carried) if carried[~is_local].any() else carried
        usual_cost = markets.fare * (like @ carrier.market_cost) / max(like @ markets.fare, 1e-9)
        served = np.where(carried > 0, np.arange(len(markets)), reverse)
        unserved_cost = np.maximum(usual_cost, -2 * carrier.passenger_cost)
        costs = np.where(carried[served] > 0, carrier.market_cost[served], unserved_cost)
        is_sold = np.isin([markets.origin, markets.destination], [carrier.hub, *carrier.spokes]).all(axis=0)
        rows += [
            {
                "carrier": carrier.name,
                "origin": codes[markets.origin[m]],
                "destination": codes[markets.destination[m]],
                "appeal": round(float(carrier.appeal[served[m]]), 4) + 0.0,
                "cost": float(f"{costs[m]:.5g}"),
            }
            for m in np.flatnonzero(is_sold & (markets.origin < markets.destination))
        ]
    return rows


def _with_margin(tree: Tree, world: World, stated: float | None, log: ImportLog) -> tuple[Tree, World]:
    margin = assumptions.MARGIN if stated is None else stated
    figures = economics.economics(world)
    factors = economics.cost_factors(world, figures, margin)
    misses = (economics.economics(economics.with_costs_scaled(world, tree, factors)[0]).margin - margin).abs()
    allowed = LIMITS.most_margin_miss if stated is None else economics.PLAUSIBLE.miss
    if misses.max() > allowed and len(world.carriers) > 1 and (apart := _with_own_types(tree)):
        tree, world = apart, _retyped(world, apart)
        factors = economics.cost_factors(world, figures, margin)
        log.assume("No one set of costs suits all the carriers, so each has fleet types of its own.")
    if stated is None:
        log.assume(f"The margin is a typical {margin:.0%} (--margin). No file shows costs, so it is not the carriers'.")
    log.fitted.append(economics.scaling_note(world, factors, margin))
    log.margin = margin
    low, high = LIMITS.cost_factors
    if len(odd := factors[(factors < low) | (factors > high)]):
        log.warn(
            f"Implausible: the margin needs aircraft costs {odd[0]:.2g} times the typical ones. Check that fares are "
            "one way and in dollars, and the seats; or bring the carrier's own costs for `aircraft`."
        )
    world, tree = economics.with_costs_scaled(world, tree, factors)
    total = economics.economics(world).sum()
    log.fitted.append(
        f"Aircraft then cost {total.aircraft_costs / total.revenue:.0%} of revenue, and passengers "
        f"{1 - (total.aircraft_costs + total.profit) / total.revenue:.0%}. That split follows from the assumed fare "
        "weights: bring real costs before you let a carrier add or drop flights."
    )
    return tree, world


def _with_own_types(tree: Tree) -> Tree | None:
    """Give each carrier a copy of every fleet type that it shares, unless that makes too many."""
    users = {
        row["name"]: [entry["name"] for entry in tree["carriers"] if row["name"] in entry["fleet"]]
        for row in tree["aircraft"]
    }
    names = {(name, kind): f"{name}_{kind}" if len(own) > 1 else kind for kind, own in users.items() for name in own}
    aircraft = [row | {"name": names[name, row["name"]]} for row in tree["aircraft"] for name in users[row["name"]]]
    if not len(tree["aircraft"]) < len({row["name"] for row in aircraft}) == len(aircraft) <= limits.AIRCRAFT_TYPES:
        return None
    carriers = [
        entry
        | {
            "fleet": {names[entry["name"], kind]: count for kind, count in entry["fleet"].items()},
            "timetable": [row | {"aircraft": names[entry["name"], row["aircraft"]]} for row in entry["timetable"]],
        }
        for entry in tree["carriers"]
    ]
    return tree | {"aircraft": aircraft, "carriers": carriers}


def _retyped(world: World, tree: Tree) -> World:
    """The world of these keys, at the fares of the one before."""
    new = build_world(validate(tree)[0])
    carriers = (
        replace(own, given=replace(own.given, fares=old.given.fares)) for own, old in zip(new.carriers, world.carriers)
    )
    return replace(new, carriers=tuple(carriers))


def _note_filling(figures: pd.DataFrame, load_factor: float, flights: pd.DataFrame, log: ImportLog) -> None:
    reported = flights.load_factor.notna()
    if reported.any():
        log.observed.append(
            f"T-100 gives the load factor of {reported.sum():,} of {len(flights):,} flights, to which their routes "
            "are filled."
        )
    if not reported.all():
        routes = "Other routes" if reported.any() else "Routes"
        log.assume(f"{routes} are filled to a mean load factor of {100 * load_factor:.3g}% (--load-factor, or T-100).")
    log.mark("fitted", "positions")
    log.fitted += [
        economics.filling_note(figures),
        "In `positions`, a carrier's `appeal` on each route fills its seats, and its `cost` in each market makes the "
        "files' fare the mean of its equilibrium fares.",
    ]


def _warnings(filled: Filled, figures: pd.DataFrame) -> Iterator[str]:
    if not filled.converged:
        yield "The filling of the flights did not settle, so a run's load factors and margins may differ from these."
    for name, row in figures.iterrows():
        if row.unseen > LIMITS.most_unseen:
            yield (
                f"Unfit: {row.unseen:.0%} of {name}'s boardings are in no file, and were added as local passengers, so "
                "its connections count for too little. Bring DB1B for the day's quarter, and T-100 for the seats."
            )
        if row.left_out > LIMITS.most_left_out:
            yield (
                f"Unfit: {row.left_out:.0%} of the boardings that the files give {name} find no seat, and are left "
                "out. Check the traffic's period and sampling, and bring T-100 for the seats."
            )
        if abs(row.fare_ratio - 1) > LIMITS.most_fare_error:
            yield (
                f"Implausible: {name}'s equilibrium fares are {row.fare_ratio:.2f} times the files'. Check the seats "
                "and the load factor, or bring fare weights of your own for `segments`."
            )
