"""The fitted parts of the standard model's boundary and forecast, against GOES-13."""

import json

import numpy as np
import pandas as pd
import pytest

from beltsim.calibration.boundary import BoundaryFit, model_keys
from beltsim.calibration.estimates import fit_estimates
from beltsim.calibration.forecasts import Issues, expected_kp
from beltsim.calibration.model_text import model_path
from beltsim.cli.forecast import main
from beltsim.skill.measured import Measured

MODEL = "standard-3"


@pytest.fixture(scope="module")
def measured(shared):
    return Measured(shared / "data")


@pytest.fixture(scope="module")
def fit(measured):
    return BoundaryFit(MODEL, measured)


def weights(terms):
    return np.array([term["weights"] for term in terms])


def test_the_fits_give_the_shipped_numbers(measured, fit):
    text, keys = model_path(MODEL).read_text(), model_keys(MODEL)
    assert fit_estimates(text, MODEL, measured) == text
    shipped = keys["geostationary_model"]
    last = np.concatenate([weights(shipped[kind])[:, -1] for kind in ("supply", "loss", "factor")])
    assert fit._fit_node(6, fit._valid) == pytest.approx(last, abs=0.01)
    for kind, terms in fit._fit_swing(None).items():
        assert weights(terms) == pytest.approx(weights(shipped[kind]), abs=0.001)
    kp = weights(keys["forecast_model"]["expected_kp"])
    assert weights(expected_kp(MODEL, measured)) == pytest.approx(kp, abs=0.001)


def test_a_year_that_is_left_out_does_not_enter_the_boundary(fit, monkeypatch):
    before = fit._fit_node(6, fit._noons.year != 2015)
    raised = fit._columns["measured.6"] + 3 * (np.arange(len(fit._has_row)) > 4 * 8766 + 48)
    monkeypatch.setitem(fit._columns, "measured.6", raised)
    assert fit._fit_node(6, fit._noons.year != 2015) == pytest.approx(before)


def test_the_regressions_find_a_known_law_and_ignore_a_year_that_is_left_out():
    random = np.random.default_rng(3)
    issued = pd.date_range("2011", "2013", freq="2h")
    terms = np.stack([np.ones(len(issued)), random.uniform(-1, 1, len(issued))], -1)[:, None]
    found = (
        7 + terms @ [0.3, -0.8] + np.exp(terms @ [-1, 0.5]) * random.normal(size=(len(issued), 1))
    )
    found[issued.year == 2012] += 5
    model, largest = np.full_like(found, 7), found + terms @ [0.7, 0.1]
    issues = Issues(pd.DataFrame({"issued": issued}), model, found, largest, terms, terms, terms)
    expected = [[0.3, -0.8], [-1, 0.5], [0.7, 0.1]]
    assert np.array(issues.fit(0, leave_out=2012)) == pytest.approx(np.array(expected), abs=0.05)


@pytest.mark.parametrize("hour", [0, 6])
def test_a_fitted_year_from_hourly_flux_has_its_skill_and_its_interval(measured, tmp_path, hour):
    config = measured.config(MODEL, "2015-01-01", "2016-01-01", goes=True)
    config["geostationary"]["file"] = measured.goes_files(hourly=True)
    (tmp_path / "run.json").write_text(json.dumps(config))
    flags = ["--replay", f"2015-01-02T{hour:02d}:00", "2016-01-01", "--orbit-only"]
    assert main([str(tmp_path / "run.json"), "-o", str(tmp_path), *flags]) == 0
    replay = json.loads((tmp_path / "replay.json").read_text())
    scores = pd.DataFrame(replay["scores"])
    assert replay["drivers"] == "expected"
    assert (scores["pe"] > [0.8, 0.55, 0.35]).all()
    assert (scores["skill"] > 0.45).all()
    assert scores["within_interval"].between(0.72, 0.88).all()
