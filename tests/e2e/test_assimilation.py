"""Runs with the key assimilate."""

import json

import numpy as np
import pandas as pd
import pytest
from runs import SHELLS, assert_same_values, read_result, write_run

import beltsim
from beltsim.skill import twin
from beltsim.skill.linear import differences_from_filterpy

START = pd.Timestamp("2013-03-01")
# A bare date stands for the mean of its day.
WITH_HOURS = "%Y-%m-%dT%H:%M:%S"
BELT = SHELLS | {
    "l_star": {"min": 3, "max": 6, "cells": 6},
    "coefficients": [{"formula": {"D_aa": 2e-6, "D_pp": 1e-7}}],
    "kp": 2,
    "time": {"start": "2013-03-01", "duration": "3 d", "step": "3 h"},
    "output": {"every": "6 h"},
}
PLACE = {"l_star": 4.25, "energy": 0.5, "pitch_angle": 62.0}


def track(hours, **columns):
    return pd.DataFrame({"time": START + pd.to_timedelta(hours, unit="h")} | (columns or PLACE))


def model_at(result, points, tmp_path):
    points.to_csv(tmp_path / "where.csv", index=False, date_format=WITH_HOURS)
    return beltsim.sample_track(result, tmp_path / "where.csv")["model"].to_numpy()


@pytest.fixture
def belt(cli, tmp_path):
    """belt(name, *tracks, flags, **keys) runs BELT with those tracks, and gives its result."""

    def run(name, *tracks, flags=(), status=0, **keys):
        for n, points in enumerate(tracks):
            points.to_csv(tmp_path / f"{name}{n}.csv", index=False, date_format=WITH_HOURS)
        sources = [{"file": f"{name}{n}.csv", "name": f"probe {n}"} for n in range(len(tracks))]
        config = write_run(
            tmp_path, f"{name}.json", **BELT | {"assimilate": sources or None} | keys
        )
        done = cli("run", config, "--threads", 1, *flags, status=status)
        return done.stderr if status else tmp_path / f"{name}.nc"

    return run


@pytest.fixture
def raised(belt, tmp_path):
    """raised(points, factor) gives them the free run's flux, times a factor."""
    free = belt("free")
    return lambda points, factor: points.assign(flux=model_at(free, points, tmp_path) * factor)


def test_the_filter_is_filterpys_on_a_linear_problem(tmp_path):
    correction, in_mean, in_spread = differences_from_filterpy(tmp_path)
    assert correction > 0.3
    assert max(in_mean, in_spread) < 1e-6


def test_a_point_corrects_its_neighbours_and_the_budget_holds_it(belt, raised, tmp_path):
    result = belt("a", raised(track([24]), 4))
    around = track([18, 24, 24, 24, 24, 48], **PLACE)
    around.loc[2, "energy"], around.loc[3, "pitch_angle"], around.loc[4, "l_star"] = 0.9, 25, 4.75
    ratio = model_at(result, around, tmp_path) / model_at(tmp_path / "free.nc", around, tmp_path)
    assert ratio[0] == pytest.approx(1, rel=1e-9)
    assert 3.2 < ratio[1] < 4.2
    assert (ratio[2:] > 2).all()

    data = read_result(result)
    assert data["points_used"][:, 0].tolist() == [0] * 4 + [1] + [0] * 8
    assert data["misfit_before"][4, 0] == pytest.approx(np.log(4), rel=1e-6)
    assert data["misfit_after"][4, 0] == pytest.approx(abs(np.log(4 / ratio[1])), abs=1e-6)
    assert data["log_spread"][4, 2, 4, 6] < 0.5 * data["log_spread"][3, 2, 4, 6]
    routes = [name for name in data if name.startswith("budget_")]
    gained = sum(data[name] for name in routes if name[7:] not in ("content", "imbalance"))
    content = data["budget_content"]
    assert data["budget_assimilation"][4] > 0.05 * content[0]
    np.testing.assert_allclose(content - content[0], gained, atol=1e-4 * content.max())
    assert all(check.passed for check in beltsim.verdict(beltsim.open(result)))


@pytest.mark.parametrize(
    "columns",
    [
        {"energy": 0.5},
        {"energy": 0.5, "latitude": 20},
        {"min_energy": 0.5},
        {"min_energy": 0.5, "pitch_angle": 130},
        {"energy": 0.5, "local_pitch_angle": 80, "latitude": 15},
    ],
    ids=lambda columns: ",".join(columns),
)
def test_each_kind_of_flux_is_read_as_sample_track_reads_it(belt, raised, columns):
    data = read_result(belt("a", raised(track([24], l_star=4.4, **columns), 3)))
    assert data["misfit_before"][4, 0] == pytest.approx(np.log(3), abs=0.005)
    assert data["misfit_after"][4, 0] < 0.2


@pytest.mark.parametrize(
    "columns",
    [{"energy": 0.5}, {"min_energy": 0.5}, {"energy": 0.5, "local_pitch_angle": 70, "l_star": 4.4}],
    ids=lambda columns: ",".join(columns),
)
def test_a_position_is_mapped_as_sample_track_maps_it(belt, raised, columns):
    points = raised(track([24], x_gsm=4.6, y_gsm=1, z_gsm=1, **columns), 3)
    data = read_result(belt("a", points))
    assert data["misfit_before"][4, 0] == pytest.approx(np.log(3), abs=0.02)
    assert data["misfit_after"][4, 0] < 0.2


def test_a_point_between_analyses_is_compared_at_its_own_time(belt, tmp_path):
    keys = {"lifetimes": ["3 h"], "output": {"every": "3 h"}}
    points = track([10])
    points["flux"] = model_at(belt("free", **keys), points, tmp_path)
    assert read_result(belt("a", points, **keys))["misfit_before"][4, 0] < 1e-6


def test_the_smaller_error_weighs_more(belt, raised, tmp_path):
    sources = [{"file": "a0.csv", "error": 0.05}, {"file": "a1.csv", "error": 0.5}]
    result = belt("a", raised(track([24]), 2), raised(track([24]), 0.5), assimilate=sources)
    assert read_result(result)["misfit_after"][4] == pytest.approx([0, np.log(4)], abs=0.05)


def test_the_state_depends_on_no_later_measurement(belt, raised):
    points = raised(track([5, 20, 24, 24.01, 50]), [2, 3, 2, 5, 0.3])
    steps = {"time": BELT["time"] | {"step": "auto"}}
    whole, cut = (read_result(belt(*each, **steps)) for each in (("a", points), ("b", points[:3])))
    for name in "psd", "log_spread":
        np.testing.assert_array_equal(whole[name][:5], cut[name][:5])
        assert not np.array_equal(whole[name][5], cut[name][5])


def test_an_outlier_is_counted_and_changes_nothing(belt, raised):
    points = raised(track([12, 24, 36]), [2, 1e5, 2])
    spiked, clean = read_result(belt("a", points)), read_result(belt("b", points.drop(1)))
    assert spiked["points_rejected"][:, 0].tolist() == [0] * 4 + [1] + [0] * 8
    np.testing.assert_array_equal(spiked["psd"], clean["psd"])


@pytest.mark.parametrize("factor", [1e-5, 1e5])
def test_a_model_that_is_decades_off_recovers(belt, raised, factor):
    data = read_result(belt("a", raised(track(range(12, 73, 12)), factor)))
    assert data["points_rejected"].sum() == 1
    assert data["misfit_after"][-1, 0] < 0.3
    assert (data["psd"] > 0).all()


def test_outages_and_points_that_cannot_be_used_are_no_error(belt, raised):
    good = raised(track([12]), 2)
    odd = pd.concat([good.assign(l_star=9), good.assign(energy=7), good.assign(flux=0)])
    late = good.assign(time=START + pd.Timedelta(days=30))
    data = read_result(belt("a", good, odd, late, good[:0]))
    assert data["points_used"].sum(0).tolist() == [1, 0, 0, 0]
    assert data["points_outside"].sum(0).tolist() == [0, 2, 0, 0]
    for warning in "a1.csv: no point lies", "a2.csv: has no flux", "a3.csv: has no rows":
        assert warning in data["warnings"]


@pytest.mark.parametrize("members", [0, 12])
def test_the_bits_depend_on_the_seed_alone(belt, raised, cli, tmp_path, members):
    points = raised(track([5, 20, 20, 40, 47]), [2, 3, 2.5, 0.5, 1])
    keys = {"assimilation": {"members": members}}
    whole = belt("a", points, **keys)
    belt("b", points[:3], flags=["--set", "time.duration=30 h"], **keys)
    assert_same_values(whole, belt("b", points[::-1], flags=["--resume"], **keys))
    cli("run", "a.json", "-o", "c.nc", "--threads", 2)
    assert_same_values(whole, tmp_path / "c.nc")
    other = belt("d", points, assimilation={"seed": 2, "members": members})
    assert np.array_equal(read_result(other)["psd"], read_result(whole)["psd"]) == (members == 0)


def test_a_run_with_an_earlier_default_goes_on_with_todays(belt, raised):
    points = raised(track([12, 24, 48]), 3)
    former = {"assimilation": {"members": 12}}
    whole = read_result(belt("a", points, **former))
    belt("b", points, flags=["--set", "time.duration=30 h"], **former)
    refused = belt("b", points, flags=["--resume"], assimilation={"members": 0}, status=2)
    assert "assimilation.members was 12 and is 0" in refused
    resumed = read_result(belt("b", points, flags=["--resume"]))
    np.testing.assert_array_equal(resumed["psd"][:6], whole["psd"][:6])
    assert np.abs(np.log(resumed["psd"][6] / whole["psd"][6])).max() < 0.01
    np.testing.assert_allclose(resumed["learnt_factor"][6], whole["learnt_factor"][6])
    assert resumed["misfit_after"][8, 0] < 0.2


def test_a_run_with_the_released_reach_and_errors_goes_on_with_todays(belt, raised):
    points = raised(track([12, 24, 48]), 3)
    former = {"reach": {"l_star": 1.4, "log_energy": 1.8}, "passing_error": {"size": 0.5}}
    former |= {"lasting_error": {"size": 0.7}}
    whole = read_result(belt("a", points, assimilation=former))
    belt("b", points, flags=["--set", "time.duration=30 h"], assimilation=former)
    resumed = read_result(belt("b", points, flags=["--resume"]))
    np.testing.assert_array_equal(resumed["psd"][:6], whole["psd"][:6])
    assert resumed["misfit_after"][8, 0] < 0.2


@pytest.mark.parametrize("change", ["late", "revised", "moved", "withdrawn"])
def test_a_changed_measurement_needs_a_rewind(belt, raised, change):
    points = raised(track([12, 48, 60]), [2, 3, 2])
    before = {
        "late": points.drop(1),
        "revised": points.assign(flux=points["flux"] * [1, 1.001, 1]),
        "moved": points.assign(l_star=[4.25, 4.26, 4.25]),
        "withdrawn": pd.concat([points, points[1:2].assign(energy=0.7)]),
    }
    belt("b", before[change])
    assert "--rewind" in belt("b", points, flags=["--resume"], status=2)
    assert_same_values(belt("a", points), belt("b", points, flags=["--resume", "--rewind"]))


def test_corrections_do_not_pile_up_where_nothing_is_measured(belt, tmp_path):
    """The measured shell forgets within hours, and those inside it never."""
    keys = {"time": BELT["time"] | {"duration": "1500 d", "step": "1 d"}, "coefficients": []}
    keys |= {"output": {"every": "500 d"}, "radial_diffusion": "none"}
    keys |= {"lifetimes": [{"rate": "L > 4 ? 1e-5 : 0"}], "sources": [{"flux": "L > 4 ? 1 : 0"}]}
    free = read_result(belt("free", **keys))
    points = track(24 * np.arange(1, 1501)).assign(flux=3e6)
    data = read_result(belt("a", points, assimilation={"members": 0, "every": "1 d"}, **keys))
    assert data["misfit_after"][-1, 0] < 0.2
    assert np.abs(np.log(data["psd"][-1] / data["psd"][-2])).max() < 0.1
    assert (data["psd"][-1, 0] / free["psd"][-1, 0]).max() < 100


@pytest.mark.parametrize(
    ("keys", "drop", "message"),
    [
        ({}, "l_star", "has no L*"),
        ({}, "flux", "has no flux"),
        ({"assimilation": {"members": 3}}, [], "assimilation.members: 3 are too few"),
        ({"output": {"error_estimate": True}}, [], "the second grid cannot follow"),
        ({"time": {"duration": "1 d"}}, [], "needs time.start"),
        ({"assimilate": [{"file": "none.csv"}]}, [], "assimilate.0.file"),
    ],
)
def test_bad_input(belt, keys, drop, message):
    assert message in belt("a", track([1]).assign(flux=1).drop(columns=drop), status=2, **keys)


def test_a_run_goes_on_with_a_file_of_another_name(belt, raised):
    points = raised(track([12, 48]), 2)
    belt("b", points[:1], assimilate=[{"file": "b0.csv"}], flags=["--set", "time.duration=1 d"])
    whole = read_result(belt("a", points))
    resumed = read_result(belt("b", assimilate=[{"file": "a0.csv"}], flags=["--resume"]))
    np.testing.assert_array_equal(resumed["psd"], whole["psd"])


def test_a_further_source_is_another_run(belt, raised):
    points = raised(track([12]), 2)
    belt("a", points)
    assert "a filter with 2 sources" in belt("a", points, points, flags=["--resume"], status=2)


COARSE = {"l_star.cells": 14, "grid.energy.cells": 16, "grid.pitch_angle.cells": 10}


def test_the_shared_case_keeps_its_geostationary_flux(shared, tmp_path):
    case = shared / "cases/assimilation.json"
    ours = beltsim.run(case, tmp_path / "a.nc", set=COARSE, quiet=True)
    free = beltsim.run(case, tmp_path / "b.nc", set=COARSE | {"assimilate": None}, quiet=True)
    assert ours["points_used"].sum() > 0.9 * 464
    assert ours["misfit_after"].mean() < 0.5 * ours["misfit_before"].mean()
    ratio = beltsim.geostationary_flux(ours) / beltsim.geostationary_flux(free)
    assert np.abs(np.log(ratio)).median() < 0.1


def test_a_geostationary_satellite_is_read_as_geostationary_flux_reads_it(shared, tmp_path):
    changes = COARSE | {"time.end": "2013-02-17", "assimilation.members": 0, "assimilate": []}
    case = shared / "cases/assimilation.json"
    flux = beltsim.geostationary_flux(beltsim.run(case, tmp_path / "a.nc", set=changes, quiet=True))
    noon = flux.sel(time="2013-02-16T12").item()
    rows = f"time,>2 MeV (cm-2 s-1 sr-1)\n2013-02-16T12:00Z,{3 * noon}"
    (tmp_path / "goes.csv").write_text(rows)
    changes["assimilate"] = [{"file": str(tmp_path / "goes.csv"), "longitude": "-75 deg"}]
    result = beltsim.run(case, tmp_path / "b.nc", set=changes, quiet=True)
    assert result["misfit_before"].max() == pytest.approx(np.log(3), abs=0.1)
    assert result["misfit_after"].max() < 0.3


def test_two_probes_put_wrong_physics_right(shared, cli, tmp_path):
    config = {
        "model": "standard-1",
        "time": {"start": "2013-03-08", "end": "2013-03-26"},
        "indices": {"file": str(shared / "data/omni2/omni2_2013.dat")},
        "output": {"every": "3 h", "keep_checkpoint": False},
    }

    def run(name, keys):
        return beltsim.run(config | keys, tmp_path / f"{name}.nc", set=COARSE, quiet=True)

    truth = run("truth", {})
    wrong = twin.wrong_physics(json.loads(truth.attrs["configuration"]))
    probes = {"assimilate": twin.write_probes(truth, tmp_path), "assimilation": {"members": 12}}
    runs = run("free", wrong), run("filtered", wrong | probes)
    for energies in twin.MEASURED_MEV, twin.OTHER_MEV:
        free, filtered = (twin.settled(twin.log_errors(each, truth, energies)) for each in runs)
        assert free > 3 * filtered
