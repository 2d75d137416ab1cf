"""What a satellite in geostationary orbit would see of a result."""

import numpy as np
import xarray as xr

from beltsim import _core
from beltsim.analysis.coordinates import cell_edges
from beltsim.analysis.derived import above_energy, flux_units
from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.interpolation import as_target, by_blocks, interpolate
from beltsim.errors import InputError, NotApplicableError
from beltsim.io.files import Source, as_dataset, name_of, require_kind
from beltsim.program import find_shipped

# A run that ends further in than this has no shell near the orbit.
_LEAST_OUTER_L = 5.5


def geostationary_flux(
    data: Source, min_energy: float = 2.0, longitude: float = -75.0
) -> xr.DataArray:
    """The flux above min_energy [MeV] at a longitude [degrees east], in cm⁻² s⁻¹ sr⁻¹.

    It is a mean over directions and local time. L*, energy and pitch angle are mapped through T89
    at each record's Kp. Beyond the last shell, f is taken to be the same at fixed invariants.
    """
    result = as_dataset(data)
    require_kind(result, "geostationary flux", "result", "ensemble")
    if "l_star" not in result.dims or cell_edges(result, "l_star")[-1] < _LEAST_OUTER_L:
        raise NotApplicableError(
            f"{name_of(result)}: geostationary flux needs shells out to L* = {_LEAST_OUTER_L}."
        )
    if "kp" not in result:
        raise NotApplicableError(
            f"{name_of(result)}: the orbit's place depends on Kp, and the run has none.\n"
            'Give it the key "kp".'
        )
    if not -180 <= longitude <= 360:
        raise InputError(f"longitude: {longitude:g}° is not between −180° and 360°.")
    least, most = cell_edges(result, "energy")[[0, -1]]
    if not least <= min_energy < most:
        raise InputError(
            f"{name_of(result)}: min_energy: {min_energy:g} MeV is outside the grid, "
            f"which covers {least:.4g} to {most:.4g} MeV."
        )
    centres = floats(result["energy"])
    needed = centres[max(int(np.searchsorted(centres, min_energy)) - 1, 0) :]
    sights = _sights(result, needed, longitude)

    def reduce(flux: xr.DataArray) -> xr.DataArray:
        at = sights.sel(kp=flux["kp"].variable).drop_vars("kp")
        targets = {name: at[name] for name in ("l_star", "energy", "pitch_angle")}
        # Energies above the grid's count as empty.
        image = interpolate(result, flux, targets).fillna(0)
        seen = (image * at["weight"]).sum("sight").rename(node="energy")
        spectrum = seen.pad(energy=(centres.size - needed.size, 0), mode="edge")
        if "boundary_scale" in result:
            scale = result["boundary_scale"]
            spectrum = spectrum / (scale.sel(time=flux["time"]) if "time" in scale.dims else scale)
        return above_energy(result, spectrum, as_target("min_energy", min_energy))

    values = by_blocks(result["flux"].assign_coords(kp=result["kp"]), reduce).drop_vars("kp")
    units = flux_units(directional=True, differential=False)
    long_name = f"Flux above {min_energy:g} MeV at geostationary orbit"
    return values.rename("geostationary_flux").assign_attrs(long_name=long_name, units=units)


def _sights(result: xr.Dataset, energies: Floats, longitude: float) -> xr.Dataset:
    """Over (kp, sight, node): where in the dipole the satellite's flux at each energy lies."""
    table = find_shipped(_core.ORBIT_TABLE, "data")
    if table is None:
        raise InputError(f"{_core.ORBIT_TABLE} is missing from this installation.")
    levels = np.unique(floats(result["kp"]))
    views = _core.orbit_views(table, longitude, levels, energies, float(result["l_star"][-1]))
    views["energy"] = np.maximum(views["energy"], cell_edges(result, "energy")[0])
    shape = (levels.size, -1, energies.size)
    columns = {name: (("kp", "sight", "node"), np.reshape(v, shape)) for name, v in views.items()}
    return xr.Dataset(columns, coords={"kp": levels})
