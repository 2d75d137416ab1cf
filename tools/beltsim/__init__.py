"""Run beltsim, and analyse and draw its results. The names below are the public interface."""

from beltsim.derived import (
    content,
    flux_at,
    integral_flux,
    lifetime,
    omnidirectional_flux,
    precipitation,
    psd_at,
    psd_at_invariants,
)
from beltsim.dipole import from_invariants, to_invariants
from beltsim.errors import InputError, NotApplicableError, RunError
from beltsim.export import to_csv
from beltsim.field import drift_shells, map_track
from beltsim.files import open_dataset
from beltsim.geostationary import geostationary_flux
from beltsim.measurements import read_track
from beltsim.orbits.flight import orbit
from beltsim.orbits.shielding import dose
from beltsim.plots import animate, plot
from beltsim.program import package_version
from beltsim.reporting import report
from beltsim.running import run
from beltsim.scores import Scores, score
from beltsim.track import sample_track
from beltsim.units import in_units
from beltsim.verdicts import Check, verdict

__version__ = package_version()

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
