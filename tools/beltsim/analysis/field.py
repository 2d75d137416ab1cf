"""From a place in IGRF with Tsyganenko's T89 to the dipole: by the shipped table, or by IRBEM."""

import warnings
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from beltsim import _core
from beltsim.analysis.coordinates import elapsed, is_inside
from beltsim.analysis.dipole import Floats, floats
from beltsim.errors import InputError, NotApplicableError
from beltsim.io.files import name_of
from beltsim.io.units import to_seconds
from beltsim.program import find_shipped

FRAMES = ("geo", "gsm", "gse", "sm", "gei", "mag")
# IRBEM's options: compute L*, update IGRF daily, fine steps along and between field lines, IGRF.
_OPTIONS = [1, 1, 4, 4, 0]
_ANGLES_AT_ONCE = 25
_OTHER_DRIVERS = (
    "Dst",
    "dens",
    "velo",
    "Pdyn",
    "ByIMF",
    "BzIMF",
    "G1",
    "G2",
    "G3",
    "W1",
    "W2",
    "W3",
    "W4",
    "W5",
    "W6",
)


@cache
def field_map() -> _core.FieldMap:
    """The shipped table, read once."""
    path = find_shipped(_core.FIELD_MAP, "data")
    if path is None:
        raise InputError(f"{_core.FIELD_MAP} is missing from this installation.")
    return _core.read_field_map(path)


def irbem(purpose: str) -> ModuleType:
    """SpacePy's module for IRBEM, or an error of one line that says what to install."""
    try:
        from spacepy import irbempy
    except ImportError as error:
        raise NotApplicableError(
            f"{purpose} needs SpacePy: pip install 'beltsim[field]'"
        ) from error
    module: ModuleType = irbempy
    return module


def geographic(positions: ArrayLike, frame: str, utc_s: ArrayLike) -> Floats:
    """Positions of shape (n, 3) in one of FRAMES, turned to GEO."""
    places = floats(positions).reshape(-1, 3)
    seconds = np.broadcast_to(floats(utc_s), len(places))
    return field_map().geographic(places, frame.upper(), seconds).reshape(-1, 3)


def checked_kp(kp: ArrayLike, count: int) -> Floats:
    """One value for each point."""
    values = floats(kp)
    if values.size not in (1, count):
        raise InputError(f"kp: give one value, or one for each of the {count} points.")
    if np.any((values < 0) | (values > 9)):
        raise InputError("kp: T89 takes a Kp from 0 to 9.")
    return np.broadcast_to(values.ravel(), count)


def kp_of_run(data: xr.Dataset) -> Callable[[ArrayLike], Floats]:
    """Kp at any times, from the run's steps or else from its records; NaN outside the run."""
    side: Literal["left", "right"]
    if "step_kp" in data and data.sizes.get("step"):
        kp, ends, side = data["step_kp"], data["step_time"], "right"
    elif "kp" in data:
        kp, ends, side = data["kp"].broadcast_like(data["time"]), data["time"], "left"
    else:
        raise NotApplicableError(f"{name_of(data)}: the run has no Kp, which T89 needs. Give kp.")
    values, ends_s = np.minimum(floats(kp), 9), elapsed(data, ends)

    def at(times: ArrayLike) -> Floats:
        seconds = elapsed(data, times)
        step = np.minimum(np.searchsorted(ends_s, seconds, side), values.size - 1)
        return np.where(is_inside(data, "time", seconds), values[step], np.nan)

    return at


def drift_shells(
    times: ArrayLike,
    positions: ArrayLike,
    local_pitch_angle: ArrayLike,
    kp: ArrayLike,
    *,
    frame: str = "geo",
) -> xr.Dataset:
    """The drift shell of each point, from UTC dates, positions [R_E] of shape (n, 3) and angles.

    Gives `l_star`, the equatorial `pitch_angle`, `k` [G^½ R_E], and `b_local`, `b_eq`, `b_mirror`
    and the dipole's `moment` [nT]. They are NaN where a field line or a drift shell is not closed.
    """
    places = floats(positions).reshape(-1, 3)
    count = len(places)
    dates = np.broadcast_to(np.asarray(times, dtype="datetime64[us]"), count)
    local = np.broadcast_to(floats(local_pitch_angle), count)
    activity = checked_kp(kp, count)
    angles = np.minimum(local, 180 - local)
    keys = np.column_stack([dates.astype("int64"), places, activity])
    usable = np.flatnonzero(np.isfinite(keys).all(axis=1) & ~np.isnat(dates) & (angles > 0))
    usable = usable[np.linalg.norm(places[usable], axis=1) > 1]

    # A spectrum's points share their place, and so their tracing.
    group = np.unique(keys[usable], axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(group, kind="stable")
    found = {name: np.full(count, np.nan) for name in ("l_star", "k", "b_local", "b_eq", "moment")}
    for rows in np.split(usable[order], np.flatnonzero(np.diff(group[order])) + 1):
        if rows.size:
            first = rows[0]
            distinct, index = np.unique(angles[rows], return_inverse=True)
            traced = _trace(dates[first], places[first], frame, activity[first], distinct)
            for name, values in traced.items():
                found[name][rows] = np.broadcast_to(values, distinct.shape)[index]

    with np.errstate(divide="ignore"):
        found["b_mirror"] = found["b_local"] / np.sin(np.radians(angles)) ** 2
    ratio = np.maximum(found["b_local"] / found["b_eq"], 1)
    found["pitch_angle"] = _core.equatorial_angles(angles, ratio)
    units = {"l_star": "1", "k": "G^0.5 R_E", "pitch_angle": "degree"}
    return xr.Dataset(
        {
            name: ("point", values, {"units": units.get(name, "nT")})
            for name, values in found.items()
        }
    )


def frame_of(track: xr.Dataset) -> str | None:
    """The frame of a track's position, or None where it has none."""
    return next((frame for frame in FRAMES if f"x_{frame}" in track), None)


def positions_of(track: xr.Dataset) -> tuple[Floats, Floats]:
    """A track's UTC seconds, and its positions in GEO [R_E]."""
    frame = frame_of(track)
    if frame is None or track["time"].dtype.kind != "M":
        hint = "" if frame is None else "\nIts times are numbers. Write them as 2013-03-17T06:00Z."
        raise InputError(
            f"{name_of(track)}: T89 needs dates and a position, such as x_geo, y_geo and z_geo."
            + hint
        )
    seconds = to_seconds(track["time"])
    positions = np.column_stack([track[f"{axis}_{frame}"] for axis in "xyz"])
    return seconds, geographic(positions, frame, seconds)


def has_local_angles(track: xr.Dataset) -> bool:
    """Whether the track has no pitch angle, or what gives the local one."""
    return "pitch_angle" not in track or "b_over_beq" in track


def sights_of(track: xr.Dataset, kp: ArrayLike) -> xr.Dataset:
    """Over (point, sight): the places of the dipole whose flux each point of a track stands for.

    `weight` is the share of all directions, or 1 for a pitch angle. It is NaN for an open shell.
    `momentum_ratio` is the dipole's momentum over the satellite's.
    """
    seconds, positions = positions_of(track)
    angles = floats(track.get("local_pitch_angle", []))
    if "pitch_angle" in track:
        y = np.sin(np.radians(floats(track["pitch_angle"])))
        ratio = floats(track.get("b_over_beq", 1.0)).clip(min=1)
        angles = np.degrees(np.arcsin(np.minimum(y * np.sqrt(ratio), 1)))
    own = np.broadcast_to(floats(track.get("l_star", np.nan)), seconds.size)
    found = field_map().sights(positions, seconds, checked_kp(kp, seconds.size), angles, own)
    single = {name: ("point", found.pop(name)) for name in ("point_l_star", "b_over_beq")}
    each = {name: (("point", "sight"), v.reshape(seconds.size, -1)) for name, v in found.items()}
    return xr.Dataset({**single, **each})


def map_track(track: xr.Dataset, kp: ArrayLike) -> xr.Dataset:
    """The track with `l_star` and `b_over_beq` from its position, where it lacks its own.

    Without a pitch angle, L* is that of the particles that mirror at the satellite.
    """
    shells = sights_of(track, kp)
    if not has_local_angles(track) and "l_star" not in track:
        raise InputError(
            f"{name_of(track)}: pitch_angle is equatorial, and a position needs the local one.\n"
            "If the angle was measured at the satellite, name it local_pitch_angle."
        )
    added = {
        name: ("point", floats(shells[source]), {"units": "1"})
        for name, source in (("l_star", "point_l_star"), ("b_over_beq", "b_over_beq"))
    }
    mapped = track.assign_coords({name: added[name] for name in added if name not in track})
    note = f"{name_of(track)}: its position is mapped through T89."
    return mapped.assign_attrs(notes=f"{track.attrs.get('notes', '')}\n{note}".strip())


def _trace(
    date: np.datetime64, position: Floats, frame: str, kp: float, angles: Floats
) -> dict[str, Any]:
    irbempy = irbem("tracing a drift shell")
    from spacepy import coordinates, igrf, time

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*[Ll]eap ?seconds.*")
        ticks = time.Ticktock([date.item()], "UTC")
        place = coordinates.Coords([position], frame.upper(), "car", ticks=ticks, use_irbem=True)
        # Without all of these SpacePy looks for a database, though T89 uses Kp alone.
        drivers = {name: np.zeros(1) for name in _OTHER_DRIVERS}
        drivers["Kp"] = floats([_core.t89_level(kp)])
        model = {"extMag": "T89", "options": _OPTIONS, "omnivals": drivers}
        parts = [
            irbempy.get_Lstar(ticks, place, list(angles[at : at + _ANGLES_AT_ONCE]), **model)
            for at in range(0, angles.size, _ANGLES_AT_ONCE)
        ]
        b_local = irbempy.get_Bfield(ticks, place, **model)["Blocal"][0]
        b_eq = irbempy.find_magequator(ticks, place, **model)["Bmin"][0]
        main_field = igrf.IGRF()
        main_field.initialize(date.item())
    l_star, integral = (
        np.concatenate([np.ravel(part[name]) for part in parts]) for name in ("Lstar", "Xj")
    )
    mirror_gauss = 1e-5 * b_local / np.sin(np.radians(angles)) ** 2
    return {
        # IRBEM marks a shell that meets the atmosphere by its sign.
        "l_star": np.where(l_star > 0, l_star, np.nan),
        "k": integral * np.sqrt(mirror_gauss),
        "b_local": b_local,
        "b_eq": b_eq,
        "moment": main_field.moment["cd"],
    }
