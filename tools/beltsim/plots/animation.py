"""Animations of a run."""

from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.animation import FFMpegWriter, PillowWriter
from matplotlib.colors import LogNorm

from beltsim.analysis.coordinates import cell_edges
from beltsim.analysis.dipole import Floats, floats
from beltsim.errors import InputError
from beltsim.io.files import replacing
from beltsim.plots import style
from beltsim.plots.fields import MAP_DECADES
from beltsim.plots.view import View, require_records, shell_caption

_MOST_FRAMES = 120
_FRAMES_PER_SECOND = 8


def write_animation(data: xr.Dataset, view: View, file: Path) -> None:
    """The map over time and, with several shells, the (L*, energy) plane beside it."""
    require_records(data)
    writer = _writer(file)
    clock, shell = style.Clock(data), view.shell(data)
    records = np.unique(
        np.linspace(0, view.record(data), _MOST_FRAMES).round().astype(int)
    ).tolist()
    several = "l_star" in data.dims
    figure = style.new_figure(11 if several else 6.8, 4.8)
    axes = figure.subplots(1, 1 + several, squeeze=False)[0]
    edges = [style.plane_axes(axes[0], data)]
    captions = [shell_caption(shell)]
    if several:
        edges.append((cell_edges(data, "l_star"), cell_edges(data, "energy")))
        captions.append(view.caption())
        style.coordinate_axis(axes[1], "x", "l_star", edges[1][0])
        style.coordinate_axis(axes[1], "y", "energy", edges[1][1])

    def planes(record: int) -> list[Floats]:
        found = [view.plane(shell.isel(time=record))]
        if several:
            found.append(view.sample(data.isel(time=record), None).transpose("energy", "l_star"))
        return [floats(plane) for plane in found]

    label = style.value_label(view.sample(shell.isel(time=0), None))
    ranges = [
        style.log_limits(plane, MAP_DECADES)
        for record in records
        for plane in planes(record)
        if np.any(plane > 0)
    ]
    norm = LogNorm(*(view.limits or style.log_limits(ranges, MAP_DECADES)))
    colours = style.SEQUENTIAL.with_extremes(bad=style.ZERO_GREY)
    meshes = [
        ax.pcolormesh(x, y, plane, norm=norm, cmap=colours)
        for ax, (x, y), plane in zip(axes, edges, planes(0), strict=True)
    ]
    style.colour_bar(meshes[0], list(axes), f"{label}; grey is zero", extend="min")
    style.add_heading(figure, data, view.title)

    with replacing(file) as pending, writer.saving(figure, pending, dpi=100):
        for record in records:
            for ax, mesh, plane, caption in zip(
                axes, meshes, planes(record), captions, strict=True
            ):
                mesh.set_array(plane)
                ax.set_title(f"{caption}, {clock.text(clock.records[record])}")
            writer.grab_frame()
            # Laying out every frame anew is slow, and makes the picture shake.
            figure.set_layout_engine(None)


def _writer(file: Path) -> PillowWriter | FFMpegWriter:
    if file.suffix.lower() == ".gif":
        return PillowWriter(fps=_FRAMES_PER_SECOND)
    if file.suffix.lower() != ".mp4":
        raise InputError(f"{file}: an animation's name must end in .gif or .mp4.")
    if not FFMpegWriter.isAvailable():
        raise InputError(f"{file}: MP4 needs ffmpeg. Install it, or write a .gif.")
    return FFMpegWriter(fps=_FRAMES_PER_SECOND)
