"""The pictures of the page on skill."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beltsim.analysis.coordinates import cell_edges
from beltsim.analysis.derived import flux_at, flux_units
from beltsim.analysis.dipole import floats
from beltsim.plots import style
from beltsim.skill.comparisons import HEART
from beltsim.skill.measured import Measured

_DIFFERENTIAL = style.units_label(flux_units(directional=True, differential=True))
_INTEGRAL = style.units_label(flux_units(directional=True, differential=False))


def date_axis(ax: Axes) -> None:
    """Short labels for dates."""
    locator = dates.AutoDateLocator(minticks=4, maxticks=9)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    ax.grid(True)


def _draw_summary(ax: Axes, summary: pd.DataFrame, last: np.datetime64) -> None:
    peaks, day = summary.query("kind == 'peak'"), pd.Timedelta(days=1)
    ax.plot(peaks["date"] + day / 2, peaks["flux"], "k^", label="Measured peak")
    ax.hlines(
        peaks["low"], peaks["date"] - 12 * day, peaks["date"], "k", label="Measured low before it"
    )
    quarters = summary.query("kind == 'quarter'")
    quarters = quarters[quarters["date"] + pd.DateOffset(months=1) < last]
    if len(quarters):
        ends = quarters["date"] + pd.DateOffset(months=3)
        ax.hlines(
            quarters["flux"], quarters["date"], ends, style.GREY, ":", label="Quarter's median"
        )
    for n, (_, peak) in enumerate(peaks.dropna(subset="until").iterrows()):
        span = pd.DatetimeIndex([peak["date"], peak["until"]]) + day / 2
        fall = np.exp(-((span - span[0]) / day).to_numpy() / peak["decay_days"])
        ax.plot(span, peak["flux"] * fall, "k--", lw=1, label="Measured rate of decay" * (n == 0))


def heart(
    result: xr.Dataset, series: Mapping[str, "pd.Series[float]"], measured: Measured
) -> Figure:
    """The belt at 1 MeV, over its heart beside the measured summary."""
    figure = style.new_figure(9, 5.4)
    above, below = figure.subplots(2, sharex=True, height_ratios=[1, 1.3])
    flux = flux_at(result, HEART["energy"], HEART["pitch_angle"])
    times = style.edges_around(dates.date2num(result["time"].to_numpy()))
    mesh = style.log_mesh(above, times, cell_edges(result, "l_star"), floats(flux).T, (1e2, 1e7))
    style.colour_bar(mesh, above, _DIFFERENTIAL)
    above.axhline(HEART["l_star"], color="white", linewidth=0.7, linestyle="--")
    above.set(ylabel=style.L_LABEL, title="Flux at 1 MeV and 65°")
    for n, (name, values) in enumerate(series.items()):
        look = {"lw": 1.6, "zorder": 1.9} if n == 0 else {"lw": 0.7, "zorder": 1.8}
        below.plot(
            pd.DatetimeIndex(values.index).shift(12, "h"), values, label=f"Model, {name}", **look
        )
    first, last = result["time"].to_numpy()[[0, -1]]
    _draw_summary(below, measured.heart[measured.heart["date"].between(first, last)], last)
    below.set(yscale="log", ylabel=_DIFFERENTIAL, xlim=(times[0], times[-1]))
    below.set_title("Daily means at $L^*$ = 4, and Van Allen Probe A at L = 4.1")
    date_axis(below)
    figure.legend(*below.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def mageis(model: xr.DataArray, measured: xr.DataArray) -> Figure:
    """A panel for each shell, with three of the energies."""
    figure = style.new_figure(9, 5)
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for ax, l_star in zip(panels.flat, measured["l_star"].to_numpy(), strict=False):
        for colour, energy in zip(style.PALETTE, (0.145, 0.46, 0.879), strict=False):
            at = {"l_star": l_star, "energy": energy}
            ours, theirs = (each.sel(at, method="nearest") for each in (model, measured))
            ax.plot(ours["time"], ours, color=colour, label=f"{1e3 * energy:.0f} keV, model")
            ax.plot(theirs["time"], theirs, ".", color=colour, label="MagEIS")
        ax.set(yscale="log", title=f"L = {l_star:g}")
        date_axis(ax)
    figure.supylabel(f"Flux at 15° ({_DIFFERENTIAL})", size="medium")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return figure


def geostationary(days: pd.DataFrame) -> Figure:
    """The model's daily flux above 2 MeV beside GOES-13's."""
    figure = style.new_figure(9, 4.6)
    halves = days.groupby(pd.DatetimeIndex(days.index).year < 2013, sort=False)
    for ax, (_, half) in zip(figure.subplots(2, sharey=True), halves, strict=True):
        ax.plot(half.index, half["flux"], "k.", markersize=2.5, label="GOES-13")
        model = half["model"].asfreq("D")
        ax.plot(model.index, model, linewidth=0.9, label="Model on the indices, each year left out")
        ax.set_yscale("log")
        date_axis(ax)
    figure.supylabel(f"Flux above 2 MeV ({_INTEGRAL})", size="medium")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure
