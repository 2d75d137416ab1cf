"""Seeded places with the drift shells that IRBEM traces for them, and the table's errors there."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import beltsim
from beltsim import _core
from beltsim.analysis.dipole import momentum
from beltsim.analysis.field import sights_of

SAVED = Path(__file__).with_name("irbem_shells.csv")
POSITION = ["x_mag", "y_mag", "z_mag"]


def traced(closed=1000, seed=19):
    """Draws until so many shells are closed. Each takes about 0.3 s.

    The dipole's L is even from 2 to 6.6, the latitude even down to 1.1 R_E, the time even from
    2005 to 2024, Kp even over its thirds from 0 to 7, and the local angle even from 10° to 90°.
    """
    random, rows = np.random.default_rng(seed), []
    while sum(np.isfinite(row["l_star"]) for row in rows) < closed:
        shell, around = random.uniform(2, 6.6), random.uniform(0, 2 * np.pi)
        up = random.uniform(-1, 1) * np.arccos(np.sqrt(1.1 / shell))
        towards = np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
        place = (shell * np.cos(up) ** 2 * towards).round(4)
        time = np.datetime64("2005-01-01T00:00") + random.integers(20 * 365 * 1440)
        kp, angle = round(random.integers(22) / 3, 3), round(random.uniform(10, 90), 1)
        found = beltsim.drift_shells(time, place, angle, kp, frame="mag")
        rows.append(
            {"time": time, **dict(zip(POSITION, place, strict=True))}
            | {"local_pitch_angle": angle, "kp": kp}
            | {name: found[name].item() for name in ("l_star", "b_mirror", "k", "moment")}
        )
    return pd.DataFrame(rows)


def save(table):
    heading = "# IGRF and T89 by IRBEM, from tests/benchmarks/field_map.py --trace --save.\n"
    SAVED.write_text(heading + table.to_csv(index=False, float_format="%.5g"))


def saved():
    return pd.read_csv(SAVED, comment="#", parse_dates=["time"])


def errors(table, energy=1.0):
    """At the closed shells: the table's relative errors, and that of the angle in degrees."""
    table = table[table.l_star.notna()]
    columns = ["time", *POSITION, "local_pitch_angle"]
    track = xr.Dataset(coords={name: ("point", table[name].to_numpy()) for name in columns})
    ours = sights_of(track, table.kp).isel(sight=0)
    y, ratio = np.transpose(
        [
            np.ravel(_core.dipole_images(*np.c_[[row.l_star, row.b_mirror, row.k]], row.moment))
            for row in table.itertuples()
        ]
    )

    def image(ratio):
        return np.hypot(ratio * momentum(energy), 0.511) - 0.511

    found = {
        "l_star": ours.l_star.to_numpy() / table.l_star - 1,
        "energy": image(ours.momentum_ratio.to_numpy()) / image(ratio) - 1,
        "angle": ours.pitch_angle.to_numpy() - np.degrees(np.arcsin(y)),
    }
    # A shell that only the table takes to be open is a miss.
    return pd.DataFrame(found).abs().fillna(np.inf)
