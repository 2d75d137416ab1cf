"""What each key of a run configuration does, against exact answers."""

import json
import re

import jsonschema
import numpy as np
import pytest
from runs import CLOSED, SHELLS, SMALL, assert_same_values, read_result, write_run

EXACT_TIME = {"duration": "12 h", "step": "60 s"}


@pytest.fixture
def result_of(cli, tmp_path):
    def run(*arguments, name="run", **changes):
        cli("run", write_run(tmp_path, f"{name}.json", **changes), "--overwrite", *arguments)
        return read_result(tmp_path / f"{name}.nc")

    return run


@pytest.fixture
def still(result_of):
    """A run with no diffusion, in which each cell follows its own equation."""
    quiet = {"coefficients": [], "boundaries": CLOSED, "initial": {"psd": 1}, "time": EXACT_TIME}
    return lambda **changes: result_of(**quiet | changes)


@pytest.mark.parametrize(
    ("spacing", "coordinate"),
    [("log", np.log), ("sqrt", np.sqrt), ("linear", np.asarray), (0.25, lambda e: e**0.25)],
)
def test_energy_spacing(result_of, spacing, coordinate):
    result = result_of(f"--set=grid.energy.spacing={spacing}", "--set=grid.pitch_angle.spacing=y")
    widths = np.diff(coordinate(result["energy_bounds"]))
    np.testing.assert_allclose(widths, (coordinate(2.0) - coordinate(0.1)) / 8)
    np.testing.assert_allclose(np.diff(result["y_bounds"]), (1 - np.sin(np.radians(10))) / 10)


def test_edges_and_the_loss_cone(result_of):
    result = result_of(
        '--set=grid.energy.edges=["100 keV", "0.3 MeV", "1e6 eV"]',
        "--set=grid.pitch_angle.min=loss_cone",
    )
    assert result["energy_bounds"].tolist() == [[0.1, 0.3], [0.3, 1]]
    assert result["y_bounds"][0, 0] == pytest.approx((4.5**3 * (4 - 3 / 4.5) ** 0.5) ** -0.5)


def test_records_land_on_their_times(result_of):
    result = result_of(time={"duration": "1000 s", "step": "70 s"}, output={"every": "300 s"})
    assert result["time"].tolist() == [0, 300, 600, 900, 1000]
    assert set(result["time"][1:]) <= set(result["step_time"])
    assert result_of(time={"duration": "1 h", "max_step": "50 s"})["step_size"].max() < 50.001


def test_lifetimes_and_sources(still):
    result = still(
        lifetimes=["1 d", {"formula": "E", "unit": "d"}, {"rate": "y", "unit": "h", "scale": 0.1}],
        sources=[{"psd": 2, "unit": "d"}],
    )
    rate = 1 + 1 / result["energy"][:, None] + 2.4 * result["y"]
    exact = 2 / rate + (1 - 2 / rate) * np.exp(-rate / 2)
    np.testing.assert_allclose(result["psd"][-1], exact, rtol=1e-4)
    assert result["budget_lifetime"][-1] < 0 < result["budget_source"][-1]


def test_the_loss_cone_empties_alone(still):
    grid = SMALL["grid"] | {"pitch_angle": {"edges": ["0 deg", "4 deg", "50 deg", "90 deg"]}}
    psd = still(grid=grid, lifetimes=["loss_cone"])["psd"][-1]
    assert psd[:, 0].max() < 1e-20
    np.testing.assert_allclose(psd[:, 1:], 1)


def test_kp_bins_and_the_plasmapause(still):
    bins = {"kp_edges": [2, 4.7], "values": [0, 1, "L"]}
    kp = {"values": [1, 2, "5-", 1] + [1] * 12}
    result = still(kp=kp, lifetimes=[{"rate": 1, "unit": "d", "scale": bins}])
    decay = np.cumsum([0, 0, 1, 4.5, 0]) / 8
    np.testing.assert_allclose(result["psd"][:, 0, 0], np.exp(-decay), rtol=1e-5)

    # Kp = 5- puts the plasmapause below L = 4.5 from 6 h until a day after 9 h.
    loss = {"rate": 1, "unit": "d", "region": "outside_plasmapause"}
    result = still(kp=kp, lifetimes=[loss], time={"duration": "2 d", "step": "500 s"})
    decay = (np.clip(result["time"] / 3600, 6, 33) - 6) / 24
    np.testing.assert_allclose(result["psd"][:, 0, 0], np.exp(-decay), rtol=1e-5)
    result = still(plasmapause="t < 21600 ? 5 : 4", lifetimes=[loss])
    assert result["psd"][-1, 0, 0] == pytest.approx(np.exp(-0.25), rel=1e-5)


def test_several_kp_files_are_merged(still, tmp_path):
    (tmp_path / "final.csv").write_text("time,kp\n2020-01-01 00:00,1\n2020-01-01 03:00,2\n")
    (tmp_path / "quick.csv").write_text(
        "time,kp\n" + "".join(f"2020-01-01 {hour:02}:00,5\n" for hour in (3, 6, 9))
    )
    time = {"start": "2020-01-01", "duration": "12 h"}
    result = still(kp={"file": ["final.csv", "quick.csv"]}, time=time)
    assert result["kp"].tolist() == [1, 1, 2, 5, 5]


def test_both_forms_of_a_formula_tensor_agree(result_of):
    speed = "pc / (E + 0.51099895)"
    formula = {
        "D_yy": "2e-5 * (1 - y^2)",
        "D_yE": f"-3e-6 * y * cos(alpha_deg * pi / 180) * pc * {speed}",
        "D_EE": f"1e-6 * (pc * {speed})^2",
    }
    halves = [{"formula": formula, "scale": 0.5}] * 2
    np.testing.assert_allclose(result_of(coefficients=halves)["psd"], result_of()["psd"], rtol=1e-4)


def test_an_earlier_result_starts_a_run(result_of):
    time = {"start": "2020-01-01", "duration": "12 h"}
    first = result_of(name="first", time=time)
    for initial, record in (({}, -1), ({"time": "3 h"}, 1), ({"time": "2020-01-01T06:00Z"}, 2)):
        second = result_of(initial={"file": "first.nc"} | initial)
        np.testing.assert_array_equal(second["psd"][0], first["psd"][record])
    second = result_of(initial={"file": "first.nc"}, time=time | {"start": "2020-01-01T09:00Z"})
    np.testing.assert_array_equal(second["psd"][0], first["psd"][3])


def test_an_earlier_result_on_another_grid_and_on_a_side(result_of):
    result_of(name="first", initial={"psd": "E^-3 * exp(alpha_deg / 30)"})
    earlier = {"file": "first.nc", "time": "0 s"}
    finer = "--set=grid.energy.cells=13"
    second = result_of(finer, initial=earlier, boundaries={"low_energy": earlier | {"scale": 0.5}})
    exact = second["energy"][:, None] ** -3 * np.exp(second["pitch_angle"] / 30)
    np.testing.assert_allclose(second["psd"][0], exact, rtol=1e-12)
    side = {"low_energy": {"psd": "500 * exp(alpha_deg / 30)"}}
    np.testing.assert_allclose(
        second["psd"], result_of(finer, initial=earlier, boundaries=side)["psd"], rtol=1e-4
    )


def test_a_shell_starts_from_between_those_of_a_belt(result_of):
    alone = SHELLS | {"radial_diffusion": "none", "boundaries": CLOSED}
    result_of(name="belt", **alone, initial={"psd": "exp(L)"}, time={"duration": "1 s"})
    shell = result_of(initial={"file": "belt.nc", "time": "0 s"})
    np.testing.assert_allclose(shell["psd"][0], np.exp(4.5))


def test_a_belt_starts_from_a_belt(result_of):
    grid = {
        "pitch_angle": {"min": "loss_cone", "cells": 24},
        "energy": SMALL["grid"]["energy"] | {"cells": 24},
    }
    belt = SHELLS | {"kp": 3, "grid": grid, "time": {"duration": "10 min"}}
    first = result_of(name="first", **belt)
    second = result_of(**belt, initial={"file": "first.nc"})
    assert second["budget_content"][0] == pytest.approx(first["budget_content"][-1], rel=0.02)


def flux_rows():
    points = [(e, a) for e in (50, 400, 3000) for a in (5, 40, 90)]
    return [(e, a, 1e3 * (e / 1000) ** -2 * 2 ** (a / 30)) for e, a in points]


def test_a_table_of_flux_as_people_save_it(result_of, tmp_path):
    rows = flux_rows()
    clean = "energy (keV),pitch_angle,flux\n" + "".join(f"{e},{a},{j!r}\n" for e, a, j in rows)
    (tmp_path / "clean.csv").write_text(clean)
    result = result_of(name="clean", initial={"file": "clean.csv"})
    exact = 1e3 * result["energy"][:, None] ** -2 * 2 ** (result["pitch_angle"] / 30)
    np.testing.assert_allclose(result["flux"][0], exact, rtol=1e-10)

    saved = "My spectrum\r\n\r\nFLUX;Pitch Angle [deg];ENERGY [keV]\r\n" + "".join(
        f"{j:.17e};{a};{e}\r\n".replace(".", ",").replace("e", "D") for e, a, j in rows[::-1]
    )
    (tmp_path / "saved.csv").write_bytes(saved.encode("utf-16"))
    result_of(name="saved", initial={"file": "saved.csv"})
    assert_same_values(tmp_path / "clean.nc", tmp_path / "saved.nc")


def test_a_measured_series_is_a_boundary(result_of, tmp_path):
    (tmp_path / "flux.csv").write_text(
        "time,100 keV,1 MeV\n2020-01-01 00:00,1e6,1e3\n2020-01-01 12:00,1e8,1e3\n"
    )
    time = {"start": "2020-01-01", "duration": "12 h", "step": "10 min"}
    series = result_of(time=time, boundaries={"low_energy": {"series": "flux.csv", "scale": "y"}})
    formula = result_of(time=time, boundaries={"low_energy": {"flux": "y * 10^(6 + t / 21600)"}})
    np.testing.assert_allclose(series["psd"], formula["psd"], rtol=1e-6)


def test_a_series_of_the_last_closed_shell(result_of, tmp_path):
    (tmp_path / "lcds.csv").write_text("time,lcds\n2020-01-01 00:00,7\n2020-01-01 12:00,4\n")
    common = SHELLS | {"kp": 1, "time": {"start": "2020-01-01", "duration": "12 h", "step": "1 h"}}
    series = result_of(**common, last_closed_shell={"series": "lcds.csv"})
    formula = result_of(**common, last_closed_shell="7 - t / 14400")
    assert series["budget_magnetopause"][-1] < 0
    np.testing.assert_allclose(series["psd"], formula["psd"], rtol=1e-6)


def test_a_formula_for_radial_diffusion(result_of):
    formula = {"formula": "10^(0.506 * kp - 9.325) * L^10", "unit": "d", "scale": 2}
    own, published = (
        result_of(**SHELLS | {"radial_diffusion": model}, kp=4)
        for model in (formula, {"model": "brautigam-albert", "scale": 2})
    )
    assert own["budget_outer_l"][-1] != 0
    np.testing.assert_allclose(own["psd"], published["psd"], rtol=1e-4)


def test_terms_of_radial_diffusion_are_summed(result_of):
    def psd(terms):
        return result_of(**SHELLS | {"radial_diffusion": terms}, kp=4)["psd"]

    whole = psd({"model": "ozeke", "mu_scale": "1 + 50 / mu"})
    parts = psd(["ozeke", {"model": "ozeke", "scale": 5, "particle_scale": "10 / mu"}])
    np.testing.assert_allclose(parts, whole, rtol=1e-4)
    assert not np.allclose(whole, psd("ozeke"), rtol=0.1)
    # An equatorial electron drifts around in 44 min (1 + E / 0.511) / (1 + E / 1.022) / (L E).
    period = "44 * 60 * (1 + E / 0.511) / (1 + E / 1.022) / (L * E)"
    ratio = f"drift_period / ({period})"
    within = f"{ratio} > 0.97 && {ratio} < (y > 0.99 ? 1.03 : 1.5)"
    np.testing.assert_allclose(psd({"model": "ozeke", "particle_scale": within}), psd("ozeke"))


def test_the_level_shell_lies_within_the_shells(result_of):
    middle, outermost, beyond = (
        result_of(f"--set=grid.level_l_star={level}", **SHELLS, kp=4)["psd"]
        for level in (4.5, 5.625, 9)
    )
    np.testing.assert_array_equal(result_of(**SHELLS, kp=4)["psd"], middle)
    np.testing.assert_array_equal(beyond, outermost)
    assert not np.array_equal(middle, outermost)


@pytest.mark.parametrize("initial", ["steady", {"psd": 5, "steady": True}])
def test_a_steady_state_stays(result_of, initial):
    result = result_of(initial=initial, boundaries={"low_energy": {"psd": "y"}})
    assert 0 < result["psd"].min() < result["psd"].max() < 1
    np.testing.assert_allclose(result["psd"][-1], result["psd"][0], rtol=1e-3)


def test_a_formula_may_round_below_zero_on_a_side(result_of):
    edge = "(sin(10 * pi / 180) * (1 + 1e-15))"
    sides = {"low_pitch_angle": "initial"}
    for formula in (f"y - {edge}", f"sqrt(y - {edge})"):
        assert result_of(initial={"psd": formula}, boundaries=sides)["psd"].min() >= 0


def test_paths_follow_the_file_or_the_command_line(cli, tmp_path):
    folder = tmp_path / "runs"
    folder.mkdir()
    for place, flux in ((folder, 1), (tmp_path, 2)):
        (place / "j.csv").write_text(f"energy (MeV),flux\n0.1,{flux}\n2,{flux}\n")
    run = write_run(folder, initial={"file": "j.csv"})
    cli("run", run)
    cli("run", run, "--set", "initial.file=j.csv", "-o", "null")
    for name, flux in (("run.nc", 1), ("null", 2)):
        np.testing.assert_allclose(read_result(tmp_path / name)["flux"][0], flux)


def test_a_configuration_as_windows_saves_it(cli, tmp_path):
    clean = write_run(tmp_path)
    cli("run", clean)
    text = ("// mine\n" + clean.read_text()).replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16"):
        (tmp_path / "saved.json").write_bytes(text.encode(encoding))
        cli("run", "saved.json", "--overwrite")
        assert_same_values(tmp_path / "run.nc", tmp_path / "saved.nc")


def keys_of(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", ())
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else ():
        yield from keys_of(part)


def test_the_schema_and_the_manual_agree_with_the_parser(cli, tmp_path, root):
    schemas = {kind: json.loads(cli("schema", kind).stdout) for kind in ("run", "waves")}
    for schema in schemas.values():
        jsonschema.Draft7Validator.check_schema(schema)
    names = ("configuration", "indices", "geostationary", "assimilation", "forecast")
    pages = [root / f"docs/{name}.md" for name in names]
    words = set(re.findall(r"\w+", "\n".join(page.read_text() for page in pages)))
    assert set(keys_of(schemas["run"])) - words == {"$schema"}

    validator = jsonschema.Draft7Validator(schemas["run"])
    for example in (root / "config").glob("*.json"):
        validator.validate(json.loads(re.sub(r"(?m)(^|\s)//.*", "", example.read_text())))
    changes = [
        {"$schema": "run.schema.json"},
        {"time": {"duration": " +.5e1d "}},
        {"time": {"duration": "5"}},
        {"time": {"duration": "5 MeV"}},
        {"time": {"duration": "1 d", "end": "2020-01-01"}},
        {"output": {"every": "1 h", "times": ["1 h"]}},
        {"solver": {"max_iterations": 3.0}},
        {"solver": {"max_iterations": 3.5}},
        {"solver": {"sheme": "linear"}},
        {"initial": {}},
        {"kp": ["5-", 2, 2, 2]},
        {"lifetimes": "1 d"},
        {"format": 2},
    ]
    for change in changes:
        status = cli("check", write_run(tmp_path, **change), status=None).returncode
        assert status == (0 if validator.is_valid(SMALL | change) else 2), change
