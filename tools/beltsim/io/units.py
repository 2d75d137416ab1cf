"""Units and dates, as the program reads them."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from beltsim import _core
from beltsim.analysis.dipole import floats
from beltsim.errors import InputError


def unit_factor(unit: str, target: str) -> float:
    """What a value in `unit` is multiplied by to be in `target`."""
    factor = _core.unit_factor(unit, target)
    if factor is None:
        raise InputError(
            f'"{unit}" cannot be converted to "{target}": their dimensions differ, '
            "or one of them is not known."
        )
    return factor


def in_units(values: xr.DataArray, units: str) -> xr.DataArray:
    """The values in other units, such as a phase space density in "(c/MeV/cm)^3"."""
    if "units" not in values.attrs:
        raise InputError(f"{values.name}: it has no attribute units to convert from.")
    converted = values * unit_factor(values.attrs["units"], units)
    return converted.rename(values.name).assign_attrs(values.attrs | {"units": units})


def to_dates(utc_seconds: ArrayLike) -> NDArray[Any]:
    """Seconds since 1970 as dates, to the microsecond."""
    return np.round(floats(utc_seconds) * 1e6).astype("int64").astype("datetime64[us]")


def to_seconds(dates: ArrayLike) -> NDArray[np.float64]:
    """Dates as seconds since 1970."""
    return floats((np.asarray(dates) - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def parse_date(text: str) -> np.datetime64:
    """A date in any spelling that the program takes, in UTC."""
    date: np.datetime64 = to_dates([_core.parse_utc(text)])[0]
    return date
