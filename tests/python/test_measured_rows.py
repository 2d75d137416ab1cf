"""What the outer boundary and the filter make of rows as feeds really give them."""

import json

import numpy as np
import pandas as pd
import pytest
from runs import read_result

from beltsim.cli.forecast import main
from beltsim.forecast.schedule import Schedule

T = pd.Timestamp
START, NOW = T("2026-03-01"), T("2026-03-03")
FLUX = ">2 MeV (pfu)"
COARSE = {
    "l_star": {"min": 2.4, "max": 6.6, "cells": 8},
    "grid": {"pitch_angle": {"cells": 6}, "energy": {"cells": 10}},
    "assimilation": {"members": 0},
}


def steady(step="5min", flux=300.0, end=NOW):
    return pd.DataFrame({FLUX: flux}, pd.date_range(START, end, freq=step, inclusive="left"))


@pytest.fixture
def write(tmp_path):
    """write(rows, **keys) gives a run with those rows as `geostationary`."""

    def call(rows, *, kp=None, **keys):
        times = pd.date_range("2026-01-25", "2026-03-09", freq="3h")
        kp = pd.Series(2.0, times) if kp is None else kp(times)
        kp.rename("kp").to_csv(tmp_path / "kp.csv", index_label="time")
        rows.to_csv(tmp_path / "goes.csv", index_label="time")
        config = COARSE | {"model": "standard-3", "kp": {"file": "kp.csv"}}
        config["time"] = {"start": f"{START:%F}", "end": f"{NOW:%F}"}
        config["geostationary"] = {"file": "goes.csv", "longitude": "-75 deg"}
        config = {name: key for name, key in (config | keys).items() if key is not None}
        (tmp_path / "run.json").write_text(json.dumps(config))
        return tmp_path / "run.json"

    return call


def day_one(config, now=NOW, outage_days=0.0, name="flux"):
    side = Schedule(config).outer_side(now + pd.Timedelta(days=2))
    times = np.array([(now - START).total_seconds()])
    return side.outlooks(times, 1, "expected", np.array([86400 * outage_days]))[name][0]


def forecast(config, now, *flags):
    site = config.parent / "site"
    arguments = [config, "-o", site, "--overwrite", "--threads", 1, "--now", now, *flags]
    assert main(list(map(str, arguments))) == 0
    return json.loads((site / "forecast.json").read_text())


@pytest.mark.parametrize(
    ("step", "rows", "value"),
    [
        ("5min", [-4], 2e5),
        ("5min", [-1], 5e3),
        ("5min", [0], 2e5),
        ("5min", range(-12, 0), 1e9),
        ("5min", range(-11, -1), 0),
        ("5min", range(-11, -1), 1e-3),
        ("1min", range(-50, -20), 2e5),
        ("1h", [-1], 2e5),
    ],
)
def test_spikes_and_zeros_are_gaps_for_both_keys(write, cli, step, rows, value):
    table = steady(step)
    table.iloc[list(rows)] = np.nan
    expected = day_one(write(table))
    table.iloc[list(rows)] = value
    source = {"file": "goes.csv", "longitude": "-75 deg"}
    assert day_one(write(table)) == pytest.approx(expected, rel=1e-6)
    for keys in {}, {"geostationary": None, "assimilate": [source]}:
        assert f"left out {len(rows)} value" in cli("check", write(table, **keys)).stderr


@pytest.mark.parametrize(("step", "gap"), [("5min", 60), ("5min", 400), ("1h", 5), ("3h", 1)])
@pytest.mark.parametrize("value", [2e5, 1e-2])
def test_a_lone_spike_in_an_outage_is_a_gap(write, step, gap, value):
    table = steady(step)
    table.iloc[-gap:] = np.nan
    expected = day_one(write(table))
    table.iloc[-1] = value
    assert day_one(write(table)) == pytest.approx(expected, rel=1e-6)
    table.iloc[-1] = 20 * 300
    assert day_one(write(table)) > 1.5 * expected


def test_spikes_outside_the_run_get_no_warning(write, cli):
    rows = steady("1h", end=NOW + pd.Timedelta(days=2))
    rows.iloc[-5] = 2e5
    assert "left out" not in cli("check", write(rows)).stderr


def test_a_change_that_stays_is_believed(write):
    rows = steady()
    rows.iloc[-12 * 12 :] = 3
    assert day_one(write(rows)) < day_one(write(steady())) / 5


@pytest.mark.parametrize("hours", [0, 12])
def test_a_daily_mean_is_not_known_before_its_day_ends(write, hours):
    days = pd.DataFrame({FLUX: [200.0, 200, 20000]}, pd.date_range(START, NOW)).shift(hours, "h")
    evening, midnight = NOW + pd.Timedelta(hours=18), NOW + pd.Timedelta(days=1)
    without = [day_one(write(days[:2]), now) for now in (NOW, evening, midnight)]
    whole = [day_one(write(days), now) for now in (NOW, evening, midnight)]
    assert whole[:2] == pytest.approx(without[:2])
    assert whole[2] > 10 * without[2]
    if hours:
        issued = forecast(write(days), evening, "--drivers", "expected", "--days", 1)
        corrected = whole[1] * day_one(write(days), evening, name="factor")
        assert issued["days"][0]["geostationary_flux"]["median"] == pytest.approx(corrected, 0.02)


def test_flux_is_averaged_over_hours_whatever_the_cadence_of_the_indices(write, tmp_path):
    rows = steady() * np.exp(np.random.default_rng(1).normal(0, 0.5, (576, 1)))
    minutes = pd.date_range(START, NOW, freq="min")
    found = []
    for noise in 0, 1e-3:
        bz = -2 + noise * np.random.default_rng(2).normal(size=len(minutes))
        pd.DataFrame({"bz": bz}, minutes).to_csv(tmp_path / "bz.csv", index_label="time")
        found.append(day_one(write(rows, indices={"file": "bz.csv"})))
    assert found[1] == pytest.approx(found[0], rel=0.03)


def test_a_swinging_day_says_the_same_at_every_hour(write):
    # GOES-13's flux at noon is about five times that at midnight.
    rows = steady("1h", end=NOW + pd.Timedelta(days=3))
    rows[FLUX] *= np.exp(-0.85 * np.cos((rows.index.hour + 0.5 - 5) * np.pi / 12))
    times = pd.date_range(NOW + pd.Timedelta(days=2), periods=4, freq="6h")
    found = [day_one(write(rows), now) for now in times]
    assert max(found) / min(found) < 1.2


def test_the_spread_grows_without_flux_and_without_the_solar_wind(write, tmp_path):
    fresh, stale = (day_one(write(steady()), outage_days=x, name="spread") for x in (0, 1.5))
    wind = steady("1h").assign(v_sw=420, p_dyn=1.7, bz=0).drop(columns=FLUX)
    wind.to_csv(tmp_path / "wind.csv", index_label="time")
    assert day_one(write(steady(), indices={"file": "wind.csv"}), name="spread") < fresh < stale


@pytest.mark.parametrize("model", ["standard-2", "standard-3"])
def test_expected_kp_lets_a_storm_go_and_brings_back_the_last_rotation(write, model):
    def kp(times):
        before = (times >= "2026-02-06") & (times < "2026-02-07T12")
        return pd.Series(np.where(before | (times >= "2026-03-02T21"), 7.0, 1.0), times)

    config = write(steady(), kp=kp, model=model)
    forecast(config, NOW, "--drivers", "expected")
    ahead = read_result(config.parent / "site/forecast.nc")["kp"][1:]
    assert 7 > ahead[0] > ahead[3] > ahead[7] > 1
    assert ahead[-2] > ahead[11] + 0.3


@pytest.mark.parametrize(("factor", "words"), [(1e-3, "decades below"), (1e4, "decades above")])
def test_a_source_far_from_the_model_gets_a_warning(write, cli, tmp_path, factor, words):
    place = {"l_star": 4.5, "energy": 0.3, "pitch_angle": 70}
    for each in 1, factor:
        track = steady("6h").assign(**place, flux=1e6 * each).drop(columns=FLUX)
        track.to_csv(tmp_path / "probe.csv", index_label="time")
        log = cli("check", write(steady() * each, assimilate=[{"file": "probe.csv"}])).stderr
        assert log.count(words) == (0 if each == 1 else 2)


def test_each_row_is_taken_at_its_own_longitude(write):
    west = {"file": "goes.csv", "longitude": "-137 deg"}
    stated = day_one(write(steady().assign(longitude=-137)), name="flux")
    assert stated != pytest.approx(day_one(write(steady())), rel=0.1)
    # A satellite on the magnetic equator sees more than one at 75° W.
    assert day_one(write(steady(), geostationary=west)) > 1.2 * stated


def test_a_channel_from_just_above_2_mev_is_scored(write):
    config = write(steady().rename(columns={FLUX: ">2.07 MeV (pfu)"}))
    measured = Schedule(config).measured_at_orbit(NOW, 2)
    assert len(measured) == 48
    assert measured.between(310, 380).all()


def test_a_replay_takes_the_files_of_goes_r(write, shared, tmp_path):
    def kp(_):
        return pd.Series(2.0, pd.date_range("2024-04-01", "2024-05-20", freq="3h"))

    source = {"file": str(shared / "data/goes16/*.nc"), "longitude": "-75 deg"}
    config = write(steady(), kp=kp, geostationary=source, time={"start": "2024-05-09"})
    flags = "--replay", "2024-05-10", "2024-05-12", "--days", "1", "--orbit-only"
    assert main([str(config), "-o", str(tmp_path), *flags]) == 0
    measured = [
        row["measured"] for row in json.loads((tmp_path / "replay.json").read_text())["forecasts"]
    ]
    assert len(measured) == 2
    assert min(measured) > 0


def test_a_refused_resume_names_the_month_before_the_start(write, cli):
    rows = steady("1h").shift(-1, "D")
    cli("run", write(rows), "--threads", 1, "--set", "time.end=2026-03-01T06:00")
    rows.iloc[20] *= 1.001
    config = write(rows)
    message = cli("run", config, "--resume", status=2).stderr
    assert "an index or the geostationary flux of the month before the start" in message
    before, now = message.partition(" was ")[2].partition(" after ")[0].split(" and is ")
    assert before != now


def goes(file):
    return ["--set=geostationary.longitude=-75deg", f"--set=geostationary.file={file}"]


# Without any flux, day 1 is the model's own: 270 pfu and 28%.
@pytest.mark.parametrize(
    ("flags", "flux", "chance", "warning"),
    [
        (goes("spike/one_spike.json"), 240, 0.16, "1 value as spikes"),
        (goes("spike/zeros.json"), 240, 0.16, "10 values as spikes or zeros"),
        (goes("daily_stamp/dates.csv"), 180, 0.07, ""),
        ([*goes("cadence/goes.json"), "--set=indices.file=cadence/bz_minutes.csv"], 230, 0.14, ""),
        (goes('["outage/empty_list.json", "spike/clean.json"]'), 240, 0.16, "as in an outage"),
        (["--kp-forecast", "outage/no_bytes.txt"], 270, 0.28, "It is held there"),
        (["--set=indices.file=outage/header_only.csv"], 270, 0.28, "as in an outage"),
    ],
)
def test_the_shared_faults_have_their_right_results(
    shared, cli, tmp_path, flags, flux, chance, warning
):
    usual = ["run.json", "-o", tmp_path, "--now", "2026-03-03", "--days", 1, "--threads", 1]
    log = cli("forecast", *usual, *flags, cwd=shared / "faults/feeds").stderr
    day = json.loads((tmp_path / "forecast.json").read_text())["days"][0]
    assert day["geostationary_flux"]["median"] == pytest.approx(flux, rel=0.1)
    assert day["alert_chance"] == pytest.approx(chance, abs=0.02)
    assert warning in log
    # Cron mails whatever else a command prints.
    assert all(line.startswith("warning: ") for line in log.splitlines())


@pytest.mark.parametrize(
    ("file", "warning"),
    [
        ("unit_slip/no_unit.csv", "3.0 decades below"),
        ("serial_time/spreadsheet.csv", "day numbers"),
    ],
)
def test_the_shared_tracks_get_their_warnings(shared, cli, file, warning):
    source = f"--set=assimilate={json.dumps([{'file': file}])}"
    assert warning in cli("check", "run.json", source, cwd=shared / "faults/feeds").stderr
