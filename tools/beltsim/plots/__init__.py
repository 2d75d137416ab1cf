"""Pictures of results, tables and ensembles."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
import xarray as xr
from matplotlib.figure import Figure

from beltsim.errors import InputError, NotApplicableError, choices_hint
from beltsim.io.files import (
    Kind,
    PathLike,
    Source,
    as_dataset,
    kind_of,
    name_of,
    open_dataset,
    replacing,
    require_kind,
)
from beltsim.plots import comparisons, fields, figures, style
from beltsim.plots.animation import write_animation
from beltsim.plots.view import View

_PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps", ".tif", ".tiff", ".webp")


@dataclass(frozen=True)
class PlotKind:
    """One kind of picture, and the kinds of file that it applies to."""

    description: str
    make: figures.Maker
    files: tuple[Kind, ...] = ("result",)


KINDS = {
    "overview": PlotKind("Overview", figures.overview, ("result", "table", "ensemble")),
    "l-time": PlotKind("L* against time, above Kp", figures.l_time),
    "map": PlotKind("The (pitch angle, energy) map", figures.single(fields.draw_map)),
    "spectrum": PlotKind("Spectra over time", figures.single(fields.draw_spectra)),
    "pitch-angle": PlotKind(
        "Pitch-angle distributions over time", figures.single(fields.draw_distributions)
    ),
    "radial": PlotKind("Radial profiles over time", figures.single(fields.draw_profiles)),
    "history": PlotKind("A few energies against time", figures.history),
    "convergence": PlotKind("Iterations, residuals and step sizes", figures.convergence),
    "budget": PlotKind("The particle budget", figures.budget),
    "tensor": PlotKind("The three components of the tensor", figures.tensor, ("table",)),
    "anisotropy": PlotKind(
        "The tensor's anisotropy ratio", figures.single(figures.draw_anisotropy), ("table",)
    ),
    "compare": PlotKind("Two runs compared", comparisons.compare),
    "ensemble": PlotKind("An ensemble's spread", comparisons.ensemble, ("ensemble",)),
    "track": PlotKind("The flux along a satellite's track", comparisons.track),
}


def plot(
    source: Source, kind: str = "overview", output: PathLike | None = None, **options: Any
) -> Figure:
    """Draws one kind of picture, saves it if `output` is given, and returns the figure.

    The options are those of beltsim-plot: quantity, time, l_star, energy, pitch_angle, mu, k,
    limits, title, wave, member, track, and `other` for the second run of a comparison.
    Raises NotApplicableError, with the reason, where the file has no such picture.
    """
    if kind not in KINDS:
        raise InputError(f'there is no kind of picture "{kind}". {choices_hint(kind, KINDS)}')
    if output is not None and Path(output).suffix.lower() not in _PICTURE_SUFFIXES:
        raise InputError(f"{output}: a picture's name must end in {', '.join(_PICTURE_SUFFIXES)}.")
    view = View(**options)
    data = _subject(source, view, f"the kind {kind}", KINDS[kind].files)
    with mpl.rc_context(style.SETTINGS):
        figure = KINDS[kind].make(data, view)
        style.add_heading(figure, data, view.title, full=kind in ("overview", "convergence"))
        if output is not None:
            with replacing(output) as pending:
                figure.savefig(pending, dpi=150 if kind == "overview" else 200)
    return figure


def animate(source: Source, output: PathLike, **options: Any) -> None:
    """Writes a .gif or .mp4 of a run's map over time. The options are those of `plot`."""
    view = View(**options)
    data = _subject(source, view, "an animation", ("result",))
    with mpl.rc_context(style.SETTINGS):
        write_animation(data, view, Path(output))


def _subject(source: Source, view: View, purpose: str, kinds: tuple[Kind, ...]) -> xr.Dataset:
    """The file to draw, or else the reason why not, with what to draw in its place."""
    data = as_dataset(source)
    if view.member is not None:
        data = _member(data, view.member)
    hint = ""
    if kind_of(data) == "ensemble" and "result" in kinds:
        hint = "Choose one of its runs with --member."
    elif kind_of(data) == "result" and kinds == ("table",):
        sources = json.loads(data.attrs.get("configuration", "{}")).get("coefficients", [])
        tables = ", ".join(str(each["file"]) for each in sources if each.get("file"))
        hint = f"Draw the run's tables: {tables}." if tables else "The run used no table."
    elif kinds == ("ensemble",):
        hint = "beltsim-sweep makes one."
    require_kind(data, purpose, *kinds, hint=hint)
    return data


def _member(data: xr.Dataset, member: int | str) -> xr.Dataset:
    require_kind(data, "a member", "ensemble")
    names = data["member_name"].to_numpy().tolist()
    numbers = [str(index) for index in range(len(names))]
    choices = names if member in names else numbers
    if str(member) not in choices:
        raise InputError(
            f'{name_of(data)}: it has no member "{member}". '
            f"Give a name, or a number from 0 to {len(names) - 1}."
        )
    file = Path(name_of(data)).parent / data["member_file"][choices.index(str(member))].item()
    if not file.is_file():
        raise NotApplicableError(f"{name_of(data)}: that member's own result, {file}, is missing.")
    return open_dataset(file)
