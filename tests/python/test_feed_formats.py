"""Indices and flux in the layouts of feeds and archives, and the faults that those invite."""

import json

import netCDF4
import numpy as np
import pandas as pd
import pytest
from runs import read_result, write_run

import beltsim
from beltsim import _core
from beltsim.io.measurements import files_named

START = pd.Timestamp("2026-03-01")
START_S = (START - pd.Timestamp(0)).total_seconds()
TRUE = {"bz": -12, "v_sw": 700, "p_dyn": 24.5, "ae": 600, "dst": -150, "kp": 17 / 3}
DATED = {"start": "2026-03-01", "duration": "3 h"}


@pytest.fixture
def faults(shared):
    return shared / "faults" / "feeds"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="input.txt"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text if isinstance(text, str) else json.dumps(text))
        return tmp_path / name

    return save


def first_values(file):
    found = _core.read_indices(file)[0]
    assert {columns["start"][0] for columns in found.values()} <= {START_S}
    return {name: columns["value"][0] for name, columns in found.items()}


def true(names):
    return pytest.approx({name: TRUE[name] for name in names.split()})


def table(heading, row, times=("00:00", "01:00", "02:00")):
    return "\n".join([heading, *(f"2026-03-01T{time}Z,{row}" for time in times), ""])


@pytest.mark.parametrize(
    ("name", "indices"),
    [
        ("columns/density.csv", "p_dyn v_sw bz"),
        ("columns/sym_h.csv", "bz ae dst"),
        ("columns/kp1800.csv", "kp dst"),
        ("index_files/rtsw_wind_1m.json", "p_dyn v_sw"),
        ("index_files/kyoto-dst.json", "dst"),
        ("index_files/dst.wdc", "dst"),
        ("index_files/omni_min.asc", "bz v_sw p_dyn ae dst"),
        ("index_files/omni_min_x.lst", "bz v_sw p_dyn"),
        ("index_files/cdaweb.csv", "bz v_sw p_dyn ae"),
        ("index_files/qin_denton.txt", "bz v_sw p_dyn kp dst"),
        ("index_files/dst_iaga.txt", "dst"),
        ("index_files/ace_swepam.txt", "p_dyn v_sw"),
    ],
)
def test_the_files_of_feeds_and_archives(faults, name, indices):
    assert first_values(faults / name) == true(indices)


@pytest.mark.parametrize(
    ("heading", "row", "indices"),
    [
        ("time,Np (n/cc),Vp", "25,700", "p_dyn v_sw"),
        ("time,N1800,V1800", "25,700", "p_dyn v_sw"),
        ("time,density (m^-3),speed (m/s)", "25e6,7e5", "p_dyn v_sw"),
        ('time,"SW Proton Density, N/cm^3","SW Plasma Speed, km/s"', "25,700", "p_dyn v_sw"),
        ("time,Den_P (#/cm^3),Vsw,Pdyn", "1,700,24.5", "p_dyn v_sw"),
        ("time,proton_density,alpha_density,proton_speed,alpha_speed", "25,1,700,1", "p_dyn v_sw"),
        ("time,density,speed,pressure", "25,700,99.99", "p_dyn v_sw"),
        ("EPOCH_TIME_YYYY-MM-DDTHH:MM:SS.SSSZ,BZ__GSM_NT", "-12", "bz"),
        ("time,KP1800,DST1800", "57,-150", "kp dst"),
        ("time,SYM_H,ASY_H", "-150,30", "dst"),
        ("time,sym-h (nT),Dst", "-100,-150", "dst"),
        ("time,dstValue,versionCode", "-150,0", "dst"),
        ("time,bz_gse,bz_gsm", "3,-12", "bz"),
        (
            "TIME_AT_CENTER_OF_HOUR_yyyy-mm-ddThh:mm:ss.sssZ,3-H_KP*10_,1-H_DST_nT,1-H_AE_nT,"
            "1AU_IP_BZ__GSM_nT,1AU_IP_PLASMA_SPEED_Km/s,1AU_IP_N_(ION)_Per_cc",
            "57,-150,600,-12,700,25",
            "kp dst ae bz v_sw p_dyn",
        ),
    ],
)
def test_other_spellings_of_the_columns(saved, heading, row, indices):
    assert first_values(saved(table(heading, row))) == true(indices)


HOURS = [f"2026-03-01T0{hour}:00:00Z" for hour in range(3)]
HAPI = {
    "HAPI": "3.0",
    "parameters": [
        {"name": "Epoch1800", "type": "isotime", "units": "UTC", "fill": None},
        {"name": "B", "size": [2], "units": "nT", "description": 'a "brace" }'},
        {"name": "DST1800", "units": "nT", "fill": "-7"},
    ],
}


def under_header(header, rows):
    lines = json.dumps(header, indent=1).splitlines()
    return "".join(f"#{line}\n" for line in lines) + "".join(f"{row}\n" for row in rows)


@pytest.mark.parametrize(
    "content",
    [
        [{"time_tag": time, "dst": dst} for time, dst in zip(HOURS, (-150, None, -3), strict=True)],
        [["time_tag", "dst"], [HOURS[0], "-150"], [HOURS[1], None], [HOURS[2], "-3"]],
        {"meta": {"a": 1}, "datetime": HOURS, "Dst": [-150, 99999, -3]},
        {"columns": ["time", "dst"], "data": [[HOURS[0], -150], [HOURS[1], None], [HOURS[2], -3]]},
        HAPI | {"data": [[t, [1, 2], x] for t, x in zip(HOURS, (-150, -7, -3), strict=True)]},
        under_header(HAPI, [f"{t},1,2,{x}" for t, x in zip(HOURS, (-150, -7, -3), strict=True)]),
        "time,dst\n2026-03-01T00:29:30Z,-150\n2026-03-01T01:29:30Z,\n2026-03-01T02:29:30Z,-3\n",
        "DST2603*01PPX120  -1 -509999  97" + "9999" * 22 + "\n",
    ],
)
def test_every_layout_of_a_table_gives_the_same_intervals(saved, content):
    dst = _core.read_indices(saved(content))[0]["dst"]
    assert (list(dst["start"] - START_S), list(dst["end"] - START_S)) == ([0, 7200], [3600, 10800])
    assert list(dst["value"]) == [-150, -3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ([{"time_tag": HOURS[0], "dst": 1}, {"time_tag": HOURS[1], "dst": "x"}], "item 1: dst"),
        ([{"time_tag": time, "speed": 4e5} for time in HOURS], "item 0: speed: 400000 is outside"),
        (under_header(HAPI, [f"{HOURS[0]},1,2,x"]), r"line \d+: DST1800 \(nT\)"),
        (under_header(HAPI, [f"{HOURS[0]},1,2"]), "has 3 values, where 4 are needed"),
        (table("# Flow pressure in nPa", "7.13"), 'comments speak of "pressure"'),
        ([{"time_tag": HOURS[0], "temperature": 1e5}], "has no column of kp, dst"),
    ],
)
def test_a_fault_is_named_by_its_place_in_the_original(saved, content, message):
    with pytest.raises(beltsim.InputError, match=message):
        _core.read_indices(saved(content))


def test_a_pressure_under_a_json_header_is_no_kp(faults, cli, tmp_path):
    file = faults / "hapi" / "pressure.csv"
    assert first_values(file) == {"p_dyn": 7.13}
    run = {"model": "standard-2", "time": DATED, "indices": {"file": str(file)}}
    (tmp_path / "run.json").write_text(json.dumps(run))
    assert "depends on Kp, and the run gives none" in cli("check", "run.json", status=2).stderr


@pytest.mark.parametrize(
    ("flag", "good", "bad"),
    [("active", "True", "False"), ("Active", "1", "0"), ("overall_quality", "0", "2")],
)
def test_flagged_rows_are_left_out(saved, flag, good, bad):
    rows = table(f"time,{flag},bz,kp", f"{bad},8,1") + table("", f"{good},-12,6-")[1:]
    assert first_values(saved(rows)) == true("bz kp")
    assert first_values(saved(table(f"time,{flag},bz", f"{bad},8"))) == {}
    flux = table(f"time,{flag},>2 MeV", f"{bad},1e5") + f"2026-03-01T03:00Z,{good},300\n"
    assert beltsim.read_track(saved(flux))["measured"].dropna("point").values.tolist() == [300]


def test_an_inactive_craft_gives_no_index(faults):
    bz = _core.read_indices(faults / "flags" / "inactive.csv")[0]["bz"]
    assert (list(bz["start"] - START_S), list(bz["value"])) == ([60, 120, 180], [-12] * 3)


def test_a_wild_value_of_a_live_feed_is_a_gap(saved):
    items = [{"time_tag": f"2026-03-01T00:0{i}", "speed": 700 * (i != 5)} for i in range(10)]
    assert list(_core.read_indices(saved(items))[0]["v_sw"]["value"]) == [700] * 9


def test_indices_by_the_minute_run_as_those_by_the_hour(cli, saved, tmp_path):
    minutes = pd.date_range(START, periods=180, freq="min")
    bz = np.repeat([-3.0, -9.0, 2.0], 60)

    def result(step, values, **keys):
        rows = zip(minutes[::step], values[::step], strict=True)
        saved("time,bz\n" + "".join(f"{time},{value}\n" for time, value in rows), "bz.csv")
        term = {"formula": {"D_aa": 2e-5}, "scale": "1 + bz^2"}
        write_run(tmp_path, time=DATED, indices={"file": "bz.csv", **keys}, coefficients=[term])
        cli("run", "run.json", "--overwrite")
        return read_result(tmp_path / "run.nc")

    hourly = result(60, bz)
    noisy = bz + np.tile([-1, 1], 90)
    for other in (result(1, bz), result(1, noisy, average="1 h")):
        np.testing.assert_allclose(other["step_time"], hourly["step_time"])
        np.testing.assert_allclose(other["flux"], hourly["flux"], rtol=1e-9)
    assert len(result(1, noisy)["step_time"]) >= 180


def spans_h(file):
    points = _core.read_measurements([file])[0][0].points(True)
    return [tuple((points[key][i] - START_S) / 3600 for key in ("start", "end")) for i in (0, -1)]


@pytest.mark.parametrize(
    ("heading", "times", "first", "last"),
    [
        ("date", ["2026-03-01", "2026-03-02"], (0, 24), (24, 48)),
        ("date", ["1 Mar 2026"], (0, 24), (0, 24)),
        ("date", ["20260301", "20260305"], (0, 24), (96, 120)),
        ("date (UTC+9)", ["2026-03-01", "2026-03-02"], (-9, 15), (15, 39)),
        ("year,doy", ["2026,60", "2026,61"], (0, 24), (24, 48)),
        ("time", ["2026-03-01T00:00Z", "2026-03-02T00:00Z"], (0, 24), (24, 48)),
        ("time", ["2026-03-01T12:00Z", "2026-03-02T12:00Z"], (0, 24), (24, 48)),
        ("MJD", ["61100", "61101"], (0, 24), (24, 48)),
        ("time", ["2026-03-01T00:30", "2026-03-01T01:30", "2026-03-03T00:30"], (0, 1), (48, 49)),
        ("time", ["2026-03-01T00:00", "2026-03-01T00:15"], (0, 0.25), (0.25, 0.5)),
        (
            "time",
            [f"2026-03-0{day}T12:00" for day in (1, 2, 3)]
            + [f"2026-03-04T0{hour}:00" for hour in range(6)],
            (0, 24),
            (77, 78),
        ),
        ("time,end_time", ["2026-03-01T01:00,2026-03-01T07:00"], (1, 7), (1, 7)),
        ("l_star,time", ["4,2026-03-01T01:00", "5,2026-03-01T02:00"], (1, 1), (2, 2)),
    ],
)
def test_each_row_is_a_mean_over_its_own_interval(saved, heading, times, first, last):
    rows = f"{heading},>2 MeV\n" + "".join(f"{time},300\n" for time in times)
    assert spans_h(saved(rows)) == [first, last]


def swpc(satellites, energy=">=2 MeV"):
    return [
        {"time_tag": f"2026-03-01T00:{5 * i:02}:00Z", "satellite": n, "flux": 300, "energy": energy}
        for i, n in enumerate(satellites)
    ]


@pytest.fixture
def check(cli, saved):
    """The log of a check of the standard model with these keys."""

    def call(status=0, **keys):
        small = {"l_star": {"cells": 4}, "grid": {"energy": {"cells": 6}}}
        saved({"model": "standard-2", "time": DATED, "kp": 2} | small | keys, "run.json")
        return cli("check", "run.json", status=status).stderr

    return call


def test_a_change_of_satellite_is_followed_with_a_warning(saved, check):
    file = saved(swpc([19, 19, 18]), "a.json")
    points = _core.read_measurements([file])[0][0].points(True)
    assert list(points["longitude"]) == [-75.2, -75.2, -137.1]
    log = check(geostationary={"file": "a.json", "longitude": "-75 deg"})
    assert "warning: a.json: the satellite changes. The satellite of 2026-03-01T00:10" in log
    saved(swpc([18, 18]), "a.json")
    assert "check the longitude" in check(geostationary={"file": "a.json", "longitude": "-75 deg"})


@pytest.mark.parametrize("label", [" >=2 MeV ", ">=2\xa0MeV"])
def test_a_channel_is_one_however_its_label_is_spaced(saved, label):
    items = swpc([19, 19, 19])
    items[1]["energy"] = label
    assert beltsim.read_track(saved(items))["measured"].values.tolist() == [300] * 3


def test_swpc_channels_with_bounds_stand_at_their_geometric_mean(saved):
    track = beltsim.read_track(saved(swpc([16], "1000-1900 keV")))
    assert track["energy"].item() == pytest.approx(1.9**0.5, rel=1e-4)
    assert track["measured"].item() == pytest.approx(3e5)


@pytest.mark.parametrize(
    "nothing",
    [
        "",
        " \r\n",
        "[]",
        "{}",
        "time,bz,v_sw\n",
        "\ufefftime;>2 MeV",
        "# no data\n",
        '[["time_tag", "dst"]]',
        '{"meta": {}, "datetime": [], "Kp": []}',
        under_header(HAPI, []),
    ],
)
def test_an_empty_feed_is_a_gap_with_a_warning(saved, check, nothing):
    saved(nothing, "empty")
    saved(swpc([19, 19]), "good.json")
    saved(table("time,kp", 2), "kp.csv")
    log = check(
        kp={"file": ["empty", "kp.csv"]},
        indices={"file": "empty"},
        geostationary={"file": ["empty", "good.json"], "longitude": "-75 deg"},
    )
    assert "warning: empty: has no rows, as in an outage" in log
    assert "used" in log.split("good.json")[1]


def test_a_lone_row_is_no_outage(saved, faults):
    assert not _core.has_no_rows(saved("2026-03-01,2"))
    assert not _core.has_no_rows(faults / "index_files" / "dst.wdc")


@pytest.mark.parametrize("times", [(46082.08, 46083.3), (61100, 61101), (1772323200, 1772326800)])
def test_day_numbers_that_are_taken_as_seconds_get_a_warning(saved, check, times):
    saved("time,l_star,energy,flux\n" + "".join(f"{t},4.5,1,900\n" for t in times), "probe.csv")
    assert "warning: probe.csv: its times, such as" in check(assimilate=[{"file": "probe.csv"}])


def test_a_folder_or_a_pattern_stands_for_its_files(saved, check, tmp_path):
    names = ["[a]/2026/02/x.csv", "[a]/2026/03/x.csv", "[a]/y.csv"]
    for name in [*names, "[a]/.hidden", "[a]/README.md", "[a]/z.csv.part"]:
        saved(table("time,dst" if "y" in name else "time,kp", 2), name)
    for pattern, count in [("", 3), ("**/*.csv", 3), ("2026/0[23]/?.csv", 2), ("*/02", 1)]:
        assert files_named(tmp_path / "[a]" / pattern) == [tmp_path / n for n in names[:count]]
    saved(swpc([19, 19]), "goes/1.json")
    saved(table("time,l_star", 6, ("00:00", "01:00")), "shell/1.csv")
    saved(table("time,l_star", 6, ("02:00", "03:00")), "shell/2.csv")
    log = check(
        kp={"file": "[a]"},
        indices={"file": "[a]/*.csv"},
        geostationary={"file": "goes", "longitude": "-75 deg"},
        assimilate=[{"file": "goes/*.json", "longitude": "-75 deg"}],
        last_closed_shell={"series": "shell"},
    )
    assert all(name in log for name in [*names, "goes/1.json", "shell/2.csv"])
    assert "no file has such a name" in check(status=2, indices={"file": "*.dat"})


@pytest.mark.parametrize(
    ("name", "count", "energy", "flux"),
    [
        ("mageis_corr.cdf", 18, 0.3, 9e4),
        ("fill_epoch.cdf", 12, 0.3, 9e5),
        ("energy_one_record.cdf", 18, 0.3, 9e5),
        ("arase_xep.cdf", 9, 0.5**0.5, 9e4),
        ("goes_epead.cdf", 6, 0.8, 3e4),
        ("goes_epead.cdf", 6, 2, 300),
        ("gps_cxd.ascii", 6, 1, 6e4),
    ],
)
def test_the_files_of_missions(faults, name, count, energy, flux):
    track = beltsim.read_track(faults / "missions" / name)
    energies = track["min_energy" if "epead" in name else "energy"]
    assert track.sizes["point"] == count
    assert np.unique(track["measured"][np.isclose(energies, energy)]) == pytest.approx([flux])


def test_the_uncorrected_flux_can_be_chosen(faults, cli, tmp_path):
    file = faults / "missions" / "mageis_corr.cdf"
    cli("convert", file, "-o", "m.csv", "--variable", "FEDU")
    assert beltsim.read_track(tmp_path / "m.csv")["measured"][0] == 9e5
    with pytest.raises(beltsim.InputError, match='has no variable "FPDU"'):
        beltsim.read_track(file, variable="FPDU")


def write_netcdf(path, times, variables):
    with netCDF4.Dataset(path, "w") as file:
        variables["time"] = ("time", times, "seconds since 2026-03-01")
        for name, (dimensions, values, unit) in variables.items():
            for dimension, size in zip(dimensions.split(), np.shape(values), strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            variable = file.createVariable(name, "f8", dimensions.split())
            variable[...], variable.units = values, unit
    return path


@pytest.mark.parametrize("energy", ["Energy_FEDU", "energy_channels"])
def test_the_newer_names_of_el_paso(tmp_path, energy):
    flux = ("time bin", [[9, 6], [1, 1], [8, 5]], "cm-2 s-1 sr-1 MeV-1")
    variables = {"FEDU": flux, energy: ("bin", [0.3, 1], "MeV")}
    track = beltsim.read_track(write_netcdf(tmp_path / "a.nc", [0, np.nan, 60], variables))
    assert track["energy"].values.tolist() == [0.3, 1, 0.3, 1]
    assert track["measured"].values.tolist() == [9, 6, 8, 5]


@pytest.mark.parametrize("power", [0, 1.25, 3])
@pytest.mark.parametrize("tilt_deg", [0, 15])
def test_the_telescopes_of_goes_r_give_the_mean_over_directions(tmp_path, power, tilt_deg):
    looks = np.radians(90 + np.array([-35, 35, -70, 0, 70]) + tilt_deg)
    variables = {
        "AvgIntElectronFlux": ("time telescope", [np.sin(looks) ** power], "cm-2 s-1 sr-1"),
        "IntElectronEffectiveEnergy": ("telescope", [2000] * 5, "keV"),
    }
    track = beltsim.read_track(write_netcdf(tmp_path / "a.nc", [0], variables))
    sines = np.sqrt(1 - np.linspace(-1, 1, 20001) ** 2)
    assert track["measured"].item() == pytest.approx(np.mean(sines**power), rel=0.1)
