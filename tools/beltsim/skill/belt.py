"""The whole belt against the maps of the Van Allen Probes, and in May 2024."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from beltsim.analysis.derived import flux_at
from beltsim.analysis.dipole import Floats, floats
from beltsim.calibration.model_text import inspect
from beltsim.calibration.physics import SPAN
from beltsim.skill import map_pictures, maps
from beltsim.skill.study import Finding, Study, Target, table

WITH_GOES, INDICES = "with GOES-13", "on the indices"
NO_AE, KP_ALONE = "with no AE", "on Kp alone"
# For each of maps.BANDS: the largest factor and the least PE.
_WANTED = [(1.5, 0.65), (1.65, 0.83), (2.3, 0.6)]


def driven(study: Study, config: dict[str, Any], drivers: str) -> dict[str, Any]:
    """A run on all indices, with those taken away that `drivers` lacks."""
    if drivers == KP_ALONE:
        config["kp"] = config.pop("indices")
    elif drivers == NO_AE:
        columns = inspect(config)[1]
        starts = pd.to_timedelta(columns["time.edges"][:-1], "s")
        hours = pd.Index(pd.Timestamp(config["time"]["start"]) + starts, name="time")
        kept = {name: columns[name] for name in ("kp", "dst", "p_dyn", "bz", "v_sw")}
        file = study.folder / "no_ae.csv"
        pd.DataFrame(kept, hours).to_csv(file)
        config["indices"] = {"file": str(file)}
    return config


def hindcast(study: Study, drivers: str) -> xr.Dataset:
    """The run over the years of the maps."""
    config = study.measured.config(study.model, *SPAN, goes=drivers == WITH_GOES)
    return study.run(f"2013 to 2015, {drivers}", driven(study, config, drivers))


def has_hole(profiles: Floats) -> Floats:
    """For each row: whether a value has one over ten times as large on either side of it."""
    inward = np.maximum.accumulate(profiles, axis=-1)
    outward = np.maximum.accumulate(profiles[..., ::-1], axis=-1)[..., ::-1]
    return floats((10 * profiles < np.minimum(inward, outward)).any(axis=-1))


def _soundness(result: xr.Dataset) -> list[Target]:
    profiles = flux_at(result, 1.0, 90).sel(l_star=slice(4, 6.6))
    holes = 100 * has_hole(floats(profiles)).mean()
    largest = float(flux_at(result, 0.1, 90).max())
    return [
        Target("Records with a tenfold hole at 1 MeV (%)", float(holes), most=0.3),
        Target("Largest flux at 100 keV", largest, most=5e8),
    ]


def _cell_table(cells: pd.DataFrame) -> str:
    rows = [
        [f"{energy:g} MeV", *("" if np.isnan(x) else f"{x:.2g}" for x in row)]
        for energy, row in zip(cells.index, cells.to_numpy(), strict=True)
    ]
    return table(["model over measured, at L =", *(f"{x:g}" for x in cells.columns)], rows)


def whole_belt(study: Study) -> Finding:
    """Each band's factor and PE, by what the run was given, and each cell's bias."""
    points = maps.read_maps(study.measured.map_files())
    drivers = (INDICES, NO_AE, KP_ALONE, WITH_GOES)
    misses = {each: maps.compared(hindcast(study, each), points) for each in drivers}
    scores = {each: maps.by_band(misses[each]) for each in drivers}
    scores["on the indices, 2015 alone"] = maps.by_band(misses[INDICES].query("time >= '2015'"))
    rows = [
        [name[0].upper() + name[1:], *(f"{x:.2f}, {pe:.2f}" for x, pe in each.to_numpy())]
        for name, each in scores.items()
    ]

    targets = []
    for band, (most, least) in zip(maps.BANDS, _WANTED, strict=True):
        factor, efficiency = floats(scores[INDICES].loc[band])
        loss = floats(scores[NO_AE].loc[band])[0] / factor
        targets += [
            Target(f"{band}: factor", factor, most=most),
            Target(f"{band}: PE", efficiency, least=least),
            Target(f"{band}: the factor with no AE, over that with it", loss, most=1.15),
        ]
    cells = maps.by_cell(misses[INDICES])
    worst = float(np.exp(np.nanmax(np.abs(np.log(floats(cells.loc[:, :5]))))))
    result = hindcast(study, INDICES)
    holes, seed = _soundness(result)
    targets += [Target("The worst cell up to L = 5", worst, most=4), holes, seed]
    text = (
        f"{table(['factor, PE', *maps.BANDS], rows)}\n\n"
        f"The medians on the indices, where a cell has {maps.LEAST_IN_CELL} points or more:\n\n"
        f"{_cell_table(cells)}\n\n"
        f"In {holes.value:.2f}% of the records, flux at 1 MeV and 90° has a hole of over tenfold "
        f"between L* = 4 and 6.6. The largest flux at 100 keV is {seed.value:.2g}."
    )
    both = points.assign(model=maps.modelled(result, points))
    pictures = {
        "overview.png": map_pictures.overview(both),
        "belt.png": map_pictures.mageis(both),
        "rept.png": map_pictures.rept(both),
    }
    return Finding(text, pictures, targets)


def may_2024_run(study: Study) -> dict[str, Any]:
    """The months around the strongest storm since 2003, on Kp alone."""
    return {
        "time": {"start": "2024-02-01", "end": "2024-07-12"},
        "kp": {"file": str(study.measured.folder.resolve() / "kp/SW-Last5Years.txt")},
        "output": {"keep_checkpoint": False},
    }


def may_2024(study: Study) -> Finding:
    """What the storm leaves in the slot."""
    flux = flux_at(study.run("May 2024, on Kp", may_2024_run(study)), 3.0, 90)
    slot = flux.sel(l_star=slice(None, 2.8)).max("l_star")
    before, after = float(slot.sel(time="2024-05-09").max()), float(slot[-1])
    text = (
        f"The largest flux at 3 MeV and 90° inside L* = 2.8 is {before:.2g} on 9 May, and "
        f"{after:.2g} on 12 July."
    )
    target = Target("May 2024: the slot's rise after two months", after / before, least=10)
    return Finding(text, targets=[target])
