"""The pictures of the operator's page."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beltsim.analysis.coordinates import cell_edges
from beltsim.analysis.derived import flux_at, flux_units
from beltsim.analysis.dipole import floats
from beltsim.analysis.geostationary import geostationary_flux
from beltsim.forecast import odds
from beltsim.forecast.outlook import Question
from beltsim.forecast.schedule import DAY
from beltsim.plots import style

PAST = 10 * DAY
ENERGY, PITCH_ANGLE = 1.0, 65.0
_UNITS = style.units_label(flux_units(directional=True, differential=True))


def _finish_time_axis(ax: Axes, now: pd.Timestamp, colour: str) -> None:
    locator = dates.AutoDateLocator(minticks=4, maxticks=9)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    ax.axvline(dates.date2num(now), color=colour, linewidth=1)


def _spread(data: xr.Dataset) -> xr.DataArray:
    return data["log_spread"].sel(energy=ENERGY, pitch_angle=PITCH_ANGLE, method="nearest")


def orbit(
    past: xr.Dataset,
    result: xr.Dataset,
    outlook: xr.Dataset,
    measured: "pd.Series[float]",
    question: Question,
) -> Figure:
    """The flux above 2 MeV at geostationary orbit, over Kp."""
    figure = style.new_figure(9, 3.9)
    ax, below = figure.subplots(2, sharex=True, height_ratios=[3.2, 1])
    for data, colour, label in (past, style.GREY, "Analysis"), (result, style.BLUE, "Forecast"):
        flux = geostationary_flux(data, odds.MIN_ENERGY, question.longitude)
        ax.plot(flux["time"], flux, color=colour, linewidth=1.1, label=label)
        below.fill_between(data["time"], data["kp"], step="pre", color=colour, alpha=0.6, lw=0)
    starts = pd.DatetimeIndex(outlook["day_start"].to_numpy())
    edges = dates.date2num([*starts, starts[-1] + DAY])
    low, mean, high = (floats(outlook[f"geostationary_flux{x}"]) for x in ("_low", "", "_high"))
    band = {"color": style.BLUE, "alpha": 0.2, "label": "Daily mean, 80% interval"}
    ax.stairs(high, edges, baseline=low, fill=True, **band)
    ax.hlines(mean, edges[:-1], edges[1:], style.BLUE, linewidth=2.5)
    shown = measured[measured.index >= past["time"].to_numpy()[0]]
    if len(shown):
        ax.plot(shown.index, shown, "k.", markersize=6 if len(shown) < 30 else 2, label="Measured")
    ax.axhline(question.alert_pfu, color=style.VERMILION, linestyle="--", label="Alert level")
    ax.set(yscale="log", ylabel="Flux above 2 MeV (pfu)")
    ax.set_ylim(bottom=max(ax.get_ylim()[0], min(0.1, question.alert_pfu / 10)))
    ax.set_xlim(dates.date2num(past["time"].to_numpy()[0]), edges[-1])
    below.set(ylabel="Kp", ylim=(0, 9), yticks=[0, 3, 6, 9])
    for each in ax, below:
        each.grid(True)
        _finish_time_axis(each, question.now, "black")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def belt(past: xr.Dataset, result: xr.Dataset, now: pd.Timestamp) -> Figure:
    """Flux and its spread over L* and time."""
    figure = style.new_figure(9, 4.4)
    above, below = figure.subplots(2, sharex=True)
    parts = past, result.isel(time=slice(1, None))
    flux = xr.concat([flux_at(each, ENERGY, PITCH_ANGLE) for each in parts], "time")
    factor = odds.interval(1, xr.concat([_spread(each) for each in parts], "time"))[1]
    times = style.edges_around(dates.date2num(flux["time"].to_numpy()))
    shells = cell_edges(result, "l_star")
    mesh = style.log_mesh(above, times, shells, floats(flux).T, style.log_limits(flux, 4))
    style.colour_bar(mesh, above, _UNITS)
    mesh = below.pcolormesh(times, shells, factor.T, cmap="YlOrBr", norm="log", vmin=1, vmax=10)
    bar = figure.colorbar(mesh, ax=below, label="Factor", pad=0.015, ticks=[1, 2, 3, 5, 10])
    bar.ax.yaxis.set_major_formatter("{x:g}")
    bar.ax.minorticks_off()
    above.set_title(f"Flux at {ENERGY:g} MeV and {PITCH_ANGLE:g}°")
    below.set_title("The 80% interval, as a factor to either side")
    for ax, colour in (above, "white"), (below, "black"):
        ax.set_ylabel(style.L_LABEL)
        _finish_time_axis(ax, now, colour)
    return figure


def profiles(result: xr.Dataset, outlook: xr.Dataset) -> Figure:
    """Across the belt, now and at the end of each of up to three days."""
    starts = pd.DatetimeIndex(outlook["day_start"].to_numpy())
    ahead = sorted({*np.linspace(1, len(starts), 3).round().astype(int)})
    figure = style.new_figure(9, 2.7)
    panels = figure.subplots(1, 1 + len(ahead), sharey=True)
    flux, spread = flux_at(result, ENERGY, PITCH_ANGLE), _spread(result)
    for ax, days in zip(panels, [0, *ahead], strict=True):
        time = starts[0] + days * DAY
        median = flux.sel(time=time)
        low, high = odds.interval(median, spread.sel(time=time))
        ax.fill_between(flux["l_star"], low, high, color=style.BLUE, alpha=0.2, linewidth=0)
        ax.plot(flux["l_star"], median, color=style.BLUE)
        if days:
            ax.plot(flux["l_star"], flux.sel(time=starts[0]), color=style.GREY, lw=0.8, ls="--")
        ax.set(xlabel=style.L_LABEL, title=f"In {24 * days} h" if days else "Now", yscale="log")
        ax.grid(True)
    least, most = style.log_limits(flux, 4)
    panels[0].set(ylabel=_UNITS, ylim=(least, 4 * most))
    return figure
