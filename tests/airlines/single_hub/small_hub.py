"""A hub small enough to work by hand.

Its 100-seat jet costs 1,000 a flight and 2,000 a day. The hub is open 06:00-22:00, and every clock is UTC.

    spoke   block   turnaround   demand   fare   a full round trip earns
    EAST      60       195        400     100         18,000
    WEST     120       315        250     150         28,000
    FAR      300       675        900     400         long haul
"""

import json

import experiments
from experiments.scenario.building import build_world
from experiments.scenario.loading import checked, derive
from experiments.studies.bank_time.planning import build_hub

PLACES = {"HOME": (0, 0), "EAST": (0, 5), "WEST": (0, -10), "FAR": (30, 0)}
BLOCK_MINUTES = {"EAST": 60, "WEST": 120, "FAR": 300}


def market(origin, destination, demand, fare, **more):
    return {"origin": origin, "destination": destination, "demand": demand, "fare": fare, "industry_qsi": 0, **more}


def flights(*rows):
    """Each row is 'ORIGIN DESTINATION HH:MM'."""
    return [dict(zip(("origin", "destination", "departure"), row.split()), aircraft="jet") for row in rows]


def carrier(name="Red", **keys):
    return {"name": name, "hub": "HOME", "fleet": {"jet": 2}, "chooses": [], **keys}


def tree(**keys):
    airports = [{"code": code, "lat": lat, "lon": lon, "tz": "UTC"} for code, (lat, lon) in PLACES.items()]
    airports[0]["hours"] = "06:00-22:00"
    return {
        "hours": "00:00-24:00",
        "airports": airports,
        "aircraft": [{"name": "jet", "seats": 100, "cost_per_flight": 1000, "cost_per_day": 2000}],
        "segments": [{"name": "all", "share": 1, "weights": {"fare": 0.02, "deviation": 0.2, "elapsed": 0.3}}],
        "markets": [
            market("HOME", "EAST", 400, 100),
            market("HOME", "WEST", 250, 150),
            market("HOME", "FAR", 900, 400),
            market("EAST", "WEST", 60, 200),
        ],
        "block_times": [
            {"origin": origin, "destination": destination, "minutes": minutes}
            for spoke, minutes in BLOCK_MINUTES.items()
            for origin, destination in [("HOME", spoke), (spoke, "HOME")]
        ],
        "carriers": [carrier()],
        "solver": {"effort": 0.1},
        **keys,
    }


def small_world(**keys):
    return build_world(checked(tree(**keys)))


def small_hub(settings=None, **keys):
    scenario = derive(checked(tree(study={"kind": "bank_time"}, **keys)), settings or {})
    return build_hub(scenario, build_world(scenario), scenario.study)


def run_small(folder, **keys):
    folder.mkdir(exist_ok=True)
    (folder / "small.yaml").write_text(json.dumps(tree(**keys)))
    return experiments.run(folder / "small.yaml", folder / "out", jobs=1, report=False)
