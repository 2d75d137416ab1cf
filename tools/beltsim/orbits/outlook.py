"""An orbit's part of a forecast."""

import json
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from markupsafe import Markup
from numpy.typing import ArrayLike

from beltsim.analysis.dipole import floats
from beltsim.forecast import odds
from beltsim.orbits import flight, history, pictures, shielding
from beltsim.orbits.days import DAY, last_starts
from beltsim.orbits.trajectories import Orbit, Trajectory
from beltsim.plots import pages


def orbit_outlook(
    result: xr.Dataset,
    orbit: Orbit | Trajectory,
    days: int,
    *,
    shields: Sequence[float] = flight.SHIELDS_MM,
    geostationary_spread: ArrayLike | None = None,
) -> tuple[dict[str, Any], Markup]:
    """The JSON's part and the page's section, for the last `days` of a forecast's result.

    The members do not know the error of the outer boundary. So at geostationary orbit, each day's
    spread is at least that of `geostationary_spread`.
    """
    data = flight.orbit(result, orbit, shields=shields)
    starts, limit = last_starts(result, days), data.attrs["design_limit"]
    sums = history.sums_of(data, starts)
    places = np.column_stack([data[f"{axis}_geo"] for axis in "xyz"])
    least = np.zeros(days)
    if geostationary_spread is not None and flight.is_geostationary(places):
        least += floats(geostationary_spread)

    def ranged(day: xr.Dataset, name: str, spread_of: str, units: str) -> dict[str, Any] | None:
        if name not in day or not day["daily_seconds"] > 0 or day[name].isnull():
            return None
        spread = max(float(day.get(f"{spread_of}_spread", 0)), float(day["least"]))
        values = (day[name], *odds.interval(day[name], spread))
        rounded = (float(f"{float(value):.4g}") for value in values)
        found = dict(zip(("median", "low", "high"), rounded, strict=True)) | {"units": units}
        if name == "daily_current_10h":
            chance = odds.chance_of_mean(day[name], max(spread, 1e-9), limit)
            found["chance_over_limit"] = round(float(chance), 3)
        return found

    rows, warnings = [], json.loads(data.attrs["warnings"])
    for number, start in enumerate(starts, 1):
        day = sums.assign(least=("day", least)).sel(day=start)
        if (hours := float(day["daily_seconds"].fillna(0)) / history.HOUR_S) < 23:
            warnings.append(f"The positions cover only {hours:.0f} h of day {number}.")
        fluences = [
            {"min_energy_mev": energy}
            | {
                "fluence": ranged(
                    day.sel(min_energy=energy), "daily_fluence", "daily_fluence", "cm-2"
                )
            }
            for energy in (0.8, history.RANKED_MEV)
        ]
        behind = [
            {
                "depth_mm": float(each["depth"]),
                "current_10h": ranged(each, "daily_current_10h", "daily_charge", "fA cm-2"),
                "dose": ranged(each, "daily_dose", "daily_dose", "rad"),
            }
            for each in (day.sel(depth=depth) for depth in day["depth"])
        ]
        times = {
            "start": f"{start:%Y-%m-%dT%H:%M:%SZ}",
            "end": f"{start + DAY:%Y-%m-%dT%H:%M:%SZ}",
        }
        rows.append({"day": number, **times, "fluences": fluences, "shields": behind})
    summary = {
        "name": data.attrs["orbit"],
        "geometry": data.attrs["geometry"],
        "current_method": data.attrs["current_method"],
        "design_limit_fa_cm2": limit,
        "days": rows,
        "warnings": warnings,
        "notes": json.loads(data.attrs["notes"]),
    }
    with mpl.rc_context(pages.SETTINGS):
        picture = pages.png(pictures.series(data, []))
    words = shielding.GEOMETRY_WORDS[data.attrs["geometry"]]
    section = pages.template(__package__, "section.html.j2")
    return summary, Markup(section.render(summary, picture=picture, geometry_words=words))
