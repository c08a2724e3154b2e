"""Whole commands, timed from outside."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from tests.needs import SHARED

OHARE = SHARED / "cases" / "ohare"
# A child's peak memory starts from its parent's, so commands are started from a bare interpreter.
METER = """
import resource, subprocess, sys, time
began, status = time.perf_counter(), subprocess.call(sys.argv[1:])
print(status, time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Measured(NamedTuple):
    seconds: float
    megabytes: float  # the largest process's peak
    passed: bool
    printed: str


class Run(NamedTuple):
    seconds: float
    megabytes: float
    summary: dict
    out: Path

    def __str__(self):
        return f"{self.summary['status']} in {self.seconds:.1f} s and {self.megabytes:,.0f} MB"


def measured(*arguments):
    command = [sys.executable, "-c", METER, sys.executable, "-m", "experiments", *map(str, arguments)]
    *printed, figures = subprocess.check_output(command, text=True).splitlines()
    status, seconds, peak = map(float, figures.split())
    if status not in ((0, 1) if arguments[0] == "verify" else (0,)):
        sys.exit(f"hubwave {arguments[0]} failed")
    return Measured(seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), not status, "\n".join(printed))


def timed_run(folder, scenario, *settings, jobs=2):
    out = Path(tempfile.mkdtemp(dir=folder))
    took = measured("run", scenario, "--out", out, "--jobs", jobs, *(f"--set={each}" for each in settings))
    return Run(took.seconds, took.megabytes, json.loads((out / "summary.json").read_text()), out)


def verified(run, effort=1):
    took = measured("verify", run.out, "--effort", effort, "--jobs", 2)
    print(took.printed, file=sys.stderr)
    return f"`verify --effort {effort}` {'passes' if took.passed else 'FAILS'} in {took.seconds:.0f} s"


def needs_ohare(benchmark):
    benchmark.needs_ohare = True
    return benchmark
