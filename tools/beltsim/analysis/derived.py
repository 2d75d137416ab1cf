"""Quantities derived from a result or an ensemble.

Energies are in MeV and angles in degrees. Each may be a number, or a sequence that becomes a
dimension. The other dimensions of the field (member, time, l_star) stay.
"""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from beltsim.analysis import dipole
from beltsim.analysis.coordinates import cell_edges, elapsed, require_inside
from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.interpolation import as_target, by_blocks, interpolate
from beltsim.errors import InputError, NotApplicableError, choices_hint
from beltsim.io.files import Source, as_dataset, name_of, require_kind

PSD_UNITS = "MeV-3 s-3"
_COORDINATE_UNITS = {
    "energy": "MeV",
    "min_energy": "MeV",
    "pitch_angle": "degree",
    "mu": "MeV G-1",
    "k": "G^0.5 R_E",
}


def flux_units(*, directional: bool, differential: bool) -> str:
    """The units of a flux, in the CF spelling."""
    return "cm-2 s-1" + " sr-1" * directional + " MeV-1" * differential


def flux_at(
    source: Source, energy: ArrayLike | None = None, pitch_angle: ArrayLike | None = None
) -> xr.DataArray:
    """Directional, differential flux. A coordinate that is not given keeps the grid's values."""
    data = _open(source, "flux")
    values = _at(data, data["flux"], _targets(data, energy=energy, pitch_angle=pitch_angle))
    return _named(values, "flux", "Flux", flux_units(directional=True, differential=True))


def psd_at(
    source: Source, energy: ArrayLike | None = None, pitch_angle: ArrayLike | None = None
) -> xr.DataArray:
    """Phase space density. A coordinate that is not given keeps the grid's values."""
    data = _open(source, "psd")
    values = _at(data, data["psd"], _targets(data, energy=energy, pitch_angle=pitch_angle))
    return _named(values, "psd", "Phase space density", PSD_UNITS)


def omnidirectional_flux(
    source: Source, energy: ArrayLike | None = None, *, latitude: float = 0.0
) -> xr.DataArray:
    """J = 4π ∫ j sin α dα over local pitch angles to 90°, at a magnetic latitude.

    Angles below the grid's first edge count as empty.
    """
    data = _open(source, "flux")
    targets = _targets(data, energy=energy)
    ratio = _field_ratio(latitude)
    values = by_blocks(
        data["flux"], lambda block: over_directions(data, interpolate(data, block, targets), ratio)
    )
    units = flux_units(directional=False, differential=True)
    return _named(values, "omnidirectional_flux", "Omnidirectional flux", units)


def integral_flux(
    source: Source,
    min_energy: ArrayLike = 2.0,
    pitch_angle: ArrayLike | None = None,
    *,
    latitude: float = 0.0,
) -> xr.DataArray:
    """The flux from min_energy to the top of the grid: omnidirectional, or at a pitch angle."""
    data = _open(source, "flux")
    require_inside(data, "energy", min_energy)
    if pitch_angle is not None and latitude != 0:
        raise InputError("pitch_angle is equatorial, so it takes no latitude. Give one of them.")
    targets = _targets(data, pitch_angle=pitch_angle)
    threshold, ratio = as_target("min_energy", min_energy), _field_ratio(latitude)

    def reduce(block: xr.DataArray) -> xr.DataArray:
        block = interpolate(data, block, targets)
        spectrum = block if targets else over_directions(data, block, ratio)
        return above_energy(data, spectrum, threshold)

    units = flux_units(directional=bool(targets), differential=False)
    return _named(by_blocks(data["flux"], reduce), "integral_flux", "Integral flux", units)


def psd_at_invariants(source: Source, mu: ArrayLike, k: ArrayLike) -> xr.DataArray:
    """Phase space density at μ [MeV/G] and K [G^½ R_E]; NaN on shells whose grid misses them.

    The coordinates `energy` and `pitch_angle` say where the invariants lie on each shell.
    """
    data = _open(source, "psd")
    if not (np.all(floats(mu) > 0) and np.all(floats(k) >= 0)):
        raise InputError(f"mu = {mu!s}, k = {k!s}: mu must be positive, and k zero or more.")
    first, second = as_target("mu", mu), as_target("k", k)

    def reduce(block: xr.DataArray) -> xr.DataArray:
        energy, angle = xr.apply_ufunc(
            dipole.from_invariants,
            *xr.broadcast(first, second, block["l_star"]),
            output_core_dims=[[], []],
        )
        values = interpolate(data, block, {"energy": energy, "pitch_angle": angle})
        return values.assign_coords(energy=energy.variable, pitch_angle=angle.variable)

    return _named(by_blocks(data["psd"], reduce), "psd", "Phase space density", PSD_UNITS)


def content(source: Source) -> xr.DataArray:
    """Trapped electrons per MeV and per unit of L*: (16π² R³ L²/c³) ∫ f G dy."""
    data = _open(source, "psd")
    y, energy = np.sin(np.radians(floats(data["pitch_angle"]))), floats(data["energy"])
    width = np.diff(np.sin(np.radians(cell_edges(data, "pitch_angle"))))
    across = xr.DataArray(y * dipole.bounce_integral(y) * width, dims="pitch_angle")
    along = xr.DataArray(dipole.momentum(energy) * (energy + dipole.REST_ENERGY_MEV), dims="energy")
    shell = 16 * np.pi**2 * (dipole.EARTH_RADIUS_CM / dipole.LIGHT_SPEED_CM_S) ** 3
    summed = by_blocks(data["psd"], lambda block: (block * across).sum("pitch_angle", skipna=False))
    values = summed * along * shell * data["l_star"] ** 2
    return _named(values, "content", "Electrons per unit of L*", "MeV-1")


def precipitation(source: Source) -> xr.Dataset:
    """What leaves through the low pitch-angle side, averaged over the interval before each record.

    `rate` is per unit of L*. `flux` spreads it over the shell's footprints in both hemispheres,
    whose area per unit of L* is 2π R²/(L² sqrt(1 − 1/L)).
    """
    data = as_dataset(source)
    require_kind(data, "precipitation", "result")
    if "precipitated" not in data:
        raise NotApplicableError(
            f"{name_of(data)}: it leaves out precipitated.\nRun it with --set output.omit=null."
        )
    rate = _per_second(data, data["precipitated"])
    shell = data["l_star"]
    area = 2 * np.pi * dipole.EARTH_RADIUS_CM**2 / (shell**2 * (1 - 1 / shell) ** 0.5)
    return xr.Dataset(
        {
            "rate": _named(rate, "rate", "Precipitation per unit of L*", "s-1 MeV-1"),
            "flux": _named(rate / area, "flux", "Precipitating flux", "cm-2 s-1 MeV-1"),
        }
    )


def lifetime(source: Source, method: Literal["decay", "precipitation"] = "decay") -> xr.DataArray:
    """The lifetime [s] at each energy, over the interval before each record; NaN with no loss.

    "decay" is −1/(d ln N/dt) of the content N, whatever the cause. "precipitation" is N over the
    rate of precipitation, which is a lifetime even while the content grows.
    """
    data = as_dataset(source)
    trapped = content(data)
    with np.errstate(all="ignore"):
        if method == "decay":
            rate = -_per_second(data, xr.apply_ufunc(np.log, trapped.where(trapped > 0)))
        elif method == "precipitation":
            mean = xr.apply_ufunc(_logarithmic_mean, trapped, trapped.shift(time=1))
            rate = precipitation(data)["rate"] / mean.where(mean > 0)
        else:
            raise InputError(f"method: {choices_hint(method, ['decay', 'precipitation'])}")
    return _named(1 / rate.where(rate > 0), "lifetime", "Lifetime", "s")


def over_directions(data: xr.Dataset, flux: xr.DataArray, ratio: xr.DataArray) -> xr.DataArray:
    """The sum of a flux over the solid angles that its cells fill where B/B_eq is `ratio`."""
    y = xr.DataArray(np.sin(np.radians(cell_edges(data, "pitch_angle"))), dims="pitch_angle")
    local_cosine = (1 - ratio * y**2).clip(min=0) ** 0.5
    return (flux * (-4 * np.pi * local_cosine.diff("pitch_angle"))).sum("pitch_angle", skipna=False)


def above_energy(data: xr.Dataset, flux: xr.DataArray, threshold: xr.DataArray) -> xr.DataArray:
    """The integral of a spectrum from a threshold up, as a power law between the cell centres."""
    edges = cell_edges(data, "energy")
    nodes = xr.DataArray(np.r_[edges[0], floats(data["energy"]), edges[-1]], dims="node")
    nodes = xr.apply_ufunc(np.maximum, nodes, threshold)
    values = interpolate(data, flux, {"energy": nodes}) * nodes
    mean: xr.DataArray = xr.apply_ufunc(
        _logarithmic_mean, values.isel(node=slice(None, -1)), values.isel(node=slice(1, None))
    )
    width: xr.DataArray = xr.apply_ufunc(np.log, nodes).diff("node")
    return (mean * width).sum("node", skipna=False)


def _logarithmic_mean(a: Floats, b: Floats) -> Floats:
    """The mean of an exponential from a to b, or of a line where one of them is not positive."""
    with np.errstate(all="ignore"):
        exponent = np.log(b) - np.log(a)
        curved = np.isfinite(exponent) & (np.abs(exponent) > 1e-5)
        return np.where(curved, (b - a) / exponent, (a + b) / 2)


def _per_second(data: xr.Dataset, total: xr.DataArray) -> xr.DataArray:
    if data.sizes.get("time", 1) < 2:
        raise NotApplicableError(f"{name_of(data)}: a rate needs two records, and there is one.")
    return total.diff("time") / xr.DataArray(np.diff(elapsed(data)), dims="time")


def _open(source: Source, field: str) -> xr.Dataset:
    data = as_dataset(source)
    require_kind(data, field, "result", "ensemble")
    if field not in data:
        raise NotApplicableError(f"{name_of(data)}: it holds no {field}.")
    return data


def _targets(data: xr.Dataset, **wanted: ArrayLike | None) -> dict[str, xr.DataArray]:
    given = {name: values for name, values in wanted.items() if values is not None}
    for name, values in given.items():
        require_inside(data, name, values)
    return {name: as_target(name, values) for name, values in given.items()}


def _at(data: xr.Dataset, field: xr.DataArray, targets: Mapping[str, xr.DataArray]) -> xr.DataArray:
    if not targets:
        return field.copy(deep=False)
    return by_blocks(field, lambda block: interpolate(data, block, targets))


def _field_ratio(latitude: float) -> xr.DataArray:
    if not abs(latitude) < 90:
        raise InputError(f"latitude: {latitude:g}° is not between −90° and 90°.")
    return xr.DataArray(dipole.field_ratio(latitude))


def _named(values: xr.DataArray, name: str, long_name: str, units: str) -> xr.DataArray:
    named = values.rename(name).transpose("member", "time", "l_star", ..., missing_dims="ignore")
    named.attrs = {"long_name": long_name, "units": units}
    for coordinate in _COORDINATE_UNITS.keys() & named.coords.keys():
        named[coordinate].attrs.setdefault("units", _COORDINATE_UNITS[coordinate])
    return named
