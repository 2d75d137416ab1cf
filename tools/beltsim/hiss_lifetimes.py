"""A table's lifetimes against pitch-angle diffusion, and those of Orlova et al. (2016) for hiss."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from beltsim.analysis.derived import content
from beltsim.analysis.scores import median_factor
from beltsim.errors import InputError
from beltsim.io.files import PathLike, open_dataset, require_kind
from beltsim.plots.style import coordinate_axis, new_figure, plain_logarithmic_ticks
from beltsim.running import run

_DAY_S = 86400.0
_STEP_DAYS = 1e4
_STEPS = 8
# The activity at which the hiss tables have their mean strength.
_MEAN_KP = 2.7
# Orlova et al.'s range, as far as the shipped tables cover it.
_SHELL_EDGES = np.linspace(2, 5.5, 15)
_ENERGY_EDGES_MEV = np.geomspace(0.01, 10, 31)


def table_lifetimes(table: PathLike, shells: Iterable[float]) -> xr.DataArray:
    """The decay time [days] of the slowest mode of a table's D_yy alone, with an empty loss cone.

    It is on (l_star, energy), from 10 keV to 10 MeV, and infinite where nothing is lost.
    """
    with tempfile.TemporaryDirectory() as folder:
        scattering = Path(folder) / "scattering.nc"
        with open_dataset(table) as whole:
            require_kind(whole, "a lifetime against pitch-angle diffusion", "table")
            d_yy = whole["D_yy"].astype(float).drop_encoding()
            zero = xr.zeros_like(d_yy).drop_attrs(deep=False)
            xr.Dataset({"D_yy": d_yy, "D_yE": zero, "D_EE": zero}).to_netcdf(scattering)
        # One run for each shell: the cells of several follow μ and K, and so mix energies a little.
        days = xr.concat([_slowest_decay(scattering, shell) for shell in shells], "l_star")
    return days.rename("lifetime").drop_attrs(deep=False).assign_attrs(units="d")


def _slowest_decay(table: Path, l_star: float) -> xr.DataArray:
    """Inverse iteration: each backward-Euler step divides a mode by 1 + step/lifetime."""
    end = f"{_STEPS * _STEP_DAYS} d"
    config = {
        "l_star": l_star,
        "grid": {
            "pitch_angle": {"cells": 90},
            "energy": {"edges": [f"{edge} MeV" for edge in _ENERGY_EDGES_MEV]},
        },
        "coefficients": [{"file": table}],
        "initial": {"psd": 1e30},
        "boundaries": {"low_energy": "zero_flux", "high_energy": "zero_flux"},
        "time": {"duration": end, "step": f"{_STEP_DAYS} d", "method": "backward-euler"},
        "output": {"times": [f"{(_STEPS - 1) * _STEP_DAYS} d", end], "keep_checkpoint": False},
    }
    with run(config, table.with_name("decay.nc"), threads=1, overwrite=True, quiet=True) as result:
        trapped = content(result).load()
    fall = trapped.isel(time=-2, drop=True) / trapped.isel(time=-1, drop=True) - 1
    return (_STEP_DAYS / fall.where(fall > 1e-5)).fillna(np.inf)


@dataclass(frozen=True)
class HissLifetimes:
    """Lifetimes in days on (l_star, energy). `published` is NaN outside the fit's range."""

    ours: xr.DataArray
    published: xr.DataArray

    @property
    def ratio(self) -> xr.DataArray:
        """Ours over the published one."""
        return self.ours / self.published

    @property
    def points(self) -> int:
        """The number of pairs of L* and energy in the fit's range."""
        return int(self.published.count())

    @property
    def share_within_two(self) -> float:
        """The share of those at which the two differ by at most a factor of two."""
        return int(((self.ratio >= 0.5) & (self.ratio <= 2)).sum()) / self.points

    @property
    def median_factor(self) -> float:
        """exp(median |ln ratio|)."""
        return median_factor(self.ratio.values, 1)

    def figure(self) -> Figure:
        """Maps of both lifetimes and of their ratio."""
        figure = new_figure(11, 3.2)
        axes = figure.subplots(1, 3, sharey=True)
        days = LogNorm(0.1, 1000)
        panels = [
            (self.ours, "The table", days, "viridis", "Lifetime (days)"),
            (self.published, "Orlova et al. (2016)", days, "viridis", "Lifetime (days)"),
            (self.ratio, "The table over Orlova et al.", LogNorm(1 / 4, 4), "RdBu_r", "Ratio"),
        ]
        for ax, (values, title, norm, colours, label) in zip(axes, panels, strict=True):
            shown = values.transpose("energy", "l_star").clip(max=1e9)
            mesh = ax.pcolormesh(_SHELL_EDGES, _ENERGY_EDGES_MEV, shown, norm=norm, cmap=colours)
            bar = figure.colorbar(mesh, ax=ax, label=label, extend="both")
            plain_logarithmic_ticks(bar.ax.yaxis, 1e4 if norm is days else 16)
            coordinate_axis(ax, "x", "l_star", _SHELL_EDGES)
            coordinate_axis(ax, "y", "energy", _ENERGY_EDGES_MEV)
            ax.set_title(title)
            ax.label_outer()
        return figure


def compare_hiss_lifetimes(table: PathLike = "hiss_li2015") -> HissLifetimes:
    """A hiss table at its mean strength beside the drift average of Orlova et al.'s fit."""
    try:
        from rbamlib.models.tau.hiss import O2016
    except ImportError as error:
        raise InputError(
            "Orlova et al.'s lifetimes come from rbamlib: pip install 'beltsim[skill]'."
        ) from error
    ours = table_lifetimes(table, (_SHELL_EDGES[1:] + _SHELL_EDGES[:-1]) / 2)
    mlt = np.arange(0.25, 24, 0.5)[:, None, None]
    seconds = O2016(mlt, ours["l_star"].values[:, None], ours["energy"].values, _MEAN_KP)
    published = 1 / np.mean(_DAY_S / seconds, axis=0)
    return HissLifetimes(ours, ours.copy(data=published))
