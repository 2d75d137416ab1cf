"""Fits the weights of the empirical boundary to GOES-13, one energy at a time."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from beltsim import _core
from beltsim.analysis.dipole import Floats, floats
from beltsim.calibration.model_text import inspect, with_weights
from beltsim.forecast.schedule import quantity
from beltsim.skill.measured import YEARS, Measured

KINDS = ("supply", "loss", "factor")
# Of the misfits with no measurement, with all, and with those one, two and three days old.
_MISFIT_WEIGHTS = np.array([1, 0.3, 1, 0.7, 0.5])
# A model with this variable is also fitted on Kp alone, with that weight on those misfits.
_KP_ALONE = "boundary_on_kp"
_SWINGS = {"swing_cos": np.cos, "swing_sin": np.sin}
# Injections, and not the field's shape, set the course in local time at and below this energy.
_NO_SWING_MEV = 0.075
Terms = dict[str, list[dict[str, Any]]]


def on_kp_alone(config: dict[str, Any]) -> dict[str, Any]:
    """The run with no index but Kp."""
    return {("kp" if key == "indices" else key): value for key, value in config.items()}


def model_keys(model: str) -> dict[str, Any]:
    """The keys of a shipped model or a file."""
    return inspect({"model": model, "kp": 2, "time": {"duration": "1 d"}})[0]


def _first_guess(model: dict[str, Any]) -> Terms:
    """A flux that stays at the model's start. It knows nothing of an earlier fit."""
    logs = np.log(model["start"])
    constants = {"supply": logs - 1, "loss": 0 * logs - 1, "factor": 0 * logs}
    return {
        kind: [
            term | {"weights": (constants[kind] * (n == 0)).tolist()}
            for n, term in enumerate(model[kind])
        ]
        for kind in KINDS
    }


class BoundaryFit:
    """All years' hourly terms and daily spectra, ready for fits to any of the years."""

    def __init__(self, model: str, measured: Measured) -> None:
        start = f"{YEARS[0]}-01-01"
        config = measured.config(model, start, f"{YEARS[-1] + 1}-01-01", goes=True)
        self._model = model_keys(model)["geostationary_model"]
        self._start, self._hourly = pd.Timestamp(start), measured.goes_hourly
        self._first = _first_guess(self._model)
        # The model is the prior of the spectra that the channels give.
        self._columns = inspect(config | {"geostationary_model": self._first})[1]
        cases = [(1.0, self._columns)]
        if _KP_ALONE in self._columns:
            alone = {key: value for key, value in config.items() if key != "geostationary"}
            cases.append((float(self._columns[_KP_ALONE][0]), inspect(on_kp_alone(alone))[1]))
        size = len(self._columns["measured.0"])
        self._cases = [
            (
                weight,
                [
                    np.reshape(
                        [columns[f"{kind}.{n}"] for n in range(len(self._model[kind]))], (-1, size)
                    )
                    for kind in KINDS
                ],
            )
            for weight, columns in cases
        ]
        self._has_row = np.isfinite(self._columns["measured.0"])
        ends = self._columns["time.edges"][1:][self._has_row]
        self._noons = pd.Timestamp(start) + pd.to_timedelta(ends, unit="s")
        self._valid = measured.goes["valid"].reindex(self._noons, fill_value=False).to_numpy()

    def fit(self, leave_out: int | None = None) -> Terms:
        """The keys of geostationary_model that have weights. A year may be left out."""
        nodes = range(len(self._model["energies"]))
        days = np.asarray(self._noons.year != leave_out)
        weights = np.transpose(
            [self._fit_node(n, days & self._valid if n == nodes[-1] else days) for n in nodes]
        )
        rows = iter(weights.tolist())
        return self._fit_swing(leave_out) | {
            kind: [term | {"weights": next(rows)} for term in self._model[kind]] for kind in KINDS
        }

    def _fit_swing(self, leave_out: int | None) -> Terms:
        """Regresses ln(an hour's flux/that of the day around it) on the terms, in each channel.

        The two channels stand for the last two energies. Below, the swing fades in ln E.
        """
        kinds = {kind: wave for kind, wave in _SWINGS.items() if kind in self._model}
        if not kinds:
            return {}
        ends = pd.to_timedelta(self._columns["time.edges"][1:], unit="s")
        times = self._start + ends - pd.Timedelta(minutes=30)
        hours = self._hourly.reindex(times)
        swings = np.log(hours / hours.rolling(24, center=True, min_periods=20).mean())
        degrees = 15 * (times.hour + 0.5) + quantity(self._model["longitude"], "degree")
        terms = [
            self._columns[f"{kind}.{n}"] * wave(np.radians(degrees.to_numpy()))
            for kind, wave in kinds.items()
            for n in range(len(self._model[kind]))
        ]
        matrix = np.column_stack([*terms, np.ones(len(times))])
        fits = []
        for swing in np.transpose(floats(swings)):
            used = np.isfinite(swing) & (times.year != leave_out)
            fits.append(np.linalg.lstsq(matrix[used], swing[used], rcond=None)[0][:-1])
        logs = np.log([quantity(energy, "MeV") for energy in self._model["energies"]])
        known = [np.log(_NO_SWING_MEV), *logs[-2:]]
        rows = (np.interp(logs, known, [0, *pair]).tolist() for pair in zip(*fits, strict=True))
        return {
            kind: [term | {"weights": next(rows)} for term in self._model[kind]] for kind in kinds
        }

    def _fit_node(self, node: int, days: Any) -> Floats:
        measured = self._columns[f"measured.{node}"]
        target = measured[self._has_row][days, np.newaxis]
        start = self._model["start"][node]
        learning, memory_s = self._columns["boundary.learning"]
        bounds = np.cumsum([len(self._model[kind]) for kind in KINDS])
        # A weak pull towards zero, on all but the constants, settles terms that move together.
        pull = np.concatenate([terms.std(axis=1) > 0 for terms in self._cases[0][1]])

        def misfit_on(terms: list[Floats], weights: Floats) -> Floats:
            parts = np.split(weights, bounds[:-1])
            supply, loss, factor = (w @ each for w, each in zip(parts, terms, strict=True))
            means = _core.boundary_hindcasts(
                supply, loss, factor, measured, start, learning, memory_s, len(_MISFIT_WEIGHTS) - 2
            )
            misfit = np.reshape(means, (-1, len(_MISFIT_WEIGHTS)))[days] - target
            return np.ravel(misfit * _MISFIT_WEIGHTS)

        def misfits(weights: Floats) -> Floats:
            cases = [share * misfit_on(terms, weights) for share, terms in self._cases]
            return np.concatenate([*cases, weights * pull])

        first = [term["weights"][node] for kind in KINDS for term in self._first[kind]]
        fitted: Floats = least_squares(misfits, first, ftol=1e-4).x
        return fitted


def fit_boundary(text: str, model: str, measured: Measured, leave_out: int | None = None) -> str:
    """The model's text with the boundary's weights fitted. `model` is the file that holds it."""
    for kind, terms in BoundaryFit(model, measured).fit(leave_out).items():
        text = with_weights(text, kind, terms)
    return text
