"""What a forecast says of each day ahead, and of its inputs."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.geostationary import geostationary_flux
from beltsim.forecast import odds
from beltsim.forecast.schedule import DAY, STEP, Drivers, Schedule, date_text
from beltsim.io.files import title_of
from beltsim.orbits.days import daily_fluence, last_starts
from beltsim.orbits.trajectories import Trajectory
from beltsim.program import package_version

SUMMARY_FORMAT = 1
_INDICES = {"dst": "Dst", "ae": "AE", "p_dyn": "Solar wind pressure"}
_INDICES |= {"bz": "Solar wind Bz", "v_sw": "Solar wind speed"}
# An input that is older than this is marked.
_STALE_HOURS = {"kp": 9.0}
_OTHERS_STALE_HOURS = 48.0
_FLUX, _FLUENCE = "cm-2 s-1 sr-1", "cm-2 sr-1"


@dataclass(frozen=True)
class Question:
    """What the user asks of a forecast."""

    now: pd.Timestamp
    days: int = 3
    drivers: Drivers = "predicted"
    alert_pfu: float = odds.SWPC_ALERT_PFU
    longitude: float = -75.0
    # Sentences on the feeds that failed, and on what they lacked.
    missing: tuple[str, ...] = ()
    # A satellite of the user's, and the depths of its shields in mm.
    orbit: Trajectory | None = None
    shields: Sequence[float] = ()


def _by_day(values: xr.DataArray, days: int) -> Floats:
    """A record stands for the step before it, as the outer side's mean over that step is in it."""
    return floats(values)[-days * (DAY // STEP) :].reshape(days, -1)


def newest_inputs(result: xr.Dataset, schedule: Schedule) -> dict[str, pd.Timestamp]:
    """The time of the last value of each input that has one."""
    newest = json.loads(result.attrs["newest_inputs"])
    return {name: schedule.start + pd.Timedelta(seconds=s) for name, s in newest.items()}


def _at_orbit(
    result: xr.Dataset, schedule: Schedule, question: Question, starts: pd.DatetimeIndex
) -> tuple[Floats, Floats, Floats]:
    """Each day's median flux, the spread of its logarithm, and ln(largest hour/mean)."""
    if fitted := json.loads(result.attrs.get("geostationary_odds", "[]")):
        mean, spread, rise = floats(pd.DataFrame(fitted)[["flux", "spread", "peak"]]).T
        return mean, spread, rise
    days = question.days
    mean = _by_day(geostationary_flux(result, odds.MIN_ENERGY, question.longitude), days).mean(1)
    newest = newest_inputs(result, schedule)
    measured = newest.get("geostationary")
    ages = np.full(days, np.inf) if measured is None else (starts + DAY / 2 - measured) / DAY
    kp_ages = (starts + DAY - newest.get("kp", question.now)) / DAY
    spread = odds.orbit_spread(ages, kp_ages, question.drivers)
    return mean, spread, np.full(days, odds.PEAK_OVER_MEAN[0])


def daily_outlook(result: xr.Dataset, schedule: Schedule, question: Question) -> xr.Dataset:
    """Over `day`: fluences, their intervals, and the chances of an alert."""
    days = question.days
    starts = last_starts(result, days)
    seconds = DAY.total_seconds()

    mean, spread, rise = _at_orbit(result, schedule, question, starts)

    gps, gps_spread = daily_fluence(result, "gps", days)

    outlook = xr.Dataset(coords={"day": ("day", np.arange(1, days + 1, dtype="i4"))})
    outlook["day"].attrs = {"long_name": "day of the forecast", "units": "1"}
    outlook["day_start"] = ("day", starts, {"long_name": "start of the day"})

    def add(name: str, values: Floats, units: str, long_name: str) -> None:
        outlook[name] = ("day", values, {"units": units, "long_name": long_name})

    orbit = "above 2 MeV at geostationary orbit"
    for name, median, width, units, what in (
        ("geostationary_flux", mean, spread, _FLUX, f"daily mean flux {orbit}"),
        ("geostationary_fluence", mean * seconds, spread, _FLUENCE, f"daily fluence {orbit}"),
        ("gps_fluence", gps, gps_spread, "cm-2", "daily fluence above 2 MeV at GPS"),
    ):
        add(name, median, units, what)
        for side, values in zip(("low", "high"), odds.interval(median, width), strict=True):
            add(f"{name}_{side}", values, units, f"{side} end of the 80% interval of the {what}")
    level = question.alert_pfu
    for name, chance, what in (
        ("alert_chance", odds.chance_of_peak(mean, spread, level, rise), "some hour's"),
        ("alert_chance_of_mean", odds.chance_of_mean(mean, spread, level), "the daily mean"),
    ):
        add(name, chance, "1", f"chance that {what} flux passes {level:g} pfu")
    add("largest_kp", _by_day(result["kp"], days).max(1), "1", "largest Kp of the day")
    return outlook


def add_to_result(path: Path, outlook: xr.Dataset, question: Question) -> None:
    """Puts the days into the forecast's own netCDF file."""
    attributes = {"issued": date_text(question.now), "alert_level_pfu": question.alert_pfu}
    attributes["geostationary_longitude"] = question.longitude
    encoding: dict[Any, Any] = {name: {"_FillValue": None} for name in outlook.variables}
    encoding["day_start"] |= {"units": "seconds since 1970-01-01", "dtype": "f8"}
    outlook.assign_attrs(attributes).to_netcdf(path, mode="a", encoding=encoding)


def _inputs(result: xr.Dataset, schedule: Schedule, now: pd.Timestamp) -> list[dict[str, Any]]:
    names = {"kp": "Kp, observed"} | _INDICES | {"geostationary": "Geostationary flux"}
    labels: list[str] = result["source"].to_numpy().tolist() if "source" in result.coords else []
    names |= {f"assimilate.{n}": str(label) for n, label in enumerate(labels)}
    newest = newest_inputs(result, schedule)
    rows = []
    for key, name in names.items():
        age = (now - newest[key]) / pd.Timedelta(hours=1) if key in newest else None
        rows.append(
            {
                "key": key,
                "name": name,
                "newest": date_text(newest[key]) if key in newest else None,
                "age_hours": None if age is None else round(age, 2),
                "stale": age is None or age > _STALE_HOURS.get(key, _OTHERS_STALE_HOURS),
            }
        )
    return rows


def _warnings(analysis: xr.Dataset, result: xr.Dataset) -> list[str]:
    """Ahead of now, everything but Kp is bound to be missing."""
    past, ahead = (json.loads(each.attrs.get("warnings", "[]")) for each in (analysis, result))
    return [*(warning for warning in ahead if "Kp" in warning and warning not in past), *past]


def summary_of(
    analysis: xr.Dataset,
    result: xr.Dataset,
    outlook: xr.Dataset,
    schedule: Schedule,
    question: Question,
) -> dict[str, Any]:
    """The JSON for other programs."""

    def rounded(value: Any) -> float:
        return float(f"{float(value):.4g}")

    def with_interval(day: xr.Dataset, name: str) -> dict[str, Any]:
        ends = {side: rounded(day[f"{name}_{side}"]) for side in ("low", "high")}
        return {"median": rounded(day[name]), **ends, "units": day[name].attrs["units"]}

    days = []
    for day in (outlook.sel(day=n) for n in outlook["day"].to_numpy()):
        start = pd.Timestamp(day["day_start"].to_numpy().item())
        ranges = ("geostationary_flux", "geostationary_fluence", "gps_fluence")
        numbers = ("alert_chance", "alert_chance_of_mean", "largest_kp")
        days.append(
            {"day": int(day["day"]), "start": date_text(start), "end": date_text(start + DAY)}
            | {name: with_interval(day, name) for name in ranges}
            | {name: round(float(day[name]), 3) for name in numbers}
        )
    predicted = newest_inputs(result, schedule).get("kp_forecast")
    return {
        "format": SUMMARY_FORMAT,
        "beltsim_version": package_version(),
        "title": title_of(result),
        "issued": date_text(question.now),
        "analysis_end": date_text(pd.Timestamp(result["time"].to_numpy()[0])),
        "drivers": question.drivers,
        "kp_stand_in": "expected" if schedule.expects and question.drivers != "held" else "held",
        "kp_forecast_end": None if predicted is None else date_text(predicted),
        "min_energy_mev": odds.MIN_ENERGY,
        "longitude_deg": question.longitude,
        "alert_level_pfu": question.alert_pfu,
        "interval": odds.INTERVAL,
        "days": days,
        "inputs": _inputs(result, schedule, question.now),
        "missing": list(question.missing),
        "warnings": _warnings(analysis, result),
    }
