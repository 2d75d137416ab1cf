"""beltsim.orbit, and the command with its page."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from browser import fields_seen
from closed_form import START, result_of
from numpy.testing import assert_allclose
from small_runs import MARKUP
from test_conventions import assert_follows_conventions

import beltsim
from beltsim.cli.orbit import main
from beltsim.orbits import exposure, history
from beltsim.orbits.days import daily_fluence
from beltsim.orbits.outlook import orbit_outlook

POSITION = ["x_geo", "y_geo", "z_geo"]


def squared_momentum(energy):
    return energy * (energy + 2 * 0.51099895)


def falling(t, shell, energy, y):
    return 1e6 * np.exp(t / 7200 - (shell - 4.5) ** 2 - energy / 0.5) * y**2


@pytest.fixture(scope="module")
def belt():
    """Ten days, in which the flux doubles from each to the next."""
    data = result_of(falling, shells=16, angles=30, energies=40).isel(time=[0] * 11).assign(kp=2.0)
    data["time"] = START + np.arange(11).astype("timedelta64[D]")
    data["flux"] = data.flux * xr.DataArray(2.0 ** np.arange(-5, 6), dims="time")
    data.attrs = {"title": MARKUP, "start_time": "2013-03-17T00:00:00Z"}
    return data


@pytest.mark.parametrize("orbit", ["geo:-75", "gps"])
def test_f_that_depends_on_mu_alone_gives_the_local_field(orbit):
    """With f = μ, j = p⁴ sin²α B0/B wherever the satellite is, whatever its drift shells are."""
    pytest.importorskip("spacepy")
    data = result_of(lambda t, L, E, y: squared_momentum(E) ** 2 * y**2 * L**3 + 0 * t, shells=16)
    seen = beltsim.orbit(data, orbit, kp=3, step=3600, shields=1).sel(energy=[0.2, 1, 2])
    seen = seen.isel(time=(seen.l_star < 7) & (seen.l_star > 3))
    field = beltsim.drift_shells(seen.time[:2], seen[POSITION].to_dataarray().T[:2], 90, 3)
    expected = np.outer(field.moment / field.b_local, squared_momentum(seen.energy) ** 2)
    assert len(expected) == 2
    # The table's B is up to 3.5% off IRBEM's here, in the evening's current sheet.
    assert_allclose(seen.omnidirectional_flux[:2], 8 * np.pi / 3 * expected, rtol=0.05)


def test_an_orbit_and_a_track_see_the_same(belt):
    seen = beltsim.orbit(belt, "gto", step=1800, end="2013-03-18")
    seen = seen.isel(time=(seen.region == 0) & (seen.l_star > 3.2))
    track = xr.Dataset(coords={name: ("point", seen[name].values) for name in ("time", *POSITION)})
    at_one = beltsim.sample_track(belt, track, energy=1).model
    assert_allclose(seen.omnidirectional_flux.sel(energy=1), at_one, rtol=0.01)
    above = beltsim.sample_track(belt, track, min_energy=2).model
    assert_allclose(seen.integral_flux.sel(min_energy=2), above, rtol=0.03)


def test_geostationary_orbit_agrees_with_geostationary_flux(shared, tmp_path):
    config = {"model": "standard-2", "time": {"start": "2013-03-01", "duration": "12 d"}}
    config["indices"] = {"file": str(shared / "data/omni2/omni2_2013.dat")}
    config["output"] = {"every": "3 h"}
    with beltsim.run(config, tmp_path / "run.nc", threads=1, quiet=True) as result:
        result = result.assign(boundary_scale=1 + result.energy * xr.ones_like(result.kp))
        theirs = beltsim.geostationary_flux(result).resample(time="1D").mean()[:-1]
        ours = beltsim.orbit(result, "geo:-75", step=600).daily_fluence.sel(min_energy=2)
    assert np.median(abs(np.log(ours.values / (4 * np.pi * 86400) / theirs.values))) < np.log(1.15)


def test_the_sums_are_those_of_the_series_in_any_size_of_block(belt, monkeypatch, tmp_path):
    pytest.importorskip("spacepy")
    whole = beltsim.orbit(belt, "gto", step=600)
    seconds = 600.0 * np.arange(whole.sizes["time"])
    series = whole[["omnidirectional_flux", "dose_rate", "integral_flux"]]
    sums = series.astype(float).assign_coords(time=seconds).integrate("time")
    for total, name in zip(("fluence", "dose", "integral_fluence"), sums, strict=True):
        assert_allclose(whole[total], sums[name], rtol=1e-4)
    assert_allclose(whole.daily_dose.sum("day"), whole.dose, rtol=1e-4)
    assert_allclose(beltsim.dose(whole.energy, whole.fluence, whole.depth), whole.dose, rtol=0.02)
    mean = whole.current.to_pandas().astype(float).rolling("10h").mean()[60:-1]
    assert_allclose(whole.current_10h[60:-1], mean, rtol=1e-4)
    assert whole.current_10h[:60].isnull().all()
    assert_allclose(whole.worst_current_10h, whole.current_10h.max("time"), rtol=1e-6)
    assert (whole.worst_time == whole.current_10h.idxmax("time")).all()

    monkeypatch.setattr(exposure, "_SAMPLES_AT_ONCE", 37)
    monkeypatch.setattr(exposure, "_VALUES_AT_ONCE", 1)
    with beltsim.orbit(belt, "gto", step=600, output=tmp_path / "orbit.nc") as parts:
        xr.testing.assert_allclose(parts.load(), whole, rtol=1e-4, atol=1e-6)
        assert parts.attrs["notes"] == whole.attrs["notes"]
    assert_follows_conventions(tmp_path / "orbit.nc", tmp_path)


def test_what_lies_outside_the_model_is_counted_and_warned_of(belt):
    pytest.importorskip("spacepy")
    seen = beltsim.orbit(belt, "gto", step=300)
    inner = seen.l_star < 3
    assert seen.time_share[1] == pytest.approx(inner.mean().item(), abs=1e-3)
    share = seen.dose_rate[inner].sum("time") / seen.dose_rate.sum("time")
    assert_allclose(seen.dose_share.sel(part="inside_first_shell"), share, rtol=0.05)
    assert (share > 0).all()
    assert "Protons give most of the dose behind" in seen.attrs["warnings"]

    whole = beltsim.orbit(belt, "geo:0", step=3600)
    assert json.loads(whole.attrs["warnings"]) == []
    cut = beltsim.orbit(belt.sel(energy=slice(2)), "geo:0", step=3600)
    assert cut.dose_share.sel(part="beyond_energies", depth=5) > 0.5
    assert "beyond the grid's energies" in cut.attrs["warnings"]
    short = beltsim.orbit(belt.sel(l_star=slice(5)), "geo:0", step=3600)
    assert short.time_share.sel(region_name="beyond_last_shell") == 1
    assert_allclose(short.dose_share.sel(part="beyond_last_shell"), 1, atol=1e-5)


def test_a_spread_is_carried_through_and_into_a_forecast(belt):
    data = belt.assign(log_spread=xr.full_like(belt.flux, 0.5))
    seen = beltsim.orbit(data, "geo:-75", step=3600)
    spreads = [name for name in seen if name.endswith("_spread")]
    assert {"current_spread", "fluence_spread", "worst_current_10h_spread"} <= set(spreads)
    for name in spreads:
        assert_allclose(seen[name], 0.5, rtol=1e-4)

    fluence, spread = daily_fluence(data, "geo:-75", 3)
    assert_allclose(spread, 0.5, rtol=1e-4)
    part, section = orbit_outlook(data, "geo:-75", 3, shields=[2], geostationary_spread=[0, 0, 1])
    days = json.loads(json.dumps(part, allow_nan=False))["days"]
    assert [day["start"][:10] for day in days] == ["2013-03-24", "2013-03-25", "2013-03-26"]
    assert_allclose([day["fluences"][1]["fluence"]["median"] for day in days], fluence, rtol=0.01)
    currents = [day["shields"][0]["current_10h"] for day in days]
    widths = [np.log(each["high"] / each["median"]) / 1.2816 for each in currents]
    assert_allclose(widths, [0.5, 0.5, 1], rtol=0.01)
    assert "Worst 10-hour current behind 2 mm" in section


def test_gaps_in_positions_count_in_no_sum(belt, tmp_path):
    whole = beltsim.orbit(belt, "geo:10", step=600)
    rows = whole[POSITION].to_dataframe().drop(whole.time.sel(time="2013-03-20").values)
    rows.sample(frac=1, random_state=0).to_csv(tmp_path / "places.csv")
    gappy = beltsim.orbit(belt, tmp_path / "places.csv")
    assert "1 gaps, the first after 2013-03-19 23:50. Their 24.0 h" in gappy.attrs["warnings"]
    assert_allclose(gappy.daily_fluence, whole.daily_fluence * (whole.day.dt.day != 20), rtol=1e-4)
    assert_allclose(gappy.daily_rank, [9, 8, 7, np.nan, 6, 5, 4, 3, 2, 1])
    assert history.before(gappy, "2013-03-20T20:00").loc["day"].isna().all(axis=None)


def test_flux_and_current_need_no_spacepy(belt, monkeypatch, tmp_path):
    full = beltsim.orbit(belt, "gps", step=600)
    monkeypatch.setitem(sys.modules, "spacepy", None)
    plain = beltsim.orbit(belt, "gps", step=600)
    xr.testing.assert_equal(plain.current, full.current)
    assert "dose" not in plain
    with pytest.raises(beltsim.InputError, match=r"^dose needs .* 'beltsim\[field\]'$"):
        beltsim.dose([1, 2], [1, 1], 1)
    belt.to_netcdf(tmp_path / "run.nc")
    flags = "--orbit", "iss", "--end", "2013-03-17T00:02", "-o", str(tmp_path / "a.nc")
    assert main([str(tmp_path / "run.nc"), *flags]) == 0
    assert "no flux there without AE8" in (tmp_path / "a.html").read_text()
    for use in (beltsim.plot, beltsim.report):
        with pytest.raises(beltsim.InputError, match="this is an orbit's file"):
            use(tmp_path / "a.nc", output=tmp_path / "b.png")


PROBE = """<iframe src="a%20b.html" width="390" onload="const page = this.contentDocument;
const typed = text => { const field = page.querySelector('#when'); field.value = text;
    field.dispatchEvent(new Event('input')); return page.querySelector('#answer').innerText; };
document.body.textContent = [page.title, page.querySelectorAll('script').length,
    [...page.images].map(image => image.naturalWidth).join(' '), page.documentElement.scrollWidth,
    page.querySelector('#answer').innerText, typed('2013-03-18 6:00'), typed('2013-02-30 00:00'),
    typed('2014-01-01'), page.querySelector('#days table').innerText].join('|')"></iframe>"""


def test_the_command_and_its_page_in_chromium(belt, cli, tmp_path):
    pytest.importorskip("spacepy")
    belt.to_netcdf(tmp_path / "run.nc")
    flags = "--shield", "100 mil", "--shield", "0.54g/cm2", "--anomaly", "25 Mar 2013 12:40"
    done = cli("orbit", "run.nc", "--orbit", "geo:-75", "-o", "a b.nc", "--step", "10min", *flags)
    assert "Before 2013-03-25 12:40 UTC" in done.stdout
    seen = beltsim.open(tmp_path / "a b.nc")
    assert seen.depth.values.tolist() == [2, 2.54]
    series = pd.read_csv(tmp_path / "a b.series.csv")
    assert_allclose(series["dose_rate behind 2 mm (rad s-1)"], seen.dose_rate[:, 0], rtol=1e-4)
    assert_allclose(pd.read_csv(tmp_path / "a b.spectrum.csv").iloc[:, 1], seen.fluence)
    again = beltsim.orbit(belt, tmp_path / "a b.series.csv", shields=seen.depth)
    assert_allclose(again.dose, seen.dose, rtol=1e-3)

    (tmp_path / "probe.html").write_text(PROBE)
    found = fields_seen(tmp_path / "probe.html", tmp_path / "profile")
    title, scripts, widths, width, given, early, no_date, outside, days = found
    assert title.endswith(MARKUP)
    assert scripts == "2"
    assert [int(each) > 500 for each in widths.split()] == [True] * 5
    assert int(width) <= 390
    # The flux only rises, so the spans that end earlier are the lower ones: 180 of 217, 36 of 73.
    assert given.count("higher than 82% of days") == given.count("higher than 49% of weeks") == 3
    flux = seen.integral_flux.sel(min_energy=2, time=slice("2013-03-24T12", "2013-03-25T11")).mean()
    assert history.before(seen, "2013-03-25T12:40")["mean"].iloc[1] == pytest.approx(
        flux.item(), rel=1e-5
    )
    assert "not a whole week" in early
    assert "year-month-day" in no_date
    assert "outside the time" in outside
    assert "1\t2013-03-26" in days


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "run.nc"], "not an orbit's file, and would be lost"),
        (["-o", "page.html"], "name the netCDF file"),
        (["--shield", "1,5"], '--shield: "1,5" is not one number'),
        (["--shield", "-1"], "depth: -1 mm"),
        (["--min-energy", "2000"], "min_energy: 2000 MeV"),
        (["--step", "0"], "step: 0 s"),
        (["--limit", "nan"], "limit: nan"),
        (["--kp", "nan"], "kp: "),
        (["--start", "2014-01-01"], "covers 2013-03-17 00:00 to 2013-03-27 00:00"),
        (["--anomaly", "2014-01-01"], "anomaly: 2014-01-01 00:00 is outside"),
        (["--anomaly", "then"], "--anomaly: "),
        (["--satellite", "A"], "none to choose"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(
    belt, tmp_path, monkeypatch, capsys, flags, message
):
    monkeypatch.chdir(tmp_path)
    belt.to_netcdf("run.nc")
    assert main(["run.nc", "--orbit", "gps", *flags]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["run.nc"]


def test_a_run_that_cannot_serve_is_refused(belt):
    cases = {
        "the run has one": result_of(falling),
        "needs dates": result_of(falling, shells=4, dated=False),
        "no Kp": belt.drop_vars("kp"),
        "two or more values of time": belt.isel(time=[0]),
    }
    for message, data in cases.items():
        with pytest.raises(beltsim.InputError, match=message):
            beltsim.orbit(data, "gps")
