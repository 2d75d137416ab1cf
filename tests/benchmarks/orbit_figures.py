"""Orbits through a run of years: against geostationary_flux, the maps of the probes, and AE8."""

import argparse
import sys
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import xarray as xr
from measuring import ROOT, SHARED, Targets

import beltsim
from beltsim.analysis.dipole import momentum
from beltsim.analysis.field import sights_of
from beltsim.orbits import pictures
from beltsim.plots import style
from beltsim.plots.pages import two_digits
from beltsim.skill import maps
from beltsim.skill.page import with_block
from beltsim.skill.study import table as markdown

sys.path.insert(0, str(SHARED))
import score_belt

MANUAL = ROOT / "docs" / "orbits.md"
ORBITS = {"geo:-75": "Geostationary, 75° W", "gps": "GPS", "gto": "Transfer"}
POSITION = ["x_geo", "y_geo", "z_geo"]
# T89 at this Kp stands for the quiet field of Olson and Pfitzer, in which the maps have their L.
# On this orbit the two give the same L to about 1%.
QUIET_KP = 1
HALF_BIN = 0.05


def against_geostationary_flux(result, orbit, targets):
    rows = []
    for energy in (0.8, 2):
        # So that both are means over the same day, the flux is taken between the records too.
        records = np.log(beltsim.geostationary_flux(result, energy).to_series())
        theirs = np.exp(records.resample("30min").interpolate()).resample("D").mean()
        daily = (orbit.daily_fluence.sel(min_energy=energy) / orbit.daily_seconds).to_series()
        logs = np.log(daily / (4 * np.pi) / theirs).dropna()
        ratio, scatter = np.exp(logs.median()), np.expm1(logs.abs().median())
        targets.at_most(
            f"above {energy} MeV, the median ratio's distance from 1", abs(ratio - 1), 0.15
        )
        targets.at_most("and the median difference of a day", scatter, 0.15)
        rows.append([f"{energy:g} MeV", f"{len(logs):,}", f"{ratio:.2f}", f"{scatter:.0%}"])
    return markdown(["above", "days", "median ratio", "median difference"], rows)


def mcilwain_l(track):
    """The dipole's shell on which a particle that mirrors at the probe has its own energy."""
    sight = sights_of(track, QUIET_KP).isel(sight=0)
    image = sight.momentum_ratio.to_numpy() * momentum(1.0)
    shell = sight.l_star.to_numpy()
    invariants = beltsim.to_invariants(np.hypot(image, 0.511) - 0.511, sight.pitch_angle, shell)
    for _ in range(8):
        energy = beltsim.from_invariants(*invariants, shell)[0]
        shell = shell * (momentum(energy) / momentum(1.0)) ** (2 / 3)
    return shell


def probed(result, points):
    """log10 of a probe's flux at each point: the mean over its passes of that L within 18 h."""
    out = pd.Series(np.nan, points.index)
    near = pd.Timedelta(hours=18)
    for _, some in points.groupby(points.time.dt.to_period("Q")):
        ends = some.time.min() - near, some.time.max() + near
        orbit = beltsim.orbit(result, "van-allen", step=120, start=ends[0], end=ends[1], shields=2)
        track = xr.Dataset(coords={n: ("point", orbit[n].values) for n in ("time", *POSITION)})
        track.coords["local_pitch_angle"] = ("point", np.full(orbit.sizes["time"], 90.0))
        shells = mcilwain_l(track)
        within = orbit.region.to_numpy() == 0
        for (energy, view), channel in some.groupby(["energy_mev", "view"]):
            bins = {L: within & (abs(shells - L) < HALF_BIN) for L in channel.L.unique()}
            if view == "mean":
                place = np.interp(np.log(energy), np.log(orbit.energy), range(orbit.energy.size))
                two = orbit.omnidirectional_flux.to_numpy()[:, int(place) : int(place) + 2]
                logs = np.log10(two / (4 * np.pi) + 1e-9) @ [1 - place % 1, place % 1]
            else:
                used, logs = np.any([*bins.values()], axis=0), np.full(shells.size, np.nan)
                flux = beltsim.sample_track(result, track.isel(point=used), energy=energy).model
                logs[used] = np.log10(flux.fillna(0) + 1e-9)
            for shell, group in channel.groupby("L"):
                times, sums = orbit.time.values[bins[shell]], np.r_[0, logs[bins[shell]].cumsum()]
                first, last = (np.searchsorted(times, group.time + way * near) for way in (-1, 1))
                counts = np.where(last > first, last - first, np.nan)
                out[group.index] = (sums[last] - sums[first]) / counts
    return out


def against_maps(result, targets):
    points = score_belt.read(sorted((SHARED / "data" / "van_allen").glob("*_map.csv")))
    points = points[points.time.between(*result.time.to_numpy()[[0, -1]])]
    ours, fixed = probed(result, points), pd.Series(maps.modelled(result, points), points.index)
    both = ours.notna() & fixed.notna()
    ours, fixed = ours[both], fixed[both]
    points = points[both]
    scores = [score_belt.by_band(score_belt.compared(each, points)) for each in (ours, fixed)]
    differences = points.assign(miss=ours - fixed)
    print("The probe over the fixed rule:", score_belt.by_cell(differences).round(2), sep="\n")
    rows = []
    for band in scores[0].dropna().index:
        probe, rule = (each.loc[band] for each in scores)
        apart = probe.factor / rule.factor - 1
        targets.at_most(f"{band}: the factor's distance from score_belt.py's", abs(apart), 0.2)
        numbers = probe.factor, rule.factor, probe.bias, rule.bias
        rows.append([band, f"{probe.points:,.0f}", *(f"{number:.2f}" for number in numbers)])
    header = ["band", "points", "probe's factor", "fixed rule's", "probe's bias", "fixed rule's"]
    return markdown(header, rows)


def against_ae8(orbits):
    rows = []
    for name, orbit in orbits.items():
        years = float(orbit.daily_seconds.sum()) / (365.25 * 86400)
        pairs = [
            (f"Above {each:g} MeV (cm⁻²)", orbit.sel(min_energy=each), "integral_fluence")
            for each in (0.1, 0.8, 2, 4)
        ] + [
            (f"Behind {each:g} mm (rad)", orbit.sel(depth=each, curve_depth=each), "dose")
            for each in (1, 3, 10)
        ]
        for index, (label, there, key) in enumerate(pairs):
            ratios = (there[key] / there[f"ae8_{key}"].sel(phase=phase) for phase in ("max", "min"))
            cells = [label, two_digits(float(there[key]) / years)]
            rows.append(
                [ORBITS[name] * (index == 0), *cells, *(two_digits(float(r)) for r in ratios)]
            )
    return markdown(["orbit", "quantity", "in a year", "over AE8MAX", "over AE8MIN"], rows)


def draw(orbits, file):
    with mpl.rc_context(pictures.SETTINGS):
        figure = style.new_figure(9, 3 * len(orbits))
        for part, (name, orbit) in zip(
            style.split(figure, len(orbits), 1), orbits.items(), strict=True
        ):
            pictures.draw_totals(part, orbit)
            part.suptitle(ORBITS[name], x=0.01, ha="left", weight="bold")
        figure.savefig(file, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="a standard model's run of 2011 to 2015")
    parser.add_argument("--write", action="store_true", help="put the figures into docs/orbits.md")
    arguments = parser.parse_args()
    result, targets = beltsim.open(arguments.result), Targets()
    orbits = {name: beltsim.orbit(result, name, step=300).drop_dims("time") for name in ORBITS}
    tables = {
        "ae8": against_ae8(orbits),
        "geostationary": against_geostationary_flux(result, orbits["geo:-75"], targets),
        "maps": against_maps(result, targets),
    }
    print(*tables.values(), sep="\n\n")
    if arguments.write:
        text = MANUAL.read_text()
        for name, table in tables.items():
            text = with_block(text, name, table)
        MANUAL.write_text(text)
        draw(orbits, MANUAL.with_suffix(".png"))
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
