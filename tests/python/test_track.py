"""Satellite tracks, scores and CSV export."""

import csv

import numpy as np
import pytest
import xarray as xr
from closed_form import START, result_of
from numpy.testing import assert_allclose

import beltsim

CLEAN = """time,l_star,energy,pitch_angle,flux
2013-03-17T00:30:00Z,3.4,0.5,90,1250.5
2013-03-17T02:15:00Z,5.25,2,60,
2013-03-17T04:00:00Z,6.9,1.5,135,0.25
"""


def formula(t, shell, energy, y):
    return np.exp(t / 7200 - shell) * energy**-2.0 * y**2


@pytest.fixture(scope="module")
def belt():
    return result_of(formula, shells=6, energies=20)


@pytest.fixture
def track(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "track.csv").write_bytes(text.encode(encoding))
        return tmp_path / "track.csv"

    return write


def test_directional_flux_along_a_track(belt, track):
    outside = "2013-03-18T00:00:00Z,4,1,90,1\n2013-03-17T01:00:00Z,2,1,90,1\n"
    filled = "2013-03-17T01:00:00Z,-1e31,1,90,-1e31\n"
    points = beltsim.sample_track(belt, track(CLEAN + outside + filled))
    places = [(1800, 3.4, 0.5, 1), (8100, 5.25, 2, 0.75**0.5), (14400, 6.9, 1.5, 0.5**0.5)]
    assert_allclose(points.model, [formula(*at) for at in places] + [np.nan] * 3, rtol=3e-4)
    assert_allclose(points.measured, [1250.5, np.nan, 0.25, 1, 1, np.nan])


def test_omnidirectional_and_integral_flux_off_the_equator(belt, track):
    equatorial = formula(3600, 4, 1, 1) * 8 * np.pi / 3
    points = beltsim.sample_track(belt, track("time (h),L,B/Beq\n1,4,1\n1,4,2\n"), energy=1)
    assert_allclose(points.model, [equatorial, equatorial / 2], rtol=3e-3)
    text = "time,L*,min_energy,flux (pfu)\n3600,4,2,1\n3600,4,0.8,1\n3600,4,0.01,1\n"
    points = beltsim.sample_track(belt, track(text))
    above = np.array([1 / 2 - 0.1, 1 / 0.8 - 0.1, np.nan])
    assert_allclose(points.model, equatorial * above / (4 * np.pi), rtol=1e-4)
    assert points.model.units == "cm-2 s-1 sr-1"
    text = "time,L,energy,local_pitch_angle,b_over_beq\n3600,4,1,90,4\n"
    assert_allclose(beltsim.sample_track(belt, track(text)).model, formula(3600, 4, 1, 0.5), 1e-3)


def test_one_shell_stands_only_for_points_near_it(track):
    points = beltsim.sample_track(result_of(formula), track("t,L,E,alpha\n0,4.55,1,90\n0,5,1,90"))
    assert_allclose(points.model, [np.exp(-4.5), np.nan], rtol=1e-3)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.upper(), "utf-16-le"),
        ("Sonde Bé, März\n\n" + CLEAN + ",,,,\n", "cp1252"),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        (CLEAN.replace("1250.5", "1.2505D+03").replace("60,", "60,NaN"), "utf-8"),
        (CLEAN.replace("2013-03-17T", "17/03/2013 ").replace("Z", ""), "utf-8"),
        (CLEAN.replace("2013-03-17T", "3/17/2013 ").replace("Z", " UTC"), "utf-8"),
        (CLEAN.replace("time", "date,time").replace("17T", "17,"), "utf-8"),
        (CLEAN.replace("flux\n", "flux\nUTC,-,MeV,[deg],1/(cm2 s sr MeV)\n"), "utf-8"),
        (CLEAN.replace("T00:30:00Z", "T01:30:00+01:00"), "utf-8"),
        (
            "UTC,L*,Energy [keV],Pitch angle (°),Flux (cm⁻² s⁻¹ sr⁻¹ keV⁻¹),note\n"
            '17 Mar 2013 00:30,3.4,500,90,1.2505,"a, b"\n17 Mar 2013 02:15,5.25,2000,60,-999,\n'
            "17 Mar 2013 04:00,6.9,1500,135,0.00025,\n",
            "utf-8",
        ),
    ],
)
def test_a_track_as_people_save_it(track, text, encoding):
    clean = beltsim.read_track(track(CLEAN))
    assert clean.time[0] == START + np.timedelta64(30, "m")
    xr.testing.assert_allclose(beltsim.read_track(track(text, encoding)), clean)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN[:-12], "line 4: has 3 values.*cut off"),
        (CLEAN.replace("5.25", "five"), 'line 3: l_star: "five" is not a number'),
        (CLEAN.replace("1250.5", '"1,250"'), 'line 2: flux: "1,250" may be 1.25 or 1250'),
        (CLEAN.replace("2013-03-17T", "04/03/2013 "), "line 2: .*2013-04-03 or 2013-03-04"),
        (CLEAN.replace("2013-03-17T", ""), "line 2: time: .* is not a date"),
        (CLEAN.replace("135", "200"), "line 4: pitch_angle: 200 is outside"),
        (CLEAN.replace("energy", "energy (J)"), "no unit that suits the energy"),
        (CLEAN.replace("flux", "flux (counts/s)"), "not one of flux"),
        (CLEAN.replace("flux", "flux (cm-2 s-1)"), "columns call for cm-2 s-1 sr-1 MeV-1"),
        (CLEAN.replace("2013", "2014"), "no point lies inside.*\nCheck its time"),
        (CLEAN.replace("l_star", "r"), "add a column l_star"),
        (CLEAN.replace("time", "when"), "no header row"),
        (CLEAN.splitlines()[0], "no rows follow the header"),
    ],
)
def test_a_bad_track_is_refused_with_its_place(belt, track, text, message):
    with pytest.raises(beltsim.InputError, match="track.csv: .*" + message):
        beltsim.sample_track(belt, track(text))


def test_scores_follow_their_definitions():
    measured = np.array([1e2, 1e5, 1e8])
    high, low = beltsim.score(2 * measured, measured), beltsim.score(measured / 2, measured)
    assert_allclose([high.median_symmetric_accuracy, high.symmetric_signed_bias], [100, 100])
    assert_allclose([low.median_symmetric_accuracy, low.symmetric_signed_bias], [100, -100])
    mixed = beltsim.score([0, 0.25, 1.5, 3, 1.1, np.nan, 5], [1, 1, 1, 1, 1, 1, 0])
    assert_allclose([mixed.median_symmetric_accuracy, mixed.symmetric_signed_bias], [200, 10])
    assert (mixed.points, mixed.left_out) == (5, 2)
    with pytest.raises(beltsim.InputError, match="no point"):
        beltsim.score([1.0], [np.nan])


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.reader(stream))


def test_export_keeps_every_digit_in_any_size_of_block(belt, tmp_path, monkeypatch):
    flux = beltsim.flux_at(belt, [1, 2], 45)
    beltsim.to_csv(flux, tmp_path / "whole.csv")
    header, *rows = read_rows(tmp_path / "whole.csv")
    assert header[:4] == ["time", "l_star", "energy (MeV)", "pitch_angle (degree)"]
    assert header[4:] == ["flux (cm-2 s-1 sr-1 MeV-1)"]
    assert rows[-1][0] == "2013-03-17T04:00:00Z"
    assert [float(row[-1]) for row in rows] == flux.to_numpy().ravel().tolist()
    monkeypatch.setattr(beltsim.io.export, "_ROWS_AT_ONCE", 7)
    beltsim.to_csv(flux, tmp_path / "blocks.csv")
    assert read_rows(tmp_path / "blocks.csv") == [header, *rows]


def test_an_exported_track_reads_back(belt, track, tmp_path):
    points = beltsim.sample_track(belt, track(CLEAN))
    beltsim.to_csv(points, tmp_path / "sampled.csv")
    xr.testing.assert_equal(beltsim.read_track(tmp_path / "sampled.csv"), points.drop_vars("model"))


def test_exported_text_stays_text(tmp_path):
    names = ["=1+1", "+x", "-x", "@x", " =1", 'a,"b"\nc']
    data = xr.Dataset({"=v": ("n", [-1.5, np.nan, 0, 0, 0, 0])}, {"name": ("n", names)})
    beltsim.to_csv(data, tmp_path / "text.csv")
    header, *rows = read_rows(tmp_path / "text.csv")
    assert header == ["name", "'=v"]
    assert [row[0] for row in rows] == ["'" + name for name in names[:-1]] + names[-1:]
    assert [row[1] for row in rows[:2]] == ["-1.5", ""]
