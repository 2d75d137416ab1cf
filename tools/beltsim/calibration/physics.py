"""Fits a model's physical parameters to measured flux."""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.optimize import lsq_linear

from beltsim.analysis.dipole import Floats
from beltsim.calibration.misfit import Misfit
from beltsim.calibration.model_text import keys_of
from beltsim.calibration.parameters import parameters_of
from beltsim.errors import InputError
from beltsim.running import run

# The first six months forget the start.
SPAN = ("2012-10-01", "2015-12-31")
# The misfit of a parameter that has moved across its whole range.
_PULL = 0.1
# The share of its range by which a parameter is moved to find its slope.
_NUDGE = 0.03
_OUTPUT = {
    "output.keep_checkpoint": False,
    "output.digits": 3.5,
    "output.omit": ["psd", "precipitated"],
}
_STEPS_IN_A_ROUND = 3
# The search ends with a round that lowers the squared misfit by less than this share.
_LEAST_GAIN = 0.005


def coarser(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The changes that make a run several times as fast, and leave its slopes about right."""
    changes: dict[str, Any] = {"solver.tolerance": 0.05, "output.every": "12 h"}
    for axis, share in ("energy", 0.64), ("pitch_angle", 0.5):
        if cells := keys["grid"][axis].get("cells"):
            changes[f"grid.{axis}.cells"] = max(round(share * cells), min(cells, 8))
    return changes


class PhysicsFit:
    """Levenberg and Marquardt's search: the misfit from whole runs, its slopes from coarser ones.

    A place in the search is each parameter's share of its range.
    """

    def __init__(
        self, config: Mapping[str, Any] | Path, misfit: Misfit, settings: Mapping[str, Any]
    ) -> None:
        self._config, self._misfit = config, misfit
        keys = keys_of(config, settings)
        self.parameters = parameters_of(keys)
        if not self.parameters:
            raise InputError('the model has no variable with a "range", and so nothing to fit.')
        self._whole = {**_OUTPUT, **settings}
        self._coarse = self._whole | coarser(keys)
        self._start = np.clip([each.share(each.start) for each in self.parameters], 0, 1)

    def values(self, shares: Floats) -> dict[str, float]:
        """The parameters at these shares of their ranges."""
        return {p.name: p.at(share) for p, share in zip(self.parameters, shares, strict=True)}

    def _try(self, shares: Floats, settings: Mapping[str, Any]) -> Floats:
        keys = {f"variables.{name}": value for name, value in self.values(shares).items()}
        with TemporaryDirectory() as folder:
            file = Path(folder, "trial.nc")
            with run(self._config, file, set={**settings, **keys}, threads=1, quiet=True) as result:
                return np.concatenate([self._misfit.of(result), _PULL * (shares - self._start)])

    def _try_each(self, places: Sequence[Floats], settings: Mapping[str, Any]) -> Floats:
        # The netCDF library serves one thread at a time.
        with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            return np.array(list(pool.map(self._try, places, repeat(settings))))

    def _slopes(self, shares: Floats) -> Floats:
        nudges = np.where(shares > 0.5, -_NUDGE, _NUDGE)
        misfits = self._try_each([shares, *(shares + np.diag(nudges))], self._coarse)
        slopes: Floats = (misfits[1:] - misfits[0]).T / nudges
        return slopes

    def fit(self, rounds: int, report: Callable[[str], None]) -> dict[str, float]:
        """Searches from the starting values. Each round finds the slopes anew."""
        shares, damping = self._start, 1.0
        misfit = self._try(shares, self._whole)
        report(f"squared misfit at the start: {misfit @ misfit:.3f}")
        for done in range(1, rounds + 1):
            before, slopes = misfit @ misfit, self._slopes(shares)
            for _ in range(_STEPS_IN_A_ROUND):
                dampings = damping * np.array([0.3, 3])
                places = [shares + _step(slopes, misfit, shares, each) for each in dampings]
                tried = self._try_each(places, self._whole)
                best = int(np.argmin((tried**2).sum(axis=1)))
                step = places[best] - shares
                if not step.any():
                    break
                # Broyden's update: the slopes along the step become those of the whole runs.
                slopes += np.outer(tried[best] - misfit - slopes @ step, step / (step @ step))
                if tried[best] @ tried[best] < misfit @ misfit:
                    shares, misfit, damping = places[best], tried[best], dampings[best]
                else:
                    damping *= 10
            report(f"after round {done}: {misfit @ misfit:.3f}")
            if misfit @ misfit > (1 - _LEAST_GAIN) * before:
                break
        return self.values(shares)


def _step(slopes: Floats, misfit: Floats, shares: Floats, damping: float) -> Floats:
    """The damped step to the least linear misfit that stays within the ranges."""
    lower = np.linalg.cholesky(slopes.T @ slopes + damping * np.eye(shares.size))
    target = np.linalg.solve(lower, -slopes.T @ misfit)
    step: Floats = lsq_linear(lower.T, target, (-shares, 1 - shares), method="bvls").x
    return step
