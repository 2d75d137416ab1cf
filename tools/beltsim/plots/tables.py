"""Panels of a coefficient table."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes
from matplotlib.colors import SymLogNorm

from beltsim.analysis.dipole import Floats, floats
from beltsim.errors import InputError, choices_hint
from beltsim.io.files import name_of
from beltsim.plots import style
from beltsim.plots.view import View

COMPONENTS = {
    "D_yy": "$D_{yy}$ (s$^{-1}$)",
    "D_EE": "$D_{EE}$ (MeV$^2$ s$^{-1}$)",
    "D_yE": "$D_{yE}$ (MeV s$^{-1}$)",
}
_DECADES = 6


@dataclass(frozen=True)
class TableShell:
    """The tensor on one tabulated shell, with the edges of a cell around each point."""

    components: dict[str, Floats]
    angles: Floats
    energies: Floats
    caption: str
    rounding: float


def wave_parts(table: xr.Dataset) -> dict[str, str]:
    """The name of each wave type that the table keeps, and the suffix of its variables."""
    parts = (str(name) for name in table.data_vars if str(name).startswith("D_yy_"))
    return {str(table[name].attrs.get("wave", name[5:])): name[4:] for name in parts}


def table_shell(table: xr.Dataset, view: View) -> TableShell:
    """The tabulated shell nearest to the view's."""
    shells, parts = floats(table["l_star"]), wave_parts(table)
    anywhere = shells[0] == 0
    if not (anywhere or view.l_star is None or shells[0] - 0.1 <= view.l_star <= shells[-1] + 0.1):
        raise InputError(
            f"{name_of(table)}: l_star: {view.l_star:g} is outside the table, "
            f"which covers {shells[0]:g} to {shells[-1]:g}."
        )
    if view.wave is not None and view.wave not in parts:
        hint = choices_hint(view.wave, parts) if parts else "It keeps the sum alone."
        raise InputError(f'{name_of(table)}: it has no part for the wave "{view.wave}". {hint}')
    index = int(np.abs(shells - (view.l_star or 4.5)).argmin())
    suffix = parts[view.wave] if view.wave is not None else ""
    words = ["" if anywhere else f"$L^*$ = {shells[index]:g}", style.plain_text(view.wave or "")]
    return TableShell(
        {name: floats(table[name + suffix].isel(l_star=index)) for name in COMPONENTS},
        style.edges_around(np.degrees(np.arcsin(floats(table["y"])))),
        np.exp(style.edges_around(np.log(floats(table["energy"])))),
        ", ".join(filter(None, words)),
        float(np.finfo(table["D_yy"].dtype).eps),
    )


def draw_component(ax: Axes, shell: TableShell, name: str, view: View) -> None:
    """One component. The cross term keeps its sign, on a scale that is logarithmic both ways."""
    values = shell.components[name]
    low, high = view.limits or style.log_limits(np.abs(values), _DECADES)
    if name == "D_yE":
        low = 10.0 ** np.ceil(np.log10(low) + (view.limits is None))
        norm = SymLogNorm(low, linscale=0.6, vmin=-max(high, low), vmax=max(high, low))
        signed = np.where(values == 0, np.nan, values)
        mesh = style.signed_mesh(ax, shell.angles, shell.energies, signed, norm)
        powers = 10.0 ** np.arange(np.floor(np.log10(high)), np.log10(low) - 0.5, -2)
        style.colour_bar(mesh, ax, COMPONENTS[name], ticks=np.r_[-powers, 0, powers])
    else:
        mesh = style.log_mesh(ax, shell.angles, shell.energies, values, (low, high))
        style.colour_bar(mesh, ax, COMPONENTS[name])
    _axes(ax, shell)


def anisotropy_ratio(d_yy: Floats, d_ye: Floats, d_ee: Floats, rounding: float = 2e-16) -> Floats:
    """The tensor's larger eigenvalue over its smaller, or 0 for no tensor.

    It is infinite where the components' rounding cannot tell the tensor from one of rank one.
    """
    with np.errstate(all="ignore"):
        trace = d_yy + d_ee
        a, b, c = d_yy / trace, d_ye / trace, d_ee / trace
        larger = 0.5 + np.hypot((a - c) / 2, b)
        determinant = a * c - b * b
        ratio = np.where(determinant > 20 * rounding * a * c, larger**2 / determinant, np.inf)
    return np.where(trace > 0, ratio, 0.0)


def draw_anisotropy(ax: Axes, shell: TableShell, view: View) -> None:
    """The ratio of the eigenvalues in (y, E), with E in MeV."""
    d_yy, d_ye, d_ee = (shell.components[name] for name in ("D_yy", "D_yE", "D_EE"))
    ratio = anisotropy_ratio(d_yy, d_ye, d_ee, shell.rounding)
    finite = ratio[np.isfinite(ratio) & (ratio > 0)]
    limits = view.limits or (1.0, max(10.0, float(np.percentile(np.r_[finite, 1], 99))))
    mesh = style.log_mesh(ax, shell.angles, shell.energies, ratio, limits, colormaps["magma"])
    style.colour_bar(mesh, ax, r"Anisotropy ratio $\lambda_\mathrm{max}/\lambda_\mathrm{min}$")
    _axes(ax, shell)


def _axes(ax: Axes, shell: TableShell) -> None:
    style.coordinate_axis(ax, "x", "pitch_angle", shell.angles)
    style.coordinate_axis(ax, "y", "energy", shell.energies)
    ax.set_title(shell.caption)
    top = ax.secondary_xaxis("top")
    y = np.array([0.2, 0.4, 0.6, 0.8, 0.9, 0.99])
    top.xaxis.set_major_locator(ticker.FixedLocator(np.degrees(np.arcsin(y)).tolist()))
    top.xaxis.set_major_formatter(ticker.FixedFormatter([f"y = {y[0]}", *map(str, y[1:])]))
    top.tick_params(labelsize=8, colors=style.GREY)
