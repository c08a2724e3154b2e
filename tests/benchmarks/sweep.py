"""Time a sweep of tiny games on one job and on two.

    python -m tests.benchmarks.sweep [GAMES]

Each figure is the whole `hubwave run` command's, after a small run has compiled the kernels.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.needs import CASES


def timed_sweep(out, games, jobs):
    """Seconds, and the bytes of results.csv. Every game differs, and all settle without mixing."""
    costs = [round(20.5 + game / games, 6) for game in range(games)]
    command = [sys.executable, "-m", "experiments", "run", CASES / "tiny_settles.yaml", "--out", out]
    options = [f"--jobs={jobs}", f"--set=sweep={{carriers.Red.passenger_cost: {costs}}}"]
    began = time.perf_counter()
    subprocess.run([*command, *options], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began, (out / "results.csv").read_bytes()


def main(games):
    with tempfile.TemporaryDirectory() as folder:
        timed_sweep(Path(folder) / "warm", 1, 1)
        (one, on_one), (two, on_two) = (timed_sweep(Path(folder) / str(jobs), games, jobs) for jobs in (1, 2))
    print(f"{games} tiny games: {one:.1f} s on one job, {two:.1f} s on two, {one / two:.2f} times faster (target 1.7)")
    if on_one != on_two:
        sys.exit("results.csv differs between one job and two")


if __name__ == "__main__":
    if not all(argument.isdecimal() and int(argument) for argument in sys.argv[1:]):
        sys.exit(__doc__)
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
