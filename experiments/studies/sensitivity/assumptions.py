"""The uncertain assumptions: which values each one scales, and how factors are drawn for them."""

from collections.abc import Mapping
from dataclasses import replace
from math import ceil, log2
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from airlines.network.world import World
from experiments.scenario.schema.scenario import Scenario
from experiments.scenario.schema.sensitivity import SensitivityEntry
from experiments.studies.sensitivity.schema import DrawnRange

Factors = Mapping[str, float]  # by assumption; one that is left out stays as it is
DECIMALS = 4  # of a factor, so that a table holds it exactly
MOST_POLISHED = 128  # the largest Latin hypercube whose spread is improved, which is slow for more


class Assumption(NamedTuple):
    """Values that are scaled together. A scenario and a `World` call them by the same names."""

    label: str
    keys: Mapping[str, tuple[str, ...]]  # by the kind of thing that has them


AIRCRAFT_COSTS = ("cost_per_flight", "cost_per_km", "cost_per_day", "cost_per_minute")
ASSUMPTIONS = {
    "fare_weight": Assumption("passengers' sensitivity to fares", {"weights": ("fare", "relative_fare")}),
    "timing_weight": Assumption("the weight of schedule delay", {"weights": ("deviation", "late")}),
    "connection_weight": Assumption("the weight of stops and trip time", {"weights": ("stop", "elapsed")}),
    "nesting": Assumption("the nesting parameter", {"segments": ("nesting",)}),
    "costs": Assumption("the level of costs", {"aircraft": AIRCRAFT_COSTS, "carriers": ("passenger_cost",)}),
    "queues": Assumption("the slope of runway queues", {"queues": ("departure", "arrival")}),
    "demand": Assumption("the level of demand", {"markets": ("demand",)}),
    "shift_costs": Assumption("the cost of moving flights", {"carriers": ("shift_cost", "switching_cost")}),
}


def ranges_of(scenario: Scenario, entry: SensitivityEntry) -> list[DrawnRange]:
    """List the assumptions that are drawn: those that are not held, and that scale something in this scenario."""
    return [
        DrawnRange(name=name, label=ASSUMPTIONS[name].label, low=low, high=high)
        for name, (low, high) in entry.ranges.model_dump().items()
        if (low, high) != (1, 1) and any(scaled_scenario(scenario, {name: end}) != scenario for end in (low, high))
    ]


def draw(entry: SensitivityEntry, ranges: list[DrawnRange]) -> pd.DataFrame:
    """Draw factors evenly from the ranges: a column for each, and a row for each draw, counted from 1."""
    from scipy.stats import qmc  # slow to import

    seed, size = np.random.default_rng(entry.seed), len(ASSUMPTIONS)  # holding one leaves the others' draws alone
    if entry.sampler == "sobol":
        points = qmc.Sobol(size, seed=seed).random_base2(ceil(log2(entry.draws)))[: entry.draws]
    else:
        polish = "random-cd" if entry.draws <= MOST_POLISHED else None
        points = qmc.LatinHypercube(size, optimization=polish, seed=seed).random(entry.draws)
    unit = pd.DataFrame(points, range(1, entry.draws + 1), list(ASSUMPTIONS))
    factors = {r.name: (r.low + (r.high - r.low) * unit[r.name]).round(DECIMALS).clip(r.low, r.high) for r in ranges}
    return pd.DataFrame(factors, unit.index).rename_axis("draw")


def _factors_on(kind: str, factors: Factors) -> dict[str, float]:
    return {key: factor for name, factor in factors.items() for key in ASSUMPTIONS[name].keys.get(kind, ())}


def _scaled(item: Any, kind: str, factors: Factors) -> dict[str, Any]:
    """The new values of one thing's keys."""
    values = {key: getattr(item, key) * factor for key, factor in _factors_on(kind, factors).items()}
    return values | ({"nesting": min(values["nesting"], 1.0)} if "nesting" in values else {})


def scaled_scenario(scenario: Scenario, factors: Factors) -> Scenario:
    """Give the scenario under one draw. The costs in a study's changes to carriers are scaled with the carriers'."""

    def copied(item: Any, kind: str, **more: Any) -> Any:
        return item.model_copy(update=_scaled(item, kind, factors) | more)

    kinds = [kind for kind in ("aircraft", "carriers", "queues", "markets") if _factors_on(kind, factors)]
    update: dict[str, Any] = {kind: [copied(item, kind) for item in getattr(scenario, kind)] for kind in kinds}
    update["segments"] = [copied(s, "segments", weights=copied(s.weights, "weights")) for s in scenario.segments]
    if on_carriers := _factors_on("carriers", factors):
        changes = {key: _in_changes(value, on_carriers) for key, value in scenario.study if isinstance(value, dict)}
        update["study"] = scenario.study.model_copy(update=changes)
    return scenario.model_copy(update=update)


def _in_changes(node: Any, by_key: Factors) -> Any:
    if not isinstance(node, dict):
        return node
    return {
        key: value * by_key[key] if key in by_key and isinstance(value, int | float) else _in_changes(value, by_key)
        for key, value in node.items()
    }


def scaled_world(world: World, factors: Factors) -> World:
    """Give what `scaled_scenario` would build, far sooner than by building it."""
    return replace(
        world,
        aircraft=replace(world.aircraft, **_scaled(world.aircraft, "aircraft", factors)),
        markets=replace(world.markets, **_scaled(world.markets, "markets", factors)),
        carriers=tuple(replace(each, **_scaled(each, "carriers", factors)) for each in world.carriers),
        queues=tuple(each._replace(**_scaled(each, "queues", factors)) for each in world.queues),
        segments=tuple(
            replace(
                s,
                weights=s.weights._replace(**_scaled(s.weights, "weights", factors)),
                **_scaled(s, "segments", factors),
            )
            for s in world.segments
        ),
    )
