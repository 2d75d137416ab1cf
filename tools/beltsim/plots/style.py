"""The look that all pictures share: scales, colours, labels and the time axis."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from beltsim.analysis.coordinates import cell_edges, elapsed, start_of
from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.verdicts import verdict
from beltsim.io.files import kind_of, name_of, title_of

# Okabe and Ito's colours, which stay distinct under every common colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
PALETTE = [BLUE, "#E69F00", GREEN, PURPLE, "#56B4E9", VERMILION, "#000000"]
GREY, ZERO_GREY = "#555555", "#D4D4D4"
SEQUENTIAL = mpl.colormaps["viridis"]
DIVERGING = mpl.colormaps["RdBu_r"]
# Short of the pale end, which a thin line on white would lose.
OVER_TIME = ListedColormap(mpl.colormaps["plasma"](np.linspace(0, 0.85, 256)))

SETTINGS: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.7,
    "axes.formatter.use_mathtext": True,
    "axes.prop_cycle": mpl.rcsetup.cycler(color=PALETTE),
    "legend.fontsize": 8.5,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "lines.linewidth": 1.5,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "axes.axisbelow": True,
    "pdf.fonttype": 42,
    "text.usetex": False,
    "timezone": "UTC",
}
L_LABEL = "$L^*$ ($R_E$)"
_LABELS = {
    "energy": "Energy (MeV)",
    "pitch_angle": "Equatorial pitch angle (deg)",
    "l_star": L_LABEL,
}
Limits = tuple[float, float]


def new_figure(width: float, height: float) -> Figure:
    """A figure of that size in inches, which needs no display."""
    return Figure(figsize=(width, height), dpi=150, layout="constrained")


def split(figure: Figure, rows: int, columns: int, **ratios: Any) -> list[SubFigure]:
    """Parts of a figure that are laid out each on its own."""
    return list(np.ravel(figure.subfigures(rows, columns, squeeze=False, **ratios)))


def add_heading(figure: Figure, data: xr.Dataset, title: str | None, *, full: bool = False) -> None:
    """The title, over the checks that failed or, if `full`, over all of them."""
    checks = [] if kind_of(data) == "table" else verdict(data)
    findings = " · ".join(check.summary for check in checks if full or not check.passed)
    findings = findings[:1].upper() + findings[1:]
    if kind_of(data) == "table" and title is None:
        findings = Path(name_of(data)).name
    width, height = figure.get_size_inches()
    text = " ".join((title_of(data) if title is None else title).split())
    lines = textwrap.wrap(text, int(9.5 * width), max_lines=2, placeholder=" …")
    notes = textwrap.wrap(findings, int(14 * width))
    colour = GREY if all(check.passed for check in checks) else VERMILION

    top = height - 0.08
    rows: list[tuple[str, dict[str, Any]]]
    rows = [(line, {"size": 11.5, "weight": "bold"}) for line in lines]
    rows += [(line, {"size": 9, "color": colour}) for line in notes]
    for line, font in rows:
        figure.text(0.1 / width, top / height, line, va="top", parse_math=False, **font)
        top -= font["size"] / 52
    figure.set_layout_engine("constrained", rect=(0, 0, 1, top / height), w_pad=0.06, h_pad=0.06)


def plain_text(text: str) -> str:
    """Users' text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def units_label(units: str) -> str:
    """Units in the CF spelling, with their powers raised."""
    words = (word.partition("-") for word in units.split())
    return " ".join(f"{unit}$^{{-{power}}}$" if power else unit for unit, _, power in words)


def value_label(field: xr.DataArray, separator: str = "\n") -> str:
    """The field's name and units."""
    return f"{field.attrs['long_name']}{separator}({units_label(field.attrs['units'])})"


def energy_label(energy: float) -> str:
    """An energy in MeV, in the unit that suits it."""
    return f"{energy:.3g} MeV" if energy >= 0.9995 else f"{1000 * energy:.3g} keV"


def coordinate_axis(ax: Axes, side: str, name: str, edges: Floats) -> None:
    """Sets the "x" or "y" axis up for energy, pitch_angle or l_star."""
    axis = ax.xaxis if side == "x" else ax.yaxis
    if name == "energy":
        ax.set(**{f"{side}scale": "log"})
        plain_logarithmic_ticks(axis, edges[-1] / edges[0])
    elif name == "pitch_angle" and edges[-1] - edges[0] > 45:
        axis.set_major_locator(ticker.MultipleLocator(15))
        axis.set_minor_locator(ticker.MultipleLocator(5))
    ax.set(**{f"{side}label": _LABELS[name], f"{side}lim": (edges[0], edges[-1])})


def plain_logarithmic_ticks(axis: Axis, ratio: float) -> None:
    """Labels such as 0.1, 1 and 10, with more between them where the axis is short."""
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if ratio < 500 else (1,)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def power_ticks(axis: Axis, limits: Limits) -> None:
    """Ticks for a logarithmic scale of values: enough to read a short one, few on a long one."""
    decades = np.log10(limits[1] / limits[0])
    if decades < 2:
        subs = (1, 2, 5) if decades > 0.9 else (1, 1.5, 2, 3, 4, 6, 8)
        axis.set_major_locator(ticker.LogLocator(subs=subs))
        axis.set_major_formatter(ticker.LogFormatterSciNotation(minor_thresholds=(np.inf, np.inf)))
        if limits[0] > 0.01 and limits[1] < 1e4:
            axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    elif decades > 5:
        axis.set_minor_locator(ticker.NullLocator())
    axis.set_minor_formatter(ticker.NullFormatter())


def log_limits(values: Any, decades: float) -> Limits:
    """A range that holds the largest value, and at most that many decades below it."""
    array = floats(values)
    positive = array[np.isfinite(array) & (array > 0)]
    if positive.size == 0:
        return 1.0, 10.0
    high = float(positive.max())
    low = max(float(positive.min()), high / 10**decades)
    # A scale shorter than a factor of two would have no ticks, and make rounding look like signal.
    widening = max(1.0, 2 * low / high) ** 0.5
    return low / widening, high * widening


def log_value_axis(ax: Axes, values: Any, limits: Limits | None, decades: float) -> None:
    """A logarithmic y axis for curves, which says so if it has nothing to show."""
    low, high = log_limits(values, decades)
    margin = (high / low) ** 0.04
    ax.set_ylim(limits or (low / margin, high * margin))
    ax.set_yscale("log", nonpositive="mask")
    power_ticks(ax.yaxis, ax.get_ylim())
    ax.grid(True)
    if not np.any(floats(values) > 0):
        note(ax, "No value above zero")
        ax.set_yticks([])
        ax.set_yticks([], minor=True)


def note(ax: Axes, text: str) -> None:
    """A remark in the middle of a panel."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY)


def log_mesh(
    ax: Axes, x: Floats, y: Floats, values: Floats, limits: Limits, colours: Colormap = SEQUENTIAL
) -> QuadMesh:
    """Cells on a logarithmic scale. Zeros and negative values get a colour and a key each."""
    keys = []
    for name, where, colour in (("zero", values == 0, ZERO_GREY), ("negative", values < 0, PURPLE)):
        if where.any():
            flat_mesh(ax, x, y, where, colour)
            keys.append(Patch(facecolor=colour, edgecolor=GREY, linewidth=0.5, label=name))
    if keys:
        ax.legend(handles=keys, loc="upper right", handlelength=1, borderpad=0.3)
    shown = np.ma.masked_where(~(values > 0), np.minimum(values, 1e300))
    return ax.pcolormesh(x, y, shown, norm=LogNorm(*limits), cmap=colours, rasterized=True)


def decade_lines(ax: Axes, field: xr.DataArray, limits: Limits) -> None:
    """Faint contours at each power of ten of a field over energy and pitch angle."""
    powers = np.ma.log10(floats(field))
    levels = np.arange(np.ceil(np.log10(limits[0])), np.log10(limits[1]))
    if min(field.shape) > 1 and powers.count() and levels.size:
        look: dict[str, Any] = {"colors": "white", "linewidths": 0.5, "linestyles": "solid"}
        ax.contour(field["pitch_angle"], field["energy"], powers, levels, alpha=0.55, **look)


def flat_mesh(ax: Axes, x: Floats, y: Floats, where: Any, colour: str) -> None:
    """Paints the chosen cells in one colour."""
    cells = np.ma.masked_where(~where, np.zeros(where.shape))
    ax.pcolormesh(x, y, cells, cmap=ListedColormap([colour]), rasterized=True)


def signed_mesh(ax: Axes, x: Floats, y: Floats, values: Floats, norm: Normalize) -> QuadMesh:
    """Cells on a scale that is white at zero, and grey where there is no value."""
    colours = DIVERGING.with_extremes(bad=ZERO_GREY)
    return ax.pcolormesh(x, y, values, norm=norm, cmap=colours, rasterized=True)


def colour_bar(mesh: QuadMesh, axes: Axes | Sequence[Axes], label: str, **options: Any) -> None:
    """A bar beside the axes, with a point at each end that the values pass."""
    values = floats(np.ma.compressed(np.ma.asarray(mesh.get_array())))
    low, high = floats(mesh.get_clim())
    under, over = bool(np.any(values < low)), bool(np.any(values > high))
    options.setdefault("extend", ("neither", "min", "max", "both")[under + 2 * over])
    if values.size == 0:
        options["ticks"] = []
    assert mesh.figure is not None
    bar = mesh.figure.colorbar(mesh, ax=axes, label=label, pad=0.02, **options)
    if "ticks" in options:
        bar.minorticks_off()
    elif isinstance(mesh.norm, LogNorm):
        power_ticks(bar.ax.yaxis, (low, high))


def plane_axes(ax: Axes, data: xr.Dataset) -> tuple[Floats, Floats]:
    """Sets the axes up for the (pitch angle, energy) plane, and returns the cells' edges."""
    angles, energies = cell_edges(data, "pitch_angle"), cell_edges(data, "energy")
    coordinate_axis(ax, "x", "pitch_angle", angles)
    coordinate_axis(ax, "y", "energy", energies)
    return angles, energies


def edges_around(points: Floats) -> Floats:
    """Edges midway between the points, which end on the outermost ones."""
    return floats(np.r_[points[0], (points[1:] + points[:-1]) / 2, points[-1]])


class Clock:
    """Shows a run's times as dates where it has them, and else in a unit that suits its length."""

    def __init__(self, data: xr.Dataset) -> None:
        self.start = start_of(data)
        self.records = elapsed(data)
        steps = elapsed(data, data["step_time"]) if "step_time" in data else self.records
        self.end = float(np.max(np.r_[self.records, steps]))
        units = (("d", 86400.0, 3), ("h", 3600.0, 2), ("min", 60.0, 5))
        suited = ((name, size) for name, size, least in units if self.end >= least * size)
        self.unit, self._unit_s = next(suited, ("s", 1.0))

    def positions(self, seconds: Any) -> Floats:
        """Where those times lie on the axis."""
        if self.start is None:
            return floats(seconds) / self._unit_s
        epoch = np.datetime64(dates.get_epoch())
        return floats((self.start - epoch) / np.timedelta64(1, "D") + floats(seconds) / 86400)

    def text(self, seconds: float) -> str:
        """One time, for a title."""
        if self.start is None:
            return f"t = {seconds / self._unit_s:.4g} {self.unit}"
        moment = (pd.Timestamp(self.start) + pd.Timedelta(seconds=seconds)).round("s")
        return moment.strftime("%Y-%m-%d %H:%M:%S").removesuffix(":00") + " UTC"

    def label(self, axis: Axis, ticks: int = 8) -> None:
        """Gives an axis its ticks and its label."""
        if self.start is None:
            axis.set_label_text(f"Time ({self.unit})")
            return
        locator = dates.AutoDateLocator(minticks=3, maxticks=ticks)
        formats = ["%Y", "%b", "%-d %b", "%H:%M", "%H:%M", "%M:%S"]
        zeros = ["", "%Y", "%-d %b", "%-d %b", "%H:%M", "%H:%M"]
        axis.set_major_locator(locator)
        axis.set_major_formatter(
            dates.ConciseDateFormatter(
                locator, formats=formats, zero_formats=zeros, show_offset=False
            )
        )
        # On a short axis the ticks may show no day.
        origin = pd.Timestamp(self.start).strftime("%Y" if self.unit == "d" else "from %-d %b %Y")
        axis.set_label_text(f"Time (UTC, {origin})")

    def x_axis(self, *axes: Axes, ticks: int = 8) -> None:
        """Makes time the x axis of panels that stand one above the other."""
        limits = self.positions([self.records[0], max(self.end, self.records[0] + 1e-3)])
        for ax in axes:
            ax.set_xlim(*limits)
            self.label(ax.xaxis, ticks)
            if ax is not axes[-1]:
                ax.set_xlabel("")
                ax.tick_params(labelbottom=False)
