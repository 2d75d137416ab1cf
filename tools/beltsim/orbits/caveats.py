"""What the figures of an orbit leave out, and how much of them the model does not hold."""

import xarray as xr

from beltsim.orbits import shielding
from beltsim.orbits.history import main_depth

_WORDS = {
    "inside_first_shell": "inside the first shell (AE8MAX)",
    "beyond_last_shell": "beyond the last shell (extrapolated)",
    "beyond_energies": "beyond the grid's energies (extrapolated)",
}
# A share of the dose that earns a warning.
_LARGE = 0.25


def share_text(share: float) -> str:
    """A percentage that is 0 or 100 only if it is exactly that."""
    if 0 < share < 0.005 or 0.995 <= share < 1 - 1e-9:
        return "<1%" if share < 0.5 else ">99%"
    return f"{share:.0%}"


def _depths(values: xr.DataArray) -> str:
    return (
        ", ".join(f"{depth:g}" for depth in values["depth"].to_numpy()[values.to_numpy()]) + " mm"
    )


def warnings_of(result: xr.Dataset, orbit: xr.Dataset) -> list[str]:
    """What makes these figures unfit for some use."""
    warnings = []
    if (status := result.attrs.get("status", "complete")) != "complete":
        warnings.append(f"The run is not complete: its status is {status}.")
    inner = float(orbit["time_share"].sel(region_name="inside_first_shell"))
    if not (orbit["fluence"] > 0).any():
        warnings.append("The orbit meets none of the run's electrons.")
    if "dose" not in orbit:
        warnings.append("Dose and AE8 need SpacePy: pip install 'beltsim[field]'")
        if inner > 0:
            warnings.append(
                f"The orbit is inside the first shell for {share_text(inner)} of the time, and has "
                "no flux there without AE8. Protons may give most of its dose."
            )
        return warnings
    protons = orbit["ap8_dose"].sel(curve_depth=orbit["depth"])
    if (ruled := protons > orbit["dose"]).any():
        most = float((protons / (protons + orbit["dose"])).max())
        warnings.append(
            f"Protons give most of the dose behind {_depths(ruled)} on this orbit, up to "
            f"{share_text(most)} by AP8MIN. The dose here leaves them out."
        )
    for part, words in _WORDS.items():
        shares = orbit["dose_share"].sel(part=part)
        if (large := shares > _LARGE).any():
            warnings.append(
                f"Behind {_depths(large)}, up to {share_text(float(shares.max()))} of the dose "
                f"comes from {words}."
            )
    return warnings


def notes_of(orbit: xr.Dataset, on_goes_scale: bool) -> list[str]:
    """What holds for every orbit, with this one's figures."""
    inner, outer = orbit.attrs["shells"]
    _, inside, beyond, untrapped = (share_text(share) for share in orbit["time_share"].to_numpy())
    notes = [
        "Only electrons and their bremsstrahlung count. Trapped and solar protons are left out.",
        f"The model covers L* = {inner:.3g} to {outer:.3g}. The orbit is earthward of that for "
        f"{inside} of the time, beyond it for {beyond}, and on open drift shells, with no flux, "
        f"for {untrapped}.",
    ]
    if "dose" in orbit:
        depth = main_depth(orbit)
        shares = orbit["dose_share"].sel(depth=depth)
        parts = [
            f"{share_text(float(shares.sel(part=p)))} from {each}" for p, each in _WORDS.items()
        ]
        notes.append(f"Of the dose behind {depth:g} mm: {'; '.join(parts)}.")
    notes.append(f"The current is {shielding.CURRENT_METHODS[orbit.attrs['current_method']]}.")
    if on_goes_scale:
        notes.append(
            "At geostationary orbit the flux is on the scale of GOES, as alerts are: the run's "
            "boundary_scale is divided out."
        )
    if "fluence_spread" in orbit:
        notes.append("The spread is the run's, with all its errors taken to go together.")
    return notes
