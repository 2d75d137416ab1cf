"""Samples a run along a satellite's track."""

from collections.abc import Iterable, Iterator

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from beltsim import _core
from beltsim.analysis import dipole
from beltsim.analysis.coordinates import cell_edges, elapsed, is_inside
from beltsim.analysis.derived import above_energy, flux_units, over_directions
from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.field import frame_of, has_local_angles, kp_of_run, map_track, sights_of
from beltsim.analysis.interpolation import interpolate
from beltsim.errors import InputError
from beltsim.io.files import PathLike, Source, as_dataset, name_of, require_kind
from beltsim.io.measurements import read_track

__all__ = ["read_track", "sample_track"]

# The most values that one pass reads from the result, and the most that it works on.
_READ_AT_ONCE = 2_000_000
_WORKED_AT_ONCE = 200_000
# Of Gauss's rule in ln E, for integral flux at a position.
_ENERGY_NODES = 32


def sample_track(
    source: Source,
    track: Source | Iterable[PathLike],
    *,
    energy: float | None = None,
    min_energy: float | None = None,
    pitch_angle: float | None = None,
    kp: ArrayLike | None = None,
) -> xr.Dataset:
    """The track's points with the run's flux as `model`, which is NaN outside the run.

    The flux is directional where the track has a pitch angle, and else omnidirectional; it is
    integral where the track has min_energy. The keywords stand in for columns that it lacks.
    A position is mapped through T89, at `kp` or else at the run's own, and so is its energy.
    """
    data = as_dataset(source)
    require_kind(data, "a track", "result")
    points = track.copy() if isinstance(track, xr.Dataset) else read_track(track)
    given = {"energy": energy, "min_energy": min_energy, "pitch_angle": pitch_angle}
    for name, value in given.items():
        if value is not None:
            if name in points:
                raise InputError(f"{name_of(points)}: it has a column of {name}, so give no other.")
            units = {"units": "degree" if name == "pitch_angle" else "MeV"}
            points.coords[name] = ("point", np.full(points.sizes["point"], value), units)

    lacks_field = "local_pitch_angle" in points and not {"b_over_beq", "latitude"} & {
        *points.coords
    }
    has_kp = kp is not None or bool({"kp", "step_kp"} & {*data.data_vars})
    can_map = has_kp and has_local_angles(points) and points["time"].dtype.kind == "M"
    sights = None
    if frame_of(points) and (can_map or "l_star" not in points or lacks_field):
        kp = kp_of_run(data)(points["time"]) if kp is None else kp
        points = map_track(points, kp)
        sights = sights_of(points, kp)
    places = _places(data, points)
    model = _sample(data, places, sights)
    if np.isnan(model).all():
        grid = [name for name in ("time", "l_star", "energy", "pitch_angle") if name in places]
        missed = [name for name in grid if not is_inside(data, name, places[name]).any()]
        raise InputError(
            f"{name_of(points)}: no point lies inside {name_of(data)}.\n"
            f"Check its {' and '.join(missed) or 'columns'}, and the units in its headings."
        )

    directional, differential = "pitch_angle" in places, "energy" in places
    units_wanted = flux_units(directional=directional, differential=differential)
    if "measured" in points:
        measured = points["measured"]
        named = measured.attrs.get("units", units_wanted)
        if not directional and named == flux_units(directional=True, differential=differential):
            # Omnidirectional instruments often report their mean over directions, per steradian.
            model, units_wanted = model / (4 * np.pi), named
        if named != units_wanted:
            raise InputError(
                f"{name_of(points)}: its flux is in {named}, and its columns call for "
                f"{units_wanted}.\nUse min_energy for integral flux, and no pitch angle for "
                "omnidirectional flux."
            )
        for name in {"measured", "error"} & {*points.data_vars}:
            points[name] = points[name].assign_attrs(units=units_wanted)
    points["model"] = ("point", model, {"long_name": "Model flux", "units": units_wanted})
    return points


def _places(data: xr.Dataset, points: xr.Dataset) -> dict[str, Floats]:
    """The points in the run's coordinates, with B/B_eq as "ratio"."""
    if ("energy" in points) == ("min_energy" in points):
        raise InputError(f"{name_of(points)}: it needs either energy or min_energy.")
    if "l_star" in data.dims and "l_star" not in points:
        raise InputError(f"{name_of(points)}: the run has several shells, so add a column l_star.")
    names = ("l_star", "energy", "min_energy", "pitch_angle")
    places = {name: floats(points[name]) for name in names if name in points}
    places["time"] = elapsed(data, points["time"])
    if "b_over_beq" in points:
        places["ratio"] = np.maximum(floats(points["b_over_beq"]), 1)
    else:
        places["ratio"] = dipole.field_ratio(points.get("latitude", np.zeros_like(places["time"])))
    if "local_pitch_angle" in points:
        local = floats(points["local_pitch_angle"])
        places["pitch_angle"] = _core.equatorial_angles(local, places["ratio"])
    elif "pitch_angle" in places:
        places["pitch_angle"] = 90 - np.abs(90 - places["pitch_angle"])
    return places


def _sample(data: xr.Dataset, places: dict[str, Floats], sights: xr.Dataset | None) -> Floats:
    usable = is_inside(data, "time", places["time"])
    if "min_energy" in places:
        usable &= is_inside(data, "energy", places["min_energy"])
    if "l_star" in data.dims:
        usable &= is_inside(data, "l_star", places["l_star"])
    elif "l_star" in places:
        # One shell stands for the points within a tenth of a unit of it.
        usable &= np.abs(places["l_star"] - float(data["l_star"])) <= 0.1 + 1e-9

    model = np.full(usable.size, np.nan)
    for rows in _batches(data, places, np.flatnonzero(usable)):
        at = {name: xr.DataArray(values[rows], dims="point") for name, values in places.items()}
        if sights is not None:
            model[rows] = _seen(data, at, sights.isel(point=rows))
            continue
        targets = {name: values for name, values in at.items() if name in data.dims}
        flux = interpolate(data, data["flux"], targets)
        if "pitch_angle" not in at:
            flux = over_directions(data, flux, at["ratio"])
        if "min_energy" in at:
            flux = above_energy(data, flux, at["min_energy"])
        model[rows] = flux
    return model


def _seen(data: xr.Dataset, at: dict[str, xr.DataArray], sights: xr.Dataset) -> xr.DataArray:
    """The flux at the satellite's own energy, or above it, from its images in the dipole."""
    ratio = sights["momentum_ratio"]
    weight = sights["weight"] / ratio**2 * (1 if "pitch_angle" in at else 4 * np.pi)
    if "energy" in at:
        energy = at["energy"]
    else:
        rule = np.polynomial.legendre.leggauss(_ENERGY_NODES)
        nodes, shares = (xr.DataArray(values / 2, dims="node") for values in rule)
        span = cell_edges(data, "energy")[-1] / at["min_energy"]
        energy = at["min_energy"] * span ** (nodes + 0.5)
        weight = weight * shares * energy * np.log(span)
    squared = ratio**2 * energy * (energy + 2 * dipole.REST_ENERGY_MEV)
    image = (squared + dipole.REST_ENERGY_MEV**2) ** 0.5 - dipole.REST_ENERGY_MEV
    targets = {"time": at["time"], "pitch_angle": sights["pitch_angle"], "energy": image}
    if "l_star" in data.dims:
        targets["l_star"] = sights["l_star"].clip(*cell_edges(data, "l_star")[[0, -1]])
    flux = interpolate(data, data["flux"], targets) * weight
    # In a sum over directions or energies, what lies outside the grid counts as empty.
    return flux.sum([dim for dim in flux.dims if dim != "point"], min_count=1)


def _batches(
    data: xr.Dataset, places: dict[str, Floats], rows: NDArray[np.intp]
) -> Iterator[NDArray[np.intp]]:
    """The rows in groups that lie within a few records, so that memory stays bounded."""
    records = max(1, _READ_AT_ONCE * data.sizes["time"] // data["flux"].size)
    summed = [data.sizes[name] for name in ("energy", "pitch_angle") if name not in places]
    points = max(1, _WORKED_AT_ONCE // int(np.prod(summed)))
    rows = rows[np.argsort(places["time"][rows], kind="stable")]
    block = np.searchsorted(elapsed(data), places["time"][rows]) // records
    for together in np.split(rows, np.flatnonzero(np.diff(block)) + 1):
        for start in range(0, together.size, points):
            yield together[start : start + points]
