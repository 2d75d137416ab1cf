"""Repeats past forecasts day by day, and scores each lead against persistence.

A replay is a table with a row for each `target`, `place`, `issued` date and `lead` in days. It has
the `measured` daily mean, the `forecast` with the `spread` of its logarithm, and `persistence`,
which is the mean measured on the day before the issue. At geostationary orbit, `rows` counts the
hours or the longer means that the measured one is made of.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.track import sample_track
from beltsim.errors import InputError
from beltsim.forecast import odds
from beltsim.forecast.outlook import Question, daily_outlook
from beltsim.forecast.schedule import DAY, Drivers, Schedule, as_list, date_text
from beltsim.io.measurements import read_track
from beltsim.skill.comparisons import median_factor, prediction_efficiency

ORBIT = "geostationary > 2 MeV"
# A source's points count as one place within these steps.
_PLACE_STEPS = {"l_star": 0.25, "energy": 0.35, "min_energy": 0.35}
_PLACE_STEPS |= {"pitch_angle": 15.0, "local_pitch_angle": 15.0}


def issue_dates(schedule: Schedule, first: pd.Timestamp, last: pd.Timestamp, days: int) -> Any:
    """One a day from `first`, as long as the forecast ends by `last`."""
    if first < schedule.start + schedule.every:
        raise InputError(
            f"the replay starts at {date_text(first)}, before the run's first record at "
            f"{date_text(schedule.start + schedule.every)}.\nStart it later, or the run earlier."
        )
    if last - first < days * DAY:
        raise InputError(f"the replay must span {days} days at least, for one whole forecast.")
    return pd.date_range(first, last - days * DAY, freq=DAY)


def _leads(times: Any, issued: pd.Timestamp) -> Any:
    """A day holds its end, and not its start. The day before the issue is 0."""
    return np.ceil((pd.DatetimeIndex(times) - issued) / DAY).astype(int)


def _orbit_rows(measured: Any, dates: Any, forecasts: Any, spreads: Any) -> pd.DataFrame:
    days = measured.groupby(_leads(measured.index, dates[0]))
    issue, lead = (each.ravel() for each in np.indices(np.shape(forecasts)))
    return pd.DataFrame(
        {
            "target": ORBIT,
            "place": "",
            "issued": dates[issue],
            "lead": lead + 1,
            "measured": days.mean().reindex(issue + lead + 1).to_numpy(),
            "persistence": days.mean().reindex(issue).to_numpy(),
            "forecast": np.ravel(forecasts),
            "spread": np.ravel(spreads),
            "rows": days.size().reindex(issue + lead + 1, fill_value=0).to_numpy(),
        }
    )


def _tabled_spreads(measured: Any, dates: Any, days: int, drivers: Drivers) -> Floats:
    stamps = measured.index.insert(0, measured.index[0] - 1000 * DAY)
    newest = stamps[np.maximum(stamps.searchsorted(dates, side="right") - 1, 0)]
    leads = np.arange(1, days + 1)
    return odds.orbit_spread(floats((dates - newest) / DAY)[:, None] + leads - 0.5, leads, drivers)


def replay_orbit(
    schedule: Schedule, first: pd.Timestamp, last: pd.Timestamp, days: int, drivers: Drivers
) -> pd.DataFrame:
    """Of the outer side alone, which is what geostationary orbit sees of the model."""
    dates = issue_dates(schedule, first, last, days)
    measured = schedule.measured_at_orbit(last, odds.MIN_ENERGY)
    if measured.empty:
        raise InputError(f'{schedule.config}: "geostationary" gives no flux above 2 MeV to score.')
    seconds = floats((dates - schedule.start).total_seconds())
    found = schedule.outer_side(last).outlooks(seconds, days, drivers, 0 * seconds)
    table = {name: np.reshape(values, (len(dates), -1)) for name, values in found.items()}
    spreads = table.get("spread", _tabled_spreads(measured, dates, days, drivers))
    return _orbit_rows(measured, dates, table["flux"] * table.get("factor", 1), spreads)


def _tracks(schedule: Schedule) -> Iterator[tuple[int, xr.Dataset]]:
    for number, source in enumerate(schedule.keys.get("assimilate", [])):
        if "longitude" not in source:
            try:
                track = read_track(as_list(source["file"]))
            except InputError:  # an outage; the run itself refuses any other fault
                continue
            if track["time"].dtype.kind != "M":
                track["time"] = (
                    "point",
                    schedule.start + pd.to_timedelta(track["time"].to_numpy(), unit="s"),
                )
            yield number, track.isel(point=track["measured"].to_numpy() > 0)


def _places(points: xr.Dataset) -> list[str]:
    def stepped(name: str, step: float) -> Any:
        values = points[name].to_numpy()
        return np.round((np.log(values) if "energy" in name else values) / step)

    columns = [stepped(name, step) for name, step in _PLACE_STEPS.items() if name in points]
    return [" ".join(f"{step:g}" for step in steps) for steps in zip(*columns, strict=True)]


def _source_rows(result: xr.Dataset, track: xr.Dataset, issued: Any, days: int) -> pd.DataFrame:
    """The geometric mean of each day's points at each place."""
    leads = np.asarray(_leads(track["time"].to_numpy(), issued))
    before = track.isel(point=leads == 0)
    ahead = track.isel(point=(leads > 0) & (leads <= days))
    if not before.sizes["point"] or not ahead.sizes["point"]:
        return pd.DataFrame()
    raised = result.assign(flux=result["flux"] * np.exp(result["log_spread"]))
    try:
        median, high = (sample_track(each, ahead)["model"].to_numpy() for each in (result, raised))
    except InputError:  # every point of these days is outside the grid
        return pd.DataFrame()
    points = pd.DataFrame({"measured": ahead["measured"], "forecast": median, "high": high})
    points = points.assign(place=_places(ahead), lead=_leads(ahead["time"].to_numpy(), issued))
    logs = points.query("forecast > 0").set_index(["place", "lead"]).apply(np.log)
    rows = logs.groupby(["place", "lead"]).mean().apply(np.exp).reset_index()
    last = pd.Series(np.log(before["measured"].to_numpy())).groupby(_places(before)).mean()
    rows["persistence"] = np.exp(last.reindex(rows["place"]).to_numpy())
    return rows.assign(issued=issued, spread=np.log(rows.pop("high") / rows["forecast"]))


def replay(
    schedule: Schedule, first: pd.Timestamp, last: pd.Timestamp, days: int, drivers: Drivers
) -> pd.DataFrame:
    """Of the whole model, through the same steps as a day's forecast, in a temporary folder."""
    dates = issue_dates(schedule, first, last, days)
    measured = schedule.measured_at_orbit(last, odds.MIN_ENERGY)
    tracks = dict(_tracks(schedule))
    if measured.empty and not tracks:
        raise InputError(
            f"{schedule.config}: there is nothing to score.\n"
            'Give "geostationary" with flux above 2 MeV, or "assimilate".'
        )
    if (reach := schedule.last_record(last)) + schedule.every <= last:
        raise InputError(f"the observed Kp ends by {date_text(reach)}. End the replay there.")
    parts, forecasts = [], []
    with TemporaryDirectory(prefix="beltsim-") as folder:
        files = Path(folder, "analysis.nc"), Path(folder, "forecast.nc")
        for now in dates:
            with (
                schedule.analyse(now, files[0]) as analysis,
                schedule.branch(analysis, now, files[1], days=days, drivers=drivers) as result,
            ):
                question = Question(now, days, drivers, longitude=schedule.longitude)
                outlook = daily_outlook(result, schedule, question)
                forecasts.append([outlook[f"geostationary_flux{x}"] for x in ("", "_high")])
                for number, track in tracks.items():
                    name = str(result["source"].to_numpy()[number])
                    parts.append(_source_rows(result, track, now, days).assign(target=name))
    if not measured.empty:
        median, high = np.swapaxes(forecasts, 0, 1)
        spreads = odds.spread_of(median, high)
        parts.insert(0, _orbit_rows(measured, dates, median, spreads))
    return pd.concat(parts, ignore_index=True)


def scores_of(rows: pd.DataFrame) -> pd.DataFrame:
    """By target and lead, over the rows that have both a measurement and persistence.

    `skill` is 1 − (the forecast's mean square error)/(persistence's), of logarithms. PE is taken
    about each place's own mean.
    """
    needed = ["measured", "persistence", "forecast"]
    usable = rows.reindex(columns=rows.columns.union(needed)).dropna(subset=needed)
    if usable.empty:
        raise InputError("no forecast has a measurement both on the day before it and on its own.")
    table = []
    for (target, lead), part in usable.groupby(["target", "lead"], sort=False):
        usual = np.exp(np.log(part["measured"]).groupby(part["place"]).transform("mean"))
        ours, last = (np.log(part[name] / part["measured"]) for name in ("forecast", "persistence"))
        low, high = odds.interval(part["forecast"], part["spread"])
        with np.errstate(all="ignore"):
            own, persisting = (
                prediction_efficiency(part[name] / usual, part["measured"] / usual)
                for name in ("forecast", "persistence")
            )
            skill = 1 - np.mean(ours**2) / np.mean(last**2)
        table.append(
            {
                "target": target,
                "lead": lead,
                "points": len(part),
                "pe": own,
                "pe_persistence": persisting,
                "skill": skill,
                "factor": median_factor(part["forecast"], part["measured"]),
                "factor_persistence": median_factor(part["persistence"], part["measured"]),
                "within_interval": part["measured"].between(low, high).mean(),
            }
        )
    return pd.DataFrame(table).replace([np.inf, -np.inf], np.nan).sort_values(["target", "lead"])
