"""beltsim calibrate and beltsim skill."""

import json
import re
import runpy

import numpy as np
import pandas as pd
import pytest

import beltsim
from beltsim.calibration.misfit import Misfit
from beltsim.calibration.model_text import inspect, model_path, with_value
from beltsim.calibration.parameters import parameters_of
from beltsim.cli import calibrate, skill
from beltsim.skill import maps
from beltsim.skill.comparisons import heart_of_belt, median_factor, prediction_efficiency
from beltsim.skill.measured import Measured

SHORT = {"model": "standard-1", "kp": 2, "time": {"duration": "1 d"}}
WRONG = {"hiss_pt": 1.5, "chorus_scale": 0.5}


def test_the_scores_are_those_of_their_definitions():
    assert median_factor([2, 1, 30], [1, 3, 3]) == pytest.approx(3)
    assert prediction_efficiency(np.exp([0, 1, 3]), np.exp([0, 1, 2])) == pytest.approx(0.5)


def test_a_series_gives_back_its_peak_and_decay(shared):
    days = pd.date_range("2013-01-01", "2014-12-31")
    since = (days - pd.Timestamp("2013-03-19")).days.to_numpy()
    series = pd.Series(np.where(since < 0, 2e4, 5e6 * np.exp(-np.minimum(since, 30) / 4)), days)
    first = heart_of_belt(series, Measured(shared / "data")).iloc[0]
    assert list(first[["model_flux", "model_low", "model_rate"]]) == pytest.approx([5e6, 2e4, 0.25])


@pytest.mark.parametrize(("model", "most"), [("standard-1", 15), ("standard-3", 30)])
def test_a_standard_model_has_few_parameters_and_none_at_the_end_of_its_range(model, most):
    parameters = parameters_of(inspect(SHORT | {"model": model})[0])
    assert 0 < len(parameters) <= most
    for each in parameters:
        assert 0.02 < each.share(each.value) < 0.98, each.name
        assert each.at(each.share(each.value)) == pytest.approx(each.value)


def test_a_fit_gives_the_shipped_estimates_and_keeps_the_rest_of_the_file(shared, tmp_path):
    output = tmp_path / "mine.json"
    arguments = [str(shared / "data"), "-o", str(output), "--only", "estimates"]
    assert calibrate.main(arguments) == 0
    assert output.read_text() == model_path("standard-3").read_text()
    assert calibrate.main(arguments) == 2


@pytest.fixture(scope="module")
def twin(shared, tmp_path_factory):
    """A short run of a model with two wrong parameters, and the right model's result."""
    folder = tmp_path_factory.mktemp("twin")
    config = Measured(shared / "data").config("standard-3", "2013-03-10", "2013-04-20", goes=False)
    config["grid"] = {"energy": {"cells": 16}, "pitch_angle": {"cells": 8}}
    truth = beltsim.run(config, folder / "truth.nc", quiet=True)
    right = {each.name: each.value for each in parameters_of(inspect(config)[0])}
    right = {name: right[name] for name in WRONG}
    text = model_path("standard-3").read_text()
    for name, value in right.items():
        text = with_value(text, name, WRONG[name] * value)
    lines = [
        x
        if x.split('"')[1:2] in ([name] for name in WRONG)
        else re.sub(r', "range": [^]]*]', "", x)
        for x in re.sub(r'"start": [-\d.]+, ', "", text).splitlines()
    ]
    (folder / "wrong.json").write_text("\n".join(lines))
    (folder / "run.json").write_text(json.dumps(config | {"model": "wrong.json"}))
    return folder, truth, right


def seeded_map(truth, count=600):
    rng = np.random.default_rng(17)
    points = pd.DataFrame(
        {
            "time": rng.choice(truth.time.to_numpy()[20:], count),
            "L": rng.choice([3, 3.5, 4, 4.5, 5], count),
            "energy_mev": rng.choice([0.3, 0.9, 2], count),
            "view": "mean",
        }
    )
    return points.assign(log_flux=maps.modelled(truth, points) + rng.normal(0, 0.1, count))


@pytest.mark.parametrize("kind", ["map", "track"])
def test_the_search_finds_the_right_parameters_from_a_users_noisy_flux(twin, tmp_path, kind):
    folder, truth, right = twin
    points, file = seeded_map(truth), tmp_path / "flux.csv"
    if kind == "track":
        points = points[["time", "L", "energy_mev"]].assign(pitch_angle=60)
        points.columns = ["time", "l_star", "energy", "pitch_angle"]
        points.to_csv(file, index=False)
        noise = np.random.default_rng(3).lognormal(0, 0.2, len(points))
        points["flux"] = beltsim.sample_track(truth, file).model.to_numpy() * noise
        points.loc[::100, "flux"] *= 1e3
    points.to_csv(file, index=False)
    output = tmp_path / "mine.json"
    arguments = [str(folder / "run.json"), "--measured", str(file), "-o", str(output)]
    assert calibrate.main([*arguments, "--rounds", "2"]) == 0
    found = parameters_of(inspect(SHORT | {"model": str(output)})[0])
    assert {each.name: each.value for each in found} == pytest.approx(right, rel=0.15)


def test_a_year_that_is_left_out_does_not_enter_the_misfit(twin, tmp_path):
    points = seeded_map(twin[1])
    points.to_csv(tmp_path / "map.csv", index=False)
    with pytest.raises(beltsim.InputError, match="no measurement lies within"):
        Misfit([tmp_path / "map.csv"], None, leave_out=2013).of(twin[1])


def test_the_maps_scores_are_those_of_the_shared_script(shared, twin):
    script = runpy.run_path(str(shared / "score_belt.py"))
    files = Measured(shared / "data").map_files()
    points = script["read"](files)
    theirs = script["compared"](script["modelled"](twin[0] / "truth.nc", points), points)
    ours = maps.compared(twin[1], maps.read_maps(files))
    assert len(ours) == len(theirs) > 300
    assert ours["miss"].to_numpy() == pytest.approx(theirs["miss"].to_numpy(), abs=1e-3)
    expected = script["by_band"](theirs)[["factor", "PE"]].to_numpy()[:2]
    assert maps.by_band(ours).to_numpy()[:2] == pytest.approx(expected, abs=1e-3)


MAP = "time,L,energy_mev,log_flux\n2013-04-02T07:00,2.1,0.054,8.16\n2013-04-03T07:00,4.5,1.8,\n"


@pytest.mark.parametrize(
    "saved",
    [
        MAP.encode("utf-8-sig"),
        MAP.encode("utf-16"),
        MAP.replace("\n", "\r\n").upper().encode(),
        MAP.replace(",", ";").replace(".", ",").encode(),
        MAP.replace(",", "\t").encode(),
        MAP.replace("energy_mev", "Energy (keV)").replace("0.054", "54").encode(),
        ("# Probe A\n" + MAP.replace("07:00", "09:00+02:00") + ",,,\n\n").encode(),
    ],
)
def test_a_map_as_people_save_it_reads_as_a_clean_one(tmp_path, saved):
    (tmp_path / "map.csv").write_bytes(saved)
    assert maps.is_map(tmp_path / "map.csv")
    expected = [pd.Timestamp("2013-04-02T07:00"), 2.1, 0.054, "mean", 8.16, -np.inf, np.inf]
    assert maps.read_maps([tmp_path / "map.csv"]).to_numpy().tolist() == [expected]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("energy_mev", "channel", 'lacks the column "energy"'),
        ("energy_mev", "energy (km)", "unit"),
        ("2.1", "two", "line 2: L: .*two"),
        ("0.054", "0", "line 2: energy: '0' is not positive"),
        ("8.16", "1.4e8", "is not a logarithm"),
        ("2013-04-02", "spring", "line 2: time"),
    ],
)
def test_a_bad_map_is_refused_with_its_cause(tmp_path, old, new, cause):
    (tmp_path / "map.csv").write_text(MAP.replace(old, new))
    with pytest.raises(beltsim.InputError, match=cause):
        maps.read_maps([tmp_path / "map.csv"])


def test_the_page_keeps_its_own_text(shared, tmp_path, capsys):
    page = tmp_path / "page.md"
    page.write_text("Before \\1\n<!-- march_2013 -->\nstale\n<!-- /march_2013 -->\nAfter\n")
    assert skill.main([str(shared / "data"), "-o", str(page), "--only", "march_2013"]) == 0
    text = page.read_text()
    assert text.startswith("Before \\1\n")
    assert text.endswith("<!-- /march_2013 -->\nAfter\n")
    assert ("stale" in text, "3.8e+06" in text) == (False, True)
    assert (tmp_path / "page/march_2013.png").stat().st_size > 10_000
    assert skill.main([str(tmp_path), "-o", str(page)]) == 2
    assert "it has no omni2/omni2_2011.dat" in capsys.readouterr().err
