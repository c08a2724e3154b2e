"""hubwave's Python API: everything that a command does, as one call.

Names are imported on first use, so that `hubwave --help` does not wait for NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.bundled import examples, new
    from experiments.calibration.calibrating import calibrate
    from experiments.exports.exporting import export
    from experiments.figures.catalogue import figure, figure_names
    from experiments.folders.result import Result, open_run
    from experiments.importers.importing import import_scenario
    from experiments.problems import InputError
    from experiments.running import check, run
    from experiments.studies.catalogue import answer
    from experiments.verification.verifying import verify
    from experiments.writeups.reporting import report

__all__ = [
    "InputError",
    "Result",
    "answer",
    "calibrate",
    "check",
    "examples",
    "export",
    "figure",
    "figure_names",
    "import_scenario",
    "new",
    "open_run",
    "report",
    "run",
    "verify",
]

_MODULES = {
    "InputError": "problems",
    "Result": "folders.result",
    "answer": "studies.catalogue",
    "calibrate": "calibration.calibrating",
    "check": "running",
    "examples": "bundled",
    "export": "exports.exporting",
    "figure": "figures.catalogue",
    "figure_names": "figures.catalogue",
    "import_scenario": "importers.importing",
    "new": "bundled",
    "open_run": "folders.result",
    "report": "writeups.reporting",
    "run": "running",
    "verify": "verification.verifying",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'experiments' has no attribute '{name}'")
    return getattr(import_module(f"experiments.{_MODULES[name]}"), name)
