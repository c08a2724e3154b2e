"""Large scenarios made from a seed."""

from itertools import combinations

import numpy as np

from tests.games import JET, saved

SEGMENTS = [
    {
        "name": "business",
        "share": 0.3,
        "weights": {"relative_fare": 1.6, "deviation": 0.35, "elapsed": 0.45, "stop": 1},
    },
    {
        "name": "leisure",
        "share": 0.7,
        "weights": {"relative_fare": 2.8, "deviation": 0.15, "elapsed": 0.25, "stop": 1.25},
    },
]
TRIPS_A_SPOKE = 4


def invented(folder, spokes, carriers, hubs, seed=0):
    """Each carrier re-times and re-prices four round trips to every spoke. Every pair of airports is a market."""
    rng = np.random.default_rng(seed)
    places = {f"H{n}": (rng.uniform(43, 47), rng.uniform(-5, 5)) for n in range(hubs)}
    places |= {f"S{n:03}": (rng.uniform(35, 55), rng.uniform(-15, 15)) for n in range(spokes)}
    size = dict(zip(places, rng.lognormal(-0.25, 0.7, len(places))))
    markets = [
        f"{a},{b},{size[b] * carriers * (500 / hubs**0.5 if a[0] + b[0] == 'HS' else size[a] * 900 / spokes):.2f},"
        f"{rng.integers(150, 320)},2"
        for a, b in combinations(places, 2)
    ]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "markets.csv").write_text("\n".join(["origin,destination,demand,fare,others", *markets]))
    entries = [_carrier(folder, f"C{n}", f"H{n % hubs}", list(places)[hubs:], rng) for n in range(carriers)]
    airports = [{"code": code, "lat": lat, "lon": lon, "tz": "UTC"} for code, (lat, lon) in places.items()]
    tree = {"airports": airports, "aircraft": [JET], "segments": SEGMENTS, "markets": "markets.csv"}
    return saved(folder, tree | {"carriers": entries, "illustrative": True, "solver": {"tolerance": 0.005}})


def _carrier(folder, name, hub, spokes, rng):
    rows = [
        f"{origin},{destination},{6 + 4 * trip + rng.integers(3):02}:{5 * rng.integers(12):02},jet"
        for spoke in spokes
        for trip in range(TRIPS_A_SPOKE)
        for origin, destination in ((hub, spoke), (spoke, hub))
    ]
    (folder / f"{name}.csv").write_text("\n".join(["origin,destination,departure,aircraft", *rows]))
    hourly = len(spokes) // 2 + 1
    return {
        "name": name,
        "hub": hub,
        "spokes": spokes,
        "fleet": {"jet": 2 * len(spokes)},
        "timetable": f"{name}.csv",
        "chooses": ["fares", "times"],
        "passenger_cost": 20,
        "max_connection": 180,
        "hub_capacity": [{"minutes": 60, "departures": hourly, "arrivals": hourly}],
    }
