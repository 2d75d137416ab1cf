"""From two dates to a folder that runs. The folder is an archive, which later calls add to."""

import json
import os
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from beltsim.errors import InputError, RunError
from beltsim.fetch.archive import DATE_LAYOUT, DAY, HOUR, Archive
from beltsim.fetch.download import Downloader
from beltsim.fetch.flux import fetch_flux, flux_hours_lacking, last_longitude
from beltsim.fetch.indices import fetch_indices, fetch_kp_forecast, hours_lacking
from beltsim.io.files import PathLike, locked, replacing
from beltsim.io.units import parse_date
from beltsim.program import NEWEST_MODEL

__all__ = ["Fetched", "fetch"]

# How far before its start a run takes its drivers into account.
LEAD_IN = 30 * DAY
# The time in which the belt forgets the quiet state that it starts from.
SPIN_UP = 30 * DAY
# What the last call made of run.json, and whether it wrote that.
LAST_RUN = "last_run.json"
FIRST_KP = pd.Timestamp("1932-01-01")
# A lack that is no longer than a feed's usual delay is not worth a word.
USUAL_LACK_HOURS = 4


@dataclass(frozen=True)
class Fetched:
    """What a folder holds after a call."""

    # FOLDER/run.json, and the times that it spans.
    config: Path
    start: pd.Timestamp
    end: pd.Timestamp
    # Changes, as `set` takes them, that give another configuration these inputs.
    keys: dict[str, Any]
    # Degrees east of the satellite that gave the newest flux.
    longitude: float
    # SWPC's forecast of Kp, in a live call that has one.
    kp_forecast: Path | None
    # Plain sentences on the feeds that failed, and on what the inputs lack.
    missing: list[str]


def fetch(
    folder: PathLike,
    start: pd.Timestamp | None = None,
    end: pd.Timestamp | None = None,
    *,
    spin_up: pd.Timedelta = SPIN_UP,
    live: bool = False,
    now: pd.Timestamp | None = None,
    quiet: bool = False,
) -> Fetched:
    """Fetches the inputs of a run from `spin_up` before `start` to `end`, in UTC.

    Without `start` the folder's run keeps its own, and only its recent end is looked at; a new one
    has just the spin-up. `live` adds the forecast of Kp. Raises RunError if there is no Kp.
    """
    now = pd.Timestamp.now("UTC").tz_localize(None).floor("s") if now is None else now
    last = now if end is None else min(end, now)
    config, inputs = Path(folder, "run.json"), Path(folder, "inputs")
    if start is not None and start < FIRST_KP:
        raise InputError(f"{start:%Y-%m-%d} is before {FIRST_KP.year}, when Kp begins.")
    if start is not None and start + HOUR > last:
        what = "now" if last == now else "the end"
        raise InputError(f"the start, {start:%Y-%m-%d %H:%M}, is not an hour before {what}.")
    if Path(folder).is_file():
        raise InputError(f"{folder}: it is a file. Name a folder.")
    before = _read_run(inputs / LAST_RUN) or {}
    is_foreign = config.exists() and not before.get("written")
    if is_foreign and not live:
        raise InputError(f"{config}: beltsim fetch did not write it. Name another folder with -o.")

    with locked(inputs, "fetch"), closing(Downloader(inputs / "seen.json", quiet=quiet)) as web:
        run = {} if start else (None if is_foreign else _read_run(config)) or before
        origin = _date_in(run, "start") or max((start or last) - spin_up, FIRST_KP).floor("D")
        first = origin
        if run and _date_in(before, "start") == origin:
            first = max(origin, min(_date_in(before, "end") or origin, last) - LEAD_IN)
        for name in ("indices", "geostationary"):
            (inputs / name).mkdir(exist_ok=True)
        archive = Archive(inputs, web, first.floor("D"), last, now)
        lead_in = LEAD_IN if first == origin else pd.Timedelta(0)
        fetch_indices(replace(archive, first=max(archive.first - lead_in, FIRST_KP)))
        fetch_flux(archive)
        kp_forecast = fetch_kp_forecast(archive) if live else None

        whole = replace(archive, first=origin)
        lacking = hours_lacking(whole) | {"flux": flux_hours_lacking(whole)}
        begins, ends, has_gaps = _reach_of_kp(whole, lacking["kp"], start or origin)
        missing = archive.failures + _lacks(lacking, start or last - 3 * DAY)
        if begins > origin:
            missing.append(f"The run starts on {begins:%Y-%m-%d %H:%M}, as no earlier Kp came.")
        longitude = last_longitude(archive)
        keys: dict[str, Any] = {"indices": {"file": "inputs/indices"}}
        if has_gaps:
            keys["kp"] = {"file": "inputs/indices", "gaps": "interpolate"}
        if live or any((inputs / "geostationary").iterdir()):
            # The rows have their own longitudes. This key stays, so that a run can be resumed.
            usual = {"file": "inputs/geostationary", "longitude": f"{longitude:g} deg"}
            keys["geostationary"] = before.get("geostationary", usual)
        missing += _write_run(None if is_foreign else config, inputs, begins, ends, keys)

    for name, key in keys.items():
        keys[name] = key | {"file": os.fspath(Path(folder, key["file"]).absolute())}
    return Fetched(config, begins, ends, keys, longitude, kp_forecast, missing)


def _read_run(file: Path) -> dict[str, Any] | None:
    """Nothing for one that is absent, or is not plain JSON."""
    try:
        run = json.loads(file.read_bytes())
    except (OSError, ValueError):
        return None
    return run if isinstance(run, dict) and isinstance(run.get("time"), dict) else None


def _date_in(run: dict[str, Any], key: str) -> pd.Timestamp | None:
    text = run.get("time", {}).get(key)
    return pd.Timestamp(parse_date(text)) if isinstance(text, str) else None


def _reach_of_kp(
    archive: Archive, lacking: pd.DatetimeIndex, start: pd.Timestamp
) -> tuple[pd.Timestamp, pd.Timestamp, bool]:
    """The first and last of the times that have Kp, and whether it has gaps in between."""
    hours = archive.hours()
    known = hours.difference(lacking)
    if not len(known) or known[-1] + HOUR <= start:
        span = f"from {start:%Y-%m-%d} to {archive.last:%Y-%m-%d}"
        raise RunError("\n".join([f"no Kp is to be had {span}.", *archive.failures]))
    first, last = max(archive.first, known[0]), known[-1] + HOUR
    return first, last, len(known) < (last - known[0]) // HOUR


def _lacks(lacking: dict[str, pd.DatetimeIndex], since: pd.Timestamp) -> list[str]:
    sentences = []
    for name, title in {
        "kp": "Kp",
        "dst": "Dst",
        "v_sw": "The solar wind's speed",
        "p_dyn": "The solar wind's pressure",
        "bz": "The solar wind's Bz",
        "flux": "Geostationary flux",
    }.items():
        if len(hours := lacking[name][lacking[name] >= since]) > USUAL_LACK_HOURS:
            sentences.append(
                f"{title} is missing for {len(hours)} h between {hours[0]:%Y-%m-%d %H:%M} and "
                f"{hours[-1] + HOUR:%Y-%m-%d %H:%M}."
            )
    return sentences


def _write_run(
    config: Path | None, inputs: Path, start: pd.Timestamp, end: pd.Timestamp, keys: dict[str, Any]
) -> list[str]:
    """Sets the dates, and adds the keys that a run lacks. Whatever else its user changed stays."""
    time = {"start": start.strftime(DATE_LAYOUT), "end": end.strftime(DATE_LAYOUT)}
    every = "3 h" if end - start <= 100 * DAY else "12 h"
    fresh = {"format": 1, "model": NEWEST_MODEL, "time": time, **keys, "output": {"every": every}}
    files = {inputs / LAST_RUN: fresh | {"written": config is not None}}
    sentences = []
    if config and not config.exists():
        files[config] = fresh
    elif config and (own := _read_run(config)):
        own["time"].pop("duration", None)
        added = {name: key for name, key in keys.items() if name not in own}
        files[config] = own | {"time": own["time"] | time} | added
    elif config:
        sentences.append(
            f"{config} is not plain JSON, and is left as it is. The inputs reach to {time['end']}."
        )
    for file, run in files.items():
        if _read_run(file) != run:
            with replacing(file) as pending:
                text = json.dumps(run, indent=2, ensure_ascii=False) + "\n"
                pending.write_text(text, encoding="utf-8")
    return sentences
