"""Derived quantities against closed forms, and the invariants against rbamlib."""

import math

import numpy as np
import pytest
import rbamlib
import xarray as xr
from closed_form import flux_per_psd, result_of
from numpy.testing import assert_allclose
from scipy.integrate import quad

import beltsim
from beltsim.analysis import interpolation


def power_law(t, shell, energy, y):
    return 1e5 * energy**-3.0


def test_an_isotropic_power_law_is_exact_up_to_the_edges_of_the_grid():
    data = result_of(power_law, energies=12, angles=7)
    energies = np.array([0.1, 0.37, 2, 9.5, 10])
    expected = np.tile(1e5 * energies**-3, (5, 1))
    for angle in (0, 33, 90):
        assert_allclose(beltsim.flux_at(data, energies, angle), expected, rtol=1e-12)
    assert_allclose(beltsim.omnidirectional_flux(data, energies), 4 * np.pi * expected, rtol=1e-12)
    above = np.tile(1e5 * (energies**-2 - 10.0**-2) / 2, (5, 1))
    assert_allclose(beltsim.integral_flux(data, energies, 60), above, rtol=1e-12, atol=1e-9)
    assert_allclose(beltsim.integral_flux(data), 4 * np.pi * above[:, 2], rtol=1e-12)
    assert beltsim.integral_flux(data).units == "cm-2 s-1"
    assert beltsim.integral_flux(data, 2, 60).units == "cm-2 s-1 sr-1"


@pytest.mark.parametrize("n", [0.5, 1, 2, 6])
def test_a_sine_power_distribution(n):
    sphere = 2 * math.pi**1.5 * math.gamma(n / 2 + 1) / math.gamma(n / 2 + 1.5)
    errors = []
    for angles in (45, 90):
        data = result_of(lambda t, shell, energy, y: y**n / energy**2, angles=angles)
        errors.append(abs(beltsim.omnidirectional_flux(data, 1.0)[0] / sphere - 1))
    assert errors[1] < 1e-4
    assert errors[0] / errors[1] > 3.5
    assert_allclose(beltsim.flux_at(data, 2, 30), 0.5**n / 4, rtol=1e-3)
    assert_allclose(beltsim.flux_at(data, 2, 90), 1 / 4, rtol=1e-3)
    assert_allclose(beltsim.integral_flux(data, 2), sphere * (1 / 2 - 1 / 10), rtol=1e-4)
    # Off the equator the distribution keeps its shape, and falls as (B/B_eq)^(−n/2).
    ratio = math.sqrt(1 + 3 * math.sin(math.radians(20)) ** 2) / math.cos(math.radians(20)) ** 6
    off_equator = beltsim.omnidirectional_flux(data, 1.0, latitude=20)
    assert_allclose(off_equator, sphere * ratio ** (-n / 2), rtol=5e-3)


def test_the_loss_cone_counts_as_empty():
    data = result_of(power_law, lowest_angle=30)
    assert_allclose(beltsim.omnidirectional_flux(data, 1), 4e5 * np.pi * np.cos(np.pi / 6))


def test_zeros_give_finite_values_that_are_never_negative():
    data = result_of(lambda t, shell, energy, y: 1.0 * (energy < 1) * (y > 0.5))
    energies = np.geomspace(0.1, 10, 200)
    flux = beltsim.flux_at(data, energies, np.linspace(0, 90, 50))
    assert (flux.min(), flux.max()) == (0, 1)
    assert_allclose(beltsim.integral_flux(data, 2), 0)
    assert_allclose(beltsim.integral_flux(data, 0.5, 90), 0.5, rtol=1e-2)


def test_the_invariants_agree_with_rbamlib():
    random = np.random.default_rng(1)
    energy, shell = 10 ** random.uniform(-3, 1.3, 500), random.uniform(1.2, 8, 500)
    angle = random.uniform(2, 89.5, 500)

    def field(r, *_):
        return 0.311 / r**3  # rbamlib's own dipole has 0.312 G

    mu, k = beltsim.to_invariants(energy, angle, shell)
    assert_allclose(mu, rbamlib.conv.enral2mu(energy, shell, np.radians(angle), field), rtol=1e-9)
    assert_allclose(k, rbamlib.conv.Lal2K(shell, np.radians(angle), field), rtol=1e-9)
    assert_allclose(mu, rbamlib.conv.enral2mu(energy, shell, np.radians(angle)), rtol=4e-3)
    assert_allclose(beltsim.from_invariants(mu, k, shell), (energy, angle), rtol=1e-9)
    assert beltsim.from_invariants(1000, 0, 4)[1] == 90


def test_a_function_of_the_invariants_is_flat_across_shells():
    def flux(t, shell, energy, y):
        mu, k = beltsim.to_invariants(energy, np.degrees(np.arcsin(y)), shell)
        return flux_per_psd(energy) * mu**-2.0 * np.exp(-k)

    data = result_of(flux, shells=8, lowest_angle=5)
    psd = beltsim.psd_at_invariants(data, [500, 2000], 0.11)
    assert psd.dims == ("time", "l_star", "mu")
    assert_allclose(psd * psd.mu**2, np.exp(-0.11), rtol=1e-3)
    assert (psd.energy.diff("l_star") < 0).all()
    beyond = beltsim.psd_at_invariants(data, 50_000, 0.11)
    assert_allclose(beyond.isnull()[0], beyond.energy > 10)
    assert 0 < beyond.isnull().mean() < 1


def test_content_precipitation_and_lifetime_of_an_exponential_decay():
    def flux(t, shell, energy, y):
        return flux_per_psd(energy) * np.exp(-t / (5000 * energy))

    data = result_of(flux, shells=4, dated=False)
    path = quad(lambda y: y * (1.3802 - 0.31985 * (y + y**0.5)), 0, 1)[0]
    pc = np.sqrt(data.energy * (data.energy + 1.0219979))
    first = 16 * np.pi**2 * (6.371e8 / 2.99792458e10) ** 3 * data.l_star**2
    first = first * pc * (data.energy + 0.51099895) * path
    trapped = beltsim.content(data)
    assert_allclose(trapped[0], first, rtol=1e-4)

    data["precipitated"] = (trapped.isel(time=0, drop=True) - trapped).transpose("time", ...) / 2
    assert_allclose(beltsim.lifetime(data) / data.energy, 5000)
    assert_allclose(beltsim.lifetime(data, "precipitation") / data.energy, 10_000, rtol=1e-6)

    # The footprints of a thin shell are two belts of latitude, with cos²λ = 1/L.
    caps = [4 * np.pi * 6.371e8**2 * np.sqrt(1 - 1 / (3.5 + step)) for step in (-1e-4, 1e-4)]
    lost = beltsim.precipitation(data).sel(l_star=3.5)
    assert_allclose(lost.flux * (caps[1] - caps[0]) / 2e-4, lost.rate, rtol=1e-6)


def test_growth_has_no_lifetime():
    assert beltsim.lifetime(result_of(lambda t, shell, energy, y: 1 + t)).isnull().all()


def test_reading_in_blocks_changes_nothing(monkeypatch):
    data = result_of(lambda t, shell, energy, y: (1 + t) * shell * y / energy, shells=3, angles=9)
    calls = [
        lambda: beltsim.flux_at(data, 1, [20, 40]),
        lambda: beltsim.integral_flux(data),
        lambda: beltsim.psd_at_invariants(data, 700, 0.1),
    ]
    whole = [call() for call in calls]
    monkeypatch.setattr(interpolation, "_BLOCK_VALUES", 3500)
    for call, expected in zip(calls, whole, strict=True):
        xr.testing.assert_identical(call(), expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda data: beltsim.flux_at(data, 300), "300 MeV is outside the grid.* 0.1 to 10 MeV"),
        (lambda data: beltsim.flux_at(data, 1, 120), "pitch_angle: 120°"),
        (lambda data: beltsim.integral_flux(data, np.nan), "energy: nan"),
        (lambda data: beltsim.psd_at_invariants(data, -1, 0.1), "mu must be positive"),
        (lambda data: beltsim.lifetime(data.isel(time=[0])), "needs two records"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(beltsim.InputError, match=message):
        call(result_of(power_law, angles=5))
