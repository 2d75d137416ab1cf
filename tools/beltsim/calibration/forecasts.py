"""Fits the key forecast_model: the Kp that is to be expected, and the odds of each day."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from beltsim import _core
from beltsim.analysis.dipole import Floats, floats
from beltsim.calibration.boundary import model_keys, on_kp_alone
from beltsim.calibration.model_text import with_weights
from beltsim.forecast import odds
from beltsim.forecast.schedule import DAY, Schedule, quantity
from beltsim.skill.measured import LEAST_VALID_HOURS, YEARS, Measured

# Of the ridge regression, on terms that are scaled to a standard deviation of one.
_PENALTY = 30.0
_ISSUE_EVERY = pd.Timedelta(hours=6)
# Further issues lack the flux of these last days, each in turn.
_OUTAGE_EVERY, _OUTAGE_DAYS = pd.Timedelta(hours=27), (0.25, 0.5, 1, 2, 4, 10, 30)
KINDS = ("correction", "spread", "peak")
TermList = list[dict[str, Any]]


def _outer_side(config: Mapping[str, Any], end: pd.Timestamp) -> _core.OrbitReplay:
    with TemporaryDirectory() as folder:
        path = Path(folder, "run.json")
        path.write_text(json.dumps(config), encoding="utf-8")
        return Schedule(path).outer_side(end)


def _with(terms: TermList, weights_by_lead: Sequence[Floats]) -> TermList:
    rows = np.transpose(weights_by_lead).tolist()
    return [term | {"weights": row} for term, row in zip(terms, rows, strict=True)]


def expected_kp(model: str, measured: Measured, leave_out: int | None = None) -> TermList:
    """The key expected_kp, by least squares at each lead."""
    start, end = pd.Timestamp(f"{YEARS[0]}"), pd.Timestamp(f"{YEARS[-1] + 1}")
    side = _outer_side(measured.config(model, f"{start:%F}", f"{end:%F}", goes=True), end)
    keys = model_keys(model)["forecast_model"]
    weights = []
    for lead in keys["kp_leads"]:
        pairs = pd.DataFrame(side.kp_pairs(quantity(lead, "s")))
        times = start + pd.to_timedelta(pairs["time"], unit="s")
        pairs = pairs[(times > start + 30 * DAY) & (times.dt.year != leave_out)]
        terms = pairs[[term["term"] for term in keys["expected_kp"]]]
        weights.append(np.linalg.lstsq(terms, pairs["kp"], rcond=None)[0])
    return _with(keys["expected_kp"], weights)


def measured_days(measured: Measured) -> pd.DataFrame:
    """By the end of any 24 hours with enough valid ones: ln of GOES-13's `mean` and `max`."""
    hours = measured.goes_hourly[odds.MIN_ENERGY].asfreq("h")
    days = hours.rolling(24, min_periods=LEAST_VALID_HOURS).agg(["mean", "max"]).apply(np.log)
    return days.set_axis(days.index + pd.Timedelta(minutes=30))


@dataclass(frozen=True)
class Issues:
    """Past forecasts from hourly flux and expected drivers, before any correction."""

    # For each: `issued`, `wind` for whether it had more than Kp, and `outage` in days.
    cases: pd.DataFrame
    # Over (issue, day): ln of the mean that the satellite would see, of the measured one, and of
    # the largest measured hour.
    model: Floats
    measured: Floats
    largest: Floats
    # Of each of KINDS, over (issue, day, term).
    correction: Floats
    spread: Floats
    peak: Floats

    @staticmethod
    def of_year(year: int, keys: Mapping[str, Any], measured: Measured, days: int) -> "Issues":
        """`keys` name the model, and may replace parts of it."""
        first, last = pd.Timestamp(f"{year}"), pd.Timestamp(f"{year + 1}")
        start = max(first - 30 * DAY, pd.Timestamp(f"{YEARS[0]}"))
        config = measured.config(keys["model"], f"{start:%F}", f"{last:%F}", goes=True) | dict(keys)
        config["geostationary"]["file"] = measured.goes_files(hourly=True)
        flux = measured_days(measured)
        fresh, stale = (
            pd.DataFrame({"issued": pd.date_range(first + DAY, last, freq=step, inclusive="left")})
            for step in (_ISSUE_EVERY, _OUTAGE_EVERY)
        )
        stale["outage"] = np.resize(_OUTAGE_DAYS, len(stale))
        cases = pd.concat([fresh.assign(outage=0.0), stale], ignore_index=True)
        ends = (cases["issued"] + (day + 1) * DAY for day in range(days))
        targets = np.stack([floats(flux.reindex(each)).T for each in ends], axis=-1)
        scored = np.isfinite(targets[0]).any(axis=1)
        cases, targets = cases[scored], targets[:, scored]
        times = floats((cases["issued"] - start).dt.total_seconds())
        outages = floats(cases["outage"]) * DAY.total_seconds()
        parts = []
        for wind in True, False:
            side = _outer_side(config if wind else on_kp_alone(config), last)
            found = side.outlooks(times, days, "expected", outages)
            shaped = {name: np.reshape(x, (len(cases), days, -1)) for name, x in found.items()}
            model = (np.log(shaped["flux"]) + shaped["log_swing"])[..., 0]
            terms = (shaped[f"{kind}_terms"] for kind in KINDS)
            parts.append(Issues(cases.assign(wind=wind), model, *targets, *terms))
        return Issues.joined(parts)

    @staticmethod
    def joined(parts: Sequence["Issues"]) -> "Issues":
        """All of them as one."""
        names = "model", "measured", "largest", *KINDS
        arrays = (np.concatenate([getattr(each, name) for each in parts]) for name in names)
        return Issues(pd.concat([each.cases for each in parts], ignore_index=True), *arrays)

    def fit(self, day: int, leave_out: int | None = None) -> list[Floats]:
        """The weights of each of KINDS on a day, counted from 0.

        The first term of each must be the constant.
        """
        misfit = self.measured[:, day] - self.model[:, day]
        years = [(self.cases["issued"] + n * DAY).dt.year for n in (0, day + 1)]
        used = np.isfinite(misfit) & (np.array(years) != leave_out).all(axis=0)
        terms = self.correction[used, day]
        correction = ridge(terms, misfit[used])
        errors = np.abs(misfit[used] - terms @ correction)
        spread = _spread_weights(self.spread[used, day], errors)
        # The largest hour matters where it may pass the alert level.
        used &= self.measured[:, day] > np.log(odds.SWPC_ALERT_PFU / 10)
        peak = ridge(self.peak[used, day], (self.largest - self.measured)[used, day])
        return [correction, spread, peak]


def ridge(terms: Floats, target: Floats, penalty: float = _PENALTY) -> Floats:
    """The weights of the columns. The first must be the constant, which has no penalty."""
    penalties = penalty * terms.var(axis=0) + 1e-9
    return floats(np.linalg.solve(terms.T @ terms + np.diag(penalties), terms.T @ target))


def _spread_weights(terms: Floats, errors: Floats) -> Floats:
    """The interval's half width is the quantile of the errors' size that it should be."""

    def cost(weights: Floats) -> tuple[float, Floats]:
        # The likelihood of Laplace's distribution, which a rare dropout does not sway.
        logs = terms @ weights
        scaled = errors * np.exp(-logs)
        return float(np.mean(logs + scaled)), terms.T @ (1 - scaled) / len(errors)

    weights: Floats = minimize(cost, np.zeros(terms.shape[1]), jac=True, tol=1e-8).x
    width = np.quantile(errors * np.exp(-terms @ weights), odds.INTERVAL)
    weights[0] += np.log(width / odds.HALF_WIDTH)
    return weights


def fit_forecast(text: str, model: str, measured: Measured, leave_out: int | None = None) -> str:
    """The model's text with its forecast_model fitted, if it has one. It stands on the boundary."""
    keys = model_keys(model).get("forecast_model")
    if keys is None:
        return text
    kp = expected_kp(model, measured, leave_out)
    text = with_weights(text, "expected_kp", kp)
    if "correction" not in keys:
        return text
    days = [round(quantity(lead, "day")) for lead in keys["leads"]]
    given = {"model": model, "forecast_model": {"expected_kp": kp}}
    years = [year for year in YEARS if year != leave_out]
    issues = Issues.joined([Issues.of_year(year, given, measured, days[-1]) for year in years])
    fits = [issues.fit(day - 1, leave_out) for day in days]
    for kind, weights in zip(KINDS, zip(*fits, strict=True), strict=True):
        text = with_weights(text, kind, _with(keys[kind], weights))
    return text
