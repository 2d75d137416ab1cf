"""Dose and current behind aluminium."""

from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.field import irbem
from beltsim.errors import InputError, choices_hint
from beltsim.orbits.bands import Bands

Geometry = Literal["sphere", "slab", "semi-infinite"]
CurrentMethod = Literal["range", "dose"]

# SHIELDOSE-2's column, and a factor: it gives half of the dose at a sphere's centre.
GEOMETRIES = {"sphere": (2, 2.0), "slab": (1, 1.0), "semi-infinite": (0, 1.0)}
GEOMETRY_WORDS = {
    "sphere": "at the centre of a solid sphere",
    "slab": "behind a slab",
    "semi-infinite": "in a semi-infinite medium",
}
CURRENT_METHODS = {
    "range": "an upper bound: e/4 times the flux of electrons whose range passes the shield",
    "dose": "2.4e7 electrons/cm² for each rad(Si) that they give behind a slab",
}
ALUMINIUM_G_CM3 = 2.7
# A safe mean over 10 hours. It is said to be NASA-HDBK-4002's, which we have not confirmed.
DESIGN_LIMIT_FA_CM2 = 100.0
_CHARGE_FC = 1.602176634e-4
# As SpacePy has it, which cites that handbook.
_ELECTRONS_PER_RAD = 2.4e7

_DEPTHS_MM, _ENERGIES_MEV = (1e-4, 150.0), (0.005, 50.0)
# SHIELDOSE-2 finds the sphere's dose from the slope of a spline through its depths, which are 71
# at most. Two close neighbours make that slope the same whatever the other depths are.
_NEIGHBOURS = 1 + np.array([-2e-5, 0, 2e-5])
_DEPTHS_AT_ONCE, _MOST_ENERGIES = 23, 301


def dose(
    energy: ArrayLike, fluence: ArrayLike, depths: ArrayLike, geometry: Geometry = "sphere"
) -> Floats:
    """rad(Si) from electrons and their bremsstrahlung at each depth [mm] of aluminium.

    The fluence [cm⁻² MeV⁻¹] is omnidirectional, and a power law between its energies [MeV]; an
    interval with a zero at either end is empty. "sphere" is the whole dose at a solid sphere's
    centre, "slab" that behind a finite slab, and "semi-infinite" that within such a medium.
    """
    energies, values = floats(energy), floats(fluence)
    if energies.ndim != 1 or energies.shape != values.shape or energies.size < 2:
        raise InputError("energy and fluence: give two or more of each, and equally many.")
    order = np.argsort(energies)
    energies, values = energies[order], values[order]
    if not (np.all(np.diff(energies) > 0) and energies[0] >= 0 and np.isfinite(energies[-1])):
        raise InputError("energy: each must be a number of MeV from 0 up, and stand once.")
    if not np.all(np.isfinite(values) & (values >= 0)):
        raise InputError("fluence: each must be a number from 0 up. Give 0 for a missing one.")
    if (filled := energies[values > 0]).size and filled[-1] > _ENERGIES_MEV[1]:
        raise InputError(
            f"energy: {filled[-1]:g} MeV is above the {_ENERGIES_MEV[1]:g} MeV that SHIELDOSE-2 "
            "covers. Are the energies in keV?"
        )
    energies[0] = energies[0] or energies[1] / 100
    bands = Bands(energies, _ENERGIES_MEV)
    weights = dose_weights(bands, checked_depths(depths), geometry)
    return np.reshape(bands.spectrum(values) @ weights, np.shape(depths))


def checked_depths(depths: ArrayLike) -> Floats:
    """As a flat array [mm]."""
    values = floats(depths).ravel()
    if (wrong := values[~((values >= _DEPTHS_MM[0]) & (values <= _DEPTHS_MM[1]))]).size:
        raise InputError(
            f"depth: {wrong[0]:g} mm is not between {_DEPTHS_MM[0]:g} and {_DEPTHS_MM[1]:g} mm."
        )
    return values


def require_geometry(geometry: str) -> None:
    """Refuses any that is not known."""
    if geometry not in GEOMETRIES:
        raise InputError(f'geometry: "{geometry}" is none. {choices_hint(geometry, GEOMETRIES)}')


def dose_weights(bands: Bands, depths: Floats, geometry: str, *, photons: bool = True) -> Floats:
    """Over (band, depth): what a fluence on the bands is multiplied by for rad(Si)."""
    require_geometry(geometry)
    column, factor = GEOMETRIES[geometry]
    parts = _responses(tuple(bands.edges), tuple(depths))[:, : 1 + photons, :, column]
    return np.asarray(factor * parts.sum(axis=1))


def proton_dose(energies: Floats, fluence: Floats, depths: Floats, geometry: str) -> Floats:
    """As dose(), for trapped protons. It is 0 for a fluence at fewer than three energies."""
    column, factor = GEOMETRIES[geometry]
    if (kept := fluence > 0).sum() < 3:
        return np.zeros_like(depths)
    # SHIELDOSE-2 sums over as many energies as it is given, and a proton's dose has a narrow peak.
    fine = np.geomspace(energies[kept][0], energies[kept][-1], _MOST_ENERGIES)
    values = np.exp(np.interp(np.log(fine), np.log(energies[kept]), np.log(fluence[kept])))
    doses = _shieldose("p_tr", fine, values, depths, ["dose_proton_trapped"])
    return np.asarray(factor * doses[0, :, column])


def passing_energy(depths: ArrayLike) -> Floats:
    """The energy [MeV] whose range in aluminium is a depth [mm].

    The range is 0.55 E (1 − 0.9841/(1 + 3 E)) g/cm², ascribed to Weber and not confirmed there.
    """
    scaled = floats(depths) * ALUMINIUM_G_CM3 / 10 / 0.55
    half = (3 * scaled - (1 - 0.9841)) / 6
    return np.asarray(half + np.sqrt(half**2 + scaled / 3))


def current_weights(bands: Bands, depths: Floats, method: str) -> Floats:
    """Over (band, depth): what a flux on the bands is multiplied by for fA/cm²."""
    if method not in CURRENT_METHODS:
        raise InputError(f'current: "{method}" is none. {choices_hint(method, CURRENT_METHODS)}')
    if method == "range":
        return _CHARGE_FC / 4 * bands.above(passing_energy(depths))
    return _CHARGE_FC * _ELECTRONS_PER_RAD * dose_weights(bands, depths, "slab", photons=False)


@lru_cache(maxsize=16)
def _responses(edges: tuple[float, ...], depths: tuple[float, ...]) -> Floats:
    """Over (band, electrons or photons, depth, column): rad(Si) for 1 cm⁻² MeV⁻¹ in the band."""
    irbem("dose")
    responses = np.zeros((len(edges) - 1, 2, len(depths), 3))
    for band, (low, high) in enumerate(pairwise(edges)):
        if depths and _ENERGIES_MEV[0] < (low + high) / 2 < _ENERGIES_MEV[1]:
            flat = np.linspace(low, high, 5), np.ones(5)
            names = ["dose_electron", "dose_bremsstrahlung"]
            responses[band] = _shieldose("e", *flat, floats(depths), names)
    return responses


def _shieldose(
    species: str, energy: Floats, fluence: Floats, depths: Floats, names: list[str]
) -> Floats:
    """Over (name, depth, column)."""
    model = irbem("dose").Shieldose2()
    # SpacePy takes the number of energies of both kinds of protons from the untrapped ones.
    for each in ("e", "p_tr", "p_un"):
        model.set_flux(fluence if each == species else np.zeros_like(fluence), energy, each)
    logs, index = np.unique(np.log(depths).round(4), return_inverse=True)
    parts = []
    for start in range(0, logs.size, _DEPTHS_AT_ONCE):
        some = np.exp(logs[start : start + _DEPTHS_AT_ONCE])
        model.set_shielding(np.outer(some, _NEIGHBOURS).ravel(), "mm")
        model.get_dose()
        parts.append([floats(model.results[name])[1::3] for name in names])
    return np.asarray(np.concatenate(parts, axis=1)[:, index].clip(min=0))
