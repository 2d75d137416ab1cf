"""One self-contained page for an engineer."""

import base64
import hashlib
import json
from collections.abc import Sequence
from importlib import resources
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import xarray as xr

from beltsim.orbits import history, pictures, shielding, tables
from beltsim.orbits.caveats import share_text
from beltsim.plots import pages

_TOP_DAYS = 10


def _past(orbit: xr.Dataset) -> dict[str, Any]:
    """What the page's script looks an anomaly's time up in."""
    past = history.past_of(orbit)
    rows = []
    columns: list[Any] = past.columns.tolist()
    for span, quantity in dict.fromkeys(column[:2] for column in columns):
        mean, percentile = (past[span, quantity, name] for name in ("mean", "percentile"))
        rows.append(
            {
                "span": span,
                "quantity": quantity.replace("cm-2", "cm⁻²").replace("s-1", "s⁻¹"),
                # Whole numbers keep ten years small. −1 is a missing percentile.
                "millidecades": np.round(1000 * np.log10(mean.fillna(0).clip(lower=1e-30)))
                .astype(int)
                .tolist(),
                "permille": np.floor(10 * percentile.fillna(-0.1)).astype(int).tolist(),
            }
        )
    return {"first": f"{past.index[0]:%Y-%m-%dT%H:%M}Z", "rows": rows}


def page_of(
    result: xr.Dataset, orbit: xr.Dataset, anomalies: Sequence[Any] = (), files: Sequence[str] = ()
) -> str:
    """The HTML. `files` are the names of those beside it."""
    times = [pd.Timestamp(time) for time in anomalies]
    with mpl.rc_context(pages.SETTINGS):
        drawn = {
            "belt": pages.png(pictures.belt(result, orbit)),
            "series": pages.png(pictures.series(orbit, times)),
            "worst": pages.png(pictures.worst_hours(orbit)),
            "totals": pages.png(pictures.totals(orbit)),
            "ranks": pages.png(pictures.ranks(orbit)),
        }
    depth = history.main_depth(orbit)
    daily = orbit[[name for name in orbit if str(name).startswith("daily_")]]
    days = daily.sel(depth=depth, min_energy=history.RANKED_MEV).to_dataframe()
    ranked = days.dropna(subset="daily_rank").sort_values("daily_rank", kind="stable")
    script = resources.files(__package__).joinpath("anomaly.js").read_text("utf-8")
    first, last = orbit["time"][[0, -1]].to_numpy()
    shields = tables.by_shield(orbit).to_dataframe().reset_index().to_dict("records")
    return pages.template(__package__, "page.html.j2", share=share_text).render(
        orbit.attrs,
        first=first,
        last=last,
        warnings=json.loads(orbit.attrs["warnings"]),
        notes=json.loads(orbit.attrs["notes"]),
        geometry_words=shielding.GEOMETRY_WORDS[orbit.attrs["geometry"]],
        shields=shields,
        main=next(row for row in shields if row["depth"] == depth),
        fluence=orbit["integral_fluence"].sel(min_energy=history.RANKED_MEV).item(),
        top_days=ranked.head(_TOP_DAYS).reset_index().to_dict("records"),
        ranked_days=len(ranked),
        anomalies=[f"{time:%Y-%m-%d %H:%M}" for time in times],
        past=_past(orbit),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        pictures=drawn,
        files=files,
    )
