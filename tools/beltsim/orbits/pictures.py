"""The pictures of an orbit's page."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Wedge

from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.field import geographic
from beltsim.io.units import to_seconds
from beltsim.orbits import shielding
from beltsim.orbits.bands import Bands
from beltsim.orbits.exposure import ENERGIES, Exposure
from beltsim.orbits.history import RANKED_MEV, dates_of, main_depth
from beltsim.plots import pages, style

_BELT_MEV = 0.8
# At this time the dipole stands square to the Sun.
_UNTILTED = "{}-03-20T11:00"
_CURRENT = "(fA cm⁻²)"


def _figure(height: float) -> Figure:
    figure = pages.fixed_figure(height, (0.9, 0.52, 0.27, 0.32))
    figure.subplots_adjust(wspace=0.26, hspace=0.2)
    return figure


def _log_axis(ax: Axes, values: Any, decades: float) -> None:
    style.log_value_axis(ax, values, None, decades)
    pages.plain_powers(ax.yaxis)


def belt(result: xr.Dataset, orbit: xr.Dataset) -> Figure:
    """The orbit's distance and magnetic latitude, over the run's mean belt at dawn."""
    rows = np.unique(np.random.default_rng(0).integers(orbit.sizes["time"], size=2500))
    seconds = to_seconds(orbit["time"][rows])
    places = np.column_stack([orbit.variables[f"{axis}_geo"].values[rows] for axis in "xyz"])
    axis = geographic(np.tile([0, 0, 1], (rows.size, 1)), "mag", seconds)
    north = (places * axis).sum(axis=1)
    across = np.sqrt(np.maximum((places**2).sum(axis=1) - north**2, 0))

    height = np.clip(1.08 * np.abs(north).max(), 3, 8)
    x, z = (
        np.linspace(0, np.clip(1.05 * across.max(), 8, 12), 161),
        np.linspace(-height, height, 141),
    )
    grid = np.meshgrid((x[1:] + x[:-1]) / 2, (z[1:] + z[:-1]) / 2)
    when = float(to_seconds(np.datetime64(_UNTILTED.format(orbit.indexes["time"][0].year))))
    dawn = geographic(np.stack([0 * grid[0], -grid[0], grid[1]], axis=-1), "sm", when)
    kp = float(np.nanmedian(orbit["kp"].to_numpy()[rows]))
    seen = Exposure(result).in_mean_belt(dawn, when, kp, seconds[[0, -1]])
    bands = Bands(ENERGIES)
    flux = (bands.spectrum(seen.flux) @ bands.above([_BELT_MEV])).reshape(grid[0].shape)

    figure = _figure(4.6)
    ax = figure.subplots()
    limits = style.log_limits(flux, 4)
    shown = np.ma.masked_less(flux, limits[0])
    mesh = ax.pcolormesh(x, z, shown, norm=LogNorm(*limits), cmap=style.SEQUENTIAL, alpha=0.85)
    label = f"Mean flux above {_BELT_MEV:g} MeV (cm⁻² s⁻¹)"
    style.colour_bar(mesh, ax, label)
    pages.plain_powers(figure.axes[-1].yaxis)
    shells = np.ma.masked_invalid(seen.l_star.reshape(flux.shape))
    ends = ax.contour(
        *grid, shells, orbit.attrs["shells"], colors="k", linewidths=0.8, linestyles="--"
    )
    look: dict[str, Any] = {"s": 3 if np.ptp(across) > 0.5 else 30, "linewidths": 0}
    dots = ax.scatter(across, north, color=style.VERMILION, zorder=3, **look)
    ax.add_patch(Wedge((0, 0), 1, -90, 90, color="#8a949e", zorder=2))
    keys = [dots, ends.legend_elements()[0][0]]
    ax.legend(keys, ["The orbit", "The model's shells"], loc="upper right", markerscale=2)
    ax.set(aspect="equal", xlim=x[[0, -1]], ylim=z[[0, -1]], ylabel="Along the axis (Earth radii)")
    ax.set_xlabel("Distance from the dipole's axis (Earth radii)")
    return figure


def _time_axis(data: xr.Dataset, *axes: Axes) -> None:
    style.Clock(xr.Dataset(coords={"time": data["time"][[0, -1]].to_numpy()})).x_axis(*axes)


def _limit(ax: Axes, orbit: xr.Dataset, values: Any, decades: float) -> None:
    """The axis holds the limit, and those decades of the values however far below it they are."""
    limit = orbit.attrs["design_limit"]
    ax.axhline(limit, color=style.VERMILION, linestyle="--", linewidth=1.2, label="Limit")
    _log_axis(ax, [limit / 1.5, 1.5 * limit, *style.log_limits(values, decades)], 30)


def _legend(ax: Axes, columns: int) -> None:
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=columns, borderaxespad=0)


def series(orbit: xr.Dataset, anomalies: list[pd.Timestamp]) -> Figure:
    """Flux and the current's 10-hour mean, through the whole run."""
    figure = _figure(5.4)
    upper, lower = figure.subplots(2, sharex=True)
    hours = orbit.sizes["hour"]
    period, word = ("hour", "Hourly") if hours <= 24 * 20 else ("day", "Daily")
    middles = dates_of(orbit, period) + pd.Timedelta(hours=0.5 if period == "hour" else 12)
    if period == "hour":
        flux, spread = orbit["hourly_integral_flux"], orbit.get("hourly_integral_flux_spread")
    else:
        flux = orbit["daily_fluence"] / orbit["daily_seconds"].where(orbit["daily_seconds"] > 0)
        spread = orbit.get("daily_fluence_spread")
    for energy, colour in ((0.8, style.BLUE), (RANKED_MEV, style.GREEN)):
        values = flux.sel(min_energy=energy)
        upper.plot(middles, values, color=colour, linewidth=1.1, label=f"Above {energy:g} MeV")
        if spread is not None:
            factor = np.exp(spread.sel(min_energy=energy))
            upper.fill_between(
                middles, values / factor, values * factor, color=colour, alpha=0.2, lw=0
            )
    _log_axis(upper, flux.sel(min_energy=[0.8, RANKED_MEV]), 6)
    upper.set(title=f"{word} mean flux", ylabel="(cm⁻² s⁻¹)")

    by_hour = hours <= 24 * 100
    peaks = orbit["hourly_current_10h" if by_hour else "daily_current_10h"]
    ends = dates_of(orbit, str(peaks.dims[0])) + pd.Timedelta(hours=0.5 if by_hour else 12)
    shown = peaks.isel(depth=slice(None, None, -(-orbit.sizes["depth"] // 5)))
    for depth in shown["depth"].to_numpy():
        lower.plot(ends, shown.sel(depth=depth), linewidth=1.1, label=f"{depth:g} mm")
    _limit(lower, orbit, shown, 5)
    lower.set(title="10-hour mean current", ylabel=_CURRENT)
    for ax in (upper, lower):
        for time in anomalies:
            ax.axvline(dates.date2num(time), color="k", linewidth=0.8, linestyle=":")
        _legend(ax, 6)
    _time_axis(orbit, upper, lower)
    return figure


def worst_hours(orbit: xr.Dataset) -> Figure:
    """Every sample of the current, in the worst 10 hours and 14 on either side."""
    behind = orbit.sel(depth=main_depth(orbit))
    end: Any = behind["worst_time"].to_numpy()
    hour = np.timedelta64(1, "h")
    near = behind[["current", "current_10h"]]
    if not np.isnat(end):
        near = near.sel(time=slice(end - 24 * hour, end + 14 * hour))
    near = near.isel(time=slice(200_000))
    figure = _figure(2.9)
    ax = figure.subplots()
    ax.plot(near["time"], near["current"], color=style.BLUE, linewidth=1, label="Each sample")
    if not np.isnat(end):
        ax.plot(near["time"], near["current_10h"], color="k", label="Mean of the 10 h before")
        ax.axvspan(end - 10 * hour, end, color="#E69F00", alpha=0.18, lw=0, label="Worst 10 h")
    _limit(ax, orbit, near["current"], 3)
    ax.set(title=f"Current behind {main_depth(orbit):g} mm", ylabel=_CURRENT)
    _legend(ax, 4)
    _time_axis(near, ax)
    return figure


def _beside_ae8(ax: Axes, x: Floats, orbit: xr.Dataset, name: str, ae8: str) -> None:
    ours = floats(orbit[name])
    ax.plot(x, ours, color=style.BLUE, linewidth=2, label="This run", zorder=3)
    if f"{name}_spread" in orbit:
        factor = np.exp(floats(orbit[f"{name}_spread"]))
        ax.fill_between(x, ours / factor, ours * factor, color=style.BLUE, alpha=0.2, lw=0)
    if ae8 in orbit:
        for phase, line in (("max", "-"), ("min", "--")):
            label = f"AE8{phase.upper()}"
            ax.plot(x, orbit[ae8].sel(phase=phase), line, color=style.GREY, lw=1.1, label=label)
    _log_axis(ax, np.append(ours, orbit.get(ae8, [])), 9)


def totals(orbit: xr.Dataset) -> Figure:
    """The fluence spectrum, and dose against depth."""
    figure = _figure(3.7)
    draw_totals(figure, orbit)
    return figure


def draw_totals(figure: Figure | SubFigure, orbit: xr.Dataset) -> None:
    """The same, on a figure or a part of one."""
    axes = np.atleast_1d(figure.subplots(1, 1 + ("dose" in orbit)))
    _beside_ae8(axes[0], ENERGIES, orbit, "fluence", "ae8_fluence")
    style.coordinate_axis(axes[0], "x", "energy", ENERGIES)
    axes[0].set(title="Fluence", ylabel="(cm⁻² MeV⁻¹)")
    if "dose" in orbit:
        depths = floats(orbit["curve_depth"])
        _beside_ae8(axes[1], depths, orbit, "dose_curve", "ae8_dose")
        if (orbit["ap8_dose"] > axes[1].get_ylim()[0]).sum() > 3:
            label = "Protons by AP8MIN, left out"
            axes[1].plot(depths, orbit["ap8_dose"], ":", color=style.VERMILION, label=label)
        title = f"Dose {shielding.GEOMETRY_WORDS[orbit.attrs['geometry']]}"
        axes[1].set(title=title, xlabel="Aluminium (mm)", ylabel="rad(Si)", xlim=(0, depths[-1]))
        axes[1].xaxis.set_major_locator(ticker.MaxNLocator(steps=[1, 2, 5, 10]))
    for ax in axes:
        ax.legend(loc="upper right")


def ranks(orbit: xr.Dataset) -> Figure:
    """Each day's rank, as a strip for each year, or for each month of a short run."""
    rank = orbit["daily_rank"].to_series()
    days = pd.DatetimeIndex(rank.index)
    by_year = days.size > 400
    rows = days.strftime("%Y" if by_year else "%Y-%m")
    table = pd.Series(rank.to_numpy(), [rows, days.dayofyear if by_year else days.day]).unstack()
    table = table.reindex(columns=range(1, 367 if by_year else 32))
    figure = _figure(0.9 + 0.26 * max(len(table), 3))
    ax = figure.subplots()
    count = max(rank.count(), 2)
    x, y = np.arange(table.shape[1] + 1) + 0.5, np.arange(len(table) + 1) - 0.5
    mesh = ax.pcolormesh(x, y, table, cmap="YlOrRd_r", vmin=1, vmax=count)
    if days.size <= 200:
        for (row, column), value in np.ndenumerate(table.to_numpy()):
            if np.isfinite(value):
                colour = "w" if value < 0.3 * count else "k"
                ax.text(
                    column + 1,
                    row,
                    f"{value:.0f}",
                    ha="center",
                    va="center",
                    size=7,
                    c=colour,
                )
    figure.colorbar(mesh, ax=ax, label="Rank", pad=0.02, aspect=10, fraction=0.07).ax.invert_yaxis()
    ax.set_yticks(range(len(table)), table.index)
    ax.set(ylim=y[[-1, 0]], xlabel=f"Day of the {'year' if by_year else 'month'}")
    return figure
