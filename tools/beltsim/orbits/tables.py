"""An orbit's figures as tables, and those as CSV."""

from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import cast

import numpy as np
import xarray as xr

from beltsim import _core
from beltsim.io.export import to_csv
from beltsim.io.files import refuse_to_replace_data, replacing
from beltsim.io.units import to_seconds
from beltsim.orbits import history
from beltsim.orbits.layout import EARTH_RADII

TABLES = ("series", "hours", "days", "shields", "spectrum", "dose")
_ROWS_AT_ONCE = 32_768
# How a column's name says which of these it is of.
_LABELS = {
    "min_energy": " above {:g} MeV",
    "depth": " behind {:g} mm",
    "phase": " {}",
    "part": " {}",
}


def by_shield(orbit: xr.Dataset) -> xr.Dataset:
    """Over `depth`: the worst 10 hours, the days over the limit, and the dose."""
    names = ("worst_current_10h", "worst_current_10h_spread", "worst_time", "dose", "dose_spread")
    table = orbit[[name for name in names if name in orbit]].load()
    table["days_over_limit"] = (orbit["daily_current_10h"] > orbit.attrs["design_limit"]).sum("day")
    table["days_over_limit"].attrs = {}
    if "dose" in orbit:
        static = orbit[["ae8_dose", "ap8_dose"]].sel(curve_depth=orbit["depth"], phase="max")
        table["ae8max_dose"], table["ap8_dose"] = (static[name].variable for name in static)
        table["dose_outside"] = orbit["dose_share"].drop_sel(part="model").sum("part")
    return table


def _columns(orbit: xr.Dataset, names: Iterable[Hashable]) -> dict[str, xr.Variable]:
    """Each variable, with a column for each value of its second dimension."""
    columns = {}
    for name in names:
        values = orbit.variables[name]
        inner = next((str(dim) for dim in values.dims if dim in _LABELS), None)
        if inner is None:
            columns[str(name)] = values
        else:
            for index, label in enumerate(orbit[inner].to_numpy()):
                columns[f"{name}{_LABELS[inner].format(label)}"] = values.isel({inner: index})
    return columns


def _along(orbit: xr.Dataset, dim: str) -> list[Hashable]:
    """The variables on a dimension, less the spectra against time."""
    return [name for name in orbit if dim in orbit[name].dims and name != "omnidirectional_flux"]


def _write_over_time(table: xr.Dataset, dim: str, path: Path) -> None:
    """To five digits, since to_csv() would take longer than all the rest."""
    names = sorted(_along(table, dim), key=lambda name: table[name].ndim)
    headings = [
        name
        if (units := column.attrs.get("units", "1")) == "1"
        else f"{name} ({units.replace(EARTH_RADII, 'RE')})"
        for name, column in _columns(table, names).items()
    ]
    refuse_to_replace_data(path)
    with replacing(path) as pending, pending.open("w", newline="", encoding="utf-8") as stream:
        stream.write(",".join([dim, *headings]) + "\r\n")
        for start in range(0, table.sizes[dim], _ROWS_AT_ONCE):
            times, *values = (
                table.variables[name][start : start + _ROWS_AT_ONCE].to_numpy()
                for name in (dim, *names)
            )
            stream.write(_core.csv_lines(to_seconds(times), np.column_stack(values)))


def write_tables(orbit: xr.Dataset, paths: dict[str, Path]) -> None:
    """Writes each of TABLES that `paths` has."""
    hours = orbit[_along(orbit, "hour")]
    past = history.past_of(orbit)
    for column in past:
        span, quantity, kind = cast(tuple[str, str, str], column)
        words = quantity if kind == "mean" else quantity.partition(" (")[0]
        hours[f"past {span}'s {kind} {words}"] = ("hour", past[column].to_numpy())
    _write_over_time(orbit, "time", paths["series"])
    _write_over_time(hours, "hour", paths["hours"])
    _write_over_time(orbit, "day", paths["days"])
    to_csv(by_shield(orbit), paths["shields"])
    for name, dim in (("spectrum", "energy"), ("dose", "curve_depth")):
        if name in paths:
            to_csv(xr.Dataset(_columns(orbit, _along(orbit, dim)), {dim: orbit[dim]}), paths[name])
