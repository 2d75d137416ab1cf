"""Times and cell edges of a result or an ensemble."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from beltsim.analysis.dipole import Floats, floats
from beltsim.errors import InputError
from beltsim.io.files import name_of

UNITS = {"energy": " MeV", "pitch_angle": "°", "l_star": ""}


def start_of(data: xr.Dataset) -> np.datetime64 | None:
    """The UTC time at which the run began, or None for a run with no dates."""
    time = data["time"]
    if time.dtype.kind != "M":
        return None
    origin = str(time.encoding.get("units", "")).partition("since")[2]
    if origin:
        return pd.to_datetime(pd.Timestamp(origin), utc=True).tz_localize(None).to_datetime64()
    first: np.datetime64 = time.to_numpy().min()
    return first


def elapsed(data: xr.Dataset, times: Any = None) -> Floats:
    """Seconds since the run's start, of the records or of `times`: dates, or seconds already."""
    values = np.asarray(data["time"] if times is None else times)
    if values.dtype.kind != "M":
        return floats(values)
    start = start_of(data)
    if start is None:
        raise InputError(
            f"{name_of(data)}: the run has no dates.\n"
            "Give times since its start, or set time.start in its configuration."
        )
    return floats((values - start) / np.timedelta64(1, "s"))


def cell_edges(data: xr.Dataset, name: str) -> Floats:
    """The edges of the cells along energy, pitch_angle or l_star."""
    if f"{name}_bounds" not in data.variables:
        centre = float(data[name])
        return np.array([centre, centre])
    bounds = floats(data[f"{name}_bounds"]).reshape(-1, 2)
    return np.append(bounds[:, 0], bounds[-1, 1])


def is_inside(data: xr.Dataset, name: str, values: Any) -> np.typing.NDArray[np.bool_]:
    """Which of the values lie within the grid, to rounding."""
    low, high = (elapsed(data) if name == "time" else cell_edges(data, name))[[0, -1]]
    slack = 1e-9 * np.abs([low, high])
    return np.asarray((floats(values) >= low - slack[0]) & (floats(values) <= high + slack[1]))


def require_inside(data: xr.Dataset, name: str, values: Any) -> None:
    """Refuses values outside the grid, and names its range."""
    outside = floats(values)[~is_inside(data, name, values)]
    if outside.size:
        low, high = cell_edges(data, name)[[0, -1]]
        unit = UNITS[name]
        span = f"only {low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"
        raise InputError(
            f"{name_of(data)}: {name}: {outside[0]:g}{unit} is outside the grid, "
            f"which covers {span}{unit}."
        )
