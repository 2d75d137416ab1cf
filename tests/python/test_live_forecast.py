"""beltsim forecast --live, against a server on the loopback address.

BELTSIM_LIVE_DAYS=30 runs the service for a month.
"""

import html
import json
import os

import numpy as np
import pandas as pd
import pytest
from mock_feeds import DAY, FAULTS, MockFeeds, goes13

from beltsim.cli.forecast import main
from beltsim.fetch import download
from beltsim.forecast.schedule import Schedule

FIRST = pd.Timestamp("2015-08-01T06:20")
COARSE = {
    "l_star": {"min": 2.4, "max": 6.6, "cells": 8},
    "grid.pitch_angle.cells": 6,
    "grid.energy.cells": 10,
    "assimilation.members": 0,
}


@pytest.fixture
def feeds(shared, monkeypatch):
    monkeypatch.setattr(download, "PAUSES_S", (0, 0, 0))
    with MockFeeds(shared) as mock:
        yield mock


def live(feeds, site, now, *flags):
    feeds.now = now
    changes = [f"--set={key}={json.dumps(value)}" for key, value in COARSE.items()]
    arguments = [*flags, "--live", "-o", site, "--now", now.isoformat(), "--threads", 1, *changes]
    assert main(list(map(str, arguments))) == 0
    summary = json.loads((site / "forecast.json").read_text())
    assert summary["issued"] == f"{now.isoformat()}Z"
    return summary, html.unescape((site / "forecast.html").read_text())


def test_a_service_with_outages_revisions_spikes_and_a_new_satellite(feeds, shared, tmp_path):
    days = int(os.environ.get("BELTSIM_LIVE_DAYS", "4"))
    change = FIRST + (days - 1.5 - days // 8) * DAY
    feeds.satellite = {"1970": 13, change.isoformat(): 15}
    faults = [fault for fault in FAULTS if fault not in ("silent", "endless", "packed")]
    hourly, errors = goes13(shared)[2.0], []
    for day in range(days):
        now, fault = FIRST + day * DAY, faults[day // 4 % len(faults)]
        feeds.spikes[(now - pd.Timedelta(minutes=40)).isoformat()] = 1e6
        feeds.revised_kp[(now - 2 * DAY).floor("3h").isoformat()] = 4.0
        broken = [[], ["rtsw", "electrons"], ["/"], []][day % 4]
        feeds.faults = dict.fromkeys(broken, fault)
        summary, page = live(feeds, tmp_path, now)

        assert all(sentence in page for sentence in summary["missing"])
        if broken:
            assert "Missing from the feeds" in page
            assert "Geostationary flux is missing" in page
            assert "The solar wind's speed is missing" in page
        else:
            assert summary["kp_forecast_end"] > summary["issued"]
            assert "spikes or zeros" in page
            assert summary["longitude_deg"] == pytest.approx(-135 if now > change else -75, abs=3)
        if "/" in broken:
            assert "Old inputs: Kp" in page
        flux = summary["days"][0]["geostationary_flux"]
        assert 0 < flux["low"] < flux["median"] < flux["high"]
        errors.append(np.log(hourly[now : now + DAY].mean() / flux["median"]))
    print(f"median factor of day 1 over {days} days: {np.exp(np.nanmedian(np.abs(errors))):.2f}")
    assert np.nanmedian(np.abs(errors)) < np.log(2.5)
    # Some of the spikes are the only row in a gap of GOES-13's own.
    assert Schedule(tmp_path / "run.json").measured_at_orbit(now, 2).max() < 2 * hourly.max()


def test_a_run_of_the_users_gets_the_inputs_and_its_own_orbit(feeds, tmp_path):
    config = tmp_path / "mine.json"
    config.write_text(json.dumps({"model": "standard-3", "time": {"start": "2015-07-29"}}))
    flags = config, "--orbit", "galileo", "--shield", "2mm", "--days", 1
    summary, page = live(feeds, tmp_path / "site", FIRST, *flags)
    assert summary["title"] == "mine"
    assert {each["key"] for each in summary["inputs"] if each["stale"]} <= {"ae"}
    (day,) = summary["orbit"]["days"]
    assert day["start"] == summary["days"][0]["start"]
    assert [each["depth_mm"] for each in day["shields"]] == [2]
    assert '<section id="own-orbit">' in page


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "or give --live"),
        (["--live", "--replay", "2015-01-01", "2015-02-01"], "does not go with --replay"),
        (["--live", "--orbit", "nowhere"], "nowhere"),
        (["--live", "--shield", "2mm"], "go with --orbit"),
    ],
)
def test_bad_usage_fetches_nothing(feeds, tmp_path, capsys, flags, message):
    assert main([*flags, "-o", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err
    assert not feeds.requests
