"""hubwave's Python API: everything that a command does, as one call.

Names are imported on first use, so that `hubwave --help` does not wait for NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.bundled import examples, new
    from experiments.calibration.calibrating import calibrate
    from experiments.exports.exporting import export
    from experiments.folders.result import Result, open_run
    from experiments.importers.importing import import_scenario
    from experiments.problems import InputError
    from experiments.running import check, run
    from experiments.studies.catalogue import answer
    from experiments.verification.verifying import verify

__all__ = [
    "InputError",
    "Result",
    "answer",
    "calibrate",
    "check",
    "examples",
    "export",
    "import_scenario",
    "new",
    "open_run",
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
    "import_scenario": "importers.importing",
    "new": "bundled",
    "open_run": "folders.result",
    "run": "running",
    "verify": "verification.verifying",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'experiments' has no attribute '{name}'")
    return getattr(import_module(f"experiments.{_MODULES[name]}"), name)
