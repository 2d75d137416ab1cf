"""Kinematics and adiabatic invariants in the program's dipole field.

Energies are in MeV, angles in degrees, μ in MeV/G and K in G^½ R_E. Arguments broadcast.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from beltsim import _core

Floats = NDArray[np.float64]

REST_ENERGY_MEV = _core.REST_ENERGY_MEV
LIGHT_SPEED_CM_S = _core.LIGHT_SPEED_CM_S
EARTH_RADIUS_CM = _core.EARTH_RADIUS_CM
SURFACE_FIELD_GAUSS = _core.SURFACE_FIELD_NT / 1e5


def floats(values: Any) -> Floats:
    """The values as an array of doubles."""
    return np.asarray(values, dtype=np.float64)


def momentum(energy: ArrayLike) -> Floats:
    """pc = sqrt(E (E + 2mc²)) [MeV]."""
    return _of_values(_core.momentum, energy)


def bounce_integral(y: ArrayLike) -> Floats:
    """T(y) = T0 − (T0 − T1)(y + √y)/2, for y = sin(equatorial pitch angle)."""
    return _of_values(_core.bounce_integral, y)


def field_ratio(latitude: ArrayLike) -> Floats:
    """B/B_eq = sqrt(1 + 3 sin²λ)/cos⁶λ at the magnetic latitude λ."""
    return _of_values(_core.field_ratio, latitude)


def to_invariants(
    energy: ArrayLike, pitch_angle: ArrayLike, l_star: ArrayLike
) -> tuple[Floats, Floats]:
    """μ = p² y²/(2 m B_eq) and K = L sqrt(B_eq) Y(y)/y."""
    return _of_particles(_core.to_invariants, energy, pitch_angle, l_star)


def from_invariants(mu: ArrayLike, k: ArrayLike, l_star: ArrayLike) -> tuple[Floats, Floats]:
    """The energy and the equatorial pitch angle that have these invariants on the shell."""
    return _of_particles(_core.from_invariants, mu, k, l_star)


def _of_values(function: Callable[[Floats], Floats], values: ArrayLike) -> Floats:
    return function(floats(values).ravel()).reshape(np.shape(values))[()]


def _of_particles(
    function: Callable[[Floats, Floats, Floats], tuple[Floats, Floats]], *arguments: ArrayLike
) -> tuple[Floats, Floats]:
    a, b, l_star = np.broadcast_arrays(*map(floats, arguments))
    first, second = function(a.flatten(), b.flatten(), l_star.flatten())
    return first.reshape(a.shape)[()], second.reshape(a.shape)[()]
