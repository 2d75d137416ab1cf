"""How far the flux above 2 MeV at geostationary orbit may lie from its forecast.

The orbit sees the outer boundary, whose error no perturbed member knows. So its spread is that of
past forecasts. A model's key forecast_model gives it for expected or predicted Kp. The table here,
from replays of daily flux in 2011 to 2014, serves the other drivers and the models without it.
"""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from beltsim.analysis.dipole import Floats, floats
from beltsim.forecast.schedule import Drivers

MIN_ENERGY = 2.0
SWPC_ALERT_PFU = 1000.0
INTERVAL = 0.8
# Its half width, in standard deviations.
HALF_WIDTH = NormalDist().inv_cdf(0.5 + INTERVAL / 2)
# The standard deviation of ln(measured/forecast) of a daily mean, by the days since a measurement.
AGES = (1, 2, 3, 5, 10)
SPREADS = {"known": (0.57, 0.72, 0.8, 0.86, 0.9), "held": (0.62, 1.0, 1.3, 1.7, 2.05)}
# The mean and the standard deviation of ln(largest hourly mean/daily mean), in GOES-13's hours.
PEAK_OVER_MEAN = (0.77, 0.27)


def orbit_spread(flux_age: ArrayLike, kp_age: ArrayLike, drivers: Drivers) -> Floats:
    """Of ln(daily mean), by the days from the last flux to its middle, and last Kp to its end.

    With predicted or expected Kp it is the geometric mean of the table's two cases.
    """
    known = np.interp(floats(flux_age), AGES, SPREADS["known"])
    added = np.square(SPREADS["held"]) - np.square(SPREADS["known"])
    held = np.sqrt(known**2 + np.interp(floats(kp_age), AGES, added))
    return floats({"known": known, "held": held}.get(drivers, np.sqrt(known * held)))


def interval(median: ArrayLike, spread: ArrayLike) -> tuple[Floats, Floats]:
    """The ends of the central INTERVAL of a log-normal distribution."""
    factor = np.exp(HALF_WIDTH * floats(spread))
    return floats(median) / factor, floats(median) * factor


def spread_of(median: ArrayLike, high: ArrayLike) -> Floats:
    """The inverse of `interval`."""
    return floats(np.log(floats(high) / floats(median)) / HALF_WIDTH)


def chance_of_mean(median: ArrayLike, spread: ArrayLike, level: float) -> Floats:
    """That a day's mean is above a level."""
    with np.errstate(divide="ignore"):
        distance = np.log(floats(median) / level) / floats(spread)
    return floats(np.vectorize(NormalDist().cdf, otypes=[float])(distance))


def chance_of_peak(
    median: ArrayLike, spread: ArrayLike, level: float, rise: ArrayLike = PEAK_OVER_MEAN[0]
) -> Floats:
    """That the flux is above it in some hour of the day. `rise` is ln(largest hour/mean)."""
    scatter = np.hypot(floats(spread), PEAK_OVER_MEAN[1])
    return chance_of_mean(floats(median) * np.exp(floats(rise)), scatter, level)
