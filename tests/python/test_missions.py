"""Files as missions publish them, against what other libraries read from them."""

import json
import shutil

import cdflib
import netCDF4
import numpy as np
import pytest
import xarray as xr
from closed_form import result_of
from numpy.testing import assert_allclose, assert_array_equal
from runs import read_result, write_run

import beltsim
from beltsim.cli import convert


@pytest.fixture
def goes(shared):
    return sorted((shared / "data/goes16").glob("*.nc"))


@pytest.fixture
def el_paso(shared):
    return next((shared / "data/van_allen").glob("*_T89.nc"))


@pytest.fixture
def hope(shared):
    return next((shared / "data/van_allen").glob("*.cdf"))


def boundary_run(cli, folder, file, start, duration, energies):
    """Flux by time, energy and angle where fast scattering gives all angles the boundary's."""
    grid = {"pitch_angle": {"min": "10 deg", "cells": 2}, "energy": {"edges": energies}}
    side = {"series": str(file), "gaps": "hold", "interval": "3 h"}
    run = write_run(
        folder,
        grid=grid,
        coefficients=[{"formula": {"D_yy": 1e3}}],
        boundaries={"low_pitch_angle": side},
        time={"start": start, "duration": duration, "step": "1 min"},
        output={"every": duration},
    )
    cli("run", run, "-o", "r.nc")
    return read_result(folder / "r.nc")["flux"]


# Of each telescope: the solid angle of the pitch angles nearest its own, if the field points north.
SHARES = -np.diff(np.cos(np.radians([0, 37.5, 72.5, 107.5, 142.5, 180])))[[1, 3, 0, 2, 4]]


def over_directions(flux, first=0):
    return np.average(flux, axis=-1, weights=SHARES[first:])


def test_goes_r_gives_the_mean_of_its_telescopes(goes):
    track = beltsim.read_track(goes)
    assert track.time[0] == np.datetime64("2024-05-10")
    assert track.time[-1] == np.datetime64("2024-05-11T23:59")
    assert "AvgDiffProtonFlux" in track.notes.partition("ignored")[2]
    with netCDF4.Dataset(goes[0]) as file:
        theirs = file["AvgDiffElectronFlux"][:].filled(np.nan)
        kev = file["DiffElectronEffectiveEnergy"][:].filled(np.nan)
    ours = track.measured.values.reshape(-1, 10)[:1440]
    # The telescopes share the second energy, and differ in the first.
    assert_allclose(ours[:, 1], 1e3 * over_directions(theirs[:, :, 1]), rtol=2e-3)
    way = np.log(1e3 * track.energy.values[0] / kev[:, 0]) / np.log(kev[:, 1] / kev[:, 0])
    moved = theirs[:, :, 0] ** (1 - way) * theirs[:, :, 1] ** way
    assert_allclose(np.nanmedian(ours[:, 0] / (1e3 * over_directions(moved))), 1, atol=0.002)
    assert_allclose(beltsim.read_track(goes, integral=True).min_energy, 2.0742)


@pytest.mark.parametrize("flag", ["DiffElectronDQFdtcSum", "DiffElectronDQFoobSum"])
def test_goes_r_flags_rule_values_out(goes, tmp_path, flag):
    copy = shutil.copyfile(goes[0], tmp_path / "flagged.nc")
    with netCDF4.Dataset(copy, "a") as file:
        file[flag][5, :, 1] = 60
        file[flag][6, 0, 1] = 60
        rest = over_directions(file["AvgDiffElectronFlux"][6, 1:, 1], first=1)
    flux = beltsim.read_track(copy).measured.values.reshape(-1, 10)
    assert_allclose(flux[5:7, 1], [np.nan, 1e3 * rest], rtol=2e-3)


def test_goes_r_is_a_boundary_as_it_is(cli, goes, tmp_path):
    energies = ["120 keV", "143.55 keV", "170 keV"]  # the first centre is the second channel
    flux = boundary_run(cli, tmp_path, goes[0], "2024-05-10T03:00", "10 min", energies)
    with netCDF4.Dataset(goes[0]) as file:
        assert_allclose(
            flux[-1, 0], 1e3 * over_directions(file["AvgDiffElectronFlux"][190, :, 1]), rtol=0.01
        )


def test_swpc_json(tmp_path):
    def saved(*energies):
        items = [
            {"time_tag": f"2024-05-10T00:0{m}:00Z", "satellite": 16, "flux": flux, "energy": energy}
            for m, flux in [(0, 12.5), (5, -100000.0)]
            for energy in energies
        ]
        (tmp_path / "e.json").write_text(json.dumps(items))
        return tmp_path / "e.json"

    track = beltsim.read_track(saved(">=2 MeV"))
    assert_allclose([track.min_energy, track.measured], [[2, 2], [12.5, np.nan]])
    assert track.measured.units == "cm-2 s-1 sr-1"
    assert_allclose(beltsim.read_track(saved("79 keV")).measured, [12.5e3, np.nan])
    with pytest.raises(beltsim.InputError, match="protons"):
        beltsim.read_track(saved(">=1 MeV", ">=10 MeV"))


def test_el_paso_is_mapped_by_its_own_l_star_and_field(el_paso):
    track = beltsim.read_track(el_paso)
    with netCDF4.Dataset(el_paso) as file:
        file.set_auto_mask(False)
        placed = file["flux/energy"][:] > 0
        shape = file["flux/FEDU"].shape

        def flat(name):
            return np.broadcast_to(file[name][:][:, None], shape)[placed].ravel()

        flux = file["flux/FEDU"][:][placed].ravel()
        assert_allclose(track.measured, np.where(flux < 0, np.nan, 1e3 * flux), rtol=1e-6)
        assert_array_equal(track.l_star, flat("position/T89/Lstar"))
        assert_array_equal(track.pitch_angle, flat("flux/alpha_eq"))


def test_el_paso_is_a_boundary_at_the_equatorial_angle(cli, el_paso, tmp_path):
    with netCDF4.Dataset(el_paso) as file:
        time = np.datetime64(int(file["time"][4]), "s")
        channel = np.argmin(abs(file["flux/energy"][4] - 2.1))
        energy, angles = file["flux/energy"][4, channel], file["flux/alpha_eq"][4]
        measured = file["flux/FEDU"][4, channel]
    edges = [f"{energy * factor} MeV" for factor in (1 / 1.01, 1.01, 1.02)]
    flux = boundary_run(cli, tmp_path, el_paso, str(time - 60), "1 min", edges)
    valid = measured > 0
    expected = np.exp(np.interp(10, angles[valid], np.log(1e3 * measured[valid])))
    assert_allclose(flux[-1, 0], expected, rtol=0.02)


def test_t89_agrees_with_el_paso_from_position_alone(el_paso, tmp_path):
    pytest.importorskip("spacepy")
    with netCDF4.Dataset(el_paso) as file:
        times = file["time"][:].astype("int64").astype("datetime64[s]")
        positions, local = file["position/xGEO"][:], file["flux/alpha_local"][:, 2::5]
        l_star = file["position/T89/Lstar"][:, 2::5].filled(np.nan).ravel()
        angle = file["flux/alpha_eq"][:, 2::5].ravel()
    rows = [
        f"{time},{x},{y},{z},{each}\n"
        for time, (x, y, z), angles in zip(times, positions, local, strict=True)
        for each in angles
    ]
    (tmp_path / "t.csv").write_text("time,x_geo,y_geo,z_geo,local_pitch_angle\n" + "".join(rows))
    track = beltsim.map_track(beltsim.read_track(tmp_path / "t.csv"), kp=0)
    closed = np.isfinite(l_star)
    assert closed.sum() > 30
    assert_allclose(track.l_star[closed], l_star[closed], rtol=0.01)
    sine = np.sin(np.radians(track.local_pitch_angle)) / np.sqrt(track.b_over_beq)
    assert_allclose(np.degrees(np.arcsin(sine))[closed], angle[closed], atol=0.5)


def test_a_position_is_sampled_on_its_drift_shell(tmp_path):
    pytest.importorskip("spacepy")
    belt = result_of(lambda t, shell, energy, y: np.exp(-shell) * y**2 + 0 * t * energy, shells=6)
    (tmp_path / "t.csv").write_text(
        "time,radius (km),latitude,longitude,energy,local_pitch_angle\n"
        "2013-03-17T01:00Z,25484.8,0,-75,1,60\n"
    )
    point = beltsim.sample_track(belt, tmp_path / "t.csv", kp=2)
    west = np.radians(-75)
    shell = beltsim.drift_shells("2013-03-17T01:00", [4 * np.cos(west), 4 * np.sin(west), 0], 60, 2)
    assert_allclose(point.l_star, shell.l_star, rtol=0.01)
    assert_allclose(point.b_over_beq, shell.b_local / shell.b_eq, rtol=0.01)
    # j is the same at all energies, so that j/p² leaves only y² over the squared momentum ratio.
    y = np.sin(
        np.radians(
            beltsim.from_invariants(1, shell.k * np.sqrt(31100 / shell.moment), shell.l_star)[1]
        )
    )
    ratio = shell.moment / (shell.l_star**3 * y**2 * shell.b_mirror)
    assert ratio > 1.05
    assert_allclose(point.model, np.exp(-shell.l_star) * y**2 / ratio, rtol=0.03)
    with pytest.raises(beltsim.InputError, match="no Kp"):
        beltsim.sample_track(belt.drop_vars("step_kp", errors="ignore"), tmp_path / "t.csv")


def test_istp_cdf_is_read_and_converted(cli, hope, tmp_path):
    file = cdflib.CDF(hope)
    flux = file.varget("FEDU").ravel()
    track = beltsim.read_track(hope)
    assert_allclose(track.measured, np.where(flux < 0, np.nan, 1e3 * flux), rtol=1e-6)
    assert_allclose(track.energy[:72], 1e-6 * file.varget("HOPE_ENERGY_Ele")[0], rtol=1e-6)
    assert track.time[0] == np.datetime64("2012-12-01T00:00:17.864")

    for name in ("hope.nc", "hope.csv"):
        assert convert.main([str(hope), "-o", str(tmp_path / name)]) == 0
        xr.testing.assert_allclose(beltsim.read_track(tmp_path / name), track)
    assert convert.main([str(hope), "-o", str(tmp_path / "hope.nc")]) == 2
    run = write_run(tmp_path, boundaries={"low_energy": {"series": str(hope)}})
    assert "beltsim-convert" in cli("check", run, status=2).stderr
    edges = ["10 keV", "12 keV", "14 keV"]
    flux = boundary_run(cli, tmp_path, tmp_path / "hope.nc", "2012-12-01T00:05", "2 min", edges)
    near = track.measured[(abs(track.energy - 0.011) < 0.002) & (track.local_pitch_angle < 20)]
    assert near.min() < flux[-1, 0, 0] < near.max()

    (tmp_path / "cut.cdf").write_bytes(hope.read_bytes()[:100_000])
    with pytest.raises(beltsim.InputError, match=r"cut\.cdf"):
        beltsim.read_track(tmp_path / "cut.cdf")


@pytest.mark.parametrize(
    "attributes",
    [
        {"valid_max": 0.1},
        {"valid_range": [0, 0.1]},
        {"FILLVAL": np.float32(0.123)},
        {"missing_value": [7.0, 0.123]},
        {"missing_value": "0.123"},
    ],
)
def test_a_table_with_a_declared_fill_value_is_refused(cli, tmp_path, attributes):
    axes = {"l_star": [4.0], "energy": [1.0, 2.0], "y": [0.0, 1.0]}
    table = xr.Dataset(
        {name: (list(axes), np.zeros((1, 2, 2))) for name in ("D_yy", "D_yE", "D_EE")}, axes
    )
    table["D_yy"][0, 0, 0] = 0.123
    table.to_netcdf(tmp_path / "t.nc")
    cli("table", "info", "t.nc")
    with netCDF4.Dataset(tmp_path / "t.nc", "a") as file:
        file["D_yy"].setncatts(attributes)
    assert "fill value" in cli("table", "info", "t.nc", status=2).stderr
