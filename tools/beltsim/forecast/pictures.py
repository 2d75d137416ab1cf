"""The pictures of the operator's page.

They have fixed margins, and no mathematical text or minor ticks, which would triple their time.
"""

import json

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beltsim.analysis.coordinates import cell_edges
from beltsim.analysis.derived import flux_at
from beltsim.analysis.dipole import floats
from beltsim.analysis.geostationary import geostationary_flux
from beltsim.forecast import odds
from beltsim.forecast.outlook import Question
from beltsim.forecast.schedule import DAY, quantity
from beltsim.orbits.days import last_starts
from beltsim.plots import pages, style

PAST = 10 * DAY
ENERGY, PITCH_ANGLE = 1.0, 65.0
_UNITS = "cm⁻² s⁻¹ sr⁻¹ MeV⁻¹"


def _at_orbit(data: xr.Dataset, longitude: float) -> xr.DataArray:
    """The boundary's own series serves at its longitude."""
    own = json.loads(data.attrs["configuration"])["geostationary_model"]["longitude"]
    if abs(longitude - quantity(own, "degree")) < 5:
        return data["boundary_flux"]
    return geostationary_flux(data, odds.MIN_ENERGY, longitude)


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
    figure = pages.fixed_figure(3.9, (0.8, 0.45, 0.1, 0.4))
    ax, below = figure.subplots(2, sharex=True, height_ratios=[3.2, 1], gridspec_kw={"hspace": 0.1})
    for data, colour, label in (past, style.GREY, "Analysis"), (result, style.BLUE, "Model"):
        flux = _at_orbit(data, question.longitude)
        ax.plot(flux["time"], flux, color=colour, linewidth=1.1, label=label)
        below.fill_between(data["time"], data["kp"], step="pre", color=colour, alpha=0.6, lw=0)
    starts = pd.DatetimeIndex(outlook["day_start"].to_numpy())
    edges = dates.date2num([*starts, starts[-1] + DAY])
    low, mean, high = (floats(outlook[f"geostationary_flux{x}"]) for x in ("_low", "", "_high"))
    band = {"color": style.BLUE, "alpha": 0.2, "label": "Forecast of the daily mean, 80% interval"}
    ax.stairs(high, edges, baseline=low, fill=True, **band)
    ax.hlines(mean, edges[:-1], edges[1:], style.BLUE, linewidth=2.5)
    shown = measured[measured.index >= past["time"].to_numpy()[0]]
    if len(shown):
        ax.plot(shown.index, shown, "k.", markersize=6 if len(shown) < 30 else 2, label="Measured")
    ax.axhline(question.alert_pfu, color=style.VERMILION, linestyle="--", label="Alert level")
    ax.set(yscale="log", ylabel="Flux above 2 MeV (pfu)")
    ax.set_ylim(bottom=max(ax.get_ylim()[0], min(0.1, question.alert_pfu / 10)))
    ax.set_ylim(top=max(ax.get_ylim()[1], 100 * ax.get_ylim()[0]))
    pages.plain_powers(ax.yaxis)
    ax.set_xlim(dates.date2num(past["time"].to_numpy()[0]), edges[-1])
    below.set(ylabel="Kp", ylim=(0, 9), yticks=[0, 3, 6, 9])
    for each in ax, below:
        each.grid(True)
        _finish_time_axis(each, question.now, "black")
    figure.legend(*ax.get_legend_handles_labels(), loc="upper center", ncols=5)
    return figure


def belt(past: xr.Dataset, result: xr.Dataset, now: pd.Timestamp) -> Figure:
    """Flux and its spread over L* and time."""
    figure = pages.fixed_figure(4.4, (0.8, 0.45, 1.1, 0.3))
    above, below = figure.subplots(2, sharex=True, gridspec_kw={"hspace": 0.22})
    bars = [ax.inset_axes((1.015, 0, 0.018, 1)) for ax in (above, below)]
    parts = past, result.isel(time=slice(1, None))
    flux = xr.concat([flux_at(each, ENERGY, PITCH_ANGLE) for each in parts], "time")
    factor = odds.interval(1, xr.concat([_spread(each) for each in parts], "time"))[1]
    times = style.edges_around(dates.date2num(flux["time"].to_numpy()))
    shells = cell_edges(result, "l_star")
    mesh = style.log_mesh(above, times, shells, floats(flux).T, style.log_limits(flux, 4))
    pages.plain_powers(figure.colorbar(mesh, bars[0], label=_UNITS, extend="min").ax.yaxis)
    mesh = below.pcolormesh(times, shells, factor.T, cmap="YlOrBr", norm="log", vmin=1, vmax=10)
    bar = figure.colorbar(mesh, bars[1], label="Factor", ticks=[1, 2, 3, 5, 10])
    bar.ax.yaxis.set_major_formatter("{x:g}")
    bar.ax.minorticks_off()
    above.set_title(f"Flux at {ENERGY:g} MeV and {PITCH_ANGLE:g}°")
    below.set_title("The 80% interval, as a factor to either side")
    for ax, colour in (above, "white"), (below, "black"):
        ax.set_ylabel("L*")
        _finish_time_axis(ax, now, colour)
    return figure


def profiles(result: xr.Dataset, days: int) -> Figure:
    """Across the belt, now and at the end of each of up to three days."""
    now = last_starts(result, days)[0]
    ahead = sorted({*np.linspace(1, days, 3).round().astype(int)})
    figure = pages.fixed_figure(2.7, (0.8, 0.45, 0.1, 0.3))
    panels = figure.subplots(1, 1 + len(ahead), sharey=True, gridspec_kw={"wspace": 0.06})
    flux, spread = flux_at(result, ENERGY, PITCH_ANGLE), _spread(result)
    for ax, lead in zip(panels, [0, *ahead], strict=True):
        time = now + lead * DAY
        median = flux.sel(time=time)
        low, high = odds.interval(median, spread.sel(time=time))
        ax.fill_between(flux["l_star"], low, high, color=style.BLUE, alpha=0.2, linewidth=0)
        ax.plot(flux["l_star"], median, color=style.BLUE)
        if lead:
            ax.plot(flux["l_star"], flux.sel(time=now), color=style.GREY, lw=0.8, ls="--")
        ax.set(xlabel="L*", title=f"In {24 * lead} h" if lead else "Now", yscale="log")
        ax.grid(True)
    least, most = style.log_limits(flux, 4)
    panels[0].set(ylabel=_UNITS, ylim=(least, 4 * most))
    pages.plain_powers(panels[0].yaxis)
    return figure
