"""SHIELDOSE-2, AE8 and the current, against figures from SpacePy 0.7's own functions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beltsim
from beltsim.orbits import climatology, shielding
from beltsim.orbits.bands import Bands
from beltsim.orbits.exposure import ENERGIES

irbempy = pytest.importorskip("spacepy.irbempy")

ENERGY = np.geomspace(0.04, 10, 60)
FLUENCE = 1e10 * np.exp(-ENERGY / 0.5)
DEPTHS = [1, 2, 3, 5, 10]
RAD = {
    "semi-infinite": [7.536, 1.736, 0.4776, 0.04910, 0.003629],
    "slab": [4.947, 1.145, 0.3171, 0.03346, 0.002834],
    "sphere": 2 * np.array([19.80, 6.449, 2.245, 0.3018, 0.007891]),
}


@pytest.mark.parametrize("geometry", RAD)
def test_dose_is_shieldoses(geometry):
    assert_allclose(beltsim.dose(ENERGY, FLUENCE, DEPTHS, geometry), RAD[geometry], rtol=0.02)


def test_dose_does_not_depend_on_the_other_depths():
    expected = beltsim.dose(ENERGY, FLUENCE, DEPTHS)
    assert beltsim.dose(ENERGY, FLUENCE, 5) == pytest.approx(expected[3], rel=1e-3)
    many = np.r_[10, 3, 3, 3.00001, np.geomspace(1e-3, 100, 80), 1]
    doses = beltsim.dose(ENERGY, FLUENCE, many)
    assert_allclose(doses[[0, 1, 2, 3, -1]], expected[[4, 2, 2, 2, 0]], rtol=1e-3)
    assert (doses > 0).all()


def test_zeros_in_the_spectrum_are_empty():
    energy = np.r_[0, 0.02, ENERGY, 12, 100]
    assert_allclose(beltsim.dose(energy, np.r_[0, 0, FLUENCE, 0, 0], DEPTHS), RAD["sphere"], 0.02)
    energy = np.arange(1, 251) * 0.04
    whole = 1e10 * np.exp(-energy / 0.5)
    assert_allclose(beltsim.dose(energy, whole * (energy <= 8), DEPTHS), RAD["sphere"], 0.02)
    lost = 1 - beltsim.dose(energy, whole * (energy <= 5), 10) / RAD["sphere"][-1]
    assert lost == pytest.approx(0.2, abs=0.03)
    assert beltsim.dose(energy, 0 * whole, DEPTHS).tolist() == [0] * 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ENERGY, FLUENCE[1:], 1), "equally many"),
        ((1000 * ENERGY, FLUENCE, 1), "in keV"),
        (([1, 1], [1, 1], 1), "stand once"),
        (([1, 2], [1, np.nan], 1), "fluence: "),
        (([1, 2], [1, -1], 1), "fluence: "),
        (([1, 2], [1, 1], [1, 0]), "depth: 0 mm"),
        (([1, 2], [1, 1], 1, "spere"), 'Did you mean "sphere"'),
    ],
)
def test_a_bad_spectrum_is_refused(arguments, message):
    with pytest.raises(beltsim.InputError, match=message):
        beltsim.dose(*arguments)


def test_ae8_and_the_current_behind_two_millimetres():
    shells, depth = np.array([1.5, 4.5, 6.6, 1.2]), np.array([2.0])
    bands = Bands(ENERGIES, [0.1, 0.5, 1, 2, *shielding.passing_energy(depth)])
    flux = bands.spectrum(climatology.at_coordinates("ae8max", shells, np.ones(4), ENERGIES))
    table = [
        [1.700e8, 5.498e6, 8.601e5, 1.700e5],
        [5.198e7, 1.109e7, 3.794e6, 5.198e5],
        [3.148e7, 2.895e6, 4.790e5, 3.991e4],
    ]
    assert_allclose(flux[:3] @ bands.above([0.1, 0.5, 1, 2]), table, rtol=0.05)
    assert np.isfinite(flux).all()
    assert shielding.passing_energy(2) == pytest.approx(1.24, abs=0.005)
    currents = [
        flux[1] @ shielding.current_weights(bands, depth, each) for each in ("range", "dose")
    ]
    assert_allclose(np.ravel(currents), [95, 25], rtol=0.05)


def test_ae8_at_a_position_is_irbems():
    from spacepy import coordinates, time

    places = np.array([[1.5, 0, 0], [0, -1.8, 0.3], [3, 2, 2], [1.7, -6.4, 0], [0.8, -0.7, -0.5]])
    ticks = time.Ticktock(["2013-03-17T00:00:00"], "ISO")
    theirs = [
        irbempy.get_AEP8(
            0.5, coordinates.Coords([each], "GEO", "car", ticks=ticks, use_irbem=True), "max", "int"
        )
        for each in places
    ]
    for flux in (
        climatology.at_positions("ae8max", places, ENERGIES),
        climatology.InnerBelt(ENERGIES)(places),
    ):
        bands = Bands(ENERGIES)
        assert_allclose(bands.spectrum(flux) @ bands.above([0.5])[:, 0], theirs, rtol=0.2)
