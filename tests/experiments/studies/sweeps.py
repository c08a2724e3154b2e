"""A small sweep, whose markets are a file beside it."""

import json
from pathlib import Path

from ruamel.yaml import YAML

from tests.needs import CASES

TINY = CASES / "tiny_settles.yaml"
GRID = {"carriers.Red.passenger_cost": {"from": 10, "to": 20, "step": 5}, "solver.seed": [0, 1]}


def write_markets(path, scale=1):
    rows = YAML(typ="safe").load(TINY)["markets"]
    lines = [f"{row['origin']},{row['destination']},{row['demand'] * scale},{row['fare']}" for row in rows]
    path.write_text("\n".join(["origin,destination,demand,fare", *lines]))


def tiny_sweep(folder: Path, **keys) -> Path:
    write_markets(folder / "markets.csv")
    scenario = {"extends": str(TINY), "markets": "markets.csv", "solver": {"mixed": False}, "sweep": GRID} | keys
    (folder / "sweep.yaml").write_text(json.dumps(scenario, ensure_ascii=False), "utf-8")
    return folder / "sweep.yaml"


def results_bytes(result):
    return (result.folder / "results.csv").read_bytes()


def written_at(folder):
    """When each finished run was written."""
    return {path.parent.name: path.stat().st_mtime_ns for path in folder.glob("runs/*/summary.json")}
