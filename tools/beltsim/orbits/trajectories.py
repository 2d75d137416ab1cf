"""Where a satellite is at each time: on a named orbit, from elements, or from its positions."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from sgp4.api import SGP4_ERRORS
from sgp4.earth_gravity import wgs72

from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.field import frame_of, geographic, positions_of
from beltsim.errors import InputError, choices_hint
from beltsim.io.files import PathLike, name_of
from beltsim.io.measurements import read_track
from beltsim.io.units import to_dates, to_seconds
from beltsim.orbits.elements import DAY_S, JULIAN_DATE_OF_1970, Elements, read_elements, record_of

Orbit = PathLike | xr.Dataset

# IGRF's radius, which is the unit of every position.
RADIUS_KM = 6371.2
GEOSTATIONARY_RE = 42164 / RADIUS_KM
# Round figures: the heights [km] of perigee and apogee, and the inclination [degrees].
NAMED = {
    "gps": ("GPS orbit", 20180, 20180, 55.0),
    "galileo": ("Galileo orbit", 23222, 23222, 56.0),
    "glonass": ("GLONASS orbit", 19130, 19130, 64.8),
    "o3b": ("Equatorial orbit at 8,060 km", 8060, 8060, 0.1),
    "gto": ("Geostationary transfer orbit", 250, 35786, 7.0),
    "molniya": ("Molniya orbit", 600, 39750, 63.4),
    "van-allen": ("Orbit like the Van Allen Probes'", 620, 30410, 10.2),
    "sso": ("Sun-synchronous orbit at 800 km", 800, 800, 98.6),
    "iss": ("Orbit like the space station's", 420, 420, 51.6),
}
_NAMED_EPOCH_S = float(to_seconds(np.datetime64("2013-01-01")))
_FRESH_DAYS = 14


@dataclass(frozen=True)
class Trajectory:
    """`positions` takes rising UTC seconds, and gives GEO [R_E] of shape (n, 3)."""

    name: str
    positions: Callable[[Floats], Floats]
    # The only times at which there are positions, if they are not continuous.
    times: Floats | None = None
    # Takes the times that will be used, refuses them or gives warnings.
    check: Callable[[Floats], list[str]] = lambda times: []


def date_text(utc_s: float) -> str:
    """To the minute."""
    return str(to_dates(utc_s).astype("datetime64[m]")).replace("T", " ")


def trajectory_of(orbit: Orbit | Trajectory, satellite: str | None = None) -> Trajectory:
    """From a name, a file or a track. `satellite` chooses from a file of several sets."""
    if isinstance(orbit, Trajectory):
        return orbit
    if isinstance(orbit, xr.Dataset):
        return _from_track(orbit)
    text, path = os.fspath(orbit), Path(orbit)
    name, colon, longitude = text.strip().lower().partition(":")
    is_named = isinstance(orbit, str) and (name == "geo" or (name in NAMED and not colon))
    if not is_named and not path.is_file():
        hint = choices_hint(name, ["geo:-75", *NAMED])
        raise InputError(f'orbit: "{text}" is neither a file nor a named orbit.\n{hint}')
    if not is_named and (sets := read_elements(path, satellite)):
        return _from_elements(path, sets)
    if satellite is not None:
        raise InputError(f"satellite: {text} is no file of elements, so there is none to choose.")
    if not is_named:
        return _from_track(read_track(path))
    return _geostationary(longitude if colon else "-75") if name == "geo" else _named(name)


def _geostationary(text: str) -> Trajectory:
    number = text.replace("−", "-").replace("°", "").strip()
    sign = -1 if number.endswith("w") else 1
    try:
        longitude = sign * float(number.removesuffix("w").removesuffix("e"))
    except ValueError:
        longitude = np.nan
    if not -180 <= longitude <= 360 or (number[0] == "-" and number[-1] == "w"):
        raise InputError(f"orbit: geo:{text} needs a longitude from -180 to 360, as in geo:-75.")
    east = np.radians(longitude)
    place = GEOSTATIONARY_RE * np.array([np.cos(east), np.sin(east), 0])
    longitude = (longitude + 180) % 360 - 180
    name = f"Geostationary orbit at {abs(longitude):g}° {'W' if longitude < 0 else 'E'}"
    return Trajectory(name, lambda times: np.tile(place, (times.size, 1)))


def _propagated(record: Any, times: Floats) -> tuple[Any, Floats]:
    """SGP4's error at each time, and the positions."""
    days, seconds = np.divmod(times, DAY_S)
    errors, kilometres, _ = record.sgp4_array(days + JULIAN_DATE_OF_1970, seconds / DAY_S)
    return errors, geographic(kilometres / RADIUS_KM, "gei", times)


def _runs(keys: Any) -> list[slice]:
    """The stretches over which the keys stay the same."""
    ends = [0, *(np.flatnonzero(np.diff(keys)) + 1), len(keys)]
    return [slice(start, end) for start, end in pairwise(ends)]


def _named(key: str) -> Trajectory:
    """An orbit that keeps its shape: each day has new elements, as the bulge turns them."""
    name, perigee, apogee, inclination = NAMED[key]
    axis = wgs72.radiusearthkm + (perigee + apogee) / 2
    first = {
        "MEAN_MOTION": np.sqrt(wgs72.mu / axis**3) * DAY_S / (2 * np.pi),
        "ECCENTRICITY": (apogee - perigee) / (2 * axis),
        "INCLINATION": inclination,
        "RA_OF_ASC_NODE": 0.0,
        "ARG_OF_PERICENTER": 270.0,
        "MEAN_ANOMALY": 0.0,
    }
    record = record_of(_NAMED_EPOCH_S, first)
    rates = {"RA_OF_ASC_NODE": record.nodedot, "ARG_OF_PERICENTER": record.argpdot}
    rates["MEAN_ANOMALY"] = record.mdot

    def positions(times: Floats) -> Floats:
        parts = []
        for rows in _runs(times // DAY_S):
            noon = (times[rows][0] // DAY_S + 0.5) * DAY_S
            minutes = (noon - _NAMED_EPOCH_S) / 60
            turned = {k: (first[k] + np.degrees(rate * minutes)) % 360 for k, rate in rates.items()}
            parts.append(_propagated(record_of(noon, first | turned), times[rows])[1])
        return np.concatenate(parts)

    return Trajectory(name, positions)


def _from_elements(path: Path, sets: list[Elements]) -> Trajectory:
    """Each time takes the set whose epoch is nearest."""
    epochs = floats([each.epoch_s for each in sets])
    changes = (epochs[:-1] + epochs[1:]) / 2

    def of_set(elements: Elements, times: Floats) -> Floats:
        errors, places = _propagated(elements.record, times)
        failed = np.flatnonzero((errors != 0) | ~np.isfinite(places[:, 0]))
        if not failed.size:
            return places
        at = failed[np.argmin(np.abs(times[failed] - elements.epoch_s))]
        what = "has decayed by" if times[at] >= elements.epoch_s else "cannot be followed back to"
        raise InputError(
            f"{path}: the orbit of {elements.name} {what} {date_text(times[at])} "
            f"(SGP4: {SGP4_ERRORS.get(errors[at], 'it gives no position')}).\n"
            f"Its elements are of {date_text(elements.epoch_s)}. Give elements of the run's time, "
            "or a shorter time with --start and --end."
        )

    def positions(times: Floats) -> Floats:
        nearest = np.searchsorted(changes, times)
        return np.concatenate([of_set(sets[nearest[r][0]], times[r]) for r in _runs(nearest)])

    def check(times: Floats) -> list[str]:
        some = times[np.linspace(0, times.size - 1, 10_000).astype(int)]
        nearest = np.searchsorted(changes, some)
        ages = np.abs(some - epochs[nearest]) / DAY_S
        oldest = sets[nearest[ages.argmax()]]
        # Long after a decay, SGP4 gives positions again, and no error.
        for index in {nearest[0], nearest[-1], nearest[ages.argmax()]}:
            used = some[nearest == index]
            for end in (used[0], used[-1]):
                of_set(sets[index], np.linspace(epochs[index], end, 2000))
        if ages.max() <= _FRESH_DAYS:
            return []
        return [
            f"The elements are used up to {ages.max():,.0f} days from their epoch, "
            f"{date_text(oldest.epoch_s)}, and more than {_FRESH_DAYS} days from it for "
            f"{np.mean(ages > _FRESH_DAYS):.0%} of the time. The place along the orbit is then "
            "unknown, and no station-keeping is followed. Give a history of elements."
        ]

    return Trajectory(sets[-1].name, positions, check=check)


def _from_track(track: xr.Dataset) -> Trajectory:
    name = name_of(track)
    if frame_of(track) is None:
        raise InputError(
            f"{name}: it has neither elements nor positions.\nPositions are x_geo, y_geo and "
            "z_geo, the same in another frame, or latitude, longitude and altitude."
        )
    seconds, places = positions_of(track)
    known = np.isfinite(seconds + places.sum(axis=1))
    times, first, index = np.unique(seconds[known], return_index=True, return_inverse=True)
    unique = places[known][first]
    if (moved := np.abs(places[known] - unique[index]).max(axis=1) > 0.01).any():
        raise InputError(f"{name}: {date_text(seconds[known][moved][0])} has two positions.")
    if (under := np.linalg.norm(unique, axis=1) < 1).any():
        raise InputError(
            f"{name}: the position of {date_text(times[under][0])} is inside the Earth. "
            "Check its unit, and leave out rows of zeros."
        )
    if times.size < 2:
        raise InputError(f"{name}: it needs positions at two times or more.")
    lacking = np.setdiff1d(seconds[np.isfinite(seconds)], times).size
    warnings = [f"{lacking:,} times have no position, and are left out."] * bool(lacking)
    return Trajectory(
        Path(name).name,
        lambda some: unique[np.searchsorted(times, some)],
        times,
        lambda _: warnings,
    )
