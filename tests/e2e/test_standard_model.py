"""The standard model, with and without geostationary flux, over short spans."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest
from runs import assert_same_values

import beltsim
from beltsim.analysis.derived import flux_at
from beltsim.skill import maps
from beltsim.skill.belt import has_hole
from beltsim.skill.comparisons import (
    daily_goes,
    daily_mean,
    heart_series,
    mageis_flux,
    median_factor,
    prediction_efficiency,
)
from beltsim.skill.measured import Measured

COARSE = {"l_star": {"cells": 12}, "grid": {"energy": {"cells": 20}, "pitch_angle": {"cells": 8}}}


@pytest.fixture(scope="module")
def measured(shared):
    return Measured(shared / "data")


@pytest.fixture(scope="module", params=["standard-1", "standard-2", "standard-3"])
def model(request):
    return request.param


@pytest.fixture(scope="module")
def spring(model, shared, tmp_path_factory):
    """The shared hindcast, cut short."""
    output = tmp_path_factory.mktemp("spring") / "spring.nc"
    changes = {"model": model, "time.end": "2013-04-20"}
    return beltsim.run(shared / "cases/hindcast.json", output, set=changes, quiet=True)


@pytest.fixture
def run(cli, tmp_path):
    def call(name, config, *options):
        (tmp_path / "run.json").write_text(json.dumps(config))
        cli("run", "run.json", "-o", f"{name}.nc", *options)
        return beltsim.open(tmp_path / f"{name}.nc").load()

    return call


def fortnight(measured, rows=None, folder=None):
    """March 2013 on a coarse grid, with these rows as the geostationary file."""
    config = measured.config("standard-1", "2013-03-10", "2013-03-24", goes=True) | COARSE
    del config["output"]
    if rows is not None:
        rows.to_csv(folder / "goes.csv")
        config["geostationary"]["file"] = str(folder / "goes.csv")
    return config


def goes_rows(measured, name="daily"):
    return pd.read_csv(measured.folder / f"goes13/{name}.csv", index_col="time").loc[
        "2013-02":"2013-04"
    ]


def assert_sound(result):
    assert [check.summary for check in beltsim.verdict(result) if not check.passed] == []


@pytest.mark.parametrize(
    ("name", "checksum"),
    [
        ("standard-1.json", "567231bab292b94c"),
        ("standard-2.json", "6e237c3c772c3414"),
        ("standard-3.json", "5c5d6fcfa36a5779"),
        ("geostationary_t89.csv", "251901e63e00452d"),
    ],
)
def test_a_released_model_never_changes(root, name, checksum):
    assert hashlib.sha256((root / "data" / name).read_bytes()).hexdigest().startswith(checksum)


def test_the_hindcast_follows_the_measured_belt(spring, measured):
    assert_sound(spring)
    assert spring.flux.dims == ("time", "l_star", "energy", "pitch_angle")
    series = heart_series(spring)
    assert median_factor(series["2013-03-16":"2013-03-20"].max(), 3.8e6) < 3
    assert series["2013-03-06":"2013-03-17"].min() < 3.8e6 / 8
    ours = mageis_flux(spring, measured)
    assert median_factor(ours, measured.mageis) < 2.5
    assert np.abs(np.log10((ours / measured.mageis).median("time"))).max() < 1


def test_the_whole_belt_follows_the_maps_through_the_storm_of_march_2015(
    shared, measured, tmp_path
):
    span = {"time.start": "2014-11-01", "time.end": "2015-06-01"}
    case = shared / "cases/whole_belt.json"
    result = beltsim.run(case, tmp_path / "belt.nc", set=span, quiet=True)
    assert_sound(result)
    points = maps.read_maps(measured.map_files()).query("time >= '2015-03-01'")
    scores = maps.by_band(maps.compared(result, points))
    assert (scores["factor"] < [1.5, 1.8, 2.3]).all()
    assert (scores["PE"] > [0.65, 0.75, 0.6]).all()
    assert flux_at(result, 0.1, 90).max() < 5e8
    assert has_hole(flux_at(result, 1, 90).sel(l_star=slice(4, 6.6)).to_numpy()).mean() <= 0.003


def test_a_hole_is_tenfold_below_both_sides():
    assert list(has_hole(np.array([[1, 0.05, 1], [1, 0.2, 1], [1, 0.05, 0.01]]))) == [1, 0, 0]


def test_the_measured_flux_comes_back_out(model, spring, measured):
    days = daily_goes(spring, measured)
    assert len(days) > 50
    assert prediction_efficiency(days["model"], days["flux"]) > 0.85
    seen = beltsim.geostationary_flux(spring)
    assert median_factor(seen[1:], spring.boundary_flux[1:]) < 1.15
    lower = daily_mean(beltsim.geostationary_flux(spring, min_energy=0.8).to_series())
    theirs = goes_rows(measured).filter(like=">0.8").iloc[:, 0]
    theirs.index = pd.to_datetime(theirs.index).tz_localize(None)
    factor = median_factor(lower["2013-02":"2013-03"], theirs["2013-02":"2013-03"])
    # standard-1 converges to this as its steps shrink, in every release.
    assert factor == pytest.approx(1.31, abs=0.01) if model == "standard-1" else factor < 1.3


def test_the_start_is_forgotten_within_a_month(model, spring, measured, run):
    fresh = run("fresh", measured.config(model, "2013-03-21", "2013-04-20", goes=True))
    place = {"l_star": slice(4, None), "energy": slice(0.1, 1.2), "pitch_angle": slice(15, None)}
    ratio = (fresh.flux[-1] / spring.flux[-1]).sel(place)
    assert np.abs(np.log(ratio)).max() < np.log(1.5)


def test_march_2013_runs_as_shipped_and_peaks_near_the_measured_flux(cli, tmp_path):
    log = cli("run", "march_2013").stderr
    assert "estimated throughout" in log
    assert "HDF5" not in log
    result = beltsim.open(tmp_path / "march_2013.nc")
    assert_sound(result)
    series = heart_series(result)
    assert median_factor(series.max(), 3.8e6) < 3
    assert abs(series.idxmax() - pd.Timestamp("2013-03-18")) <= pd.Timedelta(days=2)


@pytest.mark.parametrize("name", ["daily", "hourly"])
def test_no_state_depends_on_a_later_row(run, measured, tmp_path, name):
    rows = goes_rows(measured, name)
    whole = run("whole", fortnight(measured, rows, tmp_path))
    cut = run("cut", fortnight(measured, rows.loc[:"2013-03-19T11:59"], tmp_path))
    assert "own boundary takes over" in cut.warnings
    before = {"time": slice(None, "2013-03-19T12:00")}
    np.testing.assert_array_equal(cut.psd.sel(before), whole.psd.sel(before))
    assert not np.array_equal(cut.psd[-1], whole.psd[-1])


def test_the_boundary_relaxes_from_the_last_measurement(run, measured, tmp_path):
    rows = goes_rows(measured).loc[:"2013-03-11T13"]
    plain = run("plain", fortnight(measured, rows, tmp_path)).boundary_flux
    rows.iloc[-1, :-1] *= 10
    ratio = run("raised", fortnight(measured, rows, tmp_path)).boundary_flux / plain
    assert ratio.sel(time="2013-03-11T12:00") == 1
    assert 7 < ratio.sel(time="2013-03-11T18:00") < 10.5
    assert 1 < ratio[-1] < 2


def test_hourly_rows_at_one_local_time_give_the_daily_mean(run, measured, tmp_path):
    result = run("hourly", fortnight(measured, goes_rows(measured, "hourly"), tmp_path))
    days = daily_goes(result, measured)
    assert median_factor(days["model"], days["flux"]) < 1.4


def test_new_rows_extend_a_run_to_the_bits_of_an_unbroken_one(run, measured, tmp_path):
    rows = goes_rows(measured)
    config = fortnight(measured, rows.loc[:"2013-03-15T13"], tmp_path)
    run("daily", config, "--set", "time.end=2013-03-18")
    config = fortnight(measured, rows, tmp_path)
    run("daily", config, "--resume", "--rewind")
    run("whole", config)
    assert_same_values(tmp_path / "daily.nc", tmp_path / "whole.nc")


def test_goes_16_drives_the_storm_of_may_2024(model, run, shared):
    files = [str(path) for path in sorted((shared / "data/goes16").glob("*.nc"))]
    config = {
        "model": model,
        "time": {"start": "2024-05-10", "end": "2024-05-12"},
        "indices": {"file": str(shared / "data/kp/SW-Last5Years.txt")},
        "output": {"every": "1 h"},
    }
    free = run("free", config)
    driven = run("driven", config | {"geostationary": {"file": files, "longitude": "-75.2 deg"}})
    for result in (free, driven):
        assert_sound(result)
    track = beltsim.read_track(files[0], integral=True)
    before_the_shock = {"time": slice("2024-05-10T02:00", "2024-05-10T15:00")}
    theirs = track["measured"].swap_dims(point="time").sortby("time").sel(before_the_shock).mean()
    energy = float(track["min_energy"][0])
    ours = beltsim.geostationary_flux(driven, energy, -75.2)
    if model == "standard-3":
        # It tells the night that was measured from the day's mean, so it is seen at the satellite.
        orbit = beltsim.orbit(driven, "geo:-75.2", step=1800, min_energy=[energy])
        ours = orbit.integral_flux.sel(min_energy=energy) / (4 * np.pi)
    assert median_factor(ours.sel(before_the_shock).mean(), theirs) < 2


def test_geostationary_flux_is_the_mean_that_the_table_gives(run, root):
    """For f = p⁻⁸ at every place, the flux is the unmapped one times the mean of (p/p_dipole)⁸."""
    config = {
        "l_star": {"min": 5, "max": 7, "cells": 10},
        "grid": {
            "pitch_angle": {"cells": 12},
            "energy": {"min": "0.2 MeV", "max": "30 MeV", "cells": 40},
        },
        "kp": 2,
        "radial_diffusion": "none",
        "boundaries": {"low_pitch_angle": "zero_flux", "high_energy": "initial"},
        "initial": {"flux": "pc^(-6)"},
        "time": {"duration": "1 s"},
    }
    result = run("power", config)
    table = pd.read_csv(root / "data/geostationary_t89.csv", comment="#")
    table.columns = [
        "longitude",
        "kp",
        "hour",
        "angle",
        "weight",
        "l_star",
        "mirror",
        "k",
        "moment",
    ]
    rows = table.query("longitude == -75 and kp == 2")
    # The published Y(y) of Schulz and Lanzerotti, inverted on a fine grid.
    y = np.linspace(1, 0.05, 20000)
    y_over = (2.7604 * (1 - y) + 0.6397 * (y * np.log(y) + 2 * y - 2 * np.sqrt(y))) / y
    image = np.interp(rows.k / np.sqrt(1e-5 * rows.moment / rows.l_star), y_over, y)
    squares = rows.moment / (rows.l_star**3 * image**2 * rows.mirror)
    energy = np.geomspace(2, 30, 5000)
    unmapped = np.trapezoid((energy * (energy + 1.022)) ** -3, energy)
    expected = unmapped * np.average(squares**-4.0, weights=rows.weight)
    assert float(beltsim.geostationary_flux(result)[0]) == pytest.approx(expected, rel=0.02)
    # At noon and near 90° the field gives L* = 5.8 and p² up by 1.52.
    noon = (rows.hour == 12) & (rows.angle > 70)
    assert (rows.l_star[noon].item(), squares[noon].item()) == pytest.approx((5.8, 1.52), rel=0.04)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"indices": None}, "depends on Kp"),
        ({"time": {"start": "2014-12-20", "end": "2015-01-05"}}, "has no Kp"),
        ({"geostationary": {"file": "absent.csv", "longitude": "0 deg"}}, "absent.csv"),
        ({"geostationary": {"file": "absent.csv"}}, '"longitude" is missing'),
        ({"boundaries": {"outer_l": "initial"}}, "boundaries.outer_l"),
        ({"geostationary_model": {"start": [1, 2]}}, "2 values for 7 energies"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, tmp_path, measured, change, cause):
    config = {key: value for key, value in (fortnight(measured) | change).items() if value}
    (tmp_path / "run.json").write_text(json.dumps(config))
    assert cause in cli("check", "run.json", status=2).stderr
