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


def _recent(analysis: xr.Dataset, question: Question) -> xr.Dataset:
    recent = int((analysis["time"] >= (question.now - pictures.PAST).to_datetime64()).sum())
    return analysis.isel(time=slice(-max(recent, 2), None))


def belt_pictures(analysis: xr.Dataset, result: xr.Dataset, question: Question) -> dict[str, str]:
    """Those that need no outlook."""
    with mpl.rc_context(pages.SETTINGS):
        return {
            "belt": pages.png(pictures.belt(_recent(analysis, question), result, question.now)),
            "profiles": pages.png(pictures.profiles(result, question.days)),
        }


def orbit_picture(
    analysis: xr.Dataset,
    result: xr.Dataset,
    outlook: xr.Dataset,
    measured: "pd.Series[float]",
    question: Question,
) -> dict[str, str]:
    """The one of geostationary orbit."""
    with mpl.rc_context(pages.SETTINGS):
        past = _recent(analysis, question)
        return {"orbit": pages.png(pictures.orbit(past, result, outlook, measured, question))}


def page_of(summary: dict[str, Any], drawn: dict[str, str]) -> str:
    """The HTML."""
    return pages.template(__package__, "page.html.j2", age=_age).render(summary, pictures=drawn)
