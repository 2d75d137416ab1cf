"""beltsim fetch, against a server on the loopback address."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from mock_feeds import DAY, FAULTS, MockFeeds, goes13

import beltsim
from beltsim import _core
from beltsim.cli.fetch import main
from beltsim.fetch import download, fetch
from beltsim.io.files import locked
from beltsim.io.measurements import files_named
from beltsim.program import NEWEST_MODEL

T = pd.Timestamp


@pytest.fixture
def feeds(shared, monkeypatch):
    monkeypatch.setattr(download, "PAUSES_S", (0, 0, 0))
    with MockFeeds(shared) as mock:
        yield mock


@pytest.fixture
def live(feeds, tmp_path):
    """live(date) is a live call at that time, with a short spin-up."""

    def call(now):
        feeds.now = now
        feeds.requests.clear()
        return fetch(tmp_path, live=True, now=feeds.now, spin_up=9 * DAY, quiet=True)

    return call


def contents(folder, pattern="inputs/[ig]*/*"):
    return {file.name: file.read_bytes() for file in folder.glob(pattern)}


def hourly(folder, name, hours):
    """An index as a run takes it from the archive: the first file that has a value counts."""
    middles = (hours - T(0)).total_seconds().to_numpy() + 1800
    values = np.full(len(hours), np.nan)
    for file in reversed(files_named(folder / "inputs" / "indices")):
        if rows := _core.read_indices(file)[0].get(name):
            at = np.searchsorted(rows["start"], middles) - 1
            values = np.where((at >= 0) & (rows["end"][at] > middles), rows["value"][at], values)
    return values


def flux_table(folder):
    files = files_named(folder / "inputs" / "geostationary")
    table = pd.concat(pd.read_csv(file, index_col=0) for file in files)
    table = table.rename(columns={">2 MeV (cm-2 s-1 sr-1)": "flux"})
    return table.set_axis(pd.to_datetime(table.index).tz_localize(None))


def test_march_2013_goes_from_two_dates_to_a_picture_in_two_commands(feeds, cli, shared, tmp_path):
    done = cli("fetch", "2013-03-01", "2013-04-01", "-o", "march")
    assert (done.stdout, "warning" in done.stderr) == ("march/run.json\n", False)
    run = json.loads((tmp_path / "march" / "run.json").read_text())
    assert run["model"] == NEWEST_MODEL
    assert run["time"] == {"start": "2013-01-30T00:00:00Z", "end": "2013-04-01T00:00:00Z"}
    assert {address.split("/")[0] for address, _ in feeds.requests} == {
        "spdf.gsfc.nasa.gov",
        "www.ncei.noaa.gov",
    }
    fetched = tmp_path / "march" / "inputs" / "indices" / "omni2_2013.dat"
    assert fetched.read_bytes() == (shared / "data" / "omni2" / fetched.name).read_bytes()
    flux = flux_table(tmp_path / "march")["flux"].resample("h").mean()
    np.testing.assert_allclose(flux, goes13(shared)[2.0][flux.index], rtol=1e-5)

    second = [sys.executable, "-m", "beltsim.cli.run_and_plot", "march/run.json", "--threads=1"]
    subprocess.run(second, cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
    with beltsim.open(tmp_path / "run.nc") as data:
        assert data["dst"].sel(time="2013-03-17").min() <= -115


@pytest.mark.parametrize("tells_changes", [True, False])
def test_a_second_call_downloads_no_data_again(feeds, tmp_path, tells_changes):
    feeds.tells_changes = tells_changes
    arguments = ["2013-03-10", "2013-03-20", "--spin-up=0", "-o", str(tmp_path)]
    assert main(arguments) == 0
    stamps = {file: file.stat().st_mtime_ns for file in tmp_path.glob("inputs/[ig]*/*")}
    feeds.bytes_sent = 0
    assert main(arguments) == 0
    assert feeds.bytes_sent == 0
    assert stamps == {file: file.stat().st_mtime_ns for file in stamps}


def test_the_faster_feeds_fill_the_end_that_omni2_lacks(feeds, live, cli, tmp_path):
    fetched = live("2013-03-17T20:10")
    assert fetched.end == T("2013-03-17T18:00")  # The interval that has begun is not taken.
    assert _core.read_indices(fetched.kp_forecast)[0]["kp"]["predicted"].any()
    true = feeds.indices(T("2013-03-01"), fetched.end)
    for name in ("kp", "dst"):
        np.testing.assert_allclose(hourly(tmp_path, name, true.index), true[name], atol=1e-3)
    # The wind is timed by its arrival, and its pressure follows from density and speed.
    day = true.loc["2013-03-17T07:00":]
    np.testing.assert_allclose(hourly(tmp_path, "v_sw", day.index), day["v_sw"], rtol=0.1)
    ratio = hourly(tmp_path, "p_dyn", day.index) / (2e-6 * day["density"] * day["v_sw"] ** 2)
    assert 0.8 < np.median(ratio) < 1.25
    assert np.corrcoef(hourly(tmp_path, "bz", day.index), day["bz"])[0, 1] > 0.8
    # The wind's feed holds one day, and GOES-13 itself has a gap.
    assert [sentence[:9] for sentence in fetched.missing] == ["The solar"] * 3 + ["Geostatio"]
    cli("check", fetched.config)


def test_the_archive_keeps_its_past_and_takes_revisions(feeds, live, tmp_path):
    feeds.faults = {"ncei": "absent", "kp.gfz.de": "down", "kyoto-u": "down"}
    first = live("2013-03-17")
    assert first.start == T("2013-03-10")
    assert any("no earlier Kp" in sentence for sentence in first.missing)
    hours = pd.date_range("2013-03-10", "2013-03-16T23:00", freq="h")
    before = {name: hourly(tmp_path, name, hours) for name in ("kp", "dst", "bz")}
    flux = flux_table(tmp_path)["flux"]

    feeds.revised_kp = {"2013-03-16T03:00": 8}
    feeds.omni2_delay = 60 * DAY
    assert live("2013-03-22").start == first.start
    before["kp"][hours.floor("3h") == T("2013-03-16T03:00")] = 8
    for name, values in before.items():
        np.testing.assert_array_equal(hourly(tmp_path, name, hours), values)
    pd.testing.assert_series_equal(flux_table(tmp_path)["flux"].loc[flux.index], flux)
    assert flux_table(tmp_path).index[-1] == T("2013-03-21T23:55")


@pytest.fixture(scope="module")
def good(shared, tmp_path_factory):
    """An archive, and every reply that went into it."""
    folder = tmp_path_factory.mktemp("good")
    with MockFeeds(shared, now="2013-01-20") as mock:
        fetch(folder, live=True, now=mock.now, spin_up=3 * DAY, quiet=True)
    return folder


@pytest.mark.parametrize("fault", FAULTS)
def test_no_failure_replaces_good_data(feeds, live, good, tmp_path, monkeypatch, fault):
    subprocess.run(["cp", "-a", f"{good}/.", tmp_path], check=True)
    monkeypatch.setattr(download, "TIMEOUTS_S", (5, 0.02 if fault == "silent" else 30))
    monkeypatch.setattr(download, "MOST_BYTES", 4 << 20)
    feeds.faults = {"": fault}
    fetched = live("2013-01-20")
    assert contents(tmp_path) == contents(good)
    assert contents(tmp_path, "*.json") == contents(good, "*.json")
    assert fetched.kp_forecast.read_bytes() == (good / "inputs" / "kp_forecast.json").read_bytes()
    assert not list(tmp_path.rglob(".*"))
    for feed in ("OMNI2 of 2013", "GFZ's Kp", "Kyoto's Dst", "SWPC's integral electron flux"):
        assert any(sentence.startswith(f"{feed} could not be") for sentence in fetched.missing)
    assert len(feeds.requests) < 100


def test_a_passing_failure_is_tried_again(feeds, tmp_path, capsys):
    feeds.faults = {"omni2": ["down", "cut"], "ncei": ["dropped"]}
    assert main(["2013-03-10", "2013-03-12", "--spin-up=0", "-o", str(tmp_path)]) == 0
    assert "warning" not in capsys.readouterr().err


def test_only_the_want_of_kp_is_an_error(feeds, cli, tmp_path, capsys):
    arguments = ["2013-03-10", "2013-03-12", "--spin-up=0", "-o", str(tmp_path)]
    feeds.faults = {"": "down"}
    assert main(arguments) == 1
    assert "no Kp is to be had from 2013-03-10" in capsys.readouterr().err
    assert not (tmp_path / "run.json").exists()

    feeds.faults = {"kp.gfz.de": None, "": "down"}
    assert main(arguments) == 0
    assert "warning: Dst is missing for 48 h" in capsys.readouterr().err
    assert "estimated" in cli("check", "run.json").stderr


def test_a_gap_in_kp_still_leaves_a_folder_that_runs(feeds, live, cli):
    feeds.faults = {"kp.gfz.de": "down"}
    live("2013-03-01")
    fetched = live("2013-03-10")
    assert "values are interpolated" in cli("check", fetched.config).stderr


@pytest.mark.parametrize("failing", ["app/json", "kp.gfz.de"])
def test_each_source_of_kp_stands_in_for_the_one_before(feeds, live, tmp_path, failing):
    feeds.faults = {failing: "error page"}
    fetched = live("2013-03-18")
    true = feeds.indices(T("2013-03-11"), fetched.end)
    np.testing.assert_allclose(hourly(tmp_path, "kp", true.index), true["kp"], atol=1e-3)
    assert "GFZ's Kp could not be fetched: the reply is of no use (it is a web page)." in (
        fetched.missing
    )


def test_the_longitude_follows_the_primary_satellite(feeds, live, tmp_path):
    feeds.satellite = 19
    first = live("2013-03-17")
    feeds.satellite = 18  # The whole week is now the new primary's.
    second = live("2013-03-18")
    assert (first.longitude, second.longitude) == (-75.2, -137.1)
    assert second.keys == first.keys
    longitude = flux_table(tmp_path)["longitude"]
    assert set(longitude[:"2013-03-16"]) == {-75.2}
    assert set(longitude["2013-03-17":]) == {-137.1}

    feeds.satellite = 21
    third = live("2013-03-19")
    assert third.longitude == -137.1
    assert any("place is not known" in sentence for sentence in third.missing)


def test_goes_r_files_are_found_by_their_listing_and_taken_again_when_revised(
    feeds, shared, tmp_path
):
    feeds.faults = {"app/json": (shared / "data" / "kp" / "SW-Last5Years.txt").read_bytes()}
    arguments = ["2024-05-10", "2024-05-12", "--spin-up=0", "-o", str(tmp_path)]

    def downloads():
        feeds.requests.clear()
        assert main(arguments) == 0
        return [address[-22:] for address, _ in feeds.requests if address.endswith(".nc")]

    assert downloads() == ["16_d20240510_v2-0-3.nc", "16_d20240511_v2-0-3.nc"]
    for integral in (False, True):
        ours = beltsim.read_track(tmp_path / "inputs" / "geostationary", integral=integral)
        theirs = beltsim.read_track(shared / "data" / "goes16" / "*.nc", integral=integral)
        np.testing.assert_allclose(
            ours["measured"].dropna("point"), theirs["measured"].dropna("point"), rtol=1e-5
        )
    assert downloads() == []
    feeds.version = "2-0-10"
    assert len(downloads()) == 2
    assert len(list(tmp_path.rglob("*.nc"))) == 2


def test_a_redirection_stays_within_the_mirror(feeds, shared, tmp_path, capsys):
    omni2 = (shared / "data" / "omni2" / "omni2_2013.dat").read_bytes()
    with MockFeeds(shared) as other, pytest.MonkeyPatch.context() as patch:
        patch.setenv("BELTSIM_MIRROR", feeds.base)
        patch.setenv("http_proxy", other.base)
        patch.setenv("no_proxy", "")
        moved = other.base.replace("http:", "https:") + "/moved"
        feeds.faults = {"omni2": moved, "moved": omni2, "ncei": other.base + "/elsewhere"}
        assert main(["2013-03-10", "2013-03-12", "--spin-up=0", "-o", str(tmp_path)]) == 0
        assert other.requests == []
    assert (tmp_path / "inputs" / "indices" / "omni2_2013.dat").read_bytes() == omni2
    assert "which is not followed" in capsys.readouterr().err


def test_what_a_user_changed_in_the_run_stays(feeds, tmp_path, capsys):
    def call(end):
        return main(["2013-03-10", end, "--spin-up=0", "-o", str(tmp_path)])

    config = tmp_path / "run.json"
    config.write_text('{"title": "mine"}')
    assert (call("2013-03-11"), config.read_text()) == (2, '{"title": "mine"}')
    config.unlink()
    call("2013-03-11")
    config.write_text(json.dumps(json.loads(config.read_text()) | {"model": "standard-1"}))
    call("2013-03-12")
    run = json.loads(config.read_text())
    assert (run["model"], run["time"]["end"]) == ("standard-1", "2013-03-12T00:00:00Z")
    config.write_text(commented := "// mine\n" + config.read_text())
    assert (call("2013-03-13"), config.read_text()) == (0, commented)
    assert "is left as it is" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["March"], "START"),
        (["2013-03-10", "2013-03-01"], "before the end"),
        (["2190-01-01"], "before now"),
        (["1900-01-01", "1900-02-01"], "when Kp begins"),
        (["2013-03-10", "2013-03-11", "--spin-up=-1"], "--spin-up"),
    ],
)
def test_bad_dates_are_refused_before_any_request(feeds, tmp_path, capsys, arguments, cause):
    assert main([*arguments, "-o", str(tmp_path / "new")]) == 2
    assert cause in capsys.readouterr().err
    assert (feeds.requests, list(tmp_path.iterdir())) == ([], [])


def test_a_second_fetch_stays_out_of_the_folder(feeds, tmp_path, capsys):
    with locked(tmp_path / "inputs", "fetch"):
        assert main(["2013-03-10", "2013-03-11", "-o", str(tmp_path)]) == 1
    assert "another fetch is at work" in capsys.readouterr().err
