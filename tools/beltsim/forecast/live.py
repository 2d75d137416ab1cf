"""Fetches what a live forecast needs, for the folder's own run or for a user's."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from beltsim.fetch import Fetched, fetch
from beltsim.forecast.schedule import as_list, date_text, resolved_keys
from beltsim.io.units import parse_date


def fetch_for(
    config: Path | None,
    changes: Mapping[str, Any],
    folder: Path,
    now: pd.Timestamp,
    *,
    quiet: bool,
) -> tuple[Fetched, Path, dict[str, Any]]:
    """What was fetched, the run, and the changes that give it those inputs after its own files."""
    if config is None:
        fetched = fetch(folder, live=True, now=now, quiet=quiet)
        return fetched, fetched.config, dict(changes)
    own = resolved_keys(config, changes)
    if "start" in own["time"]:
        start = pd.Timestamp(parse_date(own["time"]["start"]))
        fetched = fetch(folder, start, spin_up=pd.Timedelta(0), live=True, now=now, quiet=quiet)
    else:
        fetched = fetch(folder, live=True, now=now, quiet=quiet)
    added: dict[str, Any] = {"time.start": own["time"].get("start", date_text(fetched.start))}
    inputs = fetched.keys
    if isinstance(own.get("kp"), dict):
        inputs = {"kp": inputs["indices"]} | inputs
    for name, key in inputs.items():
        if name not in own:
            added[name] = key
        elif isinstance(own[name], dict) and "file" in own[name]:
            files = as_list(own[name]["file"])
            if Path(key["file"]).resolve() not in (Path(file).resolve() for file in files):
                added[f"{name}.file"] = [*files, key["file"]]
    return fetched, config, {**changes, **added}
