"""Brings a run up to a date, and branches a forecast from it."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from beltsim import _core
from beltsim.errors import InputError
from beltsim.io.files import PathLike
from beltsim.io.measurements import files_named
from beltsim.io.units import parse_date, unit_factor
from beltsim.program import NEWEST_MODEL, shipped_data_in_reach
from beltsim.running import run

Drivers = Literal["predicted", "expected", "held", "known"]
DAY = pd.Timedelta(days=1)
# Between a forecast's records.
STEP = pd.Timedelta(hours=3)


def date_text(date: pd.Timestamp) -> str:
    """The date as the program and the products write it."""
    return f"{date:%Y-%m-%dT%H:%M:%S}Z"


def quantity(text: str, unit: str) -> float:
    """A configuration's "6 h" or "-75 deg", which the program has accepted, in a unit."""
    number = text.strip()
    while not _is_number(number):
        number = number[:-1]
    return float(number) * unit_factor(text.strip()[len(number) :].strip(), unit)


def _is_number(text: str) -> bool:
    try:
        float(text or 0)
    except ValueError:
        return False
    return True


def as_list(value: Any) -> list[Any]:
    """A key that takes one item or several."""
    return value if isinstance(value, list) else [value]


def _overrides(changes: Mapping[str, Any]) -> list[str]:
    return [f"{key}={json.dumps(value)}" for key, value in changes.items()]


def resolved_keys(config: Path, changes: Mapping[str, Any]) -> dict[str, Any]:
    """A run's keys with its model's and the defaults. It needs no end, and no input is read."""
    overrides = _overrides({**changes, "time.end": "2200-01-01"})
    with shipped_data_in_reach():
        keys: dict[str, Any] = json.loads(_core.resolved_run(config, overrides))
    return keys


class Schedule:
    """A run configuration whose end moves on. `changes` are as `set` is for beltsim.run."""

    def __init__(
        self,
        config: PathLike,
        changes: Mapping[str, Any] | None = None,
        *,
        threads: int | None = None,
        quiet: bool = True,
    ) -> None:
        self.config = Path(config)
        self._changes = dict(changes or {})
        self._options: dict[str, Any] = {"threads": threads, "quiet": quiet}
        self.keys = resolved_keys(self.config, self._changes)
        if "start" not in self.keys["time"]:
            raise InputError(f"{config}: a forecast needs time.start, where the analysis begins.")
        side = self.keys["boundaries"].get("outer_l")
        if (side.get("model") if isinstance(side, dict) else side) != "geostationary":
            raise InputError(
                f'{config}: a forecast needs "outer_l": "geostationary", which goes on without '
                'measurements.\n"model": "standard-3" has it.'
            )
        if "every" not in self.keys["output"]:
            raise InputError(f"{config}: a forecast needs output.every, as the run has no end.")
        if "forecast" in self.keys:
            raise InputError(f'{config}: remove the key "forecast", which this command sets.')
        if not {"assimilate", "assimilation"} & self.keys.keys():
            self._changes["assimilate"] = []  # The filter gives the spread.
        self.start = pd.Timestamp(parse_date(self.keys["time"]["start"]))
        self.every = pd.Timedelta(seconds=quantity(self.keys["output"]["every"], "s"))

    @property
    def longitude(self) -> float:
        """Degrees east of the satellite, or else of the model's own."""
        key = self.keys.get("geostationary", self.keys["geostationary_model"])
        return quantity(key["longitude"], "degree")

    @property
    def expects(self) -> bool:
        """Whether the model knows what to expect of Kp."""
        return "forecast_model" in self.keys

    def borrow_expected_kp(self) -> None:
        """Takes the newest model's expectation of Kp, where this one has none."""
        if not self.expects:
            newest = self._changes | {"model": NEWEST_MODEL}
            keys = resolved_keys(self.config, newest)["forecast_model"]
            borrowed = {name: keys[name] for name in ("kp_leads", "expected_kp")}
            self.keys["forecast_model"] = self._changes["forecast_model"] = borrowed

    def _until(self, end: pd.Timestamp) -> dict[str, Any]:
        return self._changes | {"time.end": date_text(end)}

    def overrides(self, end: pd.Timestamp) -> list[str]:
        """The values of --set for a run to that date."""
        return _overrides(self._until(end))

    def last_record(self, now: pd.Timestamp) -> pd.Timestamp:
        """The last record up to now that observed Kp reaches. No prediction enters the analysis."""
        source = self.keys.get("kp", self.keys.get("indices"))
        files = as_list(source.get("file", [])) if isinstance(source, dict) else []
        files = [file for file in files_named(files) if not _core.has_no_rows(file)]
        kps = [kp for file in files if (kp := _core.read_indices(file)[0].get("kp"))]
        reach = now
        if kps:
            ends = pd.to_datetime(
                np.concatenate([k["end"][k["predicted"] == 0] for k in kps]), unit="s"
            )
            reach = min(now, ends.max()) if len(ends) else self.start
        record = self.start + (reach - self.start) // self.every * self.every
        if record <= self.start:
            what = "now" if reach == now else "the end of the observed Kp"
            raise InputError(
                f"{self.config}: the first record is at {date_text(self.start + self.every)}, "
                f"after {what}, {date_text(reach)}.\nSet an earlier time.start."
            )
        return record

    def analyse(self, now: pd.Timestamp, result: Path, *, overwrite: bool = False) -> xr.Dataset:
        """Brings the analysis up to the last record, from before anything that has been revised."""
        changes = self._until(self.last_record(now))
        changes |= {"time.measured_until": date_text(now), "output.keep_checkpoint": True}
        flags = {"resume": True, "rewind": True, "overwrite": overwrite}
        return run(self.config, result, set=changes, **flags, **self._options)

    def branch(
        self,
        analysis: xr.Dataset,
        now: pd.Timestamp,
        result: Path,
        *,
        days: int,
        drivers: Drivers,
        kp_files: Sequence[Path] = (),
        longitude: float | None = None,
    ) -> xr.Dataset:
        """The forecast from the analysis's end, with a record every STEP. Its days are the last."""
        first = pd.Timestamp(analysis["time"].to_numpy()[-1])
        end = first + (now - first) // STEP * STEP + days * DAY
        forecast: dict[str, Any] = {
            "analysis": analysis.encoding["source"],
            "from": date_text(first),
            "issued": date_text(now),
            "drivers": drivers,
        }
        if longitude is not None:
            forecast["longitude"] = f"{longitude} deg"
        if kp_files:
            forecast["kp_file"] = [str(file) for file in kp_files]
        changes = self._until(end) | {
            "forecast": forecast,
            "output.every": None,
            "output.times": [date_text(t) for t in pd.date_range(first + STEP, end, freq=STEP)],
        }
        return run(self.config, result, set=changes, overwrite=True, **self._options)

    def outer_side(self, end: pd.Timestamp) -> _core.OrbitReplay:
        """The outer side alone, ready for forecasts that end by a date."""
        with shipped_data_in_reach():
            return _core.OrbitReplay(self.config, self.overrides(end))

    def measured_at_orbit(self, end: pd.Timestamp, min_energy: float) -> "pd.Series[float]":
        """The flux that the key geostationary gives up to a date, by the end of each hour."""
        with shipped_data_in_reach():
            seconds, flux = _core.measured_at_orbit(self.config, self.overrides(end), min_energy)
        series = pd.Series(flux, index=self.start + pd.to_timedelta(seconds, unit="s"))
        return series[series.index <= end]
