"""Which part of a file a picture shows: the user's choices, and the defaults for the rest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NoReturn

import numpy as np
import pandas as pd
import xarray as xr

from beltsim.analysis import derived
from beltsim.analysis.coordinates import cell_edges, elapsed, is_inside, require_inside
from beltsim.analysis.dipole import floats
from beltsim.errors import InputError, NotApplicableError, choices_hint
from beltsim.io.files import Source, name_of
from beltsim.io.units import parse_date, unit_factor
from beltsim.plots.style import Clock, Limits, energy_label

QUANTITIES = ("flux", "psd", "omnidirectional", "integral", "error")
Time = float | str | datetime | np.datetime64
_OUTER_BELT = 4.5


@dataclass(frozen=True)
class View:
    """The keywords of `plot`, which are also the options of beltsim-plot."""

    quantity: str = "flux"
    time: Time | None = None
    l_star: float | None = None
    energy: float | Sequence[float] | None = None
    pitch_angle: float = 90.0
    mu: float | None = None
    k: float | None = None
    limits: Limits | None = None
    title: str | None = None
    wave: str | None = None
    member: int | str | None = None
    other: Source | None = None
    track: Source | None = None

    def __post_init__(self) -> None:
        if self.quantity not in QUANTITIES:
            raise InputError(f"quantity: {choices_hint(self.quantity, QUANTITIES)}")
        if (self.mu is None) != (self.k is None):
            raise InputError("mu and k go together. Give both.")
        if self.limits is not None and not 0 < self.limits[0] < self.limits[1] < np.inf:
            raise InputError("limits: a logarithmic scale needs 0 < LOW < HIGH.")

    def record(self, data: xr.Dataset) -> int:
        """The index of the record nearest to the chosen time, or of the last."""
        if self.time is None:
            return data.sizes["time"] - 1
        clock, seconds = Clock(data), _seconds(data, self.time)
        if not is_inside(data, "time", seconds):
            first, last = (clock.text(each) for each in clock.records[[0, -1]])
            raise InputError(
                f"{name_of(data)}: time: {self.time} is outside the records, {first} to {last}."
            )
        return int(np.abs(clock.records - seconds).argmin())

    def shell(self, data: xr.Dataset) -> xr.Dataset:
        """The shell nearest to the chosen L*, or to the heart of the outer belt."""
        if self.l_star is not None and "member" not in data["l_star"].dims:
            require_inside(data, "l_star", self.l_star)
        if "l_star" not in data.dims:
            return data
        distance = np.abs(floats(data["l_star"]) - (self.l_star or _OUTER_BELT))
        return data.isel(l_star=int(distance.argmin()))

    def energies(self, data: xr.Dataset, most: int) -> list[float]:
        """The chosen energies, or up to `most` round ones that span the grid."""
        if self.mu is not None:
            return [np.nan]
        if self.energy is not None:
            chosen = np.atleast_1d(floats(self.energy))
            if most == 1 and chosen.size > 1:
                raise InputError("energy: this kind of picture shows one energy. Give one.")
            return [float(energy) for energy in chosen]
        centres = floats(data["energy"])
        usual = [2.0] if self.quantity == "integral" else [1.0, 0.3, 3.0, 0.1, 2.0, 0.5, 0.03, 0.01]
        inside = [energy for energy in usual if centres[0] <= energy <= centres[-1]]
        return sorted(inside[:most]) or [float(centres[centres.size // 2])]

    def plane(self, data: xr.Dataset, energy: float | None = None) -> xr.DataArray:
        """The quantity over pitch angle, at an energy or at all."""
        if self.mu is not None or self.quantity not in ("flux", "psd"):
            self._refuse()
        return (derived.psd_at if self.quantity == "psd" else derived.flux_at)(data, energy)

    def _refuse(self) -> NoReturn:
        if self.quantity == "error":
            raise NotApplicableError("the error estimate is drawn by the kind map alone.")
        what = "psd at fixed mu and k" if self.mu is not None else f"{self.quantity} flux"
        raise NotApplicableError(
            f"this kind of picture cannot show {what}.\n"
            "Draw it with the kind l-time, radial, history or ensemble."
        )

    def sample(self, data: xr.Dataset, energy: float | None) -> xr.DataArray:
        """The quantity at an energy, or at all, and at the chosen pitch angle or invariants."""
        if self.quantity == "error" or (self.mu is not None and energy is None):
            self._refuse()
        if self.mu is not None and self.k is not None:
            values = derived.psd_at_invariants(data, self.mu, self.k)
            if values.isnull().all():
                low, high = cell_edges(data, "energy")[[0, -1]]
                raise InputError(
                    f"{name_of(data)}: these mu and k lie outside the grid ({low:.3g} to "
                    f"{high:.3g} MeV), at {float(values['energy'].median()):.3g} MeV and "
                    f"{float(values['pitch_angle'].median()):.3g}°."
                )
            return values
        if self.quantity == "omnidirectional":
            return derived.omnidirectional_flux(data, energy)
        if self.quantity == "integral":
            thresholds = floats(data["energy"]) if energy is None else energy
            values = derived.integral_flux(data, thresholds)
            return values.rename(min_energy="energy")
        at = derived.psd_at if self.quantity == "psd" else derived.flux_at
        return at(data, energy, self.pitch_angle)

    def caption(self, energy: float | None = None, *more: str, angle: bool = True) -> str:
        """Says where `sample` looks."""
        if self.mu is not None:
            place = [rf"$\mu$ = {self.mu:g} MeV/G, $K$ = {self.k:g} G$^{{1/2}}R_E$"]
        else:
            above = "> " * (self.quantity == "integral")
            place = [] if energy is None else [above + energy_label(energy)]
            if angle and self.quantity in ("flux", "psd"):
                place.append(rf"$\alpha_\mathrm{{eq}}$ = {self.pitch_angle:g}°")
        return ", ".join([*place, *filter(None, more)])


def shell_caption(data: xr.Dataset) -> str:
    """Names the shell, where there is just one."""
    return f"$L^*$ = {float(data['l_star']):.3g}" if data["l_star"].ndim == 0 else ""


def require_records(data: xr.Dataset) -> None:
    """Refuses a file with nothing to show over time."""
    if data.sizes["time"] < 2:
        raise NotApplicableError(
            f"{name_of(data)}: this picture needs two records, and the run ended after its first."
        )


def require_shells(data: xr.Dataset) -> None:
    """Refuses a run on one shell."""
    if "l_star" not in data.dims:
        raise NotApplicableError(
            f"{name_of(data)}: this picture needs several L* shells, and the run has one.\n"
            "The kind history shows one shell over time."
        )


def _seconds(data: xr.Dataset, time: Time) -> float:
    if isinstance(time, int | float):
        return float(time)
    if isinstance(time, str):
        match = re.fullmatch(r"\s*(\d+\.?\d*(?:e\+?\d+)?)\s*([a-z]*)\s*", time)
        try:
            if match:
                return float(match[1]) * unit_factor(match[2] or "s", "s")
            time = parse_date(time + "-01" * bool(re.fullmatch(r"\d{4}-\d\d", time)))
        except InputError as error:
            raise InputError(
                f'time: "{time}" is not a time. Write 12h, 1.5d or 2013-03-17T06:00.'
            ) from error
    try:
        moment = pd.to_datetime(time, utc=True).tz_localize(None).to_datetime64()
    except ValueError as error:
        raise InputError(f'time: "{time}" is not a date. Write 2013-03-17T06:00.') from error
    return float(elapsed(data, moment))
