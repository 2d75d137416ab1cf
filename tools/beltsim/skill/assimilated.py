"""The scores of runs that assimilate measurements."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from beltsim.analysis.track import sample_track
from beltsim.calibration.model_text import inspect
from beltsim.errors import InputError
from beltsim.plots import style
from beltsim.skill import twin
from beltsim.skill.comparisons import MAGEIS_ANGLE, mageis_flux
from beltsim.skill.pictures import date_axis
from beltsim.skill.study import Finding, Study, Target, table

FILTERS: dict[str, dict[str, Any]] = {
    "The filter": {},
    "With no members": {"assimilation": {"members": 0}},
}
GIVEN_SHELLS, WITHHELD_SHELLS = [4.0, 5.0], [4.5, 5.5]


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
    learnt = runs["The filter"]["learnt_factor"].isel(time=-1)
    factors = ", ".join(
        f"{float(learnt.sel(factor=name)):.2f} for `{name}` ({1 / wrong_by:.2f})"
        for name, wrong_by in twin.WRONG.items()
    )
    text = (
        table(["error in ln f", *groups], rows)
        + f"\n\nThe target is a threefold cut. The factors that it has learnt by the end, with the "
        f"right ones in brackets, are {factors}."
    )
    targets = [
        Target(f"Twin: cut of the error at the {group}", float(cut), least=3)
        for group, cut in zip(groups, cuts["The filter"], strict=True)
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


def mageis_track(study: Study, shells: list[float]) -> Path:
    """A file of MagEIS's daily flux on some of its shells."""
    path = study.folder / f"mageis_{'_'.join(map(str, shells))}.csv"
    rows = study.measured.mageis.sel(l_star=shells).rename("flux").to_dataframe().dropna()
    rows[["flux"]].assign(pitch_angle=MAGEIS_ANGLE).to_csv(path)
    return path


def withheld(study: Study) -> Finding:
    """MagEIS at L = 4.5 and 5.5, from MagEIS at 4 and 5."""
    config = study.measured.config(study.model, "2013-01-15", "2013-03-16", goes=True)
    given = {"assimilate": [{"file": str(mageis_track(study, GIVEN_SHELLS))}]}
    runs = {"Free": study.run("MagEIS's month, free", config)}
    for name, keys in FILTERS.items():
        runs[name] = study.run(f"MagEIS's month: {name}", config | given | keys)
    theirs = study.measured.mageis.sel(l_star=WITHHELD_SHELLS)
    track = mageis_track(study, WITHHELD_SHELLS)

    def rms(ratios: xr.DataArray) -> float:
        return float(np.sqrt(np.nanmean(np.log(ratios.to_numpy()) ** 2)))

    errors = {}
    figure = style.new_figure(9, 4.6)
    panels = figure.subplots(2, 2, sharex=True)
    for n, (name, result) in enumerate(runs.items()):
        points = sample_track(result, track)
        ratio = points["model"] / points["measured"]
        daily = mageis_flux(result, study.measured).sel(l_star=WITHHELD_SHELLS)
        each = [rms(ratio.where(points["l_star"] == shell)) for shell in WITHHELD_SHELLS]
        errors[name] = [*each, rms(ratio), rms(daily / theirs)]
        for (row, column), ax in np.ndenumerate(panels) if n < 2 else ():
            at = {"l_star": WITHHELD_SHELLS[column], "energy": (0.221, 0.879)[row]}
            ax.plot(daily["time"], daily.sel(at, method="nearest"), label=name)
            if n == 1:
                ax.plot(theirs["time"], theirs.sel(at, method="nearest"), "k.", label="MagEIS")
                ax.set(yscale="log", title=f"L = {at['l_star']:g}, {1e3 * at['energy']:.0f} keV")
                date_axis(ax)
    figure.supylabel("Daily mean flux at 15°", size="medium")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)

    shares = {name: np.divide(each, errors["Free"]) for name, each in errors.items()}
    rows = [
        [
            name,
            *(
                f"{e:.2f}" + f" ({s:.2f})" * bool(s != 1)
                for e, s in zip(each, shares[name], strict=True)
            ),
        ]
        for name, each in errors.items()
    ]
    headings = ["error in ln(flux)", "L = 4.5", "L = 5.5", "both", "both, as daily means"]
    text = (
        table(headings, rows) + "\n\nIn brackets is the share of the free run's. For both shells "
        "together, the target is half."
    )
    target = Target(
        "MagEIS withheld: share of the free error", float(shares["The filter"][2]), most=0.5
    )
    return Finding(text, {"withheld.png": figure}, [target])
