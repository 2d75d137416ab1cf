"""The distance between two results with several shells.

It is the root mean square of ln(flux/reference) over L* = 3, 3.5, ... 6; 0.1, 0.3, 1, 2 and 4 MeV;
20, 40, 60 and 80 degrees; and every 12 hours after the start. Both results are interpolated
linearly in (L*, ln E, angle) on ln(psd).

As a program: python tests/support/storm_error.py RESULT.nc REFERENCE.nc
"""

import sys

import netCDF4
import numpy as np
from albert_young import flux_per_psd
from scipy.interpolate import RegularGridInterpolator

SHELLS = np.arange(3, 6.01, 0.5)
ENERGIES_MEV = np.array([0.1, 0.3, 1, 2, 4])
ANGLES_DEG = np.array([20, 40, 60, 80])
EVERY_S = 43200


def log_psd(result):
    """ln(psd) over (time, L*, energy, angle) of the measure."""
    points = np.stack(np.meshgrid(SHELLS, np.log(ENERGIES_MEV), ANGLES_DEG, indexing="ij"), -1)
    with netCDF4.Dataset(result) as data, np.errstate(divide="ignore"):
        data.set_auto_mask(False)
        axes = data["l_star"][:], np.log(data["energy"][:]), data["pitch_angle"][:]
        times = data["time"][:] - data["time"][0]
        records = np.flatnonzero((times > 0) & (np.round(times) % EVERY_S == 0))
        logs = (np.log(data["psd"][record].astype(float)) for record in records)
        return np.array([RegularGridInterpolator(axes, values)(points) for values in logs])


def with_floor(logs, flux):
    """Values of log_psd, raised to those of a least flux."""
    return np.maximum(logs, np.log(flux / flux_per_psd(ENERGIES_MEV))[:, None])


def distance(first, second):
    """The measure, for two values of log_psd."""
    return float(np.sqrt(np.mean((first - second) ** 2)))


if __name__ == "__main__":
    print(f"{distance(*map(log_psd, sys.argv[1:3])):.4f}")
