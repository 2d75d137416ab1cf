"""Joins a sweep's members in one netCDF file, one record at a time."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

from beltsim.analysis.coordinates import elapsed, start_of
from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.interpolation import as_target, interpolate
from beltsim.io.files import FORMATS, NOMINAL_START, open_dataset, replacing
from beltsim.io.text import read_json
from beltsim.program import package_version
from beltsim.sweep.spec import Member, Sweep, as_text

# The figures of a member's summary that the file keeps, with their units and meanings.
_FIGURES = {
    "non_convergence_rate": ("1", "fraction of the nonlinear solves that did not converge"),
    "picard_iterations_mean": ("1", "mean linear solves per step"),
    "steps": ("1", "accepted steps"),
    "unconverged_steps": ("1", "steps in which any shell did not converge"),
    "within_bounds": ("1", "1 where the phase space density kept its bounds, else 0"),
    "budget_imbalance": ("1", "largest imbalance of the particle budget over the largest content"),
    "wall_time_s": ("s", "wall time of the last start"),
}
_AXES = ("l_star", "energy", "pitch_angle")


@dataclass(frozen=True)
class Outcome:
    """A member, and how far it came."""

    member: Member
    folder: Path
    status: str
    message: str
    summary: dict[str, Any]


def read_outcome(member: Member, folder: Path) -> Outcome:
    """What the member's folder says of it."""
    if (folder / "summary.json").exists():
        summary = read_json(folder / "summary.json")
        return Outcome(member, folder, summary["status"], summary.get("message") or "", summary)
    if (folder / "log.txt").exists():
        return Outcome(
            member, folder, "interrupted", "It was killed, or has not started again.", {}
        )
    return Outcome(member, folder, "not run", "", {})


@dataclass(frozen=True)
class _Layout:
    grid: dict[str, Floats]
    seconds: Floats
    start: np.datetime64 | None
    cells: int


def gather(outcomes: Sequence[Outcome], sweep: Sweep, sweep_file: Path, output: Path) -> None:
    """Writes every member's settings and figures, and the fields of those that completed."""
    layouts = {
        index: _layout(outcome.folder / "result.nc")
        for index, outcome in enumerate(outcomes)
        if outcome.status == "complete"
    }
    with replacing(output) as pending, netCDF4.Dataset(pending, "w") as file:
        file.setncatts(
            {
                "Conventions": "CF-1.8",
                "title": sweep.title or sweep_file.stem,
                "source": f"beltsim {package_version()}",
                "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} beltsim-sweep",
                "status": "complete" if len(layouts) == len(outcomes) else "incomplete",
                "beltsim_kind": "ensemble",
                "beltsim_format": np.int32(FORMATS["ensemble"][1]),
                "beltsim_version": package_version(),
                "sweep_file": sweep_file.name,
                "sweep": sweep.model_dump_json(exclude_none=True, by_alias=True),
            }
        )
        _write_members(file, outcomes, output)
        if layouts:
            _write_fields(file, outcomes, layouts)


def _layout(result: Path) -> _Layout:
    with open_dataset(result) as data:
        grid = {name: floats(data[name]) for name in _AXES}
        return _Layout(grid, elapsed(data).round(6), start_of(data), data["psd"][0].size)


def _add(
    file: netCDF4.Dataset, name: str, dims: tuple[str, ...], values: Any, **attributes: Any
) -> None:
    array = np.asarray(values)
    for dim, size in zip(dims, array.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    if array.dtype.kind == "U":
        variable = file.createVariable(name, str, dims)
        array = array.astype(object)
    else:
        missing = np.nan if np.isnan(array).any() else None
        variable = file.createVariable(name, array.dtype, dims, fill_value=missing)
    variable.setncatts(attributes)
    variable[...] = array


def _write_members(file: netCDF4.Dataset, outcomes: Sequence[Outcome], output: Path) -> None:
    dims = ("member",)
    numbers = np.arange(len(outcomes), dtype=np.int32)
    _add(file, "member", dims, numbers, long_name="member", standard_name="realization", units="1")
    texts = {
        "name": [each.member.name for each in outcomes],
        "status": [each.status for each in outcomes],
        "message": [each.message for each in outcomes],
        "file": [os.path.relpath(each.folder / "result.nc", output.parent) for each in outcomes],
        "settings": [json.dumps(each.member.settings, ensure_ascii=False) for each in outcomes],
        "start": [each.summary.get("start") or "" for each in outcomes],
    }
    for name, values in texts.items():
        _add(file, f"member_{name}", dims, values, long_name=f"{name} of the member")
    for name, (units, meaning) in _FIGURES.items():
        figures = floats([each.summary.get(name) for each in outcomes])
        _add(file, name, dims, figures, long_name=meaning, units=units)
    for key in outcomes[0].member.varied:
        varied = [each.member.varied[key] for each in outcomes]
        numeric = all(type(value) in (int, float) for value in varied)
        column = floats(varied) if numeric else [as_text(value) for value in varied]
        name = "varied_" + re.sub(r"\W", "_", key, flags=re.ASCII)
        _add(file, name, dims, column, long_name=key)


def _write_times(file: netCDF4.Dataset, seconds: Floats, start: np.datetime64 | None) -> None:
    attributes = {"standard_name": "time", "axis": "T", "calendar": "proleptic_gregorian"}
    if start is None:
        origin = NOMINAL_START
        attributes["comment"] = "Seconds since each member's start; the date is nominal."
    else:
        origin = pd.Timestamp(start).isoformat(" ")
        file.setncattr("start_time", pd.Timestamp(start).isoformat() + "Z")
    units = f"seconds since {origin}"
    _add(file, "time", ("time",), seconds, long_name="time", units=units, **attributes)


def _write_fields(
    file: netCDF4.Dataset, outcomes: Sequence[Outcome], layouts: dict[int, _Layout]
) -> None:
    """Stacks psd and flux on the finest member's grid, at the times of all members' records."""
    finest = max(
        layouts, key=lambda index: (layouts[index].grid["l_star"].ndim, layouts[index].cells)
    )
    grid = layouts[finest].grid
    axes = tuple(name for name in _AXES if grid[name].ndim)
    stacked = {
        at: each for at, each in layouts.items() if each.grid["l_star"].ndim == len(axes) - 2
    }
    seconds = np.unique(np.concatenate([each.seconds for each in stacked.values()]))
    starts = {each.start for each in stacked.values()}

    with open_dataset(outcomes[finest].folder / "result.nc") as model:
        _write_times(file, seconds, starts.pop() if len(starts) == 1 else None)
        for name in [*axes, "y", *(f"{axis}_bounds" for axis in (*axes, "y"))]:
            _add(file, name, tuple(map(str, model[name].dims)), model[name], **model[name].attrs)
        if "l_star" not in axes:
            shells = {index: float(each.grid["l_star"]) for index, each in stacked.items()}
            if len(set(shells.values())) == 1:
                _add(file, "l_star", (), grid["l_star"], **model["l_star"].attrs)
            else:
                column = [shells.get(index, np.nan) for index in range(len(outcomes))]
                _add(file, "l_star", ("member",), column, **model["l_star"].attrs)
        for name in ("psd", "flux"):
            chunk = (1,) * len(axes) + (grid["energy"].size, grid["pitch_angle"].size)
            dims = ("member", "time", *axes)
            field = file.createVariable(name, "f8", dims, fill_value=np.nan, chunksizes=chunk)
            labels = "member_name y" + " l_star" * ("l_star" not in axes)
            field.setncatts(model[name].attrs | {"coordinates": labels})
            if "ancillary_variables" in field.ncattrs():
                field.delncattr("ancillary_variables")

    regridded = np.zeros(len(outcomes), dtype=np.int8)
    for index, layout in stacked.items():
        differing = [name for name in axes if not np.array_equal(layout.grid[name], grid[name])]
        targets = {name: as_target(name, grid[name]) for name in differing}
        regridded[index] = bool(targets)
        with open_dataset(outcomes[index].folder / "result.nc") as data:
            for record, place in enumerate(np.searchsorted(seconds, layout.seconds)):
                for name in ("psd", "flux"):
                    values: xr.DataArray = interpolate(data, data[name][record], targets)
                    file[name][index, place] = values.transpose(*axes).to_numpy()
    meaning = "1 where the fields were interpolated from another grid"
    _add(file, "regridded", ("member",), regridded, long_name=meaning, units="1")
