"""Scores a result of the Albert and Young benchmark against the converged reference.

As a program: python tests/support/albert_young.py RESULT.nc [VARIABLE]
"""

import sys
from pathlib import Path

import netCDF4
import numpy as np
from scipy.interpolate import RegularGridInterpolator

REFERENCE = Path(__file__).resolve().parents[3] / "shared/data/albert_young/converged_flux.csv"
REST_ENERGY_MEV = 0.51099895
LIGHT_SPEED_CM_S = 2.99792458e10


def flux_per_psd(energy_mev):
    return energy_mev * (energy_mev + 2 * REST_ENERGY_MEV) / LIGHT_SPEED_CM_S**2


def _at_reference_points(result, variable, transform):
    """transform(variable), bilinear in (ln E, angle), and the reference's rows."""
    rows = np.genfromtxt(REFERENCE, delimiter=",", names=True)
    values = np.empty(len(rows))
    with netCDF4.Dataset(result) as data:
        data.set_auto_mask(False)
        axes = np.log(data["energy"][:]), data["pitch_angle"][:]
        for day in np.unique(rows["time_d"]):
            (record,) = np.flatnonzero(np.isclose(data["time"][:], day * 86400))
            at = rows["time_d"] == day
            surface = RegularGridInterpolator(
                axes, transform(data[variable][record]), bounds_error=False, fill_value=None
            )
            values[at] = surface((np.log(rows["energy_MeV"][at]), rows["pitch_angle_deg"][at]))
    return values, rows


def deviations(result, variable="psd"):
    """ln(flux / reference) at each of the reference's points."""
    with np.errstate(divide="ignore", invalid="ignore"):
        log_psd, rows = _at_reference_points(result, variable, np.log)
    return log_psd + np.log(flux_per_psd(rows["energy_MeV"]) / rows["flux"])


def error(result, variable="psd"):
    """The benchmark's error: the root mean square of the deviations."""
    return float(np.sqrt(np.mean(deviations(result, variable) ** 2)))


def estimated_error(result):
    """The same measure of psd_error, for a run with output.error_estimate."""
    estimates, _ = _at_reference_points(result, "psd_error", np.asarray)
    return float(np.sqrt(np.mean(estimates**2)))


if __name__ == "__main__":
    print(f"{error(*sys.argv[1:]):.4f}")
