"""beltsim-forecast, on a coarse grid."""

import json

import numpy as np
import pandas as pd
import pytest
from browser import fields_seen
from runs import assert_same_values, read_result

import beltsim
from beltsim.cli.forecast import main
from beltsim.forecast import odds
from beltsim.forecast.replay import scores_of
from beltsim.io.files import locked

MARKUP = "<script>alert(1)</script> & $x$"
NOW = "2013-03-01T00:40Z"


def write_inputs(shared, folder, until=None):
    """A run whose files end at a date, as they would have on that day."""
    folder.mkdir(exist_ok=True)
    end = pd.Timestamp(until or "2013-03-31T00:00Z")
    hours = (shared / "data/omni2/omni2_2013.dat").read_text().splitlines(keepends=True)
    known = (end - pd.Timestamp("2013-01-01T00:00Z")) // pd.Timedelta(hours=1)
    (folder / "omni.dat").write_text("".join(hours[:known]))
    for name, source in ("goes.csv", "data/goes13/daily.csv"), ("probe.csv", "cases/probe.csv"):
        rows = pd.read_csv(shared / source, comment="#", dtype=str)
        rows[pd.to_datetime(rows["time"]) <= end].to_csv(folder / name, index=False)
    config = {
        "title": MARKUP,
        "model": "standard-1",
        "l_star": {"cells": 12},
        "grid": {"energy": {"cells": 14}, "pitch_angle": {"cells": 8}},
        "time": {"start": "2013-02-24"},
        "indices": {"file": "omni.dat"},
        "geostationary": {"file": "goes.csv", "longitude": "-75 deg"},
        "assimilate": [{"file": "probe.csv", "name": MARKUP}],
        "assimilation": {"members": 8},
    }
    (folder / "run.json").write_text(json.dumps(config))


def write_kp(path, value, start="2013-03-01"):
    times = pd.date_range(start, periods=32, freq="3h")
    pd.DataFrame({"time": times, "kp": value}).to_csv(path, index=False)
    return path


def forecast(folder, *flags, status=0):
    arguments = [folder / "run.json", "-o", folder / "site", "--threads", 1, *flags]
    assert main(list(map(str, arguments))) == status
    name = "replay.json" if "--replay" in flags else "forecast.json"
    return None if status else json.loads((folder / "site" / name).read_text())


@pytest.fixture(scope="module")
def issued(shared, tmp_path_factory):
    """The folder of a forecast whose files also hold what was measured afterwards."""
    folder = tmp_path_factory.mktemp("forecast")
    write_inputs(shared, folder)
    forecast(folder, "--now", NOW, "--kp-forecast", write_kp(folder / "kp.csv", 4), "--alert", 300)
    return folder


def test_the_summary_says_what_the_result_holds(issued):
    summary = json.loads((issued / "site/forecast.json").read_text())
    result = beltsim.open(issued / "site/forecast.nc")
    assert [day["start"] for day in summary["days"]] == [f"2013-03-0{n}T00:00:00Z" for n in "123"]
    assert (result["kp"][1:] == 4).all()
    flux = beltsim.geostationary_flux(result).to_numpy()[1:].reshape(3, 8)
    for n, day in enumerate(summary["days"]):
        fluence = day["geostationary_fluence"]
        assert fluence["median"] == pytest.approx(10800 * flux[n].sum(), 1e-3)
        assert fluence["low"] < fluence["median"] < fluence["high"]
        assert day["gps_fluence"]["high"] == pytest.approx(
            result["gps_fluence_high"].values[n], 1e-3
        )
        assert 0 <= day["alert_chance_of_mean"] <= day["alert_chance"] <= 1
    ages = {each["key"]: each["age_hours"] for each in summary["inputs"]}
    assert ages["kp"] == ages["dst"] == 0.67
    assert ages["geostationary"] == ages["assimilate.0"] == 12.67
    spread = result["log_spread"].sel(l_star=4.5, energy=0.5, pitch_angle=15, method="nearest")
    assert spread[-1] > spread[0]


def test_nothing_later_is_used_and_no_forecast_becomes_the_past(issued, shared, tmp_path):
    write_inputs(shared, tmp_path, until="2013-02-27T05:00Z")
    stormy = write_kp(tmp_path / "kp.csv", 8, "2013-02-27")
    early = forecast(tmp_path, "--now", "2013-02-27T07:00Z", "--kp-forecast", stormy)
    assert early["analysis_end"] == "2013-02-27T00:00:00Z"
    write_inputs(shared, tmp_path, until=NOW)
    for _ in range(2):
        forecast(tmp_path, "--now", NOW, "--kp-forecast", issued / "kp.csv", "--alert", 300)
        for name in "analysis.nc", "forecast.nc":
            assert_same_values(tmp_path / "site" / name, issued / "site" / name)
    assert sorted(path.name for path in (tmp_path / "site").glob("*forecast*")) == [
        f"forecast.{suffix}" for suffix in ("html", "json", "nc")
    ]


def test_late_indices_and_an_old_forecast_of_kp_are_shown(shared, tmp_path):
    write_inputs(shared, tmp_path, until="2013-02-26T00:00Z")
    old = write_kp(tmp_path / "kp.csv", 3, "2013-02-20")
    summary = forecast(tmp_path, "--now", NOW, "--kp-forecast", old)
    assert summary["days"][0]["start"] == "2013-03-01T00:00:00Z"
    assert all(each["stale"] for each in summary["inputs"])
    assert np.unique(read_result(tmp_path / "site/forecast.nc")["kp"]).size == 1
    page = (tmp_path / "site/forecast.html").read_text()
    assert "no current forecast of Kp" in page
    assert "Old inputs: Kp, observed" in page


def test_swpcs_forecast_continues_celestraks_kp(shared, tmp_path):
    config = {"model": "standard-1", "time": {"start": "2023-10-30"}, "l_star": {"cells": 10}}
    config |= {"kp": {"file": str(shared / "data/kp/SW-Last5Years.txt")}}
    (tmp_path / "run.json").write_text(json.dumps(config))
    swpc = shared / "data/kp/3-day-geomag-forecast.txt"
    flags = "--now", "2023-11-01", "--kp-forecast", swpc, "--set", "assimilation.members=0"
    summary = forecast(tmp_path, *flags)
    assert [day["largest_kp"] for day in summary["days"]] == [2.667, 1.667, 1.667]


PROBE = """<iframe src="site/forecast.html" width="390" onload="const page = this.contentDocument;
document.body.textContent = [page.title, page.querySelectorAll('script').length,
    [...page.images].map(image => image.naturalWidth).join(' '),
    [...page.querySelectorAll('.chance')].map(each => each.innerText).join(' '),
    page.documentElement.scrollWidth,
    page.querySelector('#inputs').innerText].join('|')"></iframe>"""


def test_the_page_in_chromium(issued, tmp_path):
    (issued / "probe.html").write_text(PROBE)
    seen = fields_seen(issued / "probe.html", tmp_path / "profile")
    title, scripts, widths, chances, width, inputs = seen
    assert title.endswith(MARKUP)
    assert scripts == "0"
    assert [int(each) > 500 for each in widths.split()] == [True] * 3
    days = json.loads((issued / "site/forecast.json").read_text())["days"]
    shown = [float(each.strip("<>%")) for each in chances.split()]
    assert shown == pytest.approx([100 * day["alert_chance"] for day in days], abs=1)
    assert int(width) <= 390
    assert f"{MARKUP}\t2013-02-28 12:00\t13 h" in inputs


@pytest.mark.parametrize("drivers", ["known", "held"])
def test_the_outer_side_alone_forecasts_the_orbit_as_the_whole_model_does(issued, drivers):
    flags = "--replay", "2013-03-03", "2013-03-07", "--drivers", drivers
    flags += "--set", "assimilation.members=0", "--set", "grid.energy.cells=28"
    whole, alone = (forecast(issued, *flags, *more) for more in ([], ["--orbit-only"]))
    assert {(each["target"], each["points"]) for each in whole["scores"]} == {
        ("geostationary > 2 MeV", 2),
        (MARKUP, 32),
    }
    for ours, theirs in zip(alone["forecasts"], whole["forecasts"], strict=False):
        assert ours["forecast"] == pytest.approx(theirs["forecast"], rel=0.3)
    goes = pd.read_csv(issued / "goes.csv", index_col="time").filter(like=">2 MeV (").iloc[:, 0]
    second = alone["forecasts"][1]
    assert second["persistence"] == pytest.approx(goes["2013-03-02T12:00Z"])
    assert second["measured"] == pytest.approx(goes["2013-03-04T12:00Z"])


def test_scores_of_known_errors():
    measured = np.exp([0.0, 2, 10, 12])
    rows = pd.DataFrame({"target": "a", "place": [*"xxyy"], "lead": 1, "measured": measured})
    rows["forecast"] = measured * np.exp([0.5, -0.5, 0.5, -0.5])
    scores = scores_of(rows.assign(persistence=measured * np.e, spread=[1, 1, 1, 0.1])).iloc[0]
    names = ["pe", "pe_persistence", "skill", "factor", "within_interval"]
    assert scores[names].tolist() == pytest.approx([0.75, 0, 0.75, np.exp(0.5), 0.75])


def test_the_chance_agrees_with_the_interval():
    low, high = odds.interval(200, 0.9)
    assert [odds.chance_of_mean(200, 0.9, x) for x in (low, 200, high)] == pytest.approx(
        [0.9, 0.5, 0.1]
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--now", "yesterday"], "--now:"),
        (["--now", "2013-02-24T01:00Z"], "Set an earlier time.start"),
        (["--now", "2013-02-26"], "the run has reached"),
        (["--now", NOW, "--kp-forecast", "none.txt"], "none.txt"),
        (["--now", NOW, "--set", "assimilation.seed=5"], "assimilation.seed was 1 and is 5"),
        (["--days", "0"], "--days"),
        (["--alert", "nan"], "--alert"),
        (["--set", "boundaries.outer_l=initial"], '"outer_l": "geostationary"'),
        (["--replay", "2013-03-01", "2013-03-02"], "must span 3 days"),
        (["--replay", "2013-03-01", "2013-06-01"], "the observed Kp ends"),
    ],
)
def test_bad_input_leaves_the_last_forecast(issued, capsys, flags, message):
    before = {path: path.read_bytes() for path in (issued / "site").glob("forecast.*")}
    forecast(issued, *flags, status=2)
    assert message in capsys.readouterr().err
    assert before == {path: path.read_bytes() for path in before}


def test_a_second_forecast_stays_out(issued, capsys):
    with locked(issued / "site"):
        forecast(issued, "--now", NOW, status=1)
    assert "another forecast is at work" in capsys.readouterr().err
