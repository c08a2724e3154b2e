"""Calibration's time on O'Hare, and import's memory on a generated DB1B quarter."""

import numpy as np
import pandas as pd

import experiments
from tests.benchmarks.commands import OHARE, measured, needs_ohare
from tests.needs import SHARED

ONTIME = SHARED / "data" / "ontime_2015-01-22.csv.gz"
KEYS = ["carrier", "origin", "destination"]
DB1B_READ = ["Year", "Quarter", "Origin", "Dest", "AirportGroup", "TkCarrier", "BulkFare", "Passengers", "MktFare"]
DB1B_UNREAD = 32  # the download's other columns
BATCH = 50_000


def fare_equilibrium(scenario, out, settings):
    markets = experiments.run(scenario, out, set=settings, report=False).markets
    return markets.rename(columns={"average_fare": "fare"}).set_index(KEYS)[["passengers", "fare"]]


@needs_ohare
def calibration(folder):
    """Plant positions, observe their fare equilibrium, fit, and solve again from the reference fares."""
    rng, served = (
        np.random.default_rng(0),
        experiments.run(OHARE / "as_flown.yaml", folder / "flown", report=False).markets[KEYS],
    )
    planted = served.assign(appeal=rng.normal(0, 0.4, len(served)), cost=rng.normal(10, 15, len(served)))
    planted.to_csv(folder / "planted.csv", index=False)
    observed = fare_equilibrium(OHARE / "fares.yaml", folder / "truth", {"positions": str(folder / "planted.csv")})
    observed.to_csv(folder / "observed.csv")
    seconds, *_ = measured(
        "calibrate", OHARE / "fares.yaml", "--observed", folder / "observed.csv", "--out", folder / "fit"
    )
    missed = (pd.read_csv(folder / "fit/positions.csv").set_index(KEYS) - planted.set_index(KEYS)).abs().max()
    no_fares = {"carriers.AA.fares": [], "carriers.UA.fares": []}
    errors = (fare_equilibrium(folder / "fit/scenario.yaml", folder / "again", no_fares) / observed - 1).abs().max()
    return (
        f"calibration of {len(observed):,} carrier-markets: {seconds:.1f} s; "
        f"largest errors: appeal {missed.appeal:.1e}, "
        f"cost ${missed.cost:.1e}, passengers {errors.passengers:.1e} and fare {errors.fare:.1e} (relative)"
    )


def write_db1b(path, megabytes):
    """Invented tickets, as wide as the download's, between the On-Time file's airports. Returns their number."""
    rng, airports = np.random.default_rng(0), pd.read_csv(ONTIME).ORIGIN_AIRPORT.unique().tolist()
    unread, records = ',"Town, ST",' + ",".join(["12345"] * (DB1B_UNREAD - 1)), 0
    with path.open("w") as file:
        file.write(",".join([*DB1B_READ, *(f"Other{n}" for n in range(DB1B_UNREAD))]) + ",\n")
        while file.tell() < megabytes * 1e6:
            ends, carriers = rng.choice(airports, (BATCH, 2)).tolist(), rng.choice(["AA", "UA", "DL", "WN"], BATCH)
            file.writelines(
                f'2015,1,"{a}","{b}","{a}:ORD:{b}","{carrier}",0.00,1.00,{fare:.2f}{unread},\n'
                for (a, b), carrier, fare in zip(ends, carriers.tolist(), rng.gamma(3, 90, BATCH).tolist())
            )
            records += BATCH
    return records


@needs_ohare
def db1b(folder, megabytes=2000):
    path = folder / "db1b.csv"
    records = write_db1b(path, megabytes)
    options = ["--hub", "ORD", "--carrier", "AA", "UA", "--brand", "auto", "--out", folder / "imported"]
    seconds, memory, *_ = measured("import", ONTIME, path, *options)
    size = path.stat().st_size / 1e6
    return f"import of {size:,.0f} MB of DB1B, {records:,} records: {seconds:.0f} s, {memory:.0f} MB at most"


BENCHMARKS = [calibration, db1b]
