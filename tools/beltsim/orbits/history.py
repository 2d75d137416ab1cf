"""How each day, and the time before an anomaly, ranks within the run."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from beltsim.errors import InputError

HOUR_S = 3600.0
RANKED_MEV = 2.0
# A day or a week is ranked if the samples cover this much of it.
_COVERED = 0.75
_SPANS_H = {"day": 24, "week": 168}


def dates_of(data: xr.Dataset, name: str) -> pd.DatetimeIndex:
    """The coordinate `hour` or `day`."""
    return pd.DatetimeIndex(data.indexes[name])


def main_depth(data: xr.Dataset) -> float:
    """The shield that summaries speak of: the one nearest to 2 mm."""
    return float(min(data["depth"].to_numpy(), key=lambda depth: abs(np.log(depth / 2))))


def sums_of(hourly: xr.Dataset, starts: pd.DatetimeIndex) -> xr.Dataset:
    """Over `day`, for the 24 hours from each start. The starts are whole hours, a day apart."""
    index = (dates_of(hourly, "hour") - starts[0]) // pd.Timedelta(days=1)

    def by_day(values: xr.DataArray, how: str) -> tuple[Any, Any]:
        table = pd.DataFrame(values.to_numpy()).groupby(index).agg(how).reindex(range(starts.size))
        return ("day", *values.dims[1:]), table.to_numpy().reshape(-1, *values.shape[1:])

    seconds = hourly["hourly_seconds"]
    days = xr.Dataset(coords={"day": starts} | {n: hourly[n] for n in ("min_energy", "depth")})
    days["daily_seconds"] = by_day(seconds, "sum")
    days["daily_current_10h"] = by_day(hourly["hourly_current_10h"], "max")
    for name, rate in (("fluence", "integral_flux"), ("dose", "dose_rate"), ("charge", "current")):
        if (means := hourly.get(f"hourly_{rate}")) is not None:
            days[f"daily_{name}"] = by_day(means * seconds, "sum")
        if means is not None and (spread := hourly.get(f"hourly_{rate}_spread")) is not None:
            raised = xr.DataArray(xr.Variable(*by_day(means * np.exp(spread) * seconds, "sum")))
            ratio = (raised / days[f"daily_{name}"].where(days[f"daily_{name}"] > 0)).fillna(1)
            days[f"daily_{name}_spread"] = np.log(ratio)
    return days


def days_of(hourly: xr.Dataset) -> xr.Dataset:
    """Each day of UTC, with its rank: 1 has the most flux above 2 MeV."""
    hours = hourly.indexes["hour"]
    days = sums_of(hourly, pd.date_range(hours[0].floor("D"), hours[-1], freq="D"))
    seconds = days["daily_seconds"].where(days["daily_seconds"] >= _COVERED * 24 * HOUR_S)
    flux = days["daily_fluence"].sel(min_energy=RANKED_MEV)
    days["daily_rank"] = ("day", (flux / seconds).to_series().rank(ascending=False, method="max"))
    return days


def past_of(data: xr.Dataset) -> pd.DataFrame:
    """By the end of each hour: means over the day and the week before it, and their percentiles.

    The columns are (span, quantity, "mean" or "percentile"). A percentile is the share of all such
    spans in the run that have a lower mean.
    """
    depth = main_depth(data)
    quantities = {
        f"flux above {energy:g} MeV (cm-2 s-1)": data["hourly_integral_flux"].sel(min_energy=energy)
        for energy in (0.8, RANKED_MEV)
    } | {f"current behind {depth:g} mm (fA cm-2)": data["hourly_current"].sel(depth=depth)}
    ends = dates_of(data, "hour") + pd.Timedelta(hours=1)
    seconds = pd.Series(data["hourly_seconds"].to_numpy(), ends)
    columns = {}
    for span, hours in _SPANS_H.items():
        covered = seconds.rolling(hours).sum()
        covered = covered.where(covered >= _COVERED * hours * HOUR_S)
        for name, means in quantities.items():
            sums = (seconds * means.fillna(0).to_numpy()).rolling(hours).sum().clip(lower=0)
            mean = columns[span, name, "mean"] = sums / covered
            columns[span, name, "percentile"] = 100 * (mean.rank(method="min") - 1) / mean.count()
    return pd.DataFrame(columns)


def before(data: xr.Dataset, time: Any) -> pd.DataFrame:
    """How unusual the day and the week before a time of UTC were, to the last whole hour.

    The rows are (span, quantity), and the columns `mean` and `percentile`. They are NaN where the
    run does not cover the span.
    """
    past = past_of(data)
    require_within(time, data.indexes["hour"][0], past.index[-1])
    row = past.reindex([pd.Timestamp(time).floor("h")]).iloc[0]
    return pd.DataFrame({kind: row.xs(kind, level=2) for kind in ("mean", "percentile")})


def require_within(time: Any, first: Any, last: Any) -> None:
    """Refuses an anomaly's time outside those two."""
    time, first, last = map(pd.Timestamp, (time, first, last))
    if not first <= time <= last:
        raise InputError(
            f"anomaly: {time:%Y-%m-%d %H:%M} is outside the time that is covered, "
            f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}."
        )
