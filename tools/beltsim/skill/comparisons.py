"""A result beside each set of measurements. Calibration and the scores share these."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.geostationary import geostationary_flux
from beltsim.analysis.interpolation import as_target, interpolate
from beltsim.analysis.scores import median_factor as median_factor
from beltsim.skill.measured import Measured

HEART = {"l_star": 4.0, "energy": 1.0, "pitch_angle": 65.0}
# The measured series cannot fall below this.
HEART_FLOOR = 1e3
# The equatorial angle that stands for MagEIS's lowest bin.
MAGEIS_ANGLE = 15.0
PEAK_REACH = pd.Timedelta(days=2)
_DAY = pd.Timedelta(days=1)
_TINY = 1e-30


def prediction_efficiency(model: ArrayLike, measured: ArrayLike) -> float:
    """1 − Σ(model − measured)²/Σ(measured − mean)², of the logarithms."""
    ours, theirs = np.log(floats(model)), np.log(floats(measured))
    return float(1 - np.sum((ours - theirs) ** 2) / np.sum((theirs - theirs.mean()) ** 2))


def _flux_at(result: xr.Dataset, flux: xr.DataArray, place: dict[str, Any]) -> xr.DataArray:
    targets = {name: as_target(name, values) for name, values in place.items()}
    return interpolate(result, flux, targets).clip(min=_TINY)


def heart_series(result: xr.Dataset) -> "pd.Series[float]":
    """The daily geometric mean at the heart of the belt, no lower than the measured floor."""
    flux = _flux_at(result, result["flux"], HEART).to_series()
    daily: pd.Series[float] = flux.apply(np.log).resample("D").mean().apply(np.exp)
    return daily.clip(lower=HEART_FLOOR)


def heart_peaks(series: "pd.Series[float]", dates: "pd.Series[pd.Timestamp]") -> Floats:
    """The series' largest value within two days of each date."""
    return floats([series[date - PEAK_REACH : date + PEAK_REACH].max() for date in dates])


def heart_of_belt(series: "pd.Series[float]", measured: Measured) -> pd.DataFrame:
    """The measured summary, with the model's `model_flux`, `model_low` and `model_rate` [1/d].

    Its peak is the largest value within two days of the measured one. Its rate of decay is the
    slope of a line through ln(flux) on the days of the measured decay.
    """
    table = measured.heart.copy()
    table["model_flux"] = heart_peaks(series, table["date"])
    table[["model_low", "model_rate"]] = np.nan
    for row, (kind, date, until) in enumerate(table[["kind", "date", "until"]].to_numpy()):
        if kind == "quarter":
            last = date + pd.DateOffset(months=3) - _DAY
            table.loc[row, "model_flux"] = series[date:last].median()
            continue
        table.loc[row, "model_low"] = series[date - 12 * _DAY : date - _DAY].min()
        if not pd.isna(until):
            decay = np.log(series[date + 2 * _DAY : until].to_numpy())
            table.loc[row, "model_rate"] = -np.polyfit(np.arange(decay.size), decay, 1)[0]
    return table


def mageis_flux(result: xr.Dataset, measured: Measured) -> xr.DataArray:
    """The model's daily means on the days, shells and energies of Measured.mageis."""
    theirs = measured.mageis
    days = theirs["time"].dt.floor("D").to_numpy()
    flux = result["flux"].sel(time=slice(days[0], days[-1] + np.timedelta64(86399, "s")))
    place = {name: theirs[name].to_numpy() for name in ("l_star", "energy")}
    ours = _flux_at(result, flux, place | {"pitch_angle": MAGEIS_ANGLE})
    daily = ours.resample(time="D").mean().sel(time=days)
    return theirs.copy(data=daily.transpose(*theirs.dims).to_numpy())


def daily_mean(flux: "pd.Series[float]") -> "pd.Series[float]":
    """By the trapezoidal rule, at the noon of each day that the records hold whole."""
    between = flux.rolling(2).mean().iloc[1:]
    daily = between.resample("D", closed="right").agg(["mean", "count"])
    daily.index = daily.index + _DAY / 2
    whole: pd.Series[float] = daily.loc[daily["count"] == daily["count"].max(), "mean"]
    return whole


def daily_goes(result: xr.Dataset, measured: Measured) -> pd.DataFrame:
    """`model` and measured `flux` above 2 MeV, on the valid days that the result holds whole."""
    whole = daily_mean(geostationary_flux(result).to_series()).rename("model")
    return measured.goes.query("valid").join(whole, how="inner")
