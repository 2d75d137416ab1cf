"""The geostationary side, with the last closed shell and a scale."""

import numpy as np
import pytest

import beltsim

STORM = {
    "model": "standard-2",
    "kp": {"values": [2] * 8 + [6] * 8},
    "time": {"start": "2020-01-01", "duration": "2 d"},
}
FOLLOWED = {"last_closed_shell": {"formula": "kp > 5 ? 4.2 : 8", "beyond": "boundary"}}


def scaled(scale):
    return {"boundaries": {"outer_l": {"model": "geostationary", "scale": scale}}}


@pytest.fixture
def storm(tmp_path):
    def run(keys):
        output = tmp_path / f"{len(list(tmp_path.glob('*.nc')))}.nc"
        return beltsim.run(STORM | keys, output, quiet=True).load()

    return run


def deepest_hole(result):
    profile = result.flux.isel(time=-1, pitch_angle=-1).sel(energy=1, method="nearest").values
    inside, outside = np.maximum.accumulate(profile), np.maximum.accumulate(profile[::-1])[::-1]
    return (np.minimum(inside, outside) / profile).max()


def test_a_side_that_follows_the_last_closed_shell_leaves_no_hole(storm):
    drained = storm({"last_closed_shell": FOLLOWED["last_closed_shell"]["formula"]})
    followed = storm(FOLLOWED)
    assert deepest_hole(drained) > 10
    assert deepest_hole(followed) < 2
    assert followed.outer_side[-1] == 4.2
    assert followed.outer_side[1] == drained.outer_side[1]
    seen = beltsim.geostationary_flux(followed)
    np.testing.assert_allclose(seen[-4:], followed.boundary_flux[-4:], rtol=0.05)


def test_shells_hold_the_boundarys_value_from_the_step_in_which_it_passes_them(tmp_path):
    sides = ("low_pitch_angle", "low_energy", "high_energy", "inner_l", "outer_l")
    config = {
        "l_star": {"min": 3, "max": 6, "cells": 10},
        "grid": {
            "pitch_angle": {"cells": 8},
            "energy": {"min": "0.1 MeV", "max": "3 MeV", "cells": 12},
        },
        "kp": {"values": [2, 2, 6]},
        "radial_diffusion": "ozeke",
        "lifetimes": ["1 h"],
        "initial": {"psd": 100},
        "boundaries": {side: {"psd": 1} for side in sides},
        "time": {"duration": "9 h", "step": "3 h", "method": "backward-euler"},
        "output": {"every": "3 h"},
    }
    result = beltsim.run(config | FOLLOWED, tmp_path / "run.nc", quiet=True)
    np.testing.assert_allclose(result.psd[-1].sel(l_star=slice(4.4, None)), 1, rtol=0.01)


def test_a_scale_reaches_the_belt_and_not_the_satellite(storm):
    plain = storm(FOLLOWED)
    raised = storm(FOLLOWED | scaled("1 + kp * E^2 / (1 + E^2)"))
    edge = (raised.flux / plain.flux).isel(time=3, l_star=-1, pitch_angle=-1)
    assert edge.sel(energy=0.1, method="nearest") < 1.1
    assert 2.7 < edge.sel(energy=4, method="nearest") < 3
    np.testing.assert_array_equal(raised.boundary_flux, plain.boundary_flux)
    seen = [beltsim.geostationary_flux(result)[1:] for result in (raised, plain)]
    np.testing.assert_allclose(*seen, rtol=0.05)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (scaled("y"), "uses y"),
        ({"last_closed_shell": {"formula": "5 + y", "beyond": "boundary"}}, "pitch angle"),
        (FOLLOWED | {"boundaries": {"outer_l": "zero_flux"}}, "boundaries.outer_l"),
        (FOLLOWED | {"radial_diffusion": "none"}, "needs radial diffusion"),
        (
            {"radial_diffusion": [{"formula": 1, "particle_scale": "kp"}]},
            "radial_diffusion.0.scale",
        ),
    ],
)
def test_what_has_no_meaning_is_refused(storm, keys, words):
    with pytest.raises(beltsim.InputError, match=words):
        storm(keys)
