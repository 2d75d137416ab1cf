"""Puts an ISTP CDF file into netCDF, so that the program's reader can judge its content."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from beltsim.errors import InputError

_KEPT_ATTRIBUTES = (
    "CATDESC",
    "UNITS",
    "FILLVAL",
    "VALIDMIN",
    "VALIDMAX",
    *(f"DEPEND_{i}" for i in range(4)),
)


# By name: the values, the attributes that matter, and whether the first axis is time.
_Variables = dict[str, tuple[np.typing.NDArray[Any], dict[str, Any], bool]]


def is_cdf(path: Path) -> bool:
    """Whether the file starts with the magic number of CDF 2.6 or 3."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return stream.read(2) in (b"\xcd\xf3", b"\xcd\xf2")
    except OSError:
        return False


def cdf_as_netcdf(source: Path, target: Path) -> None:
    """Copies the numeric variables as they are, on the dimensions that DEPEND_n imply."""
    try:
        variables = _read_variables(source)
    except Exception as error:  # cdflib meets damage with errors of many kinds
        raise InputError(f"{source}: it cannot be read as CDF ({error}). Is it cut off?") from error
    _flatten_axes(variables)
    depended_on = {
        value
        for _, attributes, _ in variables.values()
        for key, value in attributes.items()
        if key.startswith("DEPEND_")
    }
    with netCDF4.Dataset(target, "w") as file:
        for name, (values, attributes, varies) in variables.items():
            dimensions = []
            for axis, size in enumerate(values.shape):
                owner = attributes.get(f"DEPEND_{axis + (not varies)}", f"{name}_{axis}")
                if name in depended_on and axis == values.ndim - 1:
                    owner = name
                dimension = f"{owner}_index"
                if dimension in file.dimensions and len(file.dimensions[dimension]) != size:
                    dimension = f"{name}_{axis}_index"
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
                dimensions.append(dimension)
            variable = file.createVariable(name, values.dtype, dimensions)
            variable[...] = values
            variable.setncatts(attributes)


def _flatten_axes(variables: _Variables) -> None:
    """Gives one value to each place of an axis that has a single record, or two bounds."""
    for values, attributes, varies in list(variables.values()):
        for axis in range(1, values.ndim if varies else 0):
            name = attributes.get(f"DEPEND_{axis}", "")
            if name not in variables:
                continue
            places, about, own_varies = variables[name]
            size = values.shape[axis]
            if places.ndim > 1 and len(places) == 1:
                places, own_varies = places[0], False
            if not own_varies and places.shape in ((2, size), (size, 2)):
                bounds = places if places.shape == (2, size) else places.T
                is_energy = "ev" in str(about.get("UNITS", "")).lower()
                middles = np.sqrt(np.abs(bounds.prod(axis=0))) if is_energy else bounds.mean(axis=0)
                places = np.where((bounds >= 0).all(axis=0), middles, np.nan)
            variables[name] = (places, about, own_varies)


def _read_variables(source: Path) -> _Variables:
    import cdflib

    file = cdflib.CDF(source)
    info = file.cdf_info()
    variables = {}
    for name in (*info.zVariables, *info.rVariables):
        about = file.varinq(name)
        if about.Last_Rec < 0 or "CHAR" in about.Data_Type_Description:
            continue
        values = np.asarray(file.varget(name))
        if about.Rec_Vary and about.Last_Rec == 0 and values.shape[:1] != (1,):
            values = values[np.newaxis]
        found = file.varattsget(name)
        attributes = {key: found[key] for key in _KEPT_ATTRIBUTES if key in found}
        attributes = {k: v.strip() if isinstance(v, str) else v for k, v in attributes.items()}
        if "EPOCH" in about.Data_Type_Description or "TT2000" in about.Data_Type_Description:
            # Fill and pad values: far below zero in TT2000, and up to zero in the older types.
            known = values.real > (-9e18 if "TT2000" in about.Data_Type_Description else 0)
            seconds = np.full(values.shape, np.nan)
            if known.any():
                dates = cdflib.cdfepoch.to_datetime(values[known])
                seconds[known] = (dates - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")
            values = seconds
            attributes = {"UNITS": "seconds since 1970-01-01"}
        variables[name.replace("/", "_")] = (values, attributes, bool(about.Rec_Vary))
    return variables
