"""Indices, variables, steps that span them, and a plasmapause that takes a share of a shell."""

import json

import numpy as np
import pytest
from runs import CLOSED, SHELLS, assert_same_values, read_result, write_run

DAY = {"start": "2013-03-17", "duration": "6 h", "step": "5 min"}
STILL = {
    "coefficients": [],
    "initial": {"psd": 1},
    "boundaries": CLOSED,
    "output": {"every": "1 h"},
}


def write_indices(folder, **columns):
    """Hourly rows from the start of DAY; None is a gap."""
    rows = [
        ",".join([f"2013-03-17T{hour:02}:00Z", *("" if x is None else str(x) for x in values)])
        for hour, values in enumerate(zip(*columns.values(), strict=True))
    ]
    (folder / "indices.csv").write_text("\n".join([",".join(["time", *columns]), *rows]) + "\n")
    return {"file": "indices.csv"}


def hourly(cli, folder, formula, **keys):
    """A formula's mean in each hour, as a source adds it up."""
    keys = STILL | {"time": DAY, "sources": [{"psd": f"1000 + ({formula})", "unit": "h"}]} | keys
    log = cli("run", write_run(folder, **keys), "--overwrite").stderr
    psd = read_result(folder / "run.nc")["psd"]
    return np.diff(psd[..., 0, 0], axis=0) - 1000, log


@pytest.mark.parametrize(
    ("name", "field"), [("bz", 17), ("v_sw", 25), ("p_dyn", 29), ("dst", 41), ("ae", 42)]
)
def test_each_index_of_omni2_reaches_a_formula(cli, tmp_path, shared, name, field):
    file = shared / "data/omni2/omni2_2013.dat"
    rows = np.loadtxt(file, skiprows=75 * 24, max_rows=6)
    values, _ = hourly(cli, tmp_path, name, indices={"file": str(file)})
    assert values == pytest.approx(rows[:, field - 1], abs=1e-3)


def test_the_key_kp_comes_before_the_indices(cli, tmp_path):
    indices = write_indices(tmp_path, kp=[1, 1, 1, 4, 4, 4], ae=[50] * 6)
    assert hourly(cli, tmp_path, "kp", indices=indices)[0] == pytest.approx(
        [1, 1, 1, 4, 4, 4], abs=1e-3
    )
    assert hourly(cli, tmp_path, "kp + ae", indices=indices, kp=2)[0] == pytest.approx(52, abs=1e-3)


def test_units_in_full_width_brackets_are_read(cli, tmp_path):
    indices = write_indices(tmp_path, kp=[2] * 6, **{"ae \uff08nT\uff09": [70] * 6})
    assert hourly(cli, tmp_path, "ae", indices=indices)[0] == pytest.approx(70, abs=1e-3)


def test_gaps_follow_their_rule(cli, tmp_path):
    indices = write_indices(tmp_path, ae=[100, None, None, 400, 400, 400], dst=[-5] * 6)
    assert hourly(cli, tmp_path, "dst", indices=indices)[0] == pytest.approx(-5, abs=1e-3)
    for rule, filled in {"hold": [100, 100], "interpolate": [200, 300]}.items():
        values, log = hourly(cli, tmp_path, "ae", indices=indices | {"gaps": rule})
        assert values[1:3] == pytest.approx(filled, abs=1e-3)
        assert "has no ae from 2013-03-17T01:00" in log
    config = write_run(tmp_path, time=DAY, indices=indices, lifetimes=[{"formula": "ae"}])
    assert "indices.gaps" in cli("check", config, status=2).stderr


def test_an_estimate_bridges_a_gap_from_the_last_value_alone(cli, tmp_path):
    variables = {"ae": {"estimate": "50 * kp", "memory": "2 h"}}
    for later in (400, 900):
        indices = write_indices(tmp_path, ae=[800, None, None, later, later, later], kp=[2] * 6)
        values, log = hourly(cli, tmp_path, "ae", indices=indices, variables=variables)
        assert values[1:4] == pytest.approx([*100 * 8 ** np.exp([-0.5, -1]), later], abs=1e-3)
        assert "AE is missing for 2 h" in log
    values, log = hourly(cli, tmp_path, "ae", kp=3, variables=variables)
    assert values == pytest.approx(150, abs=1e-3)
    assert "AE is not given" in log


def test_variables_build_on_each_other_and_on_the_time_before_the_start(cli, tmp_path):
    ae = np.array([500, 100, 100, 300, 0, 0, 0, 0])
    keys = {
        "indices": write_indices(tmp_path, ae=ae),
        "time": DAY | {"start": "2013-03-17T02:00"},
        "variables": {
            "half": {"value": 0.5, "range": [0, 1]},
            "weak": "half * ae",
            "peak": {"largest": "weak", "over": "2 h"},
            "usual": {"mean": "ae", "memory": "3 h"},
        },
    }
    assert hourly(cli, tmp_path, "peak", **keys)[0] == pytest.approx(
        [250, 150, 150, 150, 0, 0], abs=1e-3
    )
    means = [np.average(ae[: n + 1], weights=np.exp(np.arange(n + 1) / 3)) for n in range(2, 8)]
    assert hourly(cli, tmp_path, "usual", **keys)[0] == pytest.approx(means, abs=1e-3)


def test_a_step_takes_the_mean_effect_of_hourly_indices(cli, tmp_path):
    ae = np.array([0, 900, 30, 10, 200, 0])
    keys = {"indices": write_indices(tmp_path, ae=ae), "output": {"every": "6 h"}}
    values, _ = hourly(cli, tmp_path, "ae^2", time=DAY | {"step": "3 h", "drivers": "mean"}, **keys)
    assert values == pytest.approx(np.sum(ae**2) + 5000, rel=1e-6)
    assert read_result(tmp_path / "run.nc")["step_size"].tolist() == [10800, 10800]


@pytest.mark.parametrize("spread", [0, 0.3, 1.2])
def test_the_plasmapause_takes_a_share_of_a_shell_and_of_its_orbit(cli, tmp_path, spread):
    keys = SHELLS | {"radial_diffusion": "none", "boundaries": CLOSED}
    keys["plasmapause"] = {"formula": 4.1, "spread": spread}
    keys["sources"] = [{"psd": 1, "unit": "h", "region": "inside_plasmapause"}]
    values = hourly(cli, tmp_path, "", **keys)[0][0] + 1000
    within = np.linspace(3, 6, 8001)[:-1].reshape(4, -1, 1)
    around = 4.1 + spread * np.cos(np.linspace(0, np.pi, 1001))
    assert values == pytest.approx((within < around).mean(axis=(1, 2)), abs=2e-3)


def test_a_revised_index_needs_a_rewind_which_gives_an_unbroken_run(cli, tmp_path):
    keys = {"time": DAY | {"start": "2013-03-17T01:00"}, "output": {"every": "1 h"}}
    keys |= {"variables": {"usual": {"mean": "ae", "memory": "3 h"}}}
    keys |= {"lifetimes": [{"rate": "1e-7 * usual"}]}
    config = write_run(tmp_path, indices=write_indices(tmp_path, ae=[100] * 7), **keys)
    cli("run", config)
    for revised in ([100, 100, 100, 700, 100, 100, 100], [900, 100, 100, 700, 100, 100, 100]):
        write_indices(tmp_path, ae=revised)
        assert "--rewind" in cli("run", config, "--resume", status=2).stderr
        cli("run", config, "--resume", "--rewind")
        cli("run", config, "-o", "whole.nc", "--overwrite")
        assert_same_values(tmp_path / "run.nc", tmp_path / "whole.nc")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"lifetimes": [{"formula": "ae"}]}, 'Add the key "indices"'),
        ({"variables": {"a": "b", "b": 1}}, 'unknown name "b"'),
        ({"variables": {"a": "a + 1"}}, 'unknown name "a"'),
        ({"variables": {"L": 1}}, "have this name already"),
        ({"variables": {"exp": 1}}, "have this name already"),
        ({"variables": {"2x": 1}}, "a name is a letter"),
        ({"variables": {"ae": 5}}, "estimate"),
        ({"kp": [0, 1, 1, 1], "variables": {"a": "1 / kp"}}, "gives infinity at"),
        ({"model": "standard-0"}, "This release has standard-1, standard-2, "),
        ({"geostationary": {"file": "a.csv", "longitude": "0 deg"}}, "several shells"),
    ],
)
def test_bad_drivers_are_refused_with_their_cause(cli, tmp_path, keys, cause):
    assert cause in cli("check", write_run(tmp_path, **keys), status=2).stderr


def test_other_units_and_spaces_mean_the_same(cli, tmp_path):
    initial = {"psd": 1e-6, "psd_unit": "(c/MeV/cm)^3"}
    cli("run", write_run(tmp_path, initial=initial, time={"duration": "6\u00a0h"}))
    result = read_result(tmp_path / "run.nc")
    assert result["psd"][0] == pytest.approx(1e-6 * 2.99792458e10**3)
    assert result["time"][-1] == 21600
    initial = {"flux": 5, "flux_unit": "cm^-2 s^-1 sr^-1 keV^-1"}
    cli("run", write_run(tmp_path, initial=initial), "--overwrite")
    assert read_result(tmp_path / "run.nc")["flux"][0] == pytest.approx(5000)
    config = write_run(tmp_path, initial={"psd": 1, "psd_unit": "keV"})
    assert "is not a unit of psd" in cli("check", config, status=2).stderr


def test_a_model_supplies_what_a_run_does_not_give(cli, tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "models/kp.csv").write_text("time,kp\n2013-03-17T00:00,2\n2013-03-17T03:00,5\n")
    base = {"kp": {"file": "kp.csv"}, "variables": {"a": 1, "b": "2 * a"}, "lifetimes": ["1 d"]}
    write_run(tmp_path / "models", "mine.json", time={"duration": "1 d", "step": "1 h"}, **base)
    run = {
        "model": "models/mine.json",
        "time": {"start": "2013-03-17", "end": "2013-03-17T06:00"},
        "grid": {"energy": {"edges": ["0.1 MeV", "0.3 MeV", "1 MeV"]}},
        "variables": {"a": 3},
        "initial": {"psd": "b"},
        "lifetimes": None,
    }
    (tmp_path / "run.json").write_text(json.dumps(run))
    printed = cli("check", "run.json", "--set", "grid.pitch_angle.cells=5").stdout
    keys = json.JSONDecoder().raw_decode(printed)[0]
    assert (keys["time"]["step"], keys["grid"]["pitch_angle"]["min"]) == ("1 h", "10 deg")
    assert (keys["lifetimes"], keys["initial"]) == (None, {"psd": "b"})
    cli("run", "run.json", "--set", "grid.pitch_angle.cells=5")
    result = read_result(tmp_path / "run.nc")
    assert result["psd"][0] == pytest.approx(np.full((2, 5), 6))
    assert result["kp"][-1] == 5

    # What check prints is the same run.
    (tmp_path / "printed.json").write_text(printed)
    cli("run", "printed.json")
    np.testing.assert_array_equal(read_result(tmp_path / "printed.nc")["psd"], result["psd"])


@pytest.mark.parametrize(
    ("keys", "flags", "shells"),
    [
        ({}, [], {"edges": [3, 4, 4.5, 6]}),
        ({}, ["--set=l_star.cells=20"], {"min": 3, "max": 6, "cells": 20}),
        ({"l_star": {"cells": 8}}, [], {"min": 3, "max": 6, "cells": 8}),
        ({"l_star": {"min": 2}}, ["--set=l_star.max=5"], {"min": 2, "max": 5, "cells": 3}),
    ],
)
def test_a_models_edges_give_what_even_shells_lack(cli, tmp_path, keys, flags, shells):
    write_run(tmp_path, "mine.json", l_star={"edges": [3, 4, 4.5, 6]}, radial_diffusion="none")
    (tmp_path / "run.json").write_text(json.dumps({"model": "mine.json"} | keys))
    printed = cli("check", "run.json", *flags).stdout
    assert json.JSONDecoder().raw_decode(printed)[0]["l_star"] == shells
