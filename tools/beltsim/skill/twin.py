"""A twin experiment: probes in one run are assimilated into another with the wrong physics."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from beltsim.analysis.derived import flux_at
from beltsim.analysis.track import sample_track

MEASURED_MEV = (0.1, 0.3, 0.8, 2.0)
OTHER_MEV = (0.075, 0.18, 0.5, 1.3, 3.2)
NOISE = 0.2
# On the waves inside the plasmapause and outside it, and on D_LL.
WRONG = {"inner_waves": 2.0, "outer_waves": 0.4, "radial_diffusion": 3.0}


def wrong_physics(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys coefficients and radial_diffusion of a resolved run, with WRONG's factors."""

    def scaled(item: Mapping[str, Any], factor: str) -> dict[str, Any]:
        return {**item, "scale": f"{WRONG[factor]} * ({item['scale']})"}

    terms = keys["radial_diffusion"]
    terms = terms if isinstance(terms, list) else [terms]
    return {
        "coefficients": [
            scaled(item, "inner_waves" if item["region"] == "inside_plasmapause" else "outer_waves")
            for item in keys["coefficients"]
        ],
        "radial_diffusion": [scaled(term, "radial_diffusion") for term in terms],
    }


def write_probes(truth: xr.Dataset, folder: Path) -> list[dict[str, str]]:
    """The key assimilate, for two probes that cross the belt in nine hours and report hourly."""
    random = np.random.default_rng(2013)
    records = pd.DatetimeIndex(truth["time"].to_numpy())
    times = pd.date_range(records[0], records[-1], freq="h")[1:]
    sources = []
    for name, angle, phase in ("a", 70.0, 0.0), ("b", 35.0, 2.0):
        shells = 2.8 + 3 * np.abs(np.sin(np.pi * (np.arange(times.size) + phase) / 9.1))
        rows = pd.DataFrame({"time": times, "l_star": shells, "pitch_angle": angle})
        rows = rows.merge(pd.Series(MEASURED_MEV, name="energy"), how="cross")
        path = folder / f"probe_{name}.csv"
        rows.to_csv(path, index=False)
        flux = sample_track(truth, path)["model"].to_numpy()
        rows.assign(flux=flux * random.lognormal(0, NOISE, flux.size)).to_csv(path, index=False)
        sources.append({"file": str(path)})
    return sources


def log_errors(result: xr.Dataset, truth: xr.Dataset, energies: Sequence[float]) -> xr.DataArray:
    """Over time: the root mean square of ln(f/true f), from L* = 3.4 to 5.6 and 20° to 80°."""
    ours, true = (
        flux_at(each.sel(l_star=slice(3.4, 5.6)), energies, [20, 40, 60, 80])
        for each in (result, truth)
    )
    squares: xr.DataArray = xr.apply_ufunc(np.log, ours / true) ** 2
    return squares.mean(["l_star", "energy", "pitch_angle"]) ** 0.5


def settled(errors: xr.DataArray) -> float:
    """The root mean square of those after the first third of the run."""
    return float((errors[errors.size // 3 :] ** 2).mean() ** 0.5)
