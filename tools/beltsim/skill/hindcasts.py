"""The scores of runs that assimilate nothing."""

import numpy as np
import pandas as pd

from beltsim.analysis.verdicts import unconverged_steps, verdict
from beltsim.calibration.model_text import inspect
from beltsim.calibration.parameters import parameters_of
from beltsim.errors import InputError
from beltsim.hiss_lifetimes import compare_hiss_lifetimes
from beltsim.program import find_shipped
from beltsim.skill import pictures
from beltsim.skill.belt import INDICES, KP_ALONE, WITH_GOES, driven, hindcast, may_2024_run
from beltsim.skill.comparisons import (
    daily_goes,
    heart_of_belt,
    heart_series,
    mageis_flux,
    median_factor,
    prediction_efficiency,
)
from beltsim.skill.measured import YEARS
from beltsim.skill.study import Finding, Study, Target, table


def _heart_scores(rows: pd.DataFrame) -> list[Target]:
    peaks, quarters = rows.query("kind == 'peak'"), rows.query("kind == 'quarter'")
    decays = rows.dropna(subset="decay_days")
    # A flux that does not fall has an endless decay time.
    times = 1 / decays["model_rate"].clip(lower=1e-9)
    worst = np.exp(np.abs(np.log(peaks["model_flux"] / peaks["flux"])).max())
    error = 100 * (times / decays["decay_days"] - 1).abs().median()
    return [
        Target("Peaks: median factor", median_factor(peaks["model_flux"], peaks["flux"]), most=2),
        Target("Peaks: largest factor", float(worst), most=5),
        Target("Decay times: median error (%)", float(error), most=25),
        Target(
            "Quarters: median factor",
            median_factor(quarters["model_flux"], quarters["flux"]),
            most=1.5,
        ),
        Target(
            "Lows before the peaks: median factor", median_factor(peaks["model_low"], peaks["low"])
        ),
    ]


def heart(study: Study) -> Finding:
    """1 MeV at L = 4.1."""
    series = {name: heart_series(hindcast(study, name)) for name in (WITH_GOES, INDICES, KP_ALONE)}
    scores = [_heart_scores(heart_of_belt(each, study.measured)) for each in series.values()]
    rows = [[row[0].name, *(each.value for each in row)] for row in zip(*scores, strict=True)]
    picture = pictures.heart(hindcast(study, WITH_GOES), series, study.measured)
    peaks = Target("Peaks on the indices: median factor", scores[1][0].value, most=1.6)
    return Finding(
        table(["figure", *series], rows), {"heart.png": picture}, [peaks, *scores[0][:-1]]
    )


def mageis(study: Study) -> Finding:
    """Spectra from 110 to 879 keV."""
    theirs = study.measured.mageis
    ours = mageis_flux(hindcast(study, WITH_GOES), study.measured)
    pairs = (ours / theirs).median("time")
    targets = [
        Target("MagEIS: median factor", median_factor(ours, theirs), most=2.5),
        Target(
            "MagEIS: largest factor of a pair's median",
            float(np.maximum(pairs, 1 / pairs).max()),
            most=10,
        ),
    ]
    headings = [
        "median of model over measured",
        *(f"{1e3 * e:.0f} keV" for e in pairs["energy"].values),
    ]
    rows = [[f"L = {row['l_star'].item():g}", *(f"{x:.2f}" for x in row.values)] for row in pairs]
    text = _target_table(targets) + "\n\n" + table(headings, rows)
    return Finding(text, {"mageis.png": pictures.mageis(ours, theirs)}, targets)


def _target_table(targets: list[Target]) -> str:
    return table(["figure", "value"], [[each.name, each.value] for each in targets])


def _left_out_year(study: Study, year: int, drivers: str) -> pd.DataFrame:
    config = study.measured.config(study.model, f"{year}-01-01", f"{year + 1}-01-01", goes=False)
    config["geostationary_model"] = study.boundary_without(year)
    return daily_goes(
        study.run(f"{year} left out, {drivers}", driven(study, config, drivers)), study.measured
    )


def geostationary(study: Study) -> Finding:
    """GOES-13's daily flux above 2 MeV, with no flux given."""
    rows, pooled = [], {}
    for drivers in (INDICES, KP_ALONE):
        years = [_left_out_year(study, year, drivers) for year in YEARS]
        pooled[drivers] = pd.concat(years)
        scores = [prediction_efficiency(x["model"], x["flux"]) for x in (*years, pooled[drivers])]
        rows.append([drivers[0].upper() + drivers[1:], *(f"{x:.2f}" for x in scores)])
    days = pooled[INDICES]
    score = prediction_efficiency(days["model"], days["flux"])
    target = Target("GOES-13 with no flux given: pooled PE", score, least=0.6)
    given = daily_goes(hindcast(study, WITH_GOES), study.measured)
    text = (
        table(["PE", *map(str, YEARS), "pooled"], rows)
        + f"\n\nThese are {len(days)} days. With GOES-13 as the boundary, the years of the maps "
        "come back with a PE of "
        f"{prediction_efficiency(given['model'], given['flux']):.2f}."
    )
    return Finding(text, {"geostationary.png": pictures.geostationary(days)}, [target])


def hiss(_study: Study) -> Finding:
    """The hiss table's lifetimes."""
    found = compare_hiss_lifetimes()
    target = Target("Hiss lifetimes: share within a factor of two", found.share_within_two, 0.5)
    text = (
        f"Of {found.points} points, {found.share_within_two:.0%} are within a factor of two, "
        f"and the median factor is {found.median_factor:.2f}."
    )
    return Finding(text, {"hiss.png": found.figure()}, [target])


def march_2013(study: Study) -> Finding:
    """The shipped example, on Kp alone."""
    config = find_shipped("march_2013", "config")
    if config is None:
        raise InputError("march_2013.json is missing from this installation.")
    result = study.run("`march_2013.json`", config)
    series = heart_series(result)
    peak = study.measured.heart.iloc[0]
    factor = median_factor(series.max(), peak["flux"])
    text = (
        f"Its daily mean peaks at {series.max():.2g} on {series.idxmax():%Y-%m-%d}, and the "
        f"measured one at {peak['flux']:.2g} on {peak['date']:%Y-%m-%d}: a factor of {factor:.2f}."
    )
    picture = pictures.heart(result, {KP_ALONE: series}, study.measured)
    return Finding(
        text, {"march_2013.png": picture}, [Target("March 2013: the peak's factor", factor, most=3)]
    )


def start(study: Study) -> Finding:
    """How well the model's start is forgotten after 30 days."""
    whole = hindcast(study, WITH_GOES)
    energies = [0.1, 0.3, 1, 2, 4]
    rows = []
    for first in pd.to_datetime(["2013-04-01", "2013-08-01", "2014-01-01", "2014-06-01"]):
        last = first + pd.Timedelta(days=30)
        config = study.measured.config(study.model, f"{first:%F}", f"{last:%F}", goes=True)
        fresh = study.run(f"A month from {first:%F}", config)["flux"].sel(time=last)
        ratio = (fresh / whole["flux"].sel(time=last)).sel(
            l_star=slice(3.99, None), pitch_angle=slice(15, None)
        )
        ratio = ratio.sel(energy=energies, method="nearest")
        worst = ratio.where(ratio > 1, 1 / ratio).max(["l_star", "pitch_angle"])
        rows.append([f"{first:%F}", *(f"{x:.2f}" for x in worst.to_numpy())])
    return Finding(table(["started on", *(f"{e:g} MeV" for e in energies)], rows))


def soundness(study: Study) -> Finding:
    """Convergence and bounds of every run so far, and of May 2024."""
    folder = study.measured.folder.resolve()
    may = may_2024_run(study)
    study.run("May 2024, on Kp", may)
    files = sorted(map(str, folder.glob("goes16/*.nc")))
    may["time"] = {"start": "2024-04-25", "end": "2024-05-25"}
    may["geostationary"] = {"file": files, "longitude": "-75.2 deg"}
    study.run("May 2024, with GOES-16", may)
    results = study.results.values()
    steps = sum(each.sizes["step"] for each in results)
    failed = sum(int(unconverged_steps(each).sum()) for each in results)
    broken = sum(not c.passed for each in results for c in verdict(each) if c.name == "Bounds")
    text = (
        f"These {len(results)} runs take {steps} steps. Steps that did not converge: {failed}. "
        f"Runs that left their bounds: {broken}."
    )
    return Finding(
        text,
        targets=[
            Target("Unconverged steps", failed, most=0),
            Target("Runs out of bounds", broken, most=0),
        ],
    )


def parameters(study: Study) -> Finding:
    """The fitted numbers, as the model holds them."""
    keys = inspect(study.measured.config(study.model, "2013-01-01", "2013-01-02", goes=False))[0]
    rows = [
        [
            f"`{p.name}`",
            keys["variables"][p.name].get("meaning", ""),
            "" if p.published is None else f"{p.published:g}",
            f"{p.start:g}",
            f"{p.value:.3g}",
            f"{p.low:g} to {p.high:g}",
        ]
        for p in parameters_of(keys)
    ]
    return Finding(table(["variable", "meaning", "published", "start", "fitted", "range"], rows))
