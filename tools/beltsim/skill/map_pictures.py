"""Measured maps of the belt, each above the model's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.figure import Figure

from beltsim.analysis.derived import flux_units
from beltsim.analysis.dipole import floats
from beltsim.plots import style
from beltsim.skill.pictures import date_axis


def _pairs(
    points: pd.DataFrame, channels: Sequence[tuple[float, float, float]], columns: int = 1
) -> Figure:
    """For each energy and its limits of log10(flux): `log_flux` above, and `model` below."""
    rows = 2 * len(channels) // columns
    figure = style.new_figure(9.5, max(1.02 * rows, 3.3))
    panels = figure.subplots(rows, columns, sharex=True, sharey=True).T.reshape(-1, 2)
    units = style.units_label(flux_units(directional=True, differential=True))
    for pair, (energy, low, high) in zip(panels, channels, strict=True):
        chosen = points[np.isclose(points["energy_mev"], energy)]
        chosen = chosen.assign(model=chosen["model"].clip(chosen["floor"], chosen["ceiling"]))
        for ax, column, name in zip(
            pair, ("log_flux", "model"), ("Measured", "Model"), strict=True
        ):
            grid = chosen.pivot_table(column, "L", "time")
            mesh = ax.pcolormesh(
                style.edges_around(dates.date2num(grid.columns.to_numpy())),
                style.edges_around(floats(grid.index)),
                10 ** floats(grid),
                norm="log",
                vmin=10**low,
                vmax=10**high,
                cmap=style.SEQUENTIAL,
                rasterized=True,
            )
            ax.set(ylabel=f"{name}\nL", yticks=[3, 4, 5, 6])
            date_axis(ax)
            ax.grid(False)
            ax.label_outer()
        place = "right" if columns == 1 else "top"
        figure.colorbar(
            mesh, ax=pair, label=style.energy_label(energy), pad=0.01, aspect=20, location=place
        )
    figure.suptitle(f"Van Allen Probes' flux ({units}), and the model on the indices alone")
    return figure


def mageis(points: pd.DataFrame) -> Figure:
    """MagEIS's three years."""
    return _pairs(points, [(0.054, 6, 8.5), (0.235, 3, 7.5), (0.909, 3, 6.7)])


def _spring(points: pd.DataFrame) -> pd.DataFrame:
    return points[points["time"].between("2015-03-01", "2015-06-03") & (points["view"] == "mean")]


def rept(points: pd.DataFrame) -> Figure:
    """REPT around the storm of March 2015."""
    return _pairs(_spring(points), [(1.8, 2, 6.5), (2.6, 1.5, 5.5), (5.2, 1, 4)])


def overview(points: pd.DataFrame) -> Figure:
    """That storm from 54 keV to 5 MeV, side by side."""
    channels = [(0.054, 6, 8.5), (0.597, 3, 7), (2.6, 1.5, 5.5), (5.2, 1, 4)]
    return _pairs(_spring(points), channels, columns=len(channels))
