"""NASA's static models of trapped electrons and protons, AE8 and AP8, from IRBEM."""

import ctypes
from typing import Literal

import numpy as np

from beltsim.analysis import dipole
from beltsim.analysis.dipole import Floats
from beltsim.analysis.field import field_map, irbem
from beltsim.io.units import to_seconds

Model = Literal["ae8min", "ae8max", "ap8min"]

PROTON_ENERGIES = np.geomspace(0.5, 299, 25)
_NUMBERS = {"ae8min": 1, "ae8max": 2, "ap8min": 3}
_ELECTRON_MEV = (0.05, 7.0)
# The models hold only in the field of their own time.
_THEIR_TIME = float(to_seconds(np.datetime64("1965-07-01")))
# The sizes of IRBEM's arrays.
_POINTS, _ENERGIES = 100_000, 25
_INTEGRAL = 3


def at_coordinates(model: Model, shells: Floats, b_over_b0: Floats, energies: Floats) -> Floats:
    """Over (point, energy): the omnidirectional flux [cm⁻² s⁻¹ MeV⁻¹], or 0 where it has none.

    The models hold integral flux, whose own slope jumps at their nodes. So the energy in which
    it falls by e is the mean of those on either side, up to the neighbours among these energies.
    """
    least, most = (0, np.inf) if model == "ap8min" else _ELECTRON_MEV
    nodes, index = np.unique(energies.clip(least, most), return_inverse=True)
    above = _integral_flux(model, shells, b_over_b0, nodes)
    # They end at a flux of 1.
    falls = np.maximum(-np.diff(np.log(np.maximum(above, 1))) / np.diff(nodes), 1e-9)
    sides = np.pad(1 / falls, [(0, 0), (1, 1)], mode="edge")
    differential = above * 2 / (sides[:, 1:] + sides[:, :-1])
    return np.asarray(differential[:, index] * (energies <= most))


def _integral_flux(model: Model, shells: Floats, b_over_b0: Floats, energies: Floats) -> Floats:
    # SpacePy's own function takes one point and one energy, and milliseconds for it.
    routine = irbem("AE8").irbemlib["get_ae8_ap8_flux_"]
    flux = np.zeros((shells.size, energies.size))
    for first in range(0, shells.size, _POINTS):
        rows = slice(first, first + _POINTS)
        count = shells[rows].size
        ratio, shell = np.zeros((2, _POINTS))
        ratio[:count], shell[:count] = b_over_b0[rows], shells[rows]
        for start in range(0, energies.size, _ENERGIES):
            some = energies[start : start + _ENERGIES]
            pairs, found = np.zeros((_ENERGIES, 2)), np.zeros((_ENERGIES, _POINTS))
            pairs[: some.size, 0] = some
            sizes = (count, _NUMBERS[model], _INTEGRAL, some.size)
            arrays = [*(np.array(size, "i4") for size in sizes), pairs, ratio, shell, found]
            routine(*(ctypes.c_void_p(array.ctypes.data) for array in arrays))
            flux[rows, start : start + some.size] = found[: some.size, :count].T
    return np.maximum(flux, 0)


def at_positions(model: Model, positions: Floats, energies: Floats) -> Floats:
    """The same at positions in GEO [R_E]."""
    shells, latitudes = field_map().in_dipole(positions, _THEIR_TIME)
    return at_coordinates(model, shells, dipole.field_ratio(latitudes), energies)


class InnerBelt:
    """AE8MAX for very many positions: at the nearest node of a fine grid, each computed once."""

    _LOG_STEP, _DEGREES = 0.005, 0.25

    def __init__(self, energies: Floats) -> None:
        self._energies = energies
        self._known: dict[int, Floats] = {}

    def __call__(self, positions: Floats) -> Floats:
        """Over (position, energy), as at_positions()."""
        shells, latitudes = field_map().in_dipole(positions, _THEIR_TIME)
        per_shell = int(90 / self._DEGREES) + 1
        codes = np.round(np.log(shells.clip(min=1)) / self._LOG_STEP) * per_shell
        codes += np.round(np.abs(latitudes) / self._DEGREES)
        nodes, index = np.unique(codes.astype(int), return_inverse=True)
        if new := [node for node in nodes.tolist() if node not in self._known]:
            shell, latitude = np.divmod(new, per_shell)
            ratio = dipole.field_ratio(np.minimum(latitude * self._DEGREES, 89))
            found = at_coordinates("ae8max", np.exp(shell * self._LOG_STEP), ratio, self._energies)
            self._known.update(zip(new, found, strict=True))
        return np.array([self._known[node] for node in nodes.tolist()])[index]
