"""Figures that set a run beside another run, beside its ensemble, or beside measurements."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from beltsim.analysis.coordinates import cell_edges, elapsed, is_inside
from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.interpolation import as_target, interpolate
from beltsim.analysis.scores import score
from beltsim.analysis.track import sample_track
from beltsim.analysis.verdicts import verdict
from beltsim.errors import NotApplicableError
from beltsim.io.files import as_dataset, name_of, require_kind
from beltsim.plots import style
from beltsim.plots.fields import MAP_DECADES
from beltsim.plots.style import Clock
from beltsim.plots.view import View, require_records, shell_caption

_MOST_NAMED_MEMBERS = 6


def compare(data: xr.Dataset, view: View) -> Figure:
    """Two runs' maps and their ratio, above a spectrum, a distribution and a history of each."""
    if view.other is None:
        raise NotApplicableError("a comparison needs a second run: beltsim-plot FIRST SECOND.")
    other = as_dataset(view.other)
    require_kind(other, "a comparison", "result")
    first, second, record = _common_ground(data, other, view)
    clock, energy = Clock(data), view.energies(data, 1)[0]
    seconds = clock.records[record]
    now = [first.isel(time=record), _at_time(second, seconds + _lag(data, other))]

    planes = [view.plane(each) for each in now]
    on_first = {name: as_target(name, data[name]) for name in ("energy", "pitch_angle")}
    theirs, ours = floats(interpolate(other, planes[1], on_first)), floats(planes[0])
    if np.isnan(theirs).all():
        raise NotApplicableError(f"{name_of(data)} and {name_of(other)} share no energies.")

    figure = style.new_figure(12.5, 7.2)
    maps, cuts = (row.subplots(1, 3) for row in style.split(figure, 2, 1))
    limits = view.limits or style.log_limits(np.append(ours, planes[1]), MAP_DECADES)
    for ax, letter, run, plane in zip(maps, "AB", (data, other), planes, strict=False):
        mesh = style.log_mesh(ax, *style.plane_axes(ax, run), floats(plane), limits)
        style.decade_lines(ax, plane, limits)
        faults = [check.summary for check in verdict(run) if not check.passed][:1]
        title = ", ".join([f"{letter}: {Path(name_of(run)).name}", *faults])
        ax.set_title(style.plain_text(title), wrap=True)
    below = any(((plane > 0) & (plane < limits[0])).any() for plane in planes)
    style.colour_bar(
        mesh, maps[1], style.value_label(planes[0]), **{"extend": "min"} if below else {}
    )
    _draw_ratio(maps[2], data, np.where(ours > limits[0], ours, np.nan), theirs)
    maps[2].set_title(f"{shell_caption(first)}, {clock.text(seconds)}")

    spectra = [view.sample(each, None) for each in now]
    _draw_pair(cuts[0], [(each["energy"], each) for each in spectra], view.caption(), view)
    style.coordinate_axis(cuts[0], "x", "energy", cell_edges(data, "energy"))
    cuts[0].set_ylabel(style.value_label(planes[0]))
    pads = [view.plane(each, energy) for each in now]
    caption = view.caption(energy, angle=False)
    _draw_pair(cuts[1], [(each["pitch_angle"], each) for each in pads], caption, view)
    style.coordinate_axis(cuts[1], "x", "pitch_angle", cell_edges(data, "pitch_angle"))
    times = [clock.records, elapsed(other) - _lag(data, other)]
    histories = [view.sample(run, energy) for run in (first, second)]
    curves = [(clock.positions(x), y) for x, y in zip(times, histories, strict=True)]
    _draw_pair(cuts[2], curves, view.caption(energy), view)
    clock.x_axis(cuts[2], ticks=6)
    for ax in cuts[1:]:
        ax.set_ylabel(style.value_label(planes[0]))
    return figure


def _lag(data: xr.Dataset, other: xr.Dataset) -> float:
    """The other run's seconds at this one's start, where their dates overlap; else zero."""
    if data["time"].dtype.kind != "M" or other["time"].dtype.kind != "M":
        return 0.0
    theirs = elapsed(other, data["time"])
    return float(theirs[0] - elapsed(data)[0]) if is_inside(other, "time", theirs).any() else 0.0


def _common_ground(
    data: xr.Dataset, other: xr.Dataset, view: View
) -> tuple[xr.Dataset, xr.Dataset, int]:
    """Each run on the shell to compare, and the first run's record: the last that both reach."""
    if view.l_star is None and "l_star" not in other.dims and "l_star" in data.dims:
        view = replace(view, l_star=float(other["l_star"]))
    first = view.shell(data)
    second = other
    if "l_star" in other.dims:
        second = replace(view, l_star=float(first["l_star"])).shell(other)
    shared = np.flatnonzero(is_inside(other, "time", elapsed(data) + _lag(data, other)))
    record = view.record(data) if view.time is not None or not shared.size else int(shared[-1])
    if record not in shared:
        raise NotApplicableError(f"{name_of(other)}: the run does not reach that time.")
    return first, second, record


def _at_time(run: xr.Dataset, seconds: float) -> xr.Dataset:
    """The run's fields between its records."""
    target = {"time": xr.DataArray(seconds)}
    fields = {field: interpolate(run, run[field], target) for field in ("psd", "flux")}
    return run.drop_dims("time").assign(fields)


def _draw_ratio(ax: Axes, data: xr.Dataset, first: Floats, second: Floats) -> None:
    with np.errstate(all="ignore"):
        ratio = np.where(second > 0, second / first, np.nan)
        spread = np.abs(np.log(ratio[np.isfinite(ratio)]))
    reach = float(np.exp(np.clip(np.percentile(np.r_[spread, 0], 98), 0.01, 14)))
    mesh = style.signed_mesh(ax, *style.plane_axes(ax, data), ratio, LogNorm(1 / reach, reach))
    if reach < 10:
        even = 1 + np.asarray(
            ticker.MaxNLocator(7, steps=[1, 2, 5]).tick_values(1 / reach - 1, reach - 1)
        )
        ticks = list(even if reach < 2 else 2.0 ** np.arange(-3, 4))
        ticks = [tick for tick in ticks if 1 / reach <= tick <= reach]
        style.colour_bar(mesh, ax, "Ratio B/A", ticks=ticks, format="{x:g}")
    else:
        style.colour_bar(mesh, ax, "Ratio B/A")


def _draw_pair(
    ax: Axes, curves: Sequence[tuple[Any, xr.DataArray]], title: str, view: View
) -> None:
    for (x, y), label, line in zip(curves, "AB", ("-", "--"), strict=True):
        ax.plot(x, y, ls=line, label=label, marker="o" if y.size == 1 else "")
    style.log_value_axis(ax, np.concatenate([y for _, y in curves]), view.limits, 12)
    ax.set_title(title)
    ax.legend()


def ensemble(data: xr.Dataset, view: View) -> Figure:
    """The members' spread over time and over energy, above their non-convergence rates."""
    if "flux" not in data:
        raise NotApplicableError(f"{name_of(data)}: no member has completed.")
    require_records(data)
    figure = style.new_figure(11, 6.6)
    upper, lower = style.split(figure, 2, 1, height_ratios=[3, 1.2])
    history, spectrum = upper.subplots(1, 2, width_ratios=[3, 2])
    shell, clock, energy = view.shell(data), Clock(data), view.energies(data, 1)[0]
    names = [style.plain_text(name) for name in data["member_name"].to_numpy()]

    field = view.sample(shell, energy)
    curves = np.array([_fill_gaps(clock.records, curve) for curve in floats(field)])
    _draw_spread(history, clock.positions(clock.records), curves, names, view)
    clock.x_axis(history)
    history.set(ylabel=style.value_label(field), title=view.caption(energy, shell_caption(shell)))
    history.legend()

    # By default, the last record that the most members have.
    members = np.isfinite(floats(field)).sum(axis=0)
    fullest = int(np.flatnonzero(members == members.max())[-1])
    record = fullest if view.time is None else view.record(data)
    over_energy = view if view.mu is None else replace(view, mu=None, k=None, quantity="psd")
    field = over_energy.sample(shell.isel(time=record), None)
    _draw_spread(spectrum, floats(data["energy"]), floats(field), names, view)
    style.coordinate_axis(spectrum, "x", "energy", cell_edges(data, "energy"))
    caption = over_energy.caption(None, clock.text(clock.records[record]))
    spectrum.set(ylabel=style.value_label(field), title=caption)

    _draw_rates(lower.subplots(), data)
    return figure


def _fill_gaps(times: Floats, curve: Floats) -> Floats:
    """A member's curve at the times of the other members' records too."""
    known = np.isfinite(curve)
    if not known.any():
        return curve
    logarithm = np.log(np.maximum(curve[known], 1e-300))
    between = np.exp(np.interp(times, times[known], logarithm, left=np.nan, right=np.nan))
    return np.where(known, curve, np.where(between > 1e-299, between, between * 0))


def _draw_spread(ax: Axes, x: Floats, curves: Floats, names: list[str], view: View) -> None:
    present = np.isfinite(curves).any(axis=1)
    covered = np.isfinite(curves).any(axis=0)
    few = present.sum() <= _MOST_NAMED_MEMBERS
    if covered.any():
        levels = np.nanpercentile(curves[:, covered], [0, 25, 50, 75, 100], axis=0)
        band: dict[str, Any] = {"color": style.GREY if few else style.BLUE, "linewidth": 0}
        ax.fill_between(x[covered], levels[0], levels[4], alpha=0.13, label="range", **band)
        if not few:
            ax.fill_between(
                x[covered], levels[1], levels[3], alpha=0.3, label="middle half", **band
            )
            ax.plot(x[covered], levels[2], color="black", lw=1.8, label="median", zorder=3)
    for index in np.flatnonzero(present):
        if few:
            ax.plot(x, curves[index], label=f"{index}: {names[index][:50]}")
        else:
            ax.plot(x, curves[index], color=style.BLUE, lw=0.5, alpha=0.4)
    style.log_value_axis(ax, curves, view.limits, 12)


def _draw_rates(ax: Axes, data: xr.Dataset) -> None:
    rates = 100 * floats(data["non_convergence_rate"])
    members = np.arange(rates.size)
    complete = data["member_status"].to_numpy() == "complete"
    ax.vlines(members[complete], 0, rates[complete], color=style.BLUE)
    ax.plot(members[complete], rates[complete], "o", ms=4, clip_on=False)
    if not complete.all():
        lost = members[~complete]
        ax.plot(
            lost,
            0 * lost,
            "x",
            color=style.VERMILION,
            mew=1.5,
            clip_on=False,
            label="did not complete",
        )
        ax.legend(loc="upper right")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(20, integer=True))
    ax.set(xlabel="Member", ylabel="Non-convergence\nrate (%)", xlim=(-0.5, rates.size - 0.5))
    ax.set_ylim(0, 1.1 * max(1.0, rates[complete].max(initial=0)))
    ax.grid(True, axis="y")


def track(data: xr.Dataset, view: View) -> Figure:
    """The run's flux along a satellite's track and, where there are measurements, against them."""
    if view.track is None:
        raise NotApplicableError("this picture needs a satellite's track: --track FILE.csv.")
    energy = None if view.energy is None else view.energies(data, 1)[0]
    keyword = "min_energy" if view.quantity == "integral" else "energy"
    points = sample_track(data, view.track, **{keyword: energy}).sortby("time")
    measured = "measured" in points
    figure = style.new_figure(11.5 if measured else 8, 4.4)
    axes = figure.subplots(1, 1 + measured, width_ratios=[2, 1][: 1 + measured], squeeze=False)[0]

    clock, model = Clock(data), floats(points["model"])
    times = clock.positions(elapsed(data, points["time"]))
    theirs = floats(points["measured"]) if measured else np.empty(0)
    dots = {"ms": 3, "mew": 0, "rasterized": model.size > 2000}
    if measured:
        axes[0].plot(times, theirs, "o", color=style.PALETTE[1], label="measured", **dots)
    axes[0].plot(times, model, "o", color=style.BLUE, label="model", **dots)
    style.log_value_axis(axes[0], np.r_[model, theirs], view.limits, 8)
    clock.x_axis(axes[0])
    units = style.units_label(points["model"].attrs["units"])
    axes[0].set(ylabel=f"Flux ({units})", title=style.plain_text(Path(name_of(points)).name))
    axes[0].legend(markerscale=2)
    if measured:
        scores, limits = score(model, theirs), axes[0].get_ylim()
        axes[1].plot(limits, limits, color="black", lw=0.8)
        axes[1].plot(theirs, model, "o", alpha=0.6, **dots)
        axes[1].set(xlim=limits, ylim=limits, xscale="log", yscale="log", aspect="equal")
        axes[1].set(xlabel=f"Measured ({units})", ylabel=f"Model ({units})")
        axes[1].set_title(
            f"Median symmetric accuracy {scores.median_symmetric_accuracy:.0f}%\n"
            f"Signed bias {scores.symmetric_signed_bias:+.0f}%, {scores.points} points"
        )
        axes[1].grid(True)
    return figure
