"""Named orbits, and files of elements and of positions."""

import json
from importlib import resources

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sgp4.api import Satrec
from sgp4.exporter import export_omm
from sgp4.io import fix_checksum

import beltsim
from beltsim.io.units import to_seconds
from beltsim.orbits.trajectories import NAMED, RADIUS_KM, trajectory_of

# Made up, for 17 March 2013.
FIRST = fix_checksum("1 90001U 12046A   13076.00000000  .00000100  00000-0  10000-3 0  999")
SECOND = fix_checksum("2 90001  10.1800 120.5000 6810000 200.2500  30.0000  2.68000000  100")
TLE = f"PROBE A\n{FIRST}\n{SECOND}\n"
OMM = export_omm(Satrec.twoline2rv(FIRST, SECOND), "PROBE A")
CSV = pd.DataFrame([OMM]).to_csv(index=False)
DAY = to_seconds(np.datetime64("2013-03-17")) + 600.0 * np.arange(144)


def changed(line, old, new):
    return fix_checksum(line.replace(old, new))


@pytest.fixture
def read(tmp_path):
    def trajectory(text, encoding="utf-8", satellite=None):
        (tmp_path / "orbit.txt").write_bytes(text.encode(encoding))
        return trajectory_of(tmp_path / "orbit.txt", satellite)

    return trajectory


def test_vallados_molniya_is_where_he_has_it(read):
    folder = resources.files("sgp4")
    lines = [line for line in (folder / "SGP4-VER.TLE").read_text().splitlines() if "08195" in line]
    rows = (folder / "tcppver.out").read_text().partition("8195 xx\n")[2].splitlines()[:20]
    minutes, x, y, z = np.array([row.split()[:4] for row in rows], float).T
    epoch = to_seconds(np.datetime64("2006-01-01")) + (float(lines[0][20:32]) - 1) * 86400
    places = RADIUS_KM * read("\n".join(lines)).positions(epoch + 60 * minutes)
    assert_allclose(places[:, 2], z, atol=0.01)
    assert_allclose(np.hypot(*places.T[:2]), np.hypot(x, y), atol=0.01)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"{FIRST}\n{SECOND}", "ascii"),
        ("0 " + TLE.replace("\n", "  \r\n\r\n"), "utf-8-sig"),
        (TLE.replace(" ", "\xa0"), "utf-16"),
        (TLE + TLE, "ascii"),
        (CSV, "ascii"),
        ("Elements\n\n" + CSV.lower().replace(",", ";").replace(".", ","), "utf-8"),
        (json.dumps([OMM]), "ascii"),
        (json.dumps({key: str(value) for key, value in OMM.items()}, indent=1), "utf-16"),
        (json.dumps(OMM | {"NORAD_CAT_ID": 799_500_001}), "ascii"),
    ],
)
def test_every_form_of_the_elements_is_the_same_orbit(read, text, encoding):
    assert_allclose(read(text, encoding).positions(DAY), read(TLE).positions(DAY), atol=1e-6)


def test_each_time_takes_the_nearest_elements(read):
    later = f"{changed(FIRST, '13076.0', '13077.0')}\n{SECOND}\n"
    both = read(later + TLE).positions(DAY)
    assert_allclose(both[:72], read(TLE).positions(DAY[:72]))
    assert_allclose(both[73:], read(later).positions(DAY[73:]))
    assert read(TLE).check(DAY) == []
    assert "up to 101 days from their epoch" in read(TLE).check(DAY + 100 * 86400)[0]


def test_one_of_several_satellites_is_chosen(read):
    other = f"PROBE B\n{changed(FIRST, '90001', '90002')}\n{changed(SECOND, '90001', '90002')}\n"
    assert read(TLE + other, satellite="probe b").name == "PROBE B"
    assert read(TLE + other, satellite="90001").name == "PROBE A"
    with pytest.raises(beltsim.InputError, match=r"2 satellites, such as PROBE A \(90001\)"):
        read(TLE + other)
    with pytest.raises(beltsim.InputError, match='no satellite "PROBE"'):
        read(TLE + other, satellite="PROBE")


@pytest.mark.parametrize("days", [20, 3000])
def test_a_decayed_orbit_is_refused(read, days):
    falling = OMM | {"MEAN_MOTION": 16.2, "ECCENTRICITY": 0.001, "BSTAR": 0.01}
    with pytest.raises(beltsim.InputError, match="PROBE A has decayed by 2013-03"):
        read(json.dumps(falling)).check(DAY + days * 86400)


POSITIONS = "time,x_geo,y_geo,z_geo\n2013-03-17T00:00Z,4,0,0\n2013-03-17T01:00Z,0,4,0\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TLE.replace("10.18", "10.19"), "line 3: its checksum is ., and its digits give"),
        (TLE.replace("  ", " "), "line 2: it has 6. characters"),
        (TLE[:-10], "line 3: it has 60 characters"),
        (f"A\n{FIRST}\n", "cut off before"),
        (f"A\n{SECOND}\n", "line 2: the elements' first line is missing"),
        (f"{FIRST}\n{changed(SECOND, '90001', '90002')}", "another satellite"),
        (f"{changed(FIRST, '-3 0', '-3 4')}\n{SECOND}", "for SGP4-XP"),
        (CSV.replace("0.681", "1.681"), "line 2: ECCENTRICITY: 1.681 is not between"),
        (CSV.replace("INCLINATION", "TILT"), "INCLINATION"),
        (json.dumps(OMM | {"EPOCH": "soon"}), 'EPOCH: "soon" is not a date'),
        (json.dumps(OMM | {"MEAN_ANOMALY": None}), "it has no MEAN_ANOMALY"),
        (json.dumps(OMM | {"TIME_SYSTEM": "TAI"}), "TIME_SYSTEM is TAI"),
        ("CCSDS_OMM_VERS = 2.0\nMEAN_MOTION = 1\n", "XML or KVN"),
        ("[]", "holds no elements"),
        ("time,l_star\n2013-03-17,4\n", "neither elements nor positions"),
        (POSITIONS.replace("0,4,0", "0,0,0"), "01:00 is inside the Earth"),
        (POSITIONS.replace("T01", "T00"), "has two positions"),
        (POSITIONS.replace("2013-03-17T0", "41350.").replace(":00Z", ""), "\nIts times are"),
    ],
)
def test_a_bad_orbit_is_refused_with_the_cause(read, text, message):
    with pytest.raises(beltsim.InputError, match=f"orbit.txt: .*{message}"):
        read(text)


@pytest.mark.parametrize("name", NAMED)
def test_a_named_orbit_keeps_its_shape(name):
    _, perigee, apogee, inclination = NAMED[name]
    for years in (-20, 0, 20):
        places = trajectory_of(name).positions(DAY[0] + years * 3.15e7 + np.arange(0, 86400, 30.0))
        radii = np.linalg.norm(places, axis=1)
        heights = RADIUS_KM * np.array([radii.min(), radii.max()]) - 6378
        assert_allclose(heights, [perigee, apogee], rtol=0.005, atol=60)
        highest = np.degrees(np.arcsin(places[:, 2] / radii)).max()
        assert highest == pytest.approx(min(inclination, 180 - inclination), abs=0.3)


def test_a_geostationary_longitude_in_any_spelling():
    for text in ("geo", "geo:-75", "GEO:75W", "geo:285", "geo:−75°"):
        x, y, _ = trajectory_of(text).positions(DAY).T
        assert_allclose(np.degrees(np.arctan2(y, x)), -75)
    for text in ("geo:", "geo:west", "geo:nan", "geo:-75W", "geo:400"):
        with pytest.raises(beltsim.InputError, match="needs a longitude"):
            trajectory_of(text)
    with pytest.raises(beltsim.InputError, match='Did you mean "galileo"'):
        trajectory_of("gallileo")
