"""The dataset of an orbit: its variables, in memory or in a netCDF file."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any, Protocol

import netCDF4
import numpy as np
import xarray as xr

from beltsim.analysis.dipole import Floats
from beltsim.errors import InputError
from beltsim.io.files import FORMATS, PathLike, open_anew, replacing
from beltsim.io.units import to_dates
from beltsim.orbits.exposure import REGIONS

# UDUNITS has no name for it.
EARTH_RADII = "6371.2 km"
_KIND = {"beltsim_kind": "orbit", "beltsim_format": FORMATS["orbit"][1], "Conventions": "CF-1.8"}
# In the standard calendar xarray cannot write dates that are all missing.
_DATES = {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"}
# The units and the long name. Every flux is omnidirectional, and every rad is rad(Si).
_VARIABLES = {
    "time": (None, "time"),
    "hour": (None, "start of the hour"),
    "day": (None, "start of the day"),
    "energy": ("MeV", "energy at the satellite"),
    "min_energy": ("MeV", "threshold of integral flux"),
    "depth": ("mm", "thickness of aluminium"),
    "curve_depth": ("mm", "thickness of aluminium"),
    "x_geo": (EARTH_RADII, "position towards 0 degrees east"),
    "y_geo": (EARTH_RADII, "position towards 90 degrees east"),
    "z_geo": (EARTH_RADII, "position towards the north pole"),
    "kp": ("1", "Kp given to T89"),
    "l_star": ("1", "L* of the electrons that mirror at the satellite"),
    "b_over_beq": ("1", "field at the satellite over the least on its line"),
    "region": ("1", "where the satellite is"),
    "omnidirectional_flux": ("cm-2 s-1 MeV-1", "omnidirectional flux"),
    "integral_flux": ("cm-2 s-1", "omnidirectional integral flux"),
    "dose_rate": ("rad s-1", "dose rate in silicon"),
    "current": ("fA cm-2", "current behind the shield"),
    "current_10h": ("fA cm-2", "mean current over the 10 hours before"),
    "worst_current_10h": ("fA cm-2", "highest 10-hour mean of the current"),
    "worst_time": (None, "end of the worst 10 hours"),
    "fluence": ("cm-2 MeV-1", "fluence over the run"),
    "integral_fluence": ("cm-2", "integral fluence over the run"),
    "dose": ("rad", "dose in silicon over the run"),
    "dose_curve": ("rad", "dose in silicon over the run"),
    "ae8_fluence": ("cm-2 MeV-1", "fluence by AE8"),
    "ae8_integral_fluence": ("cm-2", "integral fluence by AE8"),
    "ae8_dose": ("rad", "dose in silicon by AE8"),
    "ap8_dose": ("rad", "dose in silicon from trapped protons, by AP8MIN"),
    "time_share": ("1", "share of the time in each region"),
    "fluence_share": ("1", "share of the fluence from each part"),
    "dose_share": ("1", "share of the dose from each part"),
    "hourly_seconds": ("s", "time that the hour's samples stand for"),
    "hourly_integral_flux": ("cm-2 s-1", "mean integral flux of the hour"),
    "hourly_dose_rate": ("rad s-1", "mean dose rate of the hour"),
    "hourly_current": ("fA cm-2", "mean current of the hour"),
    "hourly_current_10h": ("fA cm-2", "highest 10-hour mean current that ends in the hour"),
    "daily_seconds": ("s", "time that the day's samples stand for"),
    "daily_fluence": ("cm-2", "integral fluence of the day"),
    "daily_dose": ("rad", "dose in silicon of the day"),
    "daily_charge": ("fC cm-2", "charge behind the shield of the day"),
    "daily_current_10h": ("fA cm-2", "highest 10-hour mean current that ends in the day"),
    "daily_rank": ("1", "rank of the day by flux above 2 MeV, from the highest"),
    "phase": (None, "phase of the solar cycle"),
    "part": (None, "where the flux comes from"),
    "region_name": (None, "where the satellite is"),
}
_SECOND_DIMENSION = {"omnidirectional_flux": "energy", "integral_flux": "min_energy"}


def _attributes(name: str) -> dict[str, Any]:
    if name.endswith("_spread"):
        of = name.removesuffix("_spread")
        return {"units": "1", "long_name": f"standard deviation of ln({of})"}
    units, long_name = _VARIABLES[name]
    attributes: dict[str, Any] = {"long_name": long_name} | ({"units": units} if units else {})
    if name == "region":
        attributes["flag_values"] = np.arange(len(REGIONS), dtype=np.int8)
        attributes["flag_meanings"] = " ".join(REGIONS)
    # CF asks these of the two names.
    known = {
        "time": {"standard_name": "time"},
        "depth": {"standard_name": "depth", "positive": "down"},
    }
    return attributes | known.get(name, {})


def _form(name: str, values: Any) -> tuple[tuple[str, ...], Any]:
    """A series' dimensions and type."""
    second = _SECOND_DIMENSION.get(name.removesuffix("_spread"), "depth")
    return ("time", second)[: values.ndim], np.int8 if name == "region" else np.float32


def _described(data: xr.Dataset) -> xr.Dataset:
    for name, variable in data.variables.items():
        variable.attrs = _attributes(str(name))
    return data.assign_attrs(_KIND)


class Store(Protocol):
    """Takes an orbit's series block by block, and then all the rest."""

    def write(self, rows: slice, series: dict[str, Any]) -> None: ...

    def finish(self, summary: xr.Dataset) -> None: ...

    def dataset(self) -> xr.Dataset: ...


class InMemory:
    """A Store."""

    def __init__(self, times: Floats) -> None:
        self._data = xr.Dataset(coords={"time": to_dates(times)})

    def write(self, rows: slice, series: dict[str, Any]) -> None:
        for name, values in series.items():
            if name not in self._data:
                dims, kind = _form(name, values)
                shape = (self._data.sizes["time"], *values.shape[1:])
                self._data[name] = (dims, np.empty(shape, kind))
            self._data.variables[name].data[rows] = values

    def finish(self, summary: xr.Dataset) -> None:
        self._data = _described(self._data.merge(summary, compat="override", join="exact"))
        self._data.attrs |= summary.attrs

    def dataset(self) -> xr.Dataset:
        return self._data


class InFile:
    """A Store whose file takes its place when the stack closes without an error."""

    def __init__(self, times: Floats, file: PathLike, stack: ExitStack) -> None:
        self._path = Path(file)
        refuse_to_replace_other_data(self._path)
        self._pending = stack.enter_context(replacing(file))
        self._file = netCDF4.Dataset(self._pending, "w")
        stack.callback(lambda: self._file.isopen() and self._file.close())
        self._file.set_fill_off()
        self._file.createDimension("time", times.size)
        variable = self._file.createVariable("time", "f8", ("time",))
        variable.setncatts(_attributes("time") | _DATES)
        variable[:] = times

    def write(self, rows: slice, series: dict[str, Any]) -> None:
        for name, values in series.items():
            dims, kind = _form(name, values)
            if name not in self._file.variables:
                if dims[-1] not in self._file.dimensions:
                    self._file.createDimension(dims[-1], values.shape[-1])
                self._file.createVariable(name, kind, dims).setncatts(_attributes(name))
            self._file[name][rows] = values.astype(kind, copy=False)

    def finish(self, summary: xr.Dataset) -> None:
        self._file.close()
        encoding: dict[Any, Any] = {name: {"_FillValue": None} for name in summary.coords}
        for name in ("hour", "day", "worst_time"):
            encoding[name] = encoding.get(name, {}) | _DATES | {"dtype": "f8"}
        # CF asks that a coordinate variable is numeric, so labels are arrays of characters.
        for label in summary.coords.keys() & {"phase", "part", "region_name"}:
            encoding[label]["dtype"] = "S1"
        _described(summary).to_netcdf(self._pending, mode="a", encoding=encoding)

    def dataset(self) -> xr.Dataset:
        return open_anew(self._path, cache=False, decode_timedelta=False)


def refuse_to_replace_other_data(path: Path) -> None:
    """An orbit's file may replace an earlier one, and nothing else."""
    if not path.exists():
        return
    try:
        with netCDF4.Dataset(path) as file:
            if getattr(file, "beltsim_kind", "") == _KIND["beltsim_kind"]:
                return
    except OSError:
        if path.is_dir() or (path.is_file() and not path.stat().st_size):
            return
    raise InputError(f"{path}: it is not an orbit's file, and would be lost. Name another.")
