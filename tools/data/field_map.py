"""Tabulates the way from a place in IGRF and T89 to the dipole, from field lines that IRBEM traces.

Usage: python tools/data/field_map.py data/field_map_t89.nc4

It needs the extra `field`, and takes about four minutes. docs/orbits.md describes the table.
SpacePy's wrappers would take a hundred times as long as a field line, so IRBEM is called directly.
"""

import ctypes
import itertools
import sys
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial import KDTree
from spacepy import irbempy

from beltsim import _core

Floats = NDArray[np.float64]

MAIN_AXES = {
    "year": np.arange(1965.5, 2026, 15),
    "inverse_radius": np.array([0.08, 0.2, 0.35, 0.5, 0.62, 0.72, 0.82, 0.91, 1]),
    "latitude": np.arange(-90.0, 91, 5),
    "longitude": np.arange(-180.0, 181, 15),
}
_NORTH = np.array([3.0, 6, 9, 12, 16, 20, 25, 31, 38, 46, 55, 65, 75])
# T89 is the same at dawn as at dusk, and a tilt's sign only exchanges north and south.
OUTER_AXES = {
    "level": np.arange(7.0),
    "tilt": np.array([0.0, 11, 22, 33]),
    "sunward": np.cos(np.radians(np.arange(180.0, -1, -30))),
    "shell": np.array([1.5, 2.5, 3.25, 4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 9, 10, 12, 15]),
    "magnetic_latitude": np.concatenate([-_NORTH[::-1], [0], _NORTH]),
}
LOCAL_SINES = np.array([0.1, 0.35, 0.6, 0.8, 0.92, 1])
OUTER_YEAR = 2013
# The radius [R_E] at which lines start for the magnetic flux, and below which a node is copied.
FOOT = 1.03
IGRF, CENTRED_DIPOLE = 0, 5
GEO, GSM, SM = 1, 2, 4


def irbem(name: str, *arguments: object) -> None:
    """Calls a Fortran routine. Whole numbers are INTEGER*4, and arrays are written in place."""
    arrays = [np.asarray(argument) for argument in arguments]
    arrays = [array.astype("i4") if array.dtype == "i8" else array for array in arrays]
    routine = irbempy.irbemlib[f"{name}_"]
    routine(*(ctypes.c_void_p(array.ctypes.data) for array in arrays))


@dataclass(frozen=True)
class Line:
    """A closed field line: its points in GEO [R_E], and the field at each [nT]."""

    points: Floats
    field: Floats

    def integral(self, mirror_field: Floats) -> Floats:
        """I = ∫ √(1 − B/B_m) ds [R_E], with B linear between the points."""
        under = 1 - self.field / mirror_field[:, None]
        rise = np.diff(under * np.sqrt(np.maximum(under, 0)))
        lengths = np.linalg.norm(np.diff(self.points, axis=0), axis=1)
        change = np.diff(under)
        return np.asarray(2 / 3 * (rise / np.where(change == 0, 1, change)) @ lengths)


@dataclass(frozen=True)
class Model:
    """A field at one time: an inner one alone, or with T89 at a level of Kp."""

    inner: int
    year: int
    day: int = 183
    second: float = 0.0
    level: int | None = None

    def call(self, name: str, frame: int, place: Floats, *rest: object) -> None:
        """A routine whose arguments start with the model, the time and a place."""
        drivers = np.zeros(25)
        drivers[0] = 10 * (self.level or 0)
        outer = 0 if self.level is None else 4
        time = (self.year, self.day, self.second)
        irbem(name, outer, [0, 0, 0, 0, self.inner], frame, *time, *place, drivers, *rest)

    def field(self, frame: int, place: Floats) -> float:
        """[nT]"""
        size = np.zeros(1)
        self.call("get_field1", frame, place, np.zeros(3), size)
        return float(size[0])

    def line(self, frame: int, place: Floats, down_to: float) -> Line | None:
        """The line through a place, down to a radius at both ends. None where it is open."""
        field, points, count = np.zeros(3000), np.zeros((3000, 3)), np.zeros(1, "i4")
        unused = np.zeros(1)
        rest = (down_to, unused, field, unused.copy(), unused.copy(), points, count)
        self.call("trace_field_line2_1", frame, place, *rest)
        size = int(count[0])
        if not 10 < size < 3000 or np.linalg.norm(points[[0, size - 1]], axis=1).max() > 1.5:
            return None
        return Line(points[:size], field[:size])

    def turned(self, vector: Floats, source: int, target: int) -> Floats:
        """A vector in another frame."""
        result = np.zeros(3)
        irbem("coord_trans1", source, target, self.year, self.day, self.second, vector, result)
        return result


@cache
def dipole_of(year: int) -> tuple[float, Floats]:
    """The moment [nT], and the axis in GEO, in the middle of a year."""
    model = Model(CENTRED_DIPOLE, year)
    return model.field(SM, np.array([1.0, 0, 0])), model.turned(np.array([0.0, 0, 1]), SM, GEO)


def point(radius: float, latitude: float, longitude: float) -> Floats:
    """From angles in degrees."""
    up, around = np.radians([latitude, longitude])
    level = radius * np.cos(up)
    return np.array([level * np.cos(around), level * np.sin(around), radius * np.sin(up)])


@cache
def dipole_integrals() -> tuple[Floats, Floats]:
    """√(I (B_m/B0)^⅓), which is the same on every shell of a dipole, and the mirror latitude."""
    model, shell = Model(CENTRED_DIPOLE, OUTER_YEAR), 30.0
    latitudes = np.arange(0, 80, 0.5)
    ratio = _core.field_ratio(latitudes)
    line = model.line(SM, point(shell, 0, 0), 0.5)
    assert line is not None
    integral = line.integral(ratio * dipole_of(OUTER_YEAR)[0] / shell**3)
    return np.sqrt(integral * np.cbrt(ratio) / shell), latitudes


def mcilwain(integral: Floats, mirror_field: Floats, moment: float) -> tuple[Floats, Floats]:
    """The shell and the mirror latitude [degrees] at which a dipole has this I and B_m."""
    scale = np.cbrt(mirror_field / moment)
    latitude = np.interp(np.sqrt(integral * scale), *dipole_integrals())
    return np.cbrt(_core.field_ratio(latitude)) / scale, latitude


def shift_to_dipole(model: Model, place: Floats) -> Floats:
    """From a place to that of the centred dipole with the same B, I and magnetic longitude."""
    moment, axis = dipole_of(model.year)
    radius = float(np.linalg.norm(place))
    # IRBEM's steps grow with the shell, and would be too long for the ends of these lines.
    if (place @ axis / radius) ** 2 > 1 - 1 / 16 or not (line := model.line(GEO, place, 0.7)):
        return np.full(3, np.nan)
    here = np.array([model.field(GEO, place)])
    shell, latitude = (float(value[0]) for value in mcilwain(line.integral(here), here, moment))
    apex = line.points[np.argmin(line.field)]
    outward = apex - (apex @ axis) * axis
    up = np.radians(latitude) * np.sign((place - apex) @ axis)
    direction = np.cos(up) * outward / np.linalg.norm(outward) + np.sin(up) * axis
    return np.asarray(shell * np.cos(up) ** 2 * direction - place)


def main_field() -> Floats:
    """The shift [R_E] over MAIN_AXES. Around the poles it is that of the nearest traced node."""
    years, inverse_radii, latitudes, longitudes = MAIN_AXES.values()
    directions = np.array(
        [point(1, *angles) for angles in itertools.product(latitudes, longitudes)]
    )
    spheres = []
    for year, inverse in itertools.product(years, inverse_radii):
        model = Model(IGRF, int(year))
        shifts = np.array([shift_to_dipole(model, towards / inverse) for towards in directions])
        traced = np.isfinite(shifts[:, 0])
        spheres.append(shifts[traced][KDTree(directions[traced]).query(directions)[1]])
    return np.reshape(spheres, (*(axis.size for axis in MAIN_AXES.values()), 3))


@cache
def time_of_tilt(tilt: float) -> tuple[int, float]:
    """The day and second at which the dipole leans towards the Sun by this angle."""

    def miss(time: tuple[int, float]) -> float:
        axis = Model(CENTRED_DIPOLE, OUTER_YEAR, *time).turned(np.array([0.0, 0, 1]), SM, GSM)
        return float(abs(np.degrees(np.arcsin(axis[0])) - tilt))

    return min(itertools.product(range(80, 173), [17 * 3600.0, 14 * 3600.0, 11 * 3600.0]), key=miss)


def drift_shells(model: Model) -> RegularGridInterpolator:
    """From McIlwain's latitude and ln L to L* and to whether the drift shell is closed.

    A dipole's flux through the polar cap goes as 1/L, so 1/L* is the mean of 1/L over the shell's
    feet. On a meridian where the shell is open, the foot of the last closed line stands in.
    """
    moment = dipole_of(OUTER_YEAR)[0]
    latitudes, log_shells = np.arange(0, 80.0), np.linspace(0, np.log(40), 200)
    feet = np.geomspace(1.2, 20, 90)
    meridians = np.arange(7.5, 180, 15)
    inverse = np.zeros((latitudes.size, log_shells.size))
    closed = np.ones_like(inverse)
    for meridian in meridians:
        lines = []
        for foot in feet:
            start = point(FOOT, np.degrees(np.arccos(np.sqrt(FOOT / foot))), meridian)
            if not (line := model.line(SM, start, 1.0)):
                break
            mirror = np.geomspace(line.field.min(), line.field[[0, -1]].min(), 60)
            shell, latitude = mcilwain(line.integral(mirror), mirror, moment)
            lines.append(np.interp(latitudes, latitude, np.log(shell)))
        for row, course in enumerate(np.transpose(lines)):
            count = int(np.argmin(np.append(np.diff(course) > 0, False))) + 1
            within = np.minimum(log_shells, course[count - 1])
            stretch = np.interp(within, course[:count], np.log(feet[:count]) - course[:count])
            inverse[row] += np.exp(-within - stretch) / meridians.size
            closed[row] *= log_shells == within
    values = np.stack([-np.log(inverse), closed], axis=-1)
    return RegularGridInterpolator((latitudes, log_shells), values, bounds_error=False)


def outer_field(model: Model) -> dict[str, Floats]:
    """Over the last three of OUTER_AXES: the logarithms of ratios to the dipole's values."""
    moment = dipole_of(OUTER_YEAR)[0]
    sunward, shells, latitudes = list(OUTER_AXES.values())[2:]
    shape = (sunward.size, shells.size, latitudes.size)
    local, least = np.full(shape, np.nan), np.full(shape, np.nan)
    mirror, integral = np.full((2, *shape, LOCAL_SINES.size), np.nan)
    radii = shells[:, None] * np.cos(np.radians(latitudes)) ** 2
    for node in np.ndindex(shape):
        if (radius := radii[node[1:]]) >= FOOT:
            place = point(radius, latitudes[node[2]], np.degrees(np.arccos(sunward[node[0]])))
            local[node] = model.field(SM, place)
            if line := model.line(SM, place, 1.0):
                least[node] = min(line.field.min(), local[node])
                mirror[node] = np.minimum(local[node] / LOCAL_SINES**2, line.field[[0, -1]].min())
                integral[node] = line.integral(mirror[node])

    traced = np.isfinite(mirror)
    l_star, closed, momentum = np.full((3, *mirror.shape), np.nan)
    shell, latitude = mcilwain(integral[traced], mirror[traced], moment)
    found = drift_shells(model)((np.minimum(latitude, 79), np.log(np.clip(shell, 1, 39.9))))
    l_star[traced], closed[traced] = np.exp(found[:, 0]), found[:, 1]
    k = integral[traced] * np.sqrt(1e-5 * mirror[traced])
    momentum[traced] = _core.dipole_images(l_star[traced], mirror[traced], k, moment)[1]
    on_equator = moment / shells[:, None] ** 3
    columns = {
        "local_field": np.log(local / on_equator / _core.field_ratio(latitudes)),
        "least_field": np.log(least / on_equator),
        "l_star": np.log(l_star / shells[:, None, None]),
        "momentum": np.log(momentum),
        "closed": np.nan_to_num(closed).round(),
    }
    for values in columns.values():
        for shell_at, row in enumerate(radii):
            # A node under the ground copies the last one above it, and an open line the one within.
            above = np.flatnonzero(row >= FOOT)
            rows = np.clip(np.arange(row.size), above[0], above[-1])
            own = values[:, shell_at, rows]
            values[:, shell_at] = np.where(np.isnan(own), values[:, shell_at - 1], own)
    return columns


def table(shifts: Floats, parts: list[dict[str, Floats]]) -> xr.Dataset:
    """The file's content, from main_field() and from outer_field() at each level and tilt."""
    dipoles = [dipole_of(int(year)) for year in MAIN_AXES["year"]]
    data = xr.Dataset(
        {
            "moment": ("year", [moment for moment, _ in dipoles], {"units": "nT"}),
            "axis": (("year", "component"), [axis for _, axis in dipoles]),
            "shift": ((*MAIN_AXES, "component"), shifts, {"units": "R_E"}),
        },
        coords={**MAIN_AXES, **OUTER_AXES, "local_sine": LOCAL_SINES},
        attrs={
            "title": "From IGRF and T89 to the dipole",
            "source": f"tools/data/field_map.py, with IRBEM through SpacePy {version('spacepy')}",
            "format": 1,
        },
    )
    for name, first in parts[0].items():
        shape = (OUTER_AXES["level"].size, OUTER_AXES["tilt"].size, *first.shape)
        names = (*OUTER_AXES, "local_sine")[: len(shape)]
        data[name] = (names, np.reshape([part[name] for part in parts], shape))
    for name in ("shift", *parts[0]):
        step = {"shift": 2e-4, "closed": 1.0}.get(name, 1e-3)
        data[name].encoding = {"dtype": "i2", "scale_factor": step, "_FillValue": -32768}
        data[name].encoding |= {"zlib": True, "complevel": 9, "chunksizes": data[name].shape}
    return data


def outer_models() -> list[Model]:
    """One for each level and tilt."""
    return [
        Model(CENTRED_DIPOLE, OUTER_YEAR, *time_of_tilt(tilt), int(level))
        for level, tilt in itertools.product(OUTER_AXES["level"], OUTER_AXES["tilt"])
    ]


def main() -> None:
    """Writes the table to the file that the command line names."""
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    table(main_field(), [outer_field(model) for model in outer_models()]).to_netcdf(sys.argv[1])


if __name__ == "__main__":
    main()
