"""Integrals over a spectrum that is a power law between its energies."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from beltsim.analysis.dipole import Floats, floats

# Of ln E. The midpoint rule is then good to 0.5% where a spectrum falls as E⁻¹⁰.
_WIDEST = 0.035
# The logarithm of a zero: no share of it can be told from zero, and it is still a number.
_LOG_OF_ZERO = -1e9


class Bands:
    """Narrow bands that fill a spectrum's range, and that end at each of `cuts`.

    An interval of the spectrum with a zero at either end is empty.
    """

    def __init__(self, energies: ArrayLike, cuts: ArrayLike = ()) -> None:
        nodes = np.log(floats(energies))
        ends = np.union1d(nodes, np.log(floats(cuts)).clip(nodes[0], nodes[-1]))
        counts = np.ceil(np.diff(ends) / _WIDEST)
        edges = np.interp(np.arange(counts.sum() + 1), np.r_[0, counts.cumsum()], ends)
        middles = (edges[:-1] + edges[1:]) / 2
        self.edges: Floats = np.exp(edges)
        self.energies: Floats = np.exp(middles)
        self.widths: Floats = self.energies * np.diff(edges)
        self._nodes = nodes
        self._below = np.clip(np.searchsorted(nodes, middles) - 1, 0, nodes.size - 2)
        self._share = (middles - nodes[self._below]) / np.diff(nodes)[self._below]

    def linear(self, values: NDArray[Any]) -> NDArray[Any]:
        """Values along the last axis, from the spectrum's energies to the bands'."""
        if values.ndim == 1:
            return floats(np.interp(np.log(self.energies), self._nodes, values))
        matrix = np.zeros((self._nodes.size, self.energies.size), values.dtype)
        bands = np.arange(self.energies.size)
        matrix[self._below, bands], matrix[self._below + 1, bands] = 1 - self._share, self._share
        return np.asarray(values @ matrix)

    def spectrum(self, values: NDArray[Any]) -> NDArray[Any]:
        """The same for a differential flux or fluence, in the precision that it has."""
        logs = np.log(values, out=np.full_like(values, _LOG_OF_ZERO), where=values > 0)
        between = self.linear(logs)
        return np.asarray(np.exp(between, out=between))

    def above(self, thresholds: ArrayLike) -> Floats:
        """Over (band, threshold): what a spectrum is multiplied by for its integral."""
        return np.asarray(self.widths[:, None] * (self.energies[:, None] > floats(thresholds)))
