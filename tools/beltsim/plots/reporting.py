"""One self-contained HTML page about a result, a table or an ensemble."""

import base64
import io
import json
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import matplotlib as mpl
import numpy as np
import xarray as xr

from beltsim.analysis.coordinates import cell_edges
from beltsim.analysis.dipole import floats
from beltsim.analysis.verdicts import verdict
from beltsim.errors import NotApplicableError
from beltsim.io.files import (
    PathLike,
    Source,
    as_dataset,
    kind_of,
    name_of,
    refuse_to_replace_data,
    replacing,
    require_kind,
    title_of,
)
from beltsim.io.text import strip_comments
from beltsim.plots import KINDS, plot, style
from beltsim.plots.tables import wave_parts


def report(source: Source, output: PathLike) -> None:
    """Writes the verdict, then the pictures, then the configuration."""
    refuse_to_replace_data(output)
    data = as_dataset(source)
    require_kind(data, "a report", "result", "table", "ensemble")
    template = resources.files(__package__).joinpath("report.html.j2").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    settings = {"Sweep": "sweep", "Configuration": "configuration", "Wave model": "wave_model"}
    with replacing(output) as pending:
        page = environment.from_string(template).render(
            title=title_of(data),
            facts=list(_facts(data)),
            checks=[] if kind_of(data) == "table" else verdict(data),
            warnings=json.loads(data.attrs.get("warnings", "[]")),
            members=_members(data),
            pictures=list(_pictures(data)),
            settings={
                heading: _indented(data.attrs[name])
                for heading, name in settings.items()
                if data.attrs.get(name)
            },
            checksums=json.loads(data.attrs.get("input_checksums", "{}")),
        )
        pending.write_text(page, encoding="utf-8", errors="replace")


def _facts(data: xr.Dataset) -> Iterator[str]:
    yield Path(name_of(data)).name
    if "time" in data.dims:
        clock = style.Clock(data)
        yield " to ".join(clock.text(seconds) for seconds in clock.records[[0, -1]])
        for name, label, unit in (
            ("l_star", "shells", "in L*"),
            ("energy", "energies", "MeV"),
            ("pitch_angle", "pitch angles", "degrees"),
        ):
            if name in data.dims:
                low, high = cell_edges(data, name)[[0, -1]]
                yield f"{data.sizes[name]} {label}, {low:.4g} to {high:.4g} {unit}"
            elif data[name].ndim == 0:
                yield f"L* = {float(data[name]):g}"
    if version := data.attrs.get("beltsim_version"):
        yield f"beltsim {version}"


def _members(data: xr.Dataset) -> list[dict[str, Any]]:
    if kind_of(data) != "ensemble":
        return []
    rates = floats(data["non_convergence_rate"])
    return [
        {key: data[f"member_{key}"][index].item() for key in ("name", "status", "message")}
        | {"rate": "" if np.isnan(rate) else f"{100 * rate:.3g}%"}
        for index, rate in enumerate(rates)
    ]


def _pictures(data: xr.Dataset) -> Iterator[dict[str, Any]]:
    wanted: list[tuple[str, str, dict[str, Any]]] = [
        (kind.description, name, {})
        for name, kind in KINDS.items()
        if name != "overview" and kind_of(data) in kind.files
    ]
    if "psd_error" in data:
        wanted.append(("The estimated discretisation error", "map", {"quantity": "error"}))
    if len(waves := wave_parts(data)) > 1:
        wanted += [(f"The part of {wave}", "tensor", {"wave": wave}) for wave in waves]
    for caption, name, options in wanted:
        try:
            figure = plot(data, name, title="", **options)
        except NotApplicableError:
            continue
        picture = io.BytesIO()
        with mpl.rc_context(style.SETTINGS):
            figure.savefig(picture, format="png", dpi=130)
        yield {
            "caption": caption,
            "wide": figure.get_figwidth() > 8.5,
            "png": base64.b64encode(picture.getvalue()).decode(),
        }


def _indented(text: str) -> str:
    try:
        return json.dumps(json.loads(strip_comments(text)), indent=2, ensure_ascii=False)
    except ValueError:
        return text
