"""The program's filter beside filterpy's, on a problem that is linear and Gaussian in ln f.

One shell decays at a fixed rate, and three of its cells are measured every three hours.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from filterpy.kalman import KalmanFilter
from scipy.linalg import block_diag

from beltsim.analysis.dipole import Floats, floats
from beltsim.running import run

_STEP_S, _STEPS, _ERROR = 10800.0, 40, 0.25
# The size and the memory [s] of each error, and its correlation between flat and steep angles.
_PASSING, _LASTING = (0.5, 172800.0, 0.9), (0.4, 864000.0, 0.6)
_REACH = 2.0
_SLACK, _TETHER_S = np.log(1.2), 86400.0
_CELLS = ((1, 0), (3, 2), (6, 5))


def _taper(distance: Floats) -> Floats:
    r = np.maximum(np.abs(distance), 1e-300)
    near = np.polyval([-1 / 4, 1 / 2, 5 / 8, -5 / 3, 0, 1], r)
    far = np.polyval([1 / 12, -1 / 2, 5 / 8, 5 / 3, -5, 4], r) - 2 / (3 * r)
    return floats(np.select([r <= 1, r < 2], [near, far]))


def _config(track: Path | None) -> dict[str, object]:
    def process(values: tuple[float, float, float]) -> dict[str, object]:
        return {"size": values[0], "memory": f"{values[1]} s"}

    config: dict[str, object] = {
        "l_star": 4.5,
        "grid": {
            "pitch_angle": {"min": "10 deg", "cells": 6},
            "energy": {"min": "0.1 MeV", "max": "2 MeV", "cells": 8},
        },
        "lifetimes": ["2 d"],
        "initial": {"flux": "1e6 * exp(-E / 0.3) * y"},
        "time": {"duration": f"{_STEPS * _STEP_S} s", "step": f"{_STEP_S} s"},
        "solver": {"tolerance": 1e-12},
        "output": {"every": f"{_STEP_S} s", "keep_checkpoint": False},
    }
    if track:
        config["assimilate"] = [{"file": str(track), "error": _ERROR}]
        config["assimilation"] = {"reach": {"log_energy": _REACH}}
        config["assimilation"] |= {  # type: ignore[operator]
            "passing_error": process(_PASSING),
            "lasting_error": process(_LASTING),
        }
    return config


def _reference(energies: Floats, angles: Floats, misfits: Floats) -> tuple[Floats, Floats]:
    """Over (step, energy, angle): the mean and the standard deviation of ln(f/free run)."""
    nodes = np.linspace(np.log(0.1), np.log(2), 7)
    apart = (nodes[:, np.newaxis] - nodes) / _REACH

    def prior(process: tuple[float, float, float], fine_share: float) -> Floats:
        size, _, c = process
        shape = (1 - fine_share) * _taper(apart) + fine_share * _taper(4 * apart)
        return floats(size**2 * np.kron(shape, [[1, c], [c, 1]]))

    priors = [prior(_PASSING, 0.6), prior(_LASTING, 0.2)]
    kept = np.repeat([np.exp(-_STEP_S / each[1]) for each in (_PASSING, _LASTING)], 2 * nodes.size)
    along = np.transpose([np.interp(np.log(energies), nodes, hat) for hat in np.eye(nodes.size)])
    steepness = np.clip((angles - 15) / 35, 0, 1)
    cells = np.tile(np.kron(along, np.transpose([1 - steepness, steepness])), 2)

    kalman = KalmanFilter(kept.size, len(_CELLS))
    kalman.P = block_diag(priors[0] + 9 * prior(_PASSING, 0), priors[1])
    kalman.F, kalman.B = np.diag(kept), np.eye(kept.size)
    kalman.Q = block_diag(*priors) * (1 - kept**2)
    measured = [energy * angles.size + angle for energy, angle in _CELLS]
    kalman.H = cells[measured]
    kalman.R = _ERROR**2 * np.eye(len(_CELLS))
    # A passing error's correction is in the state, which this model never forgets.
    carried = np.where(np.arange(kept.size) < kept.size // 2, 1 - kept, 0)[:, np.newaxis]
    means, spreads = [], []
    # What the tether has added to each cell is known, so it only shifts the misfits.
    half, pulled = kept.size // 2, np.zeros(len(cells))
    for row in misfits:
        away = cells[:, :half] @ kalman.x[:half, 0] + pulled
        ignorance = cells[:, half:] @ (np.diag(kalman.P)[half:] / np.diag(priors[1]))
        excess = away - np.clip(away, -_SLACK, _SLACK)
        pulled += excess * np.expm1(-(ignorance**4) * _STEP_S / _TETHER_S)
        kalman.predict(u=carried * kalman.x)
        kalman.update(row - pulled[measured])
        means.append(cells @ kalman.x[:, 0] + pulled)
        spreads.append(np.sqrt(np.diag(cells @ kalman.P @ cells.T)))
    return np.reshape(means, (-1, energies.size, angles.size)), np.reshape(
        spreads, (-1, energies.size, angles.size)
    )


def differences_from_filterpy(folder: Path) -> tuple[float, float, float]:
    """The largest correction of ln f, and the largest differences in it and in its spread."""
    results: dict[str, xr.Dataset] = {}
    misfits = 0.4 + np.random.default_rng(1).uniform(-0.3, 0.3, (_STEPS, len(_CELLS)))
    for name, track in ("free", None), ("filtered", folder / "linear.csv"):
        if track:
            flux = results["free"]["flux"].isel(time=slice(1, None))
            columns = [
                (flux[:, energy, angle] * np.exp(misfits[:, n])).to_dataframe().reset_index()
                for n, (energy, angle) in enumerate(_CELLS)
            ]
            table = pd.concat(columns)[["time", "energy", "pitch_angle", "flux"]]
            table.to_csv(track, index=False)
        config = folder / f"linear_{name}.json"
        config.write_text(json.dumps(_config(track)), encoding="utf-8")
        with run(config, config.with_suffix(".nc"), overwrite=True, quiet=True) as result:
            results[name] = result.load()
    free, filtered = results.values()
    mean, spread = _reference(floats(free["energy"]), floats(free["pitch_angle"]), misfits)
    ours = np.log(floats(filtered["flux"] / free["flux"]))[1:]
    gaps = (mean, ours - mean, floats(filtered["log_spread"])[1:] - spread)
    correction, in_mean, in_spread = (float(np.abs(each).max()) for each in gaps)
    return correction, in_mean, in_spread
