"""The scores of runs that assimilate measurements."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from beltsim.analysis import dipole
from beltsim.analysis.dipole import Floats, floats
from beltsim.calibration.model_text import inspect
from beltsim.errors import InputError
from beltsim.forecast.odds import HALF_WIDTH
from beltsim.plots import style
from beltsim.skill import maps, twin
from beltsim.skill.pictures import date_axis
from beltsim.skill.study import Finding, Study, Target, table

FILTERS: dict[str, dict[str, Any]] = {
    "The filter": {},
    "With 12 members": {"assimilation": {"members": 12}},
}
ROLES = ("withheld shells", "withheld energies")
WITHHELD_MEV = (0.597, 2.6, 4.2, 6.3)
PICTURED = ((4.25, 0.909), (3.5, 0.597))
# The first days of a run are not scored.
SETTLING = pd.Timedelta(days=14)


def twin_experiment(study: Study) -> Finding:
    """Two synthetic probes, with wrong wave power and D_LL."""
    config = study.measured.config(study.model, "2013-03-01", "2013-04-06", goes=True)
    config["output"]["every"] = "3 h"
    truth = study.run("The twin's truth", config)
    wrong = config | twin.wrong_physics(inspect(config)[0])
    probes = {"assimilate": twin.write_probes(truth, study.folder)}
    runs = {"Free": study.run("The twin, free", wrong)}
    for name, keys in FILTERS.items():
        runs[name] = study.run(f"The twin: {name}", wrong | probes | keys)

    groups = {"measured energies": twin.MEASURED_MEV, "other energies": twin.OTHER_MEV}
    figure = style.new_figure(9, 3)
    errors: dict[str, list[float]] = {name: [] for name in runs}
    for ax, (group, energies) in zip(
        figure.subplots(1, 2, sharey=True), groups.items(), strict=True
    ):
        for name, result in runs.items():
            series = twin.log_errors(result, truth, energies)
            errors[name].append(twin.settled(series))
            ax.plot(series["time"], series, label=name)
        ax.set_title(f"Error in ln f at the {group}")
        date_axis(ax)
    figure.axes[0].legend()
    cuts = {name: np.divide(errors["Free"], each) for name, each in errors.items()}
    rows = [
        [
            name,
            *(
                f"{e:.2f}" + f", cut {c:.1f}-fold" * bool(c != 1)
                for e, c in zip(each, cuts[name], strict=True)
            ),
        ]
        for name, each in errors.items()
    ]
    learnt = runs["With 12 members"]["learnt_factor"].isel(time=-1)
    factors = ", ".join(
        f"{float(learnt.sel(factor=name)):.2f} for `{name}` ({1 / wrong_by:.2f})"
        for name, wrong_by in twin.WRONG.items()
    )
    text = (
        table(["error in ln f", *groups], rows)
        + f"\n\nThe factors that the members have learnt by the end, with the "
        f"right ones in brackets, are {factors}."
    )
    targets = [
        Target(f"Twin: cut of the error at the {group}", float(cut), least=3)
        for group, cut in zip(groups, cuts["With 12 members"], strict=True)
    ]
    return Finding(text, {"twin.png": figure}, targets)


def linear(study: Study) -> Finding:
    """Beside filterpy's Kalman filter."""
    try:
        from beltsim.skill.linear import differences_from_filterpy
    except ModuleNotFoundError as error:
        raise InputError(f"this part needs {error.name}: pip install 'beltsim[skill]'.") from error
    correction, in_mean, in_spread = differences_from_filterpy(study.folder)
    text = (
        f"The corrections of ln f reach {correction:.2f}. They differ from filterpy's by "
        f"{in_mean:.0e} at most, and their standard deviations by {in_spread:.0e}."
    )
    target = Target("Largest difference from filterpy", max(in_mean, in_spread), most=1e-6)
    return Finding(text, targets=[target])


def roles_of(points: pd.DataFrame) -> Any:
    """For each point of the maps: "given", or the way in which it is withheld."""
    other_energy = points["energy_mev"].isin(WITHHELD_MEV)
    other_shell = points["L"] != maps.half_shell(floats(points["L"]))
    return np.select([other_energy, other_shell], list(ROLES[::-1]), "given")


def _without_bounds(points: pd.DataFrame) -> pd.DataFrame:
    margin = np.minimum(
        points["log_flux"] - points["floor"], points["ceiling"] - points["log_flux"]
    )
    return points.loc[margin > maps.AT_BOUND]


def write_track(points: pd.DataFrame, path: Path) -> dict[str, str]:
    """A source of the key assimilate: the points that are no bounds, as images in the dipole."""
    points = _without_bounds(points)
    l_star = maps.quiet_l_star(floats(points["L"]))
    invariants = dipole.to_invariants(points["energy_mev"], 90, points["L"])
    track = points[["time"]].assign(
        l_star=l_star,
        energy=dipole.from_invariants(*invariants, l_star)[0],
        b_over_beq=maps.B_OVER_BEQ,
        flux=10 ** points["log_flux"] * (points["L"] / l_star) ** 3,
    )
    if (points["view"] == "90").all():
        track["local_pitch_angle"] = 90
    else:
        track = track.rename(columns={"flux": "flux (cm-2 s-1 sr-1 MeV-1)"})
    track.to_csv(path, index=False, date_format="%Y-%m-%dT%H:%MZ")
    return {"file": str(path)}


def given_sources(points: pd.DataFrame, folder: Path) -> list[dict[str, str]]:
    """The key assimilate, with a source for each view."""
    given = points[roles_of(points) == "given"]
    return [write_track(rows, folder / f"view_{view}.csv") for view, rows in given.groupby("view")]


def misses(result: xr.Dataset, points: pd.DataFrame) -> pd.DataFrame:
    """The points with ln(model/measured) as `miss`, and `spread`, at the first record from then on.

    The model is clipped to the bounds of the maps.
    """
    times = pd.DatetimeIndex(result["time"].to_numpy())
    points = points[points["time"].between(times[0] + SETTLING, times[-1])]
    record = times.get_indexer(pd.DatetimeIndex(points["time"]), "bfill")
    used, record = np.unique(record, return_inverse=True)
    result = result.isel(time=used)
    groups = points.groupby(["L", "energy_mev", "view"])

    def seen(flux: xr.DataArray) -> Floats:
        courses = maps.courses_at(result.assign(flux=flux), groups.size().reset_index())
        return courses[record, groups.ngroup().to_numpy()]

    ours = seen(result["flux"])
    raised = seen(result["flux"] * np.exp(result["log_spread"])) if "log_spread" in result else ours
    miss = np.clip(ours, points["floor"], points["ceiling"]) - points["log_flux"]
    return points.assign(miss=miss * np.log(10), spread=(raised - ours) * np.log(10))


def withheld_scores(result: xr.Dataset, points: pd.DataFrame) -> pd.DataFrame:
    """For each of ROLES: the root mean square `error`, and the share `held` by the 80% interval."""
    found = misses(result, _without_bounds(points)).dropna()
    roles = roles_of(found)
    held = found["miss"].abs() <= HALF_WIDTH * found["spread"]
    scores = {"error": (found["miss"] ** 2).groupby(roles).mean() ** 0.5}
    return pd.DataFrame(scores | {"held": held.groupby(roles).mean()}).reindex(list(ROLES))


def withheld(study: Study) -> Finding:
    """The maps of 2015, of which some shells and energies are assimilated and the rest scored."""
    config = study.measured.config(study.model, "2014-12-18", "2015-12-31", goes=True)
    config["output"]["every"] = "3 h"  # A point meets the analysis that follows it.
    points = maps.read_maps(study.measured.map_files())
    given = {"assimilate": given_sources(points, study.folder)}
    runs = {"Free": study.run("2015, free", config)}
    for name, keys in FILTERS.items():
        runs[name] = study.run(f"2015: {name}", config | given | keys)
    scores = {name: withheld_scores(result, points) for name, result in runs.items()}
    shares = {name: each["error"] / scores["Free"]["error"] for name, each in scores.items()}

    figure = style.new_figure(9, 4.6)
    panels = figure.subplots(2, 1, sharex=True)
    for ax, (shell, energy) in zip(panels, PICTURED, strict=True):
        own = points[(points["L"] == shell) & (points["energy_mev"] == energy)]
        for name in list(runs)[:2]:
            found = misses(runs[name], own)
            ax.plot(found["time"], 10 ** found["log_flux"] * np.exp(found["miss"]), label=name)
        ax.plot(found["time"], 10 ** found["log_flux"], "k.", ms=3, label="MagEIS, withheld")
        ax.set(yscale="log", title=f"L = {shell:g}, {1e3 * energy:.0f} keV")
        date_axis(ax)
    figure.supylabel("Flux (cm⁻² s⁻¹ sr⁻¹ MeV⁻¹)", size="medium")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)

    def cell(name: str, role: str) -> str:
        error, held = scores[name].loc[role]
        more = "" if name == "Free" else f" ({shares[name][role]:.2f}); {held:.0%}"
        return f"{error:.2f}{more}"

    rows = [[name, *(cell(name, role) for role in ROLES)] for name in runs]
    text = table(["error in ln(flux)", *ROLES], rows) + (
        "\n\nIn brackets is the share of the free run's error, and after it the share of the "
        "points that lie within the 80% interval of `log_spread`."
    )
    own_shares, held = shares["The filter"], scores["The filter"]["held"]
    targets = [
        Target(f"Filter: share of the free error at {role}", float(own_shares[role]), most=most)
        for role, most in zip(ROLES, (0.5, 1), strict=True)
    ] + [Target(f"Filter: {role} in the interval", float(held[role]), 0.7, 0.9) for role in ROLES]
    return Finding(text, {"withheld.png": figure}, targets)
