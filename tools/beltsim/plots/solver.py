"""Panels of the solver's work and of the particle budget."""

import json

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from beltsim.analysis.coordinates import elapsed
from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.verdicts import unconverged_steps
from beltsim.plots import style
from beltsim.plots.style import Clock

ROUTES = {
    "low_pitch_angle": "Low pitch angle (loss cone)",
    "low_energy": "Low energy",
    "high_energy": "High energy",
    "outer_l": "Outer boundary",
    "inner_l": "Inner boundary",
    "magnetopause": "Magnetopause",
    "high_pitch_angle": "High pitch angle",
    "source": "Source",
    "lifetime": "Lifetime",
    "assimilation": "Assimilation",
}


def draw_iterations(ax: Axes, data: xr.Dataset) -> None:
    """Linear solves in each step."""
    highest = _draw_steps(ax, data, data["picard_iterations"])
    ax.set(ylabel="Linear solves\n(per step)", ylim=(0, 1.35 * highest.max() + 1))
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.grid(True)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper right", ncols=3, borderpad=0.2, columnspacing=1)


def draw_residuals(ax: Axes, data: xr.Dataset) -> None:
    """The stopping criterion's last value in each step, beside its tolerance."""
    shown = _draw_steps(ax, data, data["picard_residual"], spread=False)
    solver = json.loads(data.attrs.get("configuration", "{}")).get("solver", {})
    tolerance = data["picard_residual"].attrs.get("tolerance", solver.get("tolerance"))
    if isinstance(tolerance, float):
        line = ax.axhline(tolerance, color="black", ls="--", lw=0.9)
        ax.legend([line], ["tolerance"], loc="lower right", borderpad=0.2)
        shown = np.append(shown, 1.5 * tolerance)
    style.log_value_axis(ax, shown, None, 16)
    ax.set_ylabel("Last residual\n(relative)")


def draw_step_sizes(ax: Axes, data: xr.Dataset) -> None:
    """The length of each step."""
    sizes = _draw_steps(ax, data, data["step_size"])
    style.log_value_axis(ax, sizes, None, 16)
    ax.set_ylabel("Step (s)")


def _draw_steps(ax: Axes, data: xr.Dataset, record: xr.DataArray, spread: bool = True) -> Floats:
    """Draws the largest value over the shells, marks unconverged steps, and returns the values."""
    times = Clock(data).positions(elapsed(data, data["step_time"]))
    values = floats(record).reshape(times.size, -1)
    highest: Floats = values.max(axis=1)
    several = spread and values.shape[1] > 1
    marker = "o" if times.size <= 100 else ""
    ax.plot(times, highest, marker=marker, ms=2.5, lw=1, label="worst shell" if several else None)
    if several:
        ax.plot(times, values.mean(axis=1), lw=1, label="mean")
    failed = unconverged_steps(data)
    if failed.any():
        label = f"not converged ({failed.sum()})"
        size = 6 if failed.sum() <= 100 else 3
        marks = {"color": style.VERMILION, "ms": size, "mew": size / 4, "label": label}
        ax.plot(times[failed], highest[failed], "x")[0].set(**marks)
    return highest


def draw_budget(gains: Axes, imbalance: Axes, data: xr.Dataset) -> None:
    """What came and went by each route, and how far that is from the change of content."""
    clock = Clock(data)
    times, content = clock.positions(clock.records), floats(data["budget_content"])
    routes = {
        label: floats(data[f"budget_{name}"])
        for name, label in ROUTES.items()
        if f"budget_{name}" in data
    }
    largest = max(np.abs(values).max() for values in [content, *routes.values()]) or 1.0
    exponent = int(np.floor(np.log10(largest)))
    gains.plot(times, content / 10.0**exponent, color="black", lw=2.2, label="Content")
    for index, (label, values) in enumerate(routes.items()):
        if values.any():
            line = "-" if index < 6 else "--"
            colour = style.PALETTE[index % 6]
            gains.plot(times, values / 10.0**exponent, color=colour, ls=line, label=label)
    per_shell = "" if "l_star" in data.dims else " per unit of $L^*$"
    gains.set(ylabel=f"Electrons{per_shell} ($10^{{{exponent}}}$)")
    gains.set_title("Content, and net gain by each route since the start")
    gains.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
    gains.grid(True)

    relative = np.abs(floats(data["budget_imbalance"])) / (np.abs(content).max() or 1.0)
    imbalance.plot(times, relative, color=style.GREY)
    style.log_value_axis(imbalance, relative, None, 8)
    imbalance.set_ylabel("Imbalance\n(of largest content)")
    clock.x_axis(gains, imbalance)
