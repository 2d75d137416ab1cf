"""Lays panels out as figures."""

from collections.abc import Callable
from dataclasses import replace

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from beltsim.errors import NotApplicableError
from beltsim.io.files import kind_of, name_of
from beltsim.plots import comparisons, fields, solver, style, tables
from beltsim.plots.style import Clock
from beltsim.plots.view import View, require_records, require_shells

Maker = Callable[[xr.Dataset, View], Figure]


def single(draw: Callable[[Axes, xr.Dataset, View], None]) -> Maker:
    """The maker of a figure with that one panel."""

    def make(data: xr.Dataset, view: View) -> Figure:
        figure = style.new_figure(6.8, 4.9)
        draw(figure.subplots(), data, view)
        return figure

    return make


def history(data: xr.Dataset, view: View) -> Figure:
    """A few energies against time, above Kp where the run has it."""
    figure = style.new_figure(7.5, 5.2)
    if "kp" not in data:
        fields.draw_history(figure.subplots(), data, view)
        return figure
    above, below = figure.subplots(2, height_ratios=[4, 1])
    fields.draw_history(above, data, view)
    fields.draw_kp(below, data)
    Clock(data).x_axis(above, below)
    return figure


def l_time(data: xr.Dataset, view: View) -> Figure:
    """L* against time at each energy, above Kp."""
    require_shells(data)
    require_records(data)
    panels = len(view.energies(data, 3))
    figure = style.new_figure(9, 1.9 * panels + (2 if panels > 1 else 2.9))
    _stack_l_time(figure, data, view)
    return figure


def _stack_l_time(figure: FigureBase, data: xr.Dataset, view: View) -> None:
    panels = len(view.energies(data, 3))
    heights = [1.0] * panels + [0.45 if panels > 1 else 0.3] * ("kp" in data)
    axes = list(figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0])
    fields.draw_l_time(axes[:panels], data, view)
    if "kp" in data:
        fields.draw_kp(axes[-1], data)
    Clock(data).x_axis(*axes)


def convergence(data: xr.Dataset, view: View) -> Figure:
    """Iterations, residuals and step sizes, with unconverged steps marked."""
    if data.sizes["step"] == 0:
        raise NotApplicableError(f"{name_of(data)}: the run ended before its first step.")
    data = data if view.l_star is None else view.shell(data)
    figure = style.new_figure(8, 6.2)
    axes = figure.subplots(3)
    solver.draw_iterations(axes[0], data)
    solver.draw_residuals(axes[1], data)
    solver.draw_step_sizes(axes[2], data)
    Clock(data).x_axis(*axes)
    figure.align_ylabels()
    return figure


def budget(data: xr.Dataset, view: View) -> Figure:
    """The particle budget."""
    require_records(data)
    figure = style.new_figure(8.4, 6.2)
    gains, imbalance = figure.subplots(2, height_ratios=[2.5, 1])
    solver.draw_budget(gains, imbalance, data)
    figure.align_ylabels()
    return figure


def tensor(table: xr.Dataset, view: View) -> Figure:
    """The three components side by side."""
    figure, shell = style.new_figure(13, 4.2), tables.table_shell(table, view)
    for ax, name in zip(figure.subplots(1, 3), tables.COMPONENTS, strict=True):
        tables.draw_component(ax, shell, name, view)
    return figure


def draw_anisotropy(ax: Axes, table: xr.Dataset, view: View) -> None:
    """The anisotropy ratio on the view's shell."""
    tables.draw_anisotropy(ax, tables.table_shell(table, view), view)


def overview(data: xr.Dataset, view: View) -> Figure:
    """What most people want to see first of this kind of file."""
    if kind_of(data) == "ensemble":
        return comparisons.ensemble(data, view)
    if kind_of(data) == "table":
        figure, shell = style.new_figure(10.5, 8), tables.table_shell(data, view)
        *axes, last = figure.subplots(2, 2).flat
        for ax, name in zip(axes, tables.COMPONENTS, strict=True):
            tables.draw_component(ax, shell, name, view)
        tables.draw_anisotropy(last, shell, replace(view, limits=None))
        return figure

    # The panels of the (pitch angle, energy) plane can show neither a sum over it nor an error.
    quantity = "psd" if view.quantity == "psd" or view.mu is not None else "flux"
    energy = None if view.energy is None or view.mu is not None else view.energies(data, 3)[0]
    plane = replace(view, quantity=quantity, mu=None, k=None, limits=None, energy=energy)
    panels = (fields.draw_map, fields.draw_spectra, fields.draw_distributions)

    if data.sizes["time"] < 2:
        figure = style.new_figure(13, 4.2)
        axes = list(figure.subplots(1, 3))
    elif "l_star" in data.dims:
        figure = style.new_figure(13, 8.4)
        left, right = style.split(figure, 1, 2, width_ratios=[8, 5])
        _stack_l_time(left, data, view)
        axes = list(right.subplots(3))
    else:
        figure = style.new_figure(11, 8.8)
        upper, lower = style.split(figure, 2, 1, height_ratios=[4, 1.1])
        *axes, last = upper.subplots(2, 2).flat
        fields.draw_history(last, data, view, ticks=6)
        strips = lower.subplots(1, 1 + ("kp" in data), squeeze=False)[0]
        solver.draw_iterations(strips[0], data)
        if "kp" in data:
            fields.draw_kp(strips[1], data)
        for strip in strips:
            Clock(data).x_axis(strip)
    for ax, draw in zip(axes, panels, strict=True):
        draw(ax, data, plane)
    return figure
