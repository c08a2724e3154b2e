"""Whole commands, timed from outside."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.needs import SHARED

OHARE = SHARED / "cases" / "ohare"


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
    began = time.perf_counter()
    command = [sys.executable, "-m", "experiments", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in ((0, 1) if arguments[0] == "verify" else (0,)):
        sys.exit(f"hubwave {arguments[0]} failed")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Measured(time.perf_counter() - began, megabytes, not status, printed)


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
