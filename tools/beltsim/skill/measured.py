"""The measurements of 2011 to 2015, in the layout that docs/skill.md gives."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from beltsim.errors import InputError
from beltsim.io.measurements import read_track

YEARS = (2011, 2012, 2013, 2014, 2015)
# Fewer leave the daily mean above 2 MeV too high.
LEAST_VALID_HOURS = 12
_DAILY = ("goes13/daily.csv", "goes13/daily_2015.csv")
_HOURLY = ("goes13/hourly.csv", "goes13/hourly_2015.csv")
_MAPS = ("van_allen/mageis_map.csv", "van_allen/rept_map.csv")
_FILES = (
    *(f"omni2/omni2_{year}.dat" for year in YEARS),
    *_DAILY,
    *_HOURLY,
    *_MAPS,
    "van_allen/heart_of_belt.csv",
    "van_allen/mageis_daily.csv",
)


@dataclass(frozen=True)
class Measured:
    """The folder that holds them."""

    folder: Path

    def __post_init__(self) -> None:
        for name in _FILES:
            if not (self.folder / name).is_file():
                raise InputError(f"{self.folder}: it has no {name}, which the scores need.")

    def _path(self, name: str) -> str:
        return str((self.folder / name).resolve())

    def config(self, model: str, start: str, end: str, *, goes: bool) -> dict[str, Any]:
        """A run of a model between two dates, with or without GOES-13 as its boundary."""
        years = [year for year in YEARS if int(start[:4]) - 1 <= year <= int(end[:4])]
        config: dict[str, Any] = {
            "model": model,
            "time": {"start": start, "end": end},
            "indices": {"file": [self._path(f"omni2/omni2_{year}.dat") for year in years]},
            "output": {"keep_checkpoint": False},
        }
        if goes:
            config["geostationary"] = {"file": self.goes_files(), "longitude": "-75 deg"}
        return config

    def goes_files(self, *, hourly: bool = False) -> list[str]:
        """GOES-13's daily spectra, or its two integral channels by the hour."""
        return [self._path(name) for name in (_HOURLY if hourly else _DAILY)]

    def map_files(self) -> list[str]:
        """The maps of MagEIS and REPT."""
        return [self._path(name) for name in _MAPS]

    def _integral(self, *, hourly: bool) -> pd.DataFrame:
        tracks = [read_track(file, integral=True) for file in self.goes_files(hourly=hourly)]
        table = pd.concat([track["measured"].to_dataframe() for track in tracks])
        return table.pivot_table("measured", "time", "min_energy")

    @cached_property
    def goes_hourly(self) -> pd.DataFrame:
        """By the middle of each hour: flux above 0.8 and 2 MeV, which name the columns."""
        return self._integral(hourly=True)

    @cached_property
    def goes(self) -> pd.DataFrame:
        """By the noon of each day: `flux` above 2 MeV, and whether it is `valid` for scoring."""
        days = pd.concat([pd.read_csv(file, parse_dates=["time"]) for file in self.goes_files()])
        hours = days.set_index(days["time"].dt.tz_localize(None))["valid hours of >2 MeV"]
        flux = self._integral(hourly=False)[2].dropna().rename_axis(None)
        valid = (hours.reindex(flux.index) >= LEAST_VALID_HOURS) & (flux > 0)
        return pd.DataFrame({"flux": flux, "valid": valid})

    @cached_property
    def heart(self) -> pd.DataFrame:
        """The summary of 1 MeV flux at L = 4.1: kind, date, flux, low, decay_days and until."""
        names = ["kind", "date", "flux", "low", "decay_days", "until"]
        path = self._path("van_allen/heart_of_belt.csv")
        return pd.read_csv(path, header=0, names=names, parse_dates=["date", "until"])

    @cached_property
    def mageis(self) -> xr.DataArray:
        """Daily flux from 110 to 879 keV, over (time, l_star, energy)."""
        points = read_track(self._path("van_allen/mageis_daily.csv"))["measured"]
        table = points.to_dataframe().query("0.109 < energy < 0.88")
        flux: xr.DataArray = table.set_index(["time", "l_star", "energy"])["measured"].to_xarray()
        return flux.where(flux > 0)
