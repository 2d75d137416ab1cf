"""The last days of a result, as a satellite meets them."""

import numpy as np
import pandas as pd
import xarray as xr

from beltsim.analysis.dipole import Floats, floats
from beltsim.orbits import flight, history
from beltsim.orbits.effects import Effects
from beltsim.orbits.exposure import Exposure
from beltsim.orbits.trajectories import Orbit, trajectory_of

DAY = pd.Timedelta(days=1)


def last_starts(result: xr.Dataset, days: int) -> pd.DatetimeIndex:
    return pd.date_range(end=result.indexes["time"][-1] - DAY, periods=days, freq=DAY)


def daily_fluence(result: xr.Dataset, orbit: Orbit, days: int) -> tuple[Floats, Floats]:
    """Above 2 MeV on the result's last days [cm⁻²], and the standard deviation of its logarithm."""
    exposure, trajectory, starts = Exposure(result), trajectory_of(orbit), last_starts(result, days)
    times, weights, _ = flight.sample_times(exposure, trajectory, 300, starts[0])
    effects = Effects(floats([history.RANKED_MEV]), 1, None, "range")
    hourly = flight.fly(exposure, trajectory, times, weights, effects).hourly()
    sums = history.sums_of(hourly, starts).isel(min_energy=0)
    return floats(sums["daily_fluence"]), floats(sums.get("daily_fluence_spread", np.zeros(days)))
