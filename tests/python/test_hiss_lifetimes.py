"""Lifetimes against pitch-angle diffusion: a closed form, and the fit of Orlova et al. (2016)."""

import sys

import numpy as np
import pytest
import xarray as xr

from beltsim import InputError
from beltsim.analysis.dipole import bounce_integral
from beltsim.hiss_lifetimes import compare_hiss_lifetimes, table_lifetimes


@pytest.fixture(autouse=True)
def _built_program(program, monkeypatch):
    monkeypatch.setenv("BELTSIM_PROGRAM", str(program))


def test_the_lifetime_is_that_of_a_known_mode(tmp_path):
    # f = sin(π/2 (y − y0)/(1 − y0)) decays at the rate r if y T D_yy f' = r ∫ y T f dy from y to 1.
    cone = (4**3 * np.sqrt(4 - 3 / 4)) ** -0.5
    y = np.sin(np.linspace(np.arcsin(cone), np.pi / 2, 2000))
    phase = np.pi / 2 * (y - cone) / (1 - cone)
    weight = y * bounce_integral(y)
    held = weight * np.sin(phase)
    above = np.cumsum((np.diff(y) * (held[1:] + held[:-1]) / 2)[::-1])[::-1]
    slope = np.pi / 2 / (1 - cone) * np.cos(phase)
    per_day = np.append(above / (weight * slope)[:-1], 0) / 86400
    per_day[-1] = per_day[-2]
    energy = np.array([0.01, 10])
    rates = np.array([2, 0.01])
    d_yy = (("l_star", "energy", "y"), rates[None, :, None] * per_day)
    # Diffusion in energy is to be left out.
    table = xr.Dataset({"D_yy": d_yy}, coords={"l_star": [4.0], "energy": energy, "y": y})
    table.assign(D_yE=0 * table.D_yy, D_EE=table.D_yy).to_netcdf(tmp_path / "mode.nc")

    days = table_lifetimes(tmp_path / "mode.nc", [4]).sel(l_star=4)
    expected = 1 / np.interp(np.log(days.energy), np.log(energy), rates)
    np.testing.assert_allclose(days, expected, rtol=5e-3)


def test_the_hiss_table_is_within_a_factor_of_two_of_orlovas_over_most_of_their_range(tmp_path):
    pytest.importorskip("rbamlib")
    compared = compare_hiss_lifetimes()
    assert compared.points > 300
    assert compared.share_within_two > 0.5
    assert compared.median_factor < 2
    compared.figure().savefig(tmp_path / "lifetimes.png")
    assert (tmp_path / "lifetimes.png").stat().st_size > 10_000


def test_a_missing_rbamlib_is_named_with_its_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "rbamlib.models.tau.hiss", None)
    with pytest.raises(InputError, match=r"beltsim\[skill\]"):
        compare_hiss_lifetimes()
