"""The scores of replayed forecasts."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from beltsim.forecast import odds
from beltsim.forecast.replay import ORBIT, replay, replay_orbit, scores_of
from beltsim.forecast.schedule import DAY, Drivers, Schedule
from beltsim.io.measurements import read_track
from beltsim.plots import style
from beltsim.skill.assimilated import mageis_track
from beltsim.skill.comparisons import median_factor
from beltsim.skill.measured import YEARS
from beltsim.skill.study import Finding, Study, Target, table

LEADS = [1, 2, 3]
_LEAST_PE = (0.8, 0.68, 0.58)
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


def _hourly_peaks(study: Study) -> pd.DataFrame:
    """By noon: `peak`, the largest hourly mean above 2 MeV, and `mean`, on days with every hour."""
    track = read_track(study.measured.folder / "goes13/hourly.csv", integral=True)
    track = track.isel(point=track["min_energy"].to_numpy() == odds.MIN_ENERGY)
    hours = pd.Series(track["measured"].to_numpy(), index=track["time"].to_numpy())
    days = hours.resample("D").agg(["max", "mean", "count"]).rename(columns={"max": "peak"})
    days.index = days.index + DAY / 2
    return days[days["count"] >= 20]


def _alerts(rows: pd.DataFrame, peaks: pd.DataFrame) -> pd.DataFrame:
    level = odds.SWPC_ALERT_PFU
    days = rows[rows["lead"].isin(LEADS)].join(peaks["peak"], on="noon", how="inner")
    chance = odds.chance_of_peak(days["forecast"], days["spread"], level)
    return days.assign(chance=chance, passed=(days["peak"] > level).astype(float))


def geostationary(study: Study) -> Finding:
    """GOES-13's daily flux above 2 MeV, with each year left out of the boundary's fit."""
    peaks = _hourly_peaks(study)
    lines: list[list[object]] = []
    spreads, targets = [], []
    figure = style.new_figure(9, 3.4)
    by_lead, reliability = figure.subplots(1, 2)
    for drivers, case in _CASES.items():
        rows = _left_out_years(study, drivers)
        every = scores_of(rows).set_index("lead")
        scores, alerts = every.loc[LEADS], _alerts(rows, peaks)
        squares = ((alerts["chance"] - alerts["passed"]) ** 2).groupby(alerts["lead"]).mean()
        lines += [
            [f"PE, {case}", *(f"{x:.2f}" for x in scores["pe"])],
            [f"Within the 80% interval, {case}", *(f"{x:.0%}" for x in scores["within_interval"])],
            [
                f"Brier skill of the alert, {case}",
                *(f"{x:.2f}" for x in 1 - squares / alerts["passed"].var()),
            ],
        ]
        errors = (np.log(rows["measured"] / rows["forecast"]) ** 2).groupby(rows["lead"]).mean()
        pairs = zip(errors[list(odds.AGES)] ** 0.5, odds.SPREADS[drivers], strict=True)
        spreads.append([case.capitalize(), *(f"{found:.2f} ({used:.2f})" for found, used in pairs)])
        for lead, least in zip(LEADS, _LEAST_PE, strict=True):
            name = f"GOES-13 at {lead} d, {case}"
            if drivers == "known":
                targets.append(Target(f"{name}: PE", float(scores["pe"][lead]), least=least))
            within = 100 * float(scores["within_interval"][lead])
            targets.append(Target(f"{name}: within the 80% interval (%)", within, 70, 90))
        by_lead.plot(every["pe"].iloc[:5], "o-", label=case.capitalize())
        bins = alerts.groupby(np.minimum(alerts["chance"] // 0.125, 7))[["chance", "passed"]].mean()
        reliability.plot(bins["chance"], bins["passed"], "o-")
    lines.append(["PE of persistence", *(f"{x:.2f}" for x in scores["pe_persistence"])])
    lines.append(["Target for PE, indices known", *_LEAST_PE])
    by_lead.plot(every["pe_persistence"].iloc[:5], "o-", color=style.GREY, label="Persistence")
    by_lead.set(xlabel="Days ahead", title="PE", xticks=range(1, 6))
    by_lead.legend()
    reliability.plot([0, 1], [0, 1], color=style.GREY, linewidth=0.8)
    reliability.set(
        xlabel="Chance given, one to three days ahead",
        title="Share of days on which an hour passed 1000 pfu",
    )
    for ax in by_lead, reliability:
        ax.grid(True)
    high = peaks[peaks["mean"] > odds.SWPC_ALERT_PFU / 10]
    rise = np.log(high["peak"] / high["mean"])
    text = (
        table([f"over {scores['points'].min()} days", "1 day ahead", "2 days", "3 days"], lines)
        + "\n\nThe errors in ln(flux), with the spreads that the forecast uses in brackets:\n\n"
        + table(["days since a measurement", *map(str, odds.AGES)], spreads)
        + f"\n\nOn days above 100 pfu, ln(largest hour/daily mean) is {rise.mean():.2f} ± "
        f"{rise.std():.2f}. The forecast uses {odds.PEAK_OVER_MEAN[0]} ± {odds.PEAK_OVER_MEAN[1]}."
    )
    return Finding(text, {"forecast.png": figure}, targets)


def whole_model(study: Study) -> Finding:
    """Forecasts of the whole model in MagEIS's month, beside those of the outer side alone."""
    first, last = pd.Timestamp("2013-02-25"), pd.Timestamp("2013-03-12")
    config = study.measured.config(study.model, "2013-02-15", "2013-03-16", goes=True)
    track = mageis_track(study, [4.0, 4.5, 5.0, 5.5])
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
        + "\n\nAt geostationary orbit, these forecasts and those of the outer side alone differ "
        f"by a median factor of {factor:.2f}, and by {largest:.2f} at most."
    )
    target = Target("Whole model over its outer side: median factor", factor, most=1.25)
    return Finding(text, targets=[target])
