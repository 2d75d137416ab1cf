"""The scores of replayed forecasts."""

import json
from collections.abc import Callable, Mapping
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from beltsim.analysis.dipole import Floats, floats
from beltsim.calibration.boundary import model_keys
from beltsim.calibration.forecasts import Issues, expected_kp, measured_days, ridge
from beltsim.calibration.model_text import inspect
from beltsim.forecast import odds
from beltsim.forecast.replay import ORBIT, replay, replay_orbit, scores_of
from beltsim.forecast.schedule import DAY, Drivers, Schedule
from beltsim.plots import style
from beltsim.skill.comparisons import MAGEIS_ANGLE, median_factor, prediction_efficiency
from beltsim.skill.measured import YEARS
from beltsim.skill.study import Finding, Study, Target, table

LEADS = [1, 2, 3]
HOURS = (0, 6, 12, 18)
_LEAST_PE = (0.85, 0.65, 0.5)
_INPUTS = {True: "Kp, Dst and the solar wind", False: "Kp alone"}
_CASES: dict[Drivers, str] = {"known": "indices known", "held": "Kp held"}


def _schedule(study: Study, config: Mapping[str, Any]) -> Schedule:
    path = study.folder / "replay.json"
    path.write_text(json.dumps(config), encoding="utf-8")
    return Schedule(path)


def _left_out_years(study: Study, drivers: Drivers) -> pd.DataFrame:
    years = []
    for year in YEARS:
        start, end = f"{year}-01-01", f"{year + 1}-01-01"
        config = study.measured.config(study.model, start, end, goes=True)
        schedule = _schedule(study, config | {"geostationary_model": study.boundary_without(year)})
        first, last = pd.Timestamp(start) + DAY, pd.Timestamp(end)
        years.append(replay_orbit(schedule, first, last, max(odds.AGES), drivers))
    rows = pd.concat(years, ignore_index=True)
    rows["noon"] = rows["issued"] + (rows["lead"] - 0.5) * DAY
    valid = study.measured.goes["valid"].reindex(rows["noon"], fill_value=False).to_numpy()
    return rows[valid].dropna(subset="persistence")


def _regression_terms(study: Study) -> pd.DataFrame:
    """By the end of each hour: the logarithms of both channels' means, and the indices' means."""
    start = f"{YEARS[0]}-01-01"
    config = study.measured.config(study.model, start, f"{YEARS[-1] + 1}-01-01", goes=False)
    columns = inspect(config)[1]
    ends = pd.Timestamp(start) + pd.to_timedelta(columns["time.edges"][1:], unit="s")
    indices = pd.DataFrame({name: columns[name] for name in ("kp", "dst", "v_sw", "bz")}, ends)
    indices["p_dyn"] = np.log(columns["p_dyn"])
    flux = study.measured.goes_hourly.shift(freq="30min").reindex(ends)
    means = [indices.rolling(hours, 1).mean() for hours in (1, 3, 6, 12, 24, 48, 96)]
    for hours in 3, 6, 12, 24, 48, 96, 240, 600:
        means.append(flux.rolling(hours, 1).mean().apply(np.log).ffill().bfill())
    return pd.concat(means, axis=1)


def _regressed(terms: pd.DataFrame, rows: pd.DataFrame) -> Floats:
    """A ridge regression of these rows alone, with each year left out."""
    matrix = np.column_stack([np.ones(len(rows)), terms.loc[rows["issued"]]])
    years, target = rows["issued"].dt.year.to_numpy(), floats(rows["measured"])
    found = np.empty(len(rows))
    for year in YEARS:
        found[years == year] = matrix[years == year] @ ridge(
            matrix[years != year], target[years != year]
        )
    return found


def _realistic_rows(study: Study) -> pd.DataFrame:
    """Forecasts from hourly flux and expected drivers, in logarithms, with each year left out."""
    parts = []
    for year in YEARS:
        keys = {
            "model": study.model,
            "geostationary_model": study.boundary_without(year),
            "forecast_model": {"expected_kp": expected_kp(study.model, study.measured, year)},
        }
        parts.append(Issues.of_year(year, keys, study.measured, len(LEADS)))
    issues, tables = Issues.joined(parts), []
    for year, part in zip(YEARS, parts, strict=True):
        for day, lead in enumerate(LEADS):
            correction, spread, peak = issues.fit(day, leave_out=year)
            median = part.model[:, day] + part.correction[:, day] @ correction
            width = np.exp(part.spread[:, day] @ spread)
            level = odds.SWPC_ALERT_PFU
            tables.append(
                part.cases.assign(
                    lead=lead,
                    measured=part.measured[:, day],
                    uncorrected=part.model[:, day],
                    forecast=median,
                    within=np.abs(part.measured[:, day] - median)
                    < np.log(odds.interval(1, width)[1]),
                    chance=odds.chance_of_peak(
                        np.exp(median), width, level, part.peak[:, day] @ peak
                    ),
                    passed=part.largest[:, day] > np.log(level),
                )
            )
    rows = pd.concat(tables).join(
        measured_days(study.measured)["mean"].rename("persistence"), on="issued"
    )
    rows = rows.query("outage == 0").dropna(subset=["measured", "persistence"])
    return rows.assign(hour=rows["issued"].dt.hour)


def _fifths(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(np.minimum(rows["chance"] // 0.2, 4))[["chance", "passed"]].mean()


def geostationary(study: Study) -> Finding:
    """GOES-13's flux above 2 MeV, as a live forecast would have given it."""
    if "correction" not in model_keys(study.model).get("forecast_model", {}):
        return Finding("This model has no `forecast_model`.")
    rows, terms = _realistic_rows(study), _regression_terms(study)

    def by_hour(wind: bool, score: Callable[[pd.DataFrame], float]) -> Floats:
        groups = rows[rows["wind"] == wind].groupby(["hour", "lead"])
        return np.reshape([score(part) for _, part in groups], (len(HOURS), -1))

    def pe(predict: Callable[[pd.DataFrame], Any], wind: bool = True) -> Floats:
        return by_hour(
            wind, lambda x: prediction_efficiency(np.exp(predict(x)), np.exp(x["measured"]))
        )

    scores = {
        "**The forecast**": pe(itemgetter("forecast")),
        "The forecast on Kp alone": pe(itemgetter("forecast"), wind=False),
        "The forecast without its correction": pe(itemgetter("uncorrected")),
        "A ridge regression": pe(lambda part: _regressed(terms, part)),
        "Persistence": pe(itemgetter("persistence")),
    }
    worst = scores["**The forecast**"].min(axis=0)
    targets = [
        Target(f"GOES-13 at {lead} d, at the worst hour: PE", float(value), least=least)
        for lead, value, least in zip(LEADS, worst, _LEAST_PE, strict=True)
    ]
    figure = style.new_figure(9, 3.4)
    by_lead, reliability = figure.subplots(1, 2)
    for name, values in scores.items():
        by_lead.plot(LEADS, values.min(axis=0), "o-", label=name.strip("*"))
    odds_lines = []
    for wind, inputs in _INPUTS.items():
        case = rows[rows["wind"] == wind]
        within = 100 * by_hour(wind, lambda part: part["within"].mean())
        bins = [_fifths(part) for _, part in case.groupby("hour")]
        off = [100 * (each["passed"] - each["chance"]).abs().max() for each in bins]
        odds_lines += [
            [f"Within the 80% interval (%), on {inputs}", *(_joined(x, ".0f") for x in within)],
            [
                f"Largest error of the alert's chance (points), on {inputs}",
                *(f"{x:.0f}" for x in off),
            ],
        ]
        for name, value in ("least", within.min()), ("most", within.max()):
            targets.append(Target(f"On {inputs}: {name} within the interval (%)", value, 72, 88))
        targets.append(Target(f"On {inputs}: the chance's error (points)", max(off), most=10))
        reliability.plot(*floats(_fifths(case)).T, "o-", label=inputs)
    by_lead.set(xlabel="Days ahead", title="PE at the worst hour of issue", xticks=LEADS)
    reliability.plot([0, 1], [0, 1], color=style.GREY, linewidth=0.8)
    reliability.set(
        xlabel="Chance given, one to three days ahead",
        title="Share of days on which an hour passed 1000 pfu",
    )
    for ax in by_lead, reliability:
        ax.grid(True)
        ax.legend()
    hours = [f"{hour:02d} UT" for hour in HOURS]
    lines = [[name, *(_joined(x, ".2f") for x in values)] for name, values in scores.items()]
    days = rows[rows["wind"]].groupby(["hour", "lead"]).size().min()
    text = (
        table([f"PE at 1, 2 and 3 days, over {days} days or more", *hours], lines)
        + "\n\n"
        + table(["at 1, 2 and 3 days", *hours], odds_lines)
    )
    return Finding(text, {"forecast.png": figure}, targets)


def _joined(values: Floats, layout: str) -> str:
    return ", ".join(format(value, layout) for value in values)


def known_and_held(study: Study) -> Finding:
    """From daily means at midnight, with each year left out of the boundary's fit."""
    lines: list[list[object]] = []
    for drivers, case in _CASES.items():
        scores = scores_of(_left_out_years(study, drivers)).set_index("lead").loc[list(odds.AGES)]
        lines += [
            [f"PE, {case}", *(f"{x:.2f}" for x in scores["pe"])],
            [f"Within the 80% interval, {case}", *(f"{x:.0%}" for x in scores["within_interval"])],
        ]
    lines.append(["PE of persistence", *(f"{x:.2f}" for x in scores["pe_persistence"])])
    return Finding(table(["days ahead", *map(str, odds.AGES)], lines))


def whole_model(study: Study) -> Finding:
    """Forecasts of the whole model in MagEIS's month, beside those of the outer boundary alone."""
    first, last = pd.Timestamp("2013-02-25"), pd.Timestamp("2013-03-12")
    config = study.measured.config(study.model, "2013-02-15", "2013-03-16", goes=True)
    track = study.folder / "mageis.csv"
    flux = study.measured.mageis.rename("flux").to_dataframe().dropna()
    flux[["flux"]].assign(pitch_angle=MAGEIS_ANGLE).to_csv(track)
    schedule = _schedule(study, config | {"assimilate": [{"file": str(track), "name": "MagEIS"}]})
    rows = replay(schedule, first, last, len(LEADS), "known")
    alone = replay_orbit(schedule, first, last, len(LEADS), "known")["forecast"].to_numpy()
    whole = rows.loc[rows["target"] == ORBIT, "forecast"].to_numpy()
    scores = scores_of(rows[rows["target"] != ORBIT])
    lines = [
        ["Median factor", *(f"{x:.2f}" for x in scores["factor"])],
        ["Median factor of persistence", *(f"{x:.2f}" for x in scores["factor_persistence"])],
        ["Skill against persistence", *(f"{x:.2f}" for x in scores["skill"])],
        ["Within the 80% interval", *(f"{x:.0%}" for x in scores["within_interval"])],
    ]
    factor, largest = median_factor(whole, alone), np.exp(np.abs(np.log(whole / alone)).max())
    text = (
        table(
            [f"MagEIS, {rows['issued'].nunique()} forecasts", "1 day ahead", "2 days", "3 days"],
            lines,
        )
        + "\n\nAt geostationary orbit, these forecasts and those of the outer boundary alone "
        f"differ by a median factor of {factor:.2f}, and by {largest:.2f} at most."
    )
    target = Target("Whole model over its outer boundary: median factor", factor, most=1.25)
    return Finding(text, targets=[target])
