"""An orbit's figures as tables, and those as CSV."""

from collections.abc import Hashable, Iterable
from pathlib import Path

import numpy as np
import xarray as xr

from beltsim import _core
from beltsim.io.export import to_csv
from beltsim.io.files import refuse_to_replace_data, replacing
from beltsim.io.units import to_seconds
from beltsim.orbits import history

TABLES = ("series", "hours", "days", "shields", "spectrum", "dose")
_ROWS_AT_ONCE = 65_536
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


def _write_series(orbit: xr.Dataset, path: Path) -> None:
    """to_csv() would take longer than all the rest."""
    names = sorted(_along(orbit, "time"), key=lambda name: orbit[name].ndim)
    headings = [
        name if (units := column.attrs["units"]) == "1" else f"{name} ({units})"
        for name, column in _columns(orbit, names).items()
    ]
    refuse_to_replace_data(path)
    with replacing(path) as pending, pending.open("wb") as stream:
        stream.write(",".join(["time", *headings]).encode() + b"\r\n")
        for start in range(0, orbit.sizes["time"], _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            values = np.column_stack([orbit.variables[name][rows].to_numpy() for name in names])
            stream.write(_core.csv_lines(to_seconds(orbit.variables["time"][rows]), values))


def write_tables(orbit: xr.Dataset, paths: dict[str, Path]) -> None:
    """Writes each of TABLES to its path. Without a dose there is no table of it."""
    _write_series(orbit, paths["series"])
    to_csv(by_shield(orbit), paths["shields"])
    dims = {"hours": "hour", "days": "day", "spectrum": "energy", "dose": "curve_depth"}
    for name, dim in dims.items():
        if dim in orbit.dims:
            table = xr.Dataset(_columns(orbit, _along(orbit, dim)), {dim: orbit[dim]})
            if name == "hours":
                for (span, quantity, kind), values in history.past_of(orbit).items():
                    words = quantity if kind == "mean" else quantity.partition(" (")[0]
                    table[f"past {span}'s {kind} {words}"] = (dim, values.to_numpy())
            to_csv(table, paths[name])
