"""What a spectrum does behind shields, and the sums of that over a run."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from beltsim.analysis.dipole import Floats
from beltsim.errors import InputError
from beltsim.io.units import to_dates
from beltsim.orbits import climatology, history, shielding
from beltsim.orbits.bands import Bands
from beltsim.orbits.exposure import ENERGIES, PARTS, REGIONS, Seen, Singles
from beltsim.orbits.history import HOUR_S

WINDOW_S = 10 * HOUR_S
CURVE_DEPTHS_MM = np.r_[0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 2.5, 3:11, 12, 14, 17, 20]
_MOST_COLUMNS = 100


class Effects:
    """Integral flux, current and, with a geometry, dose rate: each is linear in the spectrum."""

    def __init__(
        self, thresholds: Floats, shields: ArrayLike, geometry: str | None, current: str
    ) -> None:
        self.thresholds, self.geometry = thresholds, geometry
        self.depths = np.unique(shielding.checked_depths(shields))
        if not 0 < self.depths.size <= _MOST_COLUMNS or thresholds.size > _MOST_COLUMNS:
            raise InputError(f"shields and min_energy: give from 1 to {_MOST_COLUMNS} of each.")
        if (wrong := thresholds[~((thresholds >= ENERGIES[0]) & (thresholds < ENERGIES[-1]))]).size:
            raise InputError(
                f"min_energy: {wrong[0]:g} MeV is not from {ENERGIES[0]:g} to {ENERGIES[-1]:g} MeV."
            )
        self.bands = Bands(ENERGIES, np.r_[thresholds, shielding.passing_energy(self.depths)])
        self.weights = {
            "integral_flux": self.bands.above(thresholds),
            "current": shielding.current_weights(self.bands, self.depths, current),
        }
        if geometry:
            self.weights["dose_rate"] = shielding.dose_weights(self.bands, self.depths, geometry)

    def of(self, spectra: Singles) -> dict[str, Singles]:
        """From spectra on the bands."""
        scaled = {}
        for name, weights in self.weights.items():
            # Single precision slows down a hundredfold near its least number.
            unit = weights.max(axis=0).clip(min=1e-30)
            relative = np.where(weights > 1e-15 * unit, weights / unit, 0).astype(np.float32)
            scaled[name] = (spectra @ relative * unit).astype(np.float32)
        return scaled


def _spread(raised: Any, usual: Any) -> Any:
    """The standard deviation of a logarithm, where all errors go together."""
    return np.log(np.divide(raised, usual, out=np.ones_like(usual), where=usual > 0).clip(min=1))


class Totals:
    """Takes the samples in order of time."""

    def __init__(self, effects: Effects, first_s: float, last_s: float) -> None:
        self._effects = effects
        self._first_s = first_s
        self._hours = np.arange(first_s // HOUR_S * HOUR_S, last_s, HOUR_S)
        self._seconds = np.zeros(self._hours.size)
        self._peaks = np.full((self._hours.size, effects.depths.size), np.nan)
        self._worst, self._worst_end_s = np.full((2, effects.depths.size), np.nan)
        self._region_s = np.zeros(len(REGIONS))
        self._outside = np.zeros((len(PARTS) - 1, ENERGIES.size))
        # By name, and by whether they are of the raised flux.
        self._sums: dict[tuple[str, bool], Floats] = {}
        # The last ten hours: times, then the running sums of seconds and of charge.
        self._recent = np.zeros((1, 2 + effects.depths.size))
        self._recent[0, 0] = -np.inf

    def add(self, times: Floats, weights: Floats, seen: Seen) -> dict[str, Any]:
        """Returns the series of these samples."""
        hour = np.searchsorted(self._hours, times, side="right") - 1
        hours, starts = np.unique(hour, return_index=True)
        self._seconds[hours] += np.add.reduceat(weights, starts)
        self._region_s += np.bincount(seen.region, weights, len(REGIONS))
        single = weights.astype(np.float32)
        self._outside += [single @ part for part in seen.outside]

        series: dict[str, Any] = {}
        for is_raised, flux in ((False, seen.flux), (True, seen.raised)):
            if flux is None:
                continue
            spectra = self._effects.bands.spectrum(flux)
            for name, values in (("fluence", flux), ("bands", spectra)):
                total = self._sums.setdefault((name, is_raised), np.zeros(values.shape[1]))
                total += single @ values
            for name, values in self._effects.of(spectra).items():
                if (name, is_raised) not in self._sums:
                    self._sums[name, is_raised] = np.zeros((self._hours.size, values.shape[1]))
                sums = np.add.reduceat(weights[:, None] * values, starts)
                self._sums[name, is_raised][hours] += sums
                if is_raised:
                    series[f"{name}_spread"] = _spread(values, series[name])
                else:
                    series[name] = values

        series["current_10h"] = mean = self._running_mean(times, weights, series["current"])
        self._peaks[hours] = np.fmax(self._peaks[hours], np.fmax.reduceat(mean, starts))
        rows = np.nan_to_num(mean, nan=-1).argmax(axis=0)
        highest = np.fmax.reduce(mean)
        is_worse = highest > np.nan_to_num(self._worst, nan=-1)
        self._worst[is_worse], self._worst_end_s[is_worse] = (
            highest[is_worse],
            times[rows][is_worse],
        )
        return series

    def _running_mean(self, times: Floats, weights: Floats, current: Singles) -> Floats:
        """Over the ten hours before each sample; NaN at the start, and where half is a gap."""
        sums = np.cumsum(np.c_[weights, weights[:, None] * current], axis=0) + self._recent[-1, 1:]
        known = np.r_[self._recent, np.c_[times, sums]]
        before = np.searchsorted(known[:, 0], times - WINDOW_S, side="right") - 1
        window = sums - known[before, 1:]
        self._recent = known[before[-1] :]
        self._recent[:, 1:] -= self._recent[0, 1:].copy()
        is_full = (times >= self._first_s + WINDOW_S) & (window[:, 0] >= WINDOW_S / 2)
        return np.where(is_full[:, None], window[:, 1:].clip(min=0) / window[:, :1], np.nan)

    def hourly(self) -> xr.Dataset:
        """Means over each hour."""
        effects = self._effects
        coords = {"min_energy": effects.thresholds, "depth": effects.depths}
        data = xr.Dataset(coords={"hour": to_dates(self._hours), **coords})
        data["hourly_seconds"] = ("hour", self._seconds)
        data["hourly_current_10h"] = (("hour", "depth"), self._peaks)
        seconds = np.where(self._seconds > 0, self._seconds, np.nan)[:, None]
        for name in effects.weights:
            dims = ("hour", "min_energy" if name == "integral_flux" else "depth")
            data[f"hourly_{name}"] = (dims, self._sums[name, False] / seconds)
            if (name, True) in self._sums:
                spread = _spread(self._sums[name, True], self._sums[name, False])
                data[f"hourly_{name}_spread"] = (dims, spread)
        return data

    def summary(self, usual_positions: Floats) -> xr.Dataset:
        """All that is not a series. The positions stand for the orbit in AE8 and AP8."""
        effects, bands = self._effects, self._effects.bands
        data = self.hourly()
        data = data.merge(history.days_of(data), compat="override", join="exact")
        data = data.assign_coords(energy=ENERGIES, region_name=list(REGIONS), part=list(PARTS))
        duration_s = self._region_s.sum()
        data["time_share"] = ("region_name", self._region_s / duration_s)
        data["worst_current_10h"] = ("depth", self._worst)
        ends = to_dates(np.nan_to_num(self._worst_end_s))
        data["worst_time"] = (
            "depth",
            np.where(np.isnan(self._worst), np.datetime64("NaT", "ns"), ends),
        )

        if "hourly_current_spread" in data:
            is_in = (self._hours[:, None] > self._worst_end_s - WINDOW_S - HOUR_S / 2) & (
                self._hours[:, None] < self._worst_end_s - HOUR_S / 2
            )
            charges = (
                (self._sums["current", raised] * is_in).sum(axis=0) for raised in (True, False)
            )
            data["worst_current_10h_spread"] = ("depth", _spread(*charges))

        def add(name: str, dim: str, source: str, weights: Floats) -> None:
            data[name] = (dim, self._sums[source, False] @ weights)
            if (source, True) in self._sums:
                raised = self._sums[source, True] @ weights
                data[f"{name}_spread"] = (dim, _spread(raised, data[name].to_numpy()))

        add("fluence", "energy", "fluence", np.eye(ENERGIES.size))
        add("integral_fluence", "min_energy", "bands", effects.weights["integral_flux"])
        outside = self._outside / data["fluence"].to_numpy().clip(min=1e-300)
        shares = np.r_[[1 - outside.sum(axis=0)], outside].clip(0, 1)
        data["fluence_share"] = (("part", "energy"), shares)
        if effects.geometry is None:
            return data

        data.coords["curve_depth"] = depths = np.union1d(CURVE_DEPTHS_MM, effects.depths)
        curve = shielding.dose_weights(bands, depths, effects.geometry)
        add("dose", "depth", "bands", effects.weights["dose_rate"])
        add("dose_curve", "curve_depth", "bands", curve)
        parts = (bands.linear(shares) * self._sums["bands", False]) @ effects.weights["dose_rate"]
        data["dose_share"] = (("part", "depth"), parts / parts.sum(axis=0).clip(min=1e-300))

        def static(model: climatology.Model, energies: Floats) -> Floats:
            flux = climatology.at_positions(model, usual_positions, energies)
            return np.asarray(duration_s * flux.mean(axis=0))

        data.coords["phase"] = ["min", "max"]
        ae8 = np.array([static("ae8min", ENERGIES), static("ae8max", ENERGIES)])
        data["ae8_fluence"] = (("phase", "energy"), ae8)
        above = bands.spectrum(ae8) @ effects.weights["integral_flux"]
        data["ae8_integral_fluence"] = (("phase", "min_energy"), above)
        data["ae8_dose"] = (("phase", "curve_depth"), bands.spectrum(ae8) @ curve)
        protons = climatology.PROTON_ENERGIES, static("ap8min", climatology.PROTON_ENERGIES)
        data["ap8_dose"] = (
            "curve_depth",
            shielding.proton_dose(*protons, depths, effects.geometry),
        )
        return data
