"""One forecast, from the analysis to its three files."""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import xarray as xr

from beltsim.forecast import odds
from beltsim.forecast.outlook import Question, add_to_result, daily_outlook, summary_of
from beltsim.forecast.schedule import Schedule
from beltsim.io.files import locked, replacing


def _products(
    schedule: Schedule, question: Question, analysis: xr.Dataset, result: xr.Dataset
) -> tuple[xr.Dataset, dict[str, Any], str]:
    """The days, what the JSON holds, and the page."""
    from beltsim.forecast import page
    from beltsim.plots.beside import beside

    with beside(lambda: page.belt_pictures(analysis, result, question)) as belt_pictures:
        outlook = daily_outlook(result, schedule, question)
        summary = summary_of(analysis, result, outlook, schedule, question)
        measured = schedule.measured_at_orbit(question.now, odds.MIN_ENERGY)
        section = ""
        if question.orbit is not None:
            from beltsim.orbits.outlook import orbit_outlook

            spread = odds.spread_of(*(outlook[f"geostationary_flux{x}"] for x in ("", "_high")))
            summary["orbit"], section = orbit_outlook(
                result,
                question.orbit,
                question.days,
                shields=question.shields,
                geostationary_spread=spread,
            )
        drawn = page.orbit_picture(analysis, result, outlook, measured, question) | belt_pictures()
    return outlook, summary, page.page_of(summary | {"orbit_section": section}, drawn)


def issue_forecast(
    schedule: Schedule,
    question: Question,
    folder: Path,
    kp_files: Sequence[Path] = (),
    *,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Updates analysis.nc in the folder, and replaces forecast.nc, .html and .json there.

    Returns what the last of these holds. A failure leaves the earlier forecast as it was.
    """
    with locked(folder), TemporaryDirectory(dir=folder, prefix=".forecast-") as scratch:
        pending = Path(scratch, "forecast.nc")
        options: dict[str, Any] = {"days": question.days, "drivers": question.drivers}
        options |= {"longitude": question.longitude, "kp_files": kp_files}
        with ExitStack() as files:
            with ThreadPoolExecutor(1) as pool:
                # Matplotlib loads while the program runs.
                pool.submit(import_module, "beltsim.forecast.page")
                analysis = files.enter_context(
                    schedule.analyse(question.now, folder / "analysis.nc", overwrite=overwrite)
                )
                result = files.enter_context(
                    schedule.branch(analysis, question.now, pending, **options)
                )
            outlook, summary, page = _products(schedule, question, analysis, result)
        add_to_result(pending, outlook, question)
        pending.replace(folder / "forecast.nc")
        # The JSON comes last, so that a program which sees a new one finds the others new too.
        for name, text in ("html", page), ("json", json.dumps(summary, indent=1) + "\n"):
            with replacing(folder / f"forecast.{name}") as file:
                file.write_text(text, encoding="utf-8", errors="replace")
    return summary
