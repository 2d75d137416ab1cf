"""Measured flux and indices, through the program's readers."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from beltsim import _core
from beltsim.analysis.derived import flux_units
from beltsim.analysis.dipole import Floats
from beltsim.errors import InputError
from beltsim.io.cdf import cdf_as_netcdf, is_cdf
from beltsim.io.files import PathLike
from beltsim.io.units import to_dates

_LOG = logging.getLogger("beltsim")


def files_named(file: PathLike | Iterable[PathLike]) -> list[Path]:
    """The files that a name, a folder or a pattern stands for, or a list of those."""
    names = [file] if isinstance(file, str | os.PathLike) else file
    return [path for name in names for path in _core.files_named(Path(name))]


def read_track(
    file: PathLike | Iterable[PathLike], *, integral: bool | None = None, variable: str = ""
) -> xr.Dataset:
    """The points of one file or several, in the package's units, with NaN for what is missing.

    Of a file with both kinds of flux it gives the differential one, unless `integral` is true.
    `variable` names the flux in a CDF or netCDF file that has several.
    The attribute `notes` says which columns were used as what, and which were ignored.
    """
    paths = files_named(file)
    tables, notes = _read_tables(paths, variable)
    kinds = {channel.integral for table in tables for channel in table.channels}
    if integral is None:
        integral = kinds == {True}
        if len(kinds) > 1:
            notes.append(f"{paths[0]}: ignored its integral flux, which integral=True gives.")
    parts = [_points(path, table, integral) for path, table in zip(paths, tables, strict=True)]
    for path, part in zip(paths, parts, strict=True):
        if _layout(part) != _layout(parts[0]):
            raise InputError(
                f"{path}: it has other columns or another kind of flux than {paths[0]}.\n"
                "Read them one at a time."
            )
    track = parts[0] if len(parts) == 1 else xr.concat(parts, "point")
    for note in notes:
        _LOG.log(logging.WARNING if ": ignored " in note else logging.INFO, note)
    for warning in (each for table in tables for each in table.warnings):
        _LOG.warning(warning)
    track.attrs["notes"] = "\n".join(notes)
    more = f" and {len(paths) - 1} more" if len(paths) > 1 else ""
    track.encoding["source"] = f"{paths[0]}{more}"
    return track


def kp_at(file: Path, times: ArrayLike) -> Floats:
    """Kp at these dates, from any file that a run takes it from."""
    dates = np.asarray(times)
    kp = _core.read_indices(file)[0].get("kp")
    if kp is None or dates.dtype.kind != "M":
        raise InputError(f"{file}: it has no Kp, or the points have no dates.")
    index = np.searchsorted(to_dates(kp["start"]), dates, side="right") - 1
    missed = (index < 0) | (dates > to_dates(kp["end"])[index])
    if missed.any():
        raise InputError(f"{file}: it has no Kp for {dates[missed][0].astype('datetime64[s]')}Z.")
    return np.minimum(kp["value"][index], 9.0)  # Hp30 is open-ended


def _read_tables(paths: list[Path], variable: str) -> tuple[list[_core.MeasuredTable], list[str]]:
    copies = {}
    with TemporaryDirectory() as folder:
        for index, path in enumerate(paths):
            if is_cdf(path):
                copies[path] = Path(folder, f"{index}.nc")
                cdf_as_netcdf(path, copies[path])

        def renamed(text: str) -> str:
            for original, copy in copies.items():
                text = text.replace(str(copy), str(original))
            return text

        try:
            tables, notes = _core.read_measurements(
                [copies.get(path, path) for path in paths], variable
            )
        except InputError as error:
            raise InputError(renamed(str(error))) from None
    return tables, [renamed(note) for note in notes]


def _points(path: Path, table: _core.MeasuredTable, integral: bool) -> xr.Dataset:
    channels = [channel for channel in table.channels if channel.integral == integral]
    if not channels:
        raise InputError(f"{path}: it has no {'integral' if integral else 'differential'} flux.")
    if len({channel.directions for channel in channels}) > 1:
        raise InputError(f"{path}: its columns of flux are not all for the same kind of direction.")
    directions = channels[0].directions
    columns = table.points(integral)
    if "latitude" in columns:
        del columns["b_over_beq"]

    times = columns["time"]
    time = ("point", to_dates(times)) if table.dated else ("point", times, {"units": "s"})
    track = xr.Dataset(coords={"time": time})
    local = directions == _core.Directions.local_angle
    coordinates = {
        "l_star": ("l_star", "1"),
        "energy": ("min_energy" if integral else "energy", "MeV"),
        "angle": ("local_pitch_angle" if local else "pitch_angle", "degree"),
        "latitude": ("latitude", "degree"),
        "b_over_beq": ("b_over_beq", "1"),
    } | {axis: (f"{axis}_{table.frame.lower()}", "RE") for axis in "xyz"}
    for column, (name, units) in coordinates.items():
        if column in columns:
            track.coords[name] = ("point", columns[column], {"units": units})

    directional = directions != _core.Directions.omnidirectional
    units = flux_units(directional=directional, differential=not integral)
    named = {"units": units} if any(channel.has_unit for channel in channels) else {}
    for name in ("measured", "error"):
        if name in columns:
            track[name] = ("point", columns[name], named)
    return track


def _layout(track: xr.Dataset) -> dict[object, object]:
    return {name: values.attrs.get("units") for name, values in track.variables.items()}
