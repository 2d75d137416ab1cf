"""What the pages for operators and engineers share: numbers, pictures and templates."""

import base64
import io
from collections.abc import Callable
from importlib import resources
from typing import Any

import jinja2
import pandas as pd
from matplotlib import ticker
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from beltsim.plots import style

SETTINGS: dict[Any, Any] = style.SETTINGS | {
    "axes.formatter.use_mathtext": False,
    "axes.titley": 1.0,
}
_WIDTH = 9
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def two_digits(value: float) -> str:
    """340, 1,200 or 5.1 × 10⁷, and a dash for a missing value."""
    if pd.isna(value):
        return "–"
    if value == 0 or 0.01 <= value < 1e5:
        return f"{float(f'{value:.2g}'):,g}"
    digits, power = f"{value:.1e}".split("e")
    return f"{digits}\u00a0×\u00a0{power_of_ten(int(power))}"


def power_of_ten(power: int) -> str:
    """10⁷."""
    return f"10{str(power).translate(_RAISED)}"


def percent(chance: float) -> str:
    """No forecast is certain."""
    return "<1%" if chance < 0.01 else ">99%" if chance > 0.99 else f"{chance:.0%}"


def fixed_figure(height: float, margins: tuple[float, float, float, float]) -> Figure:
    """As wide as a page, in inches. Fitting the margins would take as long as the drawing."""
    left, bottom, right, top = margins
    figure = Figure(figsize=(_WIDTH, height))
    figure.subplots_adjust(left / _WIDTH, bottom / height, 1 - right / _WIDTH, 1 - top / height)
    return figure


def plain_powers(axis: Axis) -> None:
    """Matplotlib's own labels of powers are mathematics, which takes seconds to typeset."""
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(lambda value, _: two_digits(value).removeprefix("1.0\u00a0×\u00a0"))


def png(figure: Figure) -> str:
    """In base 64."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=130, pil_kwargs={"compress_level": 3})
    return base64.b64encode(picture.getvalue()).decode()


def template(package: str | None, name: str, **filters: Callable[..., Any]) -> jinja2.Template:
    """A package's template, in which all text is escaped."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {
        "number": two_digits,
        "percent": percent,
        "date": lambda text: f"{pd.Timestamp(text):%Y-%m-%d %H:%M}",
        "day": lambda text: f"{pd.Timestamp(text):%a %d %b, %H:%M}",
    } | filters
    assert package is not None
    return environment.from_string(resources.files(package).joinpath(name).read_text("utf-8"))
