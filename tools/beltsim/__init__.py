"""Run beltsim, and analyse and draw its results. The names below are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

from beltsim import _moved
from beltsim.analysis.derived import (
    content,
    flux_at,
    integral_flux,
    lifetime,
    omnidirectional_flux,
    precipitation,
    psd_at,
    psd_at_invariants,
)
from beltsim.analysis.dipole import from_invariants, to_invariants
from beltsim.analysis.field import drift_shells, map_track
from beltsim.analysis.geostationary import geostationary_flux
from beltsim.analysis.scores import Scores, score
from beltsim.analysis.track import sample_track
from beltsim.analysis.verdicts import Check, verdict
from beltsim.errors import InputError, NotApplicableError, RunError
from beltsim.io.export import to_csv
from beltsim.io.files import open_dataset
from beltsim.io.measurements import read_track
from beltsim.io.units import in_units
from beltsim.orbits.flight import orbit
from beltsim.orbits.shielding import dose
from beltsim.program import package_version
from beltsim.running import run

if TYPE_CHECKING:
    from beltsim.plots import animate, plot
    from beltsim.plots.reporting import report
else:

    def __getattr__(name: str) -> object:
        # Matplotlib would add half to the time of every import.
        homes = {"animate": "plots", "plot": "plots", "report": "plots.reporting"}
        if name in homes:
            return getattr(import_module(f"beltsim.{homes[name]}"), name)
        if name == "plots" or name in _moved.HOMES:
            return import_module(f"beltsim.{name}")
        raise AttributeError(f"module 'beltsim' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__version__ = package_version()
_moved.keep_old_names()

# Left out of __all__, so that `from beltsim import *` does not hide the built-in.
open = open_dataset

__all__ = [
    "Check",
    "InputError",
    "NotApplicableError",
    "RunError",
    "Scores",
    "animate",
    "content",
    "dose",
    "drift_shells",
    "flux_at",
    "from_invariants",
    "geostationary_flux",
    "in_units",
    "integral_flux",
    "lifetime",
    "map_track",
    "omnidirectional_flux",
    "open_dataset",
    "orbit",
    "plot",
    "precipitation",
    "psd_at",
    "psd_at_invariants",
    "read_track",
    "report",
    "run",
    "sample_track",
    "score",
    "to_csv",
    "to_invariants",
    "verdict",
]
