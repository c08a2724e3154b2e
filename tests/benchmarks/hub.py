"""Time the bank-time sweep, the delay simulation, and what delays and slot prices add to an equilibrium.

    python -m tests.benchmarks.hub [banks] [banks_compared] [delays] [equilibrium]

Each figure is the whole `hubwave run` command's, after a small run has compiled the kernels.
"""

import json
import subprocess
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path

import numpy as np

from tests.needs import CASES, SHARED

OHARE = SHARED / "cases" / "ohare"
SWEEP = "study={kind: bank_time, bank_minutes: {from: 60, to: 359}, aircraft: {from: 2, to: 60, step: 2}}"
DELAYS_AND_SLOTS = (
    "delays={sd_minutes: 15, missed_connection_cost: 250}",
    "slot_prices=[{airport: ORD, hours: '07:00-10:00', departure: 500, arrival: 500},"
    " {airport: ORD, hours: '17:00-20:00', departure: 500, arrival: 500}]",
)


def timed_run(folder, scenario, *settings):
    """Seconds, and the run's status."""
    out = Path(tempfile.mkdtemp(dir=folder))
    command = [sys.executable, "-m", "experiments", "run", scenario, "--out", out]
    began = time.perf_counter()
    subprocess.run([*command, *(f"--set={each}" for each in settings)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began, json.loads((out / "summary.json").read_text())["status"]


def hundred_spokes(folder):
    """An invented hub with a market between every two airports."""
    rng = np.random.default_rng(0)
    places = {"HUB": (45.0, 0.0)} | {f"S{n:03}": (rng.uniform(30, 60), rng.uniform(-25, 25)) for n in range(100)}
    rows = [
        f"{a},{b},{rng.integers(200, 2000) if a == 'HUB' else rng.integers(5, 60)},{rng.integers(120, 280)}"
        for a, b in combinations(places, 2)
    ]
    (folder / "markets.csv").write_text("\n".join(["origin,destination,demand,fare", *rows]))
    scenario = {
        "airports": [{"code": code, "lat": lat, "lon": lon, "tz": "UTC"} for code, (lat, lon) in places.items()],
        "aircraft": [{"name": "jet", "seats": 150, "cost_per_flight": 2600, "cost_per_km": 3.6, "cost_per_day": 7000}],
        "segments": [{"name": "all", "share": 1, "weights": {"relative_fare": 2.5, "deviation": 0.2, "stop": 1}}],
        "markets": "markets.csv",
        "carriers": [{"name": "Red", "hub": "HUB", "fleet": {"jet": 60}}],
    }
    (folder / "hundred.yaml").write_text(json.dumps(scenario))
    return folder / "hundred.yaml"


def banks(folder):
    seconds, _ = timed_run(folder, hundred_spokes(folder), SWEEP, "study.compare=false")
    return f"300 bank times × 30 fleet sizes on 100 spokes: {seconds:.1f} s (target 10 s)"


def banks_compared(folder):
    seconds, _ = timed_run(folder, hundred_spokes(folder), SWEEP)
    return f"The same sweep with its best responses: {seconds:.1f} s"


def delays(folder):
    study = "study={kind: delays, sd_minutes: [0, 10, 20], days: 10000}"
    seconds, _ = timed_run(folder, OHARE / "as_flown.yaml", study)
    return f"10,000 days of O'Hare at three delay sizes: {seconds:.1f} s (target 30 s)"


def equilibrium(folder):
    plain, plain_status = timed_run(folder, OHARE / "ohare.yaml")
    priced, priced_status = timed_run(folder, OHARE / "ohare.yaml", *DELAYS_AND_SLOTS)
    return (
        f"O'Hare: {plain:.0f} s ({plain_status}); with delays and slot prices {priced:.0f} s ({priced_status}), "
        f"{priced / plain:.2f} times as long (target 2)"
    )


def main(names):
    benchmarks = {each.__name__: each for each in (banks, banks_compared, delays, equilibrium)}
    if set(names) - benchmarks.keys():
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        small = CASES / "four_waves.yaml"
        timed_run(folder, small, "study={kind: delays, days: 2, bank_minutes: 240}")
        if not names or {"banks_compared", "equilibrium"} & set(names):
            timed_run(folder, small, "study={kind: bank_time, bank_minutes: 240}", "solver.effort=0.05")
        for name in names or benchmarks:
            lacks_data = name in ("delays", "equilibrium") and not OHARE.is_dir()
            skipped = f"{name}: skipped; set HUBWAVE_SHARED to the folder that holds cases/ohare"
            print(skipped if lacks_data else benchmarks[name](Path(folder)), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
