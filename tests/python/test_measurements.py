"""Each kind of heading, time and fill value, in spellings that people use."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import beltsim
from beltsim import _core
from beltsim.io.text import read_json

PER_KEV = "cm-2 s-1 sr-1 keV-1"


@pytest.fixture
def saved(tmp_path):
    def write(text):
        (tmp_path / "m.csv").write_text(text + "\n", encoding="utf-8")
        return tmp_path / "m.csv"

    return write


@pytest.fixture
def beside_a_channel(saved):
    return lambda heading: saved(f'time,400 keV,"{heading}"\n2013-03-17T06:00Z,1,5')


@pytest.mark.parametrize(
    ("heading", "flux"),
    [
        ("800keV", 5),
        ("flux_0.8MeV", 5),
        ("e- flux at 0,8 MeV", 5),
        ("E3 (800 keV)", 5),
        ("j_0p8MeV", 5),
        ("GOES-13 electrons 8e2 keV", 5),
        (f"800 keV {PER_KEV}", 5e3),
        (f"800 keV, {PER_KEV}", 5e3),
        (f"flux ({PER_KEV}) at 800 keV", 5e3),
        ("800 keV #/cm^2-s-sr-keV", 5e3),
        ("800 keV 1/(cm2 s sr keV)", 5e3),
        ("800 keV / (cm2 s sr keV)", 5e3),
        ("800keV_cm-2_s-1_sr-1_keV-1", 5e3),
        ("800 keV (cm² s sr keV)⁻¹", 5e3),
        ("800 keV per cm2 per s per sr per eV", 5e6),
        ("800 keV [1e3 m-2 s-1 sr-1 MeV-1]", 0.5),
        ("800 keV (×10⁴ cm⁻² s⁻¹ sr⁻¹ MeV⁻¹)", 5e4),
        ("psd 800 keV (c/MeV/cm)^3", 5 * 2.99792458e10 * 0.8 * (0.8 + 2 * 0.51099895)),
    ],
)
def test_a_channel_of_differential_flux(saved, heading, flux):
    track = beltsim.read_track(saved(f'time,"{heading}"\n2013-03-17T06:00Z,5'))
    assert_allclose([track.energy[0], track.measured[0]], [0.8, flux])


@pytest.mark.parametrize(
    "heading",
    [">2 MeV", "≥2 MeV", ">= 2MeV", "E_gt_2MeV", "ge2MeV", "int_2MeV", "above 2 MeV", "2 MeV+",
     "2 MeV and above", "Integral flux 2000 keV (pfu)", "flux(E>2MeV)"],
)  # fmt: skip
def test_a_channel_of_integral_flux(beside_a_channel, heading):
    assert_array_equal(beltsim.read_track(beside_a_channel(heading)).energy, [0.4])
    integral = beltsim.read_track(beside_a_channel(heading), integral=True)
    assert_allclose([integral.min_energy[0], integral.measured[0]], [2, 5])


@pytest.mark.parametrize(
    "heading",
    ["proton 800 keV", "p_800keV", "H+ 800 keV", "He 3 MeV", "ions 1-2 MeV", "P1 800 keV",
     "800 keV (protons/cm2 s sr keV)", "valid hours of >2 MeV", "800 keV quality flag", "<800 keV",
     "800 keV counts", "background 800 keV", "800 keV error", "FPDU 1 MeV", "note"],
)  # fmt: skip
def test_another_column_is_ignored_aloud(beside_a_channel, heading, caplog):
    track = beltsim.read_track(beside_a_channel(heading))
    assert_array_equal(track.measured, [1])
    assert f'ignored "{heading}"' in track.notes
    assert heading in caplog.text


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("800 keV (keV/cm2 s sr keV)", "energy flux"),
        ("energy flux 800 keV", "energy flux"),
        ("log10 800 keV", "logarithm"),
        ("800 keV x1000", "not one of flux"),
        ("800 keV per keV", "not one of flux"),
        ("800 keV (counts/s)", "not one of flux"),
        ("800 keV (cm2 s sr keV)", "not one of flux"),
        ("800 keV (pfu)", "call for cm-2 s-1 sr-1 MeV-1"),
        ("600-900 keV", "one energy"),
        ("600 keV to 900 keV", "one energy"),
        ("1,600 keV", "decimals or thousands"),
        ("muon 800 keV", '"muon" is not understood'),
        ("0.4 MeV", "two columns"),
    ],
)
def test_an_unclear_heading_is_refused(beside_a_channel, heading, cause):
    with pytest.raises(beltsim.InputError, match="m.csv: line 1: .*" + cause):
        beltsim.read_track(beside_a_channel(heading))


@pytest.mark.parametrize(
    "text",
    [
        f"time,energy,flux {PER_KEV}\n0,1,5",
        f"time,E in MeV,electron flux [{PER_KEV}],proton flux\n0,1,5,7",
        f"time,energy,flux\ns,MeV,{PER_KEV}\n0,1,5",
        f"# time,energy,flux (mean)\n# s,MeV,{PER_KEV}\n0,1,5",
        f"time,energy,flux\n# All flux in {PER_KEV}\n0,1,5",
        f"time,energy,flux （{PER_KEV}）\n,-,-\n0,1,５",
        "time,1 MeV\n(s),(10^3 cm-2 s-1 sr-1 MeV-1)\n0,5",
        f"# Flux is in {PER_KEV}, from Probe A\ntime,energy,flux\n0,1,5",
        f"Time series\nSaved 17 March 2013\ntime,energy,flux,unit\n0,1,5,{PER_KEV}",
        f"time,species,energy,flux ({PER_KEV})\n0,electron,1,5\n0,proton,1,7",
        f"time,MagEIS 1 MeV ({PER_KEV})\n0,5",
    ],
)
def test_the_unit_and_the_species_count_wherever_they_stand(saved, text):
    assert_array_equal(beltsim.read_track(saved(text)).measured.dropna("point"), [5e3])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("date,hour,minute", "2013-03-17,6,30"),
        ("Date,Hr,Min,Sec", "17/03/2013,6,30,0"),
        ("date,hour", "2013-03-17 00:00:00,6.5"),
        ("date,UT", "20130317,0630"),
        ("day,time (h)", "2013-03-17,6.5"),
        ("time,minute", "2013-03-17T06,30"),
        ("year,month,day,time", "2013,3,17,06:30"),
        ("YYYY,DOY,HH,MM", "2013,76,6,30"),
        ("year,doy", "2013,76.27083333333333"),
        ("time", "2013-03-17/06:30:00"),
        ("time", "2013-03-17 08:30 UTC +2"),
        ("time (UTC+9)", "2013-03-17T15:30"),
        ("time GMT-05:00", "2013-03-17 01:30"),
        ("time (UTC+9)", "2013-03-17T06:30Z"),
        ("date,hour (UTC+9),minute", "2013-03-17,15,30"),
        ("time,timezone", "2013-03-17 07:30,+01:00"),
        ("time (yyyy-mm-dd hh:mm UTC)", "2013-03-17 06:30"),
        ("time (hours since 2013-03-17)", "6.5"),
        ("# All times are UTC+9.\ntime", "2013-03-17 15:30"),
        ("# Saved at the time 12:00 UTC+9\ntime", "17-Mar-13 06:30"),
        ("unix_time", "1363501800"),
        ("", "2013-03-17 06:30:00"),
    ],
)
def test_every_part_of_the_time_counts(saved, heading, cells):
    time = beltsim.read_track(saved(f"{heading},L\n{cells},4")).time[0]
    assert abs(time - np.datetime64("2013-03-17T06:30")) < np.timedelta64(1, "ms")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time (JST),L\n2013-03-17 15:30,4", "time zone"),
        ("time (MST),L\n2013-03-17 15:30,4", "time zone"),
        ("time,L,latitude,longitude\n0,4,10,20", "geographic or magnetic"),
        ("time (local),L\n2013-03-17 15:30,4", "time zone"),
        ("date,hour of obs,L\n2013-03-17,6,4\n2013-03-17,18,4", "may be the time of day"),
        ("time,L,pitch bin\n0,4,3", "may be the pitch angle"),
        ("time,energy,corrected flux\n0,1,3", '"corrected" is not understood'),
        ("time,energy,flux\n0,1,1e20", "more than any electron flux"),
        ("time,energy,flux\n0,1600,1", "1600 is outside"),
        ("time,energy (keV),flux\ns,MeV,\n0,1,1", "Give one unit"),
    ],
)
def test_what_is_ambiguous_or_impossible_is_refused(saved, text, cause):
    with pytest.raises(beltsim.InputError, match=cause):
        beltsim.read_track(saved(text))


@pytest.mark.parametrize(
    "heading", ["PA", "pa_eq", "aeq", "Eq. pitch angle (°)", "α₀", "alpha_eq_deg"]
)
def test_names_of_the_equatorial_pitch_angle(saved, heading):
    assert beltsim.read_track(saved(f"time,L,{heading}\n0,4,30")).pitch_angle == 30


def test_errors_and_declared_fill_values(saved):
    track = beltsim.read_track(
        saved(f"# FILLVAL: 0\ntime,energy,flux ({PER_KEV}),error (%)\n0,1,9999,10\n1,1,0,10")
    )
    assert_allclose(track.measured, [9999e3, np.nan])
    assert_allclose(track.error[0], 9999e2)


def test_phase_space_density_in_the_unit_of_the_field():
    density = xr.DataArray([2.99792458e10**3], name="psd", attrs={"units": "MeV-3 s-3"})
    assert_allclose(beltsim.in_units(density, "(c/MeV/cm)³"), 1)
    with pytest.raises(beltsim.InputError, match="dimensions differ"):
        beltsim.in_units(density, PER_KEV)


def test_each_index_has_its_own_fill_value(saved):
    values, notes = _core.read_indices(
        saved(
            'time,Kp*10,Dst (nT),AE,Pdyn,"BZ, nT (GSM)",Bz_GSE,speed (m/s)\n'
            "2013-03-17T00:30,23,-99,999,99.99,-9.9,1,999000\n"
            "2013-03-17T01:30,99,99999,9999,2.5,999.9,1,400000"
        )
    )
    found = {key: index["value"].tolist() for key, index in values.items()}
    assert found == {
        "kp": [7 / 3], "dst": [-99], "ae": [999], "p_dyn": [2.5], "bz": [-9.9], "v_sw": [999, 400]
    }  # fmt: skip
    assert values["dst"]["start"][0] == values["kp"]["start"][0] == _core.parse_utc("2013-03-17")
    assert any('ignored "Bz_GSE"' in note for note in notes)


def test_omni2_agrees_with_its_columns(shared):
    file = shared / "data/omni2/omni2_2013.dat"
    values, rows = _core.read_indices(file)[0], np.loadtxt(file)
    fields = {
        "bz": (17, 999.9),
        "v_sw": (25, 9999),
        "p_dyn": (29, 99.99),
        "dst": (41, 99999),
        "ae": (42, 9999),
    }
    for key, (field, fill) in fields.items():
        valid = rows[:, field - 1] != fill
        assert_array_equal(values[key]["value"], rows[valid, field - 1])
        assert_array_equal(values[key]["start"], 1356998400 + 3600 * np.flatnonzero(valid))


def test_swpcs_forecast_as_text_runs_into_the_new_year(saved):
    rows = [f"{hour:02}-{(hour + 3) % 24:02}UT  1.33  5.67 (G2)  2.00" for hour in range(0, 24, 3)]
    text = ":Issued: 2023 Dec 30 2205 UTC\n\n     Dec 31   Jan 01   Jan 02\n" + "\n".join(rows)
    kp = _core.read_indices(saved(text))[0]["kp"]
    assert_allclose(kp["value"], np.repeat([4 / 3, 17 / 3, 2], 8))
    assert kp["start"][8] == _core.parse_utc("2024-01-01")
    assert kp["predicted"].all()
    with pytest.raises(beltsim.InputError, match="cut off"):
        _core.read_indices(saved(text[:-6]))


@pytest.mark.parametrize("heading", ["kp", "kp_index,estimated_kp"])
def test_a_running_estimate_of_kp_gives_each_intervals_last_value(saved, heading):
    times = np.datetime64("2013-03-17T00:00") + np.arange(360)
    values = np.r_[np.arange(180) // 60, np.arange(180) // 30]
    rows = [
        f"{t}" + f",{kp}" * (heading.count(",") + 1) for t, kp in zip(times, values, strict=True)
    ]
    kp = _core.read_indices(saved("\n".join([f"time,{heading}", *rows])))[0]["kp"]
    assert_array_equal([kp["value"], kp["end"] - kp["start"]], [[2, 5], [10800, 10800]])


def test_a_huge_track_and_deep_json_are_refused(saved):
    file = saved("[" * 2000 + "]" * 2000)
    with pytest.raises(beltsim.InputError, match="nested more than"):
        read_json(file)
    with file.open("r+b") as stream:
        stream.truncate(1 << 30)
    with pytest.raises(beltsim.InputError, match="larger than the limit"):
        beltsim.read_track(file)
