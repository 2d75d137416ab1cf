"""Panels of a run's flux or phase space density."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import CenteredNorm, Normalize

from beltsim.analysis.coordinates import cell_edges, elapsed
from beltsim.analysis.dipole import floats
from beltsim.errors import NotApplicableError
from beltsim.io.files import name_of
from beltsim.plots import style
from beltsim.plots.style import Clock
from beltsim.plots.view import View, require_records, require_shells, shell_caption

MAP_DECADES = 10
_MOST_CURVES = 11
_STORM_KP = 4.6  # 5− and above


def draw_map(ax: Axes, data: xr.Dataset, view: View) -> None:
    """One record of one shell over pitch angle and energy."""
    record, shell, clock = view.record(data), view.shell(data), Clock(data)
    angles, energies = style.plane_axes(ax, data)
    if view.quantity == "error":
        if "psd_error" not in data:
            raise NotApplicableError(
                f"{name_of(data)}: it holds no error estimate.\n"
                "Run with --set output.error_estimate=true."
            )
        values = floats(shell["psd_error"].isel(time=record))
        reach = float(np.percentile(np.abs(np.nan_to_num(values)), 98)) or 1.0
        mesh = style.signed_mesh(ax, angles, energies, values, CenteredNorm(halfrange=reach))
        label = "Estimated error, ln(psd/exact)"
    else:
        field = view.plane(shell.isel(time=record))
        values = floats(field)
        limits = view.limits or style.log_limits(values, MAP_DECADES)
        mesh = style.log_mesh(ax, angles, energies, values, limits)
        style.decade_lines(ax, field, limits)
        label = style.value_label(field)
    style.colour_bar(mesh, ax, label)
    ax.set_title(f"{shell_caption(shell)}, {clock.text(clock.records[record])}")


def draw_distributions(ax: Axes, data: xr.Dataset, view: View) -> None:
    """Pitch-angle distributions at one energy, over time."""
    shell = view.shell(data)
    energy = view.energies(data, 1)[0]
    field = view.plane(_some_records(shell, view), energy)
    _curves_over_time(ax, data, field, "pitch_angle", view, decades=6)
    ax.set_title(view.caption(energy, shell_caption(shell), angle=False))


def draw_spectra(ax: Axes, data: xr.Dataset, view: View) -> None:
    """Energy spectra over time."""
    shell = view.shell(data)
    _curves_over_time(ax, data, view.sample(_some_records(shell, view), None), "energy", view, 10)
    ax.set_title(view.caption(None, shell_caption(shell)))


def draw_profiles(ax: Axes, data: xr.Dataset, view: View) -> None:
    """Radial profiles over time."""
    require_shells(data)
    energy = view.energies(data, 1)[0]
    _curves_over_time(ax, data, view.sample(_some_records(data, view), energy), "l_star", view, 6)
    ax.set_title(view.caption(energy))


def _some_records(data: xr.Dataset, view: View) -> xr.Dataset:
    """Records evenly spread from the first to the chosen one, on an even stride where one fits."""
    last = view.record(data)
    counts = [count for count in range(_MOST_CURVES, 6, -1) if last % (count - 1) == 0]
    indices = np.linspace(0, last, next(iter(counts), _MOST_CURVES))
    return data.isel(time=np.unique(np.round(indices).astype(int)))


def _curves_over_time(
    ax: Axes, data: xr.Dataset, field: xr.DataArray, along: str, view: View, decades: float
) -> None:
    clock = Clock(data)
    seconds = elapsed(data, field["time"])
    times, values = clock.positions(seconds), floats(field.transpose("time", along))
    colours = ScalarMappable(Normalize(times[0], times[-1]), style.OVER_TIME)
    for index, (time, curve) in enumerate(zip(times, values, strict=True)):
        dashes, layer = ("--", 3) if index == 0 else ("-", 2)
        ax.plot(field[along], curve, color=colours.to_rgba(time), ls=dashes, zorder=layer)
    style.coordinate_axis(ax, "x", along, cell_edges(data, along))
    style.log_value_axis(ax, values, view.limits, decades)
    ax.set_ylabel(style.value_label(field))
    if times.size > 1:
        clock.label(ax.figure.colorbar(colours, ax=ax, pad=0.02).ax.yaxis)
        ax.set_title("dashed: start", loc="right", size=8.5, color=style.GREY)
    else:
        ax.legend([clock.text(seconds[0])])


def draw_history(ax: Axes, data: xr.Dataset, view: View, ticks: int = 8) -> None:
    """A few energies on one shell against time."""
    require_records(data)
    shell, clock = view.shell(data), Clock(data)
    energies = view.energies(data, 4)
    fields = [view.sample(shell, energy) for energy in energies]
    for energy, field in zip(energies, fields, strict=True):
        label = view.caption(energy, angle=False)
        ax.plot(clock.positions(clock.records), field, label=label)
    style.log_value_axis(ax, fields, view.limits, 12)
    clock.x_axis(ax, ticks=ticks)
    ax.set_ylabel(style.value_label(fields[0]))
    ax.set_title(view.caption(None, shell_caption(shell)))
    if view.mu is None:
        low, high = ax.get_ylim()
        ax.set_ylim(view.limits or (low, high * (high / low) ** 0.12))
        ax.legend(loc="upper center", ncols=4, columnspacing=0.8, handlelength=1, handletextpad=0.4)


def draw_l_time(axes: Sequence[Axes], data: xr.Dataset, view: View) -> None:
    """L* against time, with one panel for each of the view's energies."""
    clock = Clock(data)
    times, shells = clock.positions(clock.records), cell_edges(data, "l_star")
    for ax, energy in zip(axes, view.energies(data, 3), strict=True):
        field = view.sample(data, energy)
        values = floats(field.transpose("l_star", "time"))
        limits = view.limits or style.log_limits(values, 4)
        mesh = style.log_mesh(ax, style.edges_around(times), shells, values, limits)
        style.colour_bar(mesh, ax, style.value_label(field), aspect=12)
        if "plasmapause" in data:
            outline = [patheffects.withStroke(linewidth=2.2, foreground="#00000080")]
            ax.plot(times, data["plasmapause"], "w", lw=1, ds="steps-pre", path_effects=outline)
        style.coordinate_axis(ax, "y", "l_star", shells)
        ax.set_title(view.caption(energy))
    if "plasmapause" in data:
        axes[0].set_title("white line: plasmapause", loc="right", size=8.5, color=style.GREY)


def draw_kp(ax: Axes, data: xr.Dataset) -> None:
    """The index that drove the run, step by step, with storm levels marked."""
    clock = Clock(data)
    if data.sizes.get("step") and "step_kp" in data:
        ends, kp = elapsed(data, data["step_time"]), floats(data["step_kp"])
        edges = np.r_[ends[0] - float(data["step_size"][0]), ends]
    else:
        edges, kp = clock.records, floats(data["kp"])[1:]
    for values, colour in ((kp, "#8C96A0"), (np.where(kp > _STORM_KP, kp, 0), style.VERMILION)):
        ax.stairs(values, clock.positions(edges), fill=True, color=colour, linewidth=0)
    ax.set(ylabel="Kp", ylim=(0, max(9, kp.max())), yticks=[0, 3, 6, 9])
    ax.grid(True, axis="y")
