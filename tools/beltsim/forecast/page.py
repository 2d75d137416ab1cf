"""One self-contained page for an operator."""

from typing import Any

import matplotlib as mpl
import pandas as pd
import xarray as xr

from beltsim.forecast import pictures
from beltsim.forecast.outlook import Question
from beltsim.plots import pages


def _age(hours: float) -> str:
    return f"{hours:.0f} h" if hours < 72 else f"{hours / 24:.0f} days"


def page_of(
    summary: dict[str, Any],
    analysis: xr.Dataset,
    result: xr.Dataset,
    outlook: xr.Dataset,
    measured: "pd.Series[float]",
    question: Question,
) -> str:
    """The HTML."""
    recent = int((analysis["time"] >= (question.now - pictures.PAST).to_datetime64()).sum())
    past = analysis.isel(time=slice(-max(recent, 2), None))
    with mpl.rc_context(pictures.SETTINGS):
        drawn = {
            "orbit": pages.png(pictures.orbit(past, result, outlook, measured, question)),
            "belt": pages.png(pictures.belt(past, result, question.now)),
            "profiles": pages.png(pictures.profiles(result, outlook)),
        }
    return pages.template(__package__, "page.html.j2", age=_age).render(summary, pictures=drawn)
