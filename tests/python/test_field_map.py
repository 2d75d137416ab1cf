"""The table of IGRF and T89, against IRBEM."""

import irbem_shells
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import beltsim
from beltsim import _core
from beltsim.analysis.field import FRAMES, field_map, geographic, sights_of
from beltsim.io.units import to_seconds
from beltsim.orbits.trajectories import GEOSTATIONARY_RE


def track_of(times, positions, **columns):
    columns |= {"time": times} | {f"{axis}_geo": positions[:, i] for i, axis in enumerate("xyz")}
    return xr.Dataset(coords={name: ("point", np.asarray(each)) for name, each in columns.items()})


def test_the_table_gives_irbems_shell_and_energy():
    errors = irbem_shells.errors(irbem_shells.saved())
    assert len(errors) == 1000
    assert ((errors.l_star <= 0.02) & (errors.energy <= 0.05)).mean() >= 0.95
    assert (errors.angle <= 2).mean() >= 0.95


def test_the_saved_shells_are_irbems():
    pytest.importorskip("spacepy")
    saved = irbem_shells.saved()
    traced = irbem_shells.traced(closed=2)
    assert_allclose(traced.l_star, saved.l_star[: len(traced)], rtol=1e-3)


def test_the_boundarys_table_is_the_same_mapping(root):
    rows = pd.read_csv(root / "data/geostationary_t89.csv", comment="#").dropna()
    east, kp, hour, angle, _, l_star, mirror, k, moment = rows.to_numpy().T
    times = np.datetime64("2013-03-17") + ((hour - east // 15) % 24).astype("timedelta64[h]")
    places = GEOSTATIONARY_RE * np.c_[np.cos(np.radians(east)), np.sin(np.radians(east)), 0 * east]
    ours = sights_of(track_of(times, places, local_pitch_angle=angle), kp).isel(sight=0)
    ratio = _core.dipole_images(l_star, mirror, k, moment[0])[1]
    close = (abs(ours.l_star / l_star - 1) <= 0.02) & (abs(ours.momentum_ratio / ratio - 1) <= 0.04)
    assert close.mean() >= 0.95


@pytest.mark.parametrize("frame", FRAMES[1:])
def test_each_frame_is_irbems(frame):
    spacepy = pytest.importorskip("spacepy.coordinates")
    ticks = pytest.importorskip("spacepy.time").Ticktock
    random = np.random.default_rng(3)
    times = np.datetime64("1990-01-01T00:00") + random.integers(26 * 365 * 1440, size=20)
    vectors = random.normal(size=(20, 3))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    theirs = spacepy.Coords(
        vectors, frame.upper(), "car", ticks=ticks(times.tolist()), use_irbem=True
    )
    assert_allclose(
        geographic(vectors, frame, to_seconds(times)), theirs.convert("GEO", "car").data, atol=3e-3
    )


def test_t89s_levels_hold_the_thirds_around_each_whole_kp():
    kp = [0, 1 / 3, 0.66, 2 / 3, 0.67, 0.7, 4 / 3, 1.5, 5 / 3, 1.7, 5.3, 17 / 3, 9]
    assert [_core.t89_level(each) for each in kp] == [0, 0, 0, 1, 1, 1, 1, 1, 2, 2, 5, 6, 6]


def test_any_position_has_a_sound_view_or_none():
    random = np.random.default_rng(5)
    places = random.normal(size=(20_000, 3)) * 10 ** random.uniform(-0.5, 1.5, (20_000, 1))
    places[:4] = [[0, 0, 0], [0, 0, 5], [np.nan, 1, 1], [np.inf, 0, 0]]
    times = np.datetime64("1950-01-01T00:00") + random.integers(100 * 365 * 1440, size=len(places))
    sights = sights_of(track_of(times, places), random.uniform(0, 9, len(places)))
    assert sights.weight[:4].isnull().all()
    assert 0.3 < sights.weight.notnull().mean() < 0.9
    assert sights.weight.sum("sight").max() <= 1
    for name, low, high in (
        ("l_star", 0.8, 20),
        ("pitch_angle", 0, 90),
        ("momentum_ratio", 0.3, 30),
    ):
        assert low < sights[name].min()
        assert sights[name].max() <= high


def test_a_missions_own_l_star_keeps_the_invariants():
    times, places = np.full(2, np.datetime64("2013-03-17")), np.tile([5.0, 1, 1], (2, 1))
    track = track_of(times, places, local_pitch_angle=[60, 60], l_star=[np.nan, 4.2])
    sights = sights_of(track, 3).isel(sight=0)
    assert sights.l_star[1] == pytest.approx(4.2)
    energy = np.hypot(sights.momentum_ratio, 0.51099895) - 0.51099895
    for invariant in beltsim.to_invariants(energy, sights.pitch_angle, sights.l_star):
        assert invariant[0] == pytest.approx(invariant[1], rel=1e-6)


def test_a_damaged_table_is_refused(root, tmp_path):
    with xr.open_dataset(root / "data" / _core.FIELD_MAP, engine="netcdf4") as table:
        table.isel(level=[0]).drop_encoding().to_netcdf(tmp_path / "short.nc")
    with pytest.raises(beltsim.InputError, match=r"short\.nc: the values do not fill"):
        _core.read_field_map(tmp_path / "short.nc")
    with pytest.raises(ValueError, match="differ in size"):
        field_map().geographic(np.ones((2, 3)), "GSM", np.ones(3))
