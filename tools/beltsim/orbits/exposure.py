"""The spectrum that a result gives at places and times."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from beltsim.analysis.coordinates import cell_edges
from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.field import field_map, irbem
from beltsim.errors import InputError, NotApplicableError
from beltsim.io.files import name_of, require_kind
from beltsim.io.units import to_seconds
from beltsim.orbits.climatology import InnerBelt

Singles = NDArray[np.float32]

# The satellite's own energies [MeV].
ENERGIES = np.r_[
    [0.04, 0.05, 0.063, 0.08, 0.1, 0.125, 0.16, 0.2, 0.25, 0.315, 0.4, 0.5, 0.63, 0.8],
    [1, 1.2, 1.4, 1.7, 2, 2.3, 2.6, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10],
]
# Where a satellite is, and where the flux at it comes from. The first three are alike.
REGIONS = ("within_shells", "inside_first_shell", "beyond_last_shell", "open")
PARTS = ("model", "inside_first_shell", "beyond_last_shell", "beyond_energies")
_SAMPLES_AT_ONCE, _VALUES_AT_ONCE = 16_384, 1_000_000


@dataclass(frozen=True)
class Seen:
    """Over (place, energy), in cm⁻² s⁻¹ MeV⁻¹, but for the first three."""

    l_star: Floats
    b_over_beq: Floats
    region: NDArray[np.int8]
    flux: Singles
    # What of it is each of PARTS but the first.
    outside: tuple[Singles, Singles, Singles]
    # With ln(flux) one standard deviation higher everywhere, if the result has a spread.
    raised: Singles | None


def has_irbem() -> bool:
    """Whether dose and AE8 can be had."""
    try:
        irbem("dose")
    except NotApplicableError:
        return False
    return True


class Exposure:
    """Reads a result a few records at a time."""

    def __init__(self, data: xr.Dataset) -> None:
        require_kind(data, "an orbit", "result")
        name = name_of(data)
        if "flux" not in data:
            raise NotApplicableError(f"{name}: it holds no flux.")
        if data.sizes.get("l_star", 1) < 2:
            raise NotApplicableError(f"{name}: an orbit crosses many shells, and the run has one.")
        if data["time"].dtype.kind != "M":
            raise InputError(f"{name}: an orbit needs dates. Set time.start in the configuration.")
        for axis in ("time", "energy", "pitch_angle"):
            if data.sizes.get(axis, 1) < 2:
                raise NotApplicableError(f"{name}: an orbit needs two or more values of {axis}.")
        self.data = data
        self.times = to_seconds(data["time"])
        self._axes = []
        for axis in ("l_star", "pitch_angle", "energy"):
            edges = cell_edges(data, axis)
            self._axes.append([edges[0], *floats(data[axis]), edges[-1]])
        self.shells = self._axes[0][0], self._axes[0][-1]
        self._inner = InnerBelt(ENERGIES)

    def blocks(self, times: Floats) -> Iterator[slice]:
        """Stretches of rising times whose records and spectra fit into little memory."""
        records = max(1, _VALUES_AT_ONCE * self.times.size // self.data["flux"].size)
        start = 0
        while start < times.size:
            last = min(np.searchsorted(self.times, times[start]) + records, self.times.size - 1)
            end = int(np.searchsorted(times, self.times[last], side="right"))
            end = min(max(end, start + 1), start + _SAMPLES_AT_ONCE)
            yield slice(start, end)
            start = end

    def at(self, positions: Floats, times: Floats, kp: Floats, on_goes_scale: bool) -> Seen:
        """For one of blocks(). On the scale of GOES, the run's `boundary_scale` is divided out."""
        first = np.searchsorted(self.times, times[0], side="right") - 1
        first = np.clip(first, 0, self.times.size - 2)
        records = slice(first, max(np.searchsorted(self.times, times[-1]), first + 1) + 1)
        flux = self._read("flux", records)
        spread = self._read("log_spread", records) if "log_spread" in self.data else None
        seen = self._seen(positions, times, kp, self.times[records], flux, spread)
        if on_goes_scale:
            scale = self.data["boundary_scale"].broadcast_like(self.data["time"])
            logs = np.log(floats(scale.isel(time=records).transpose("time", "energy")))
            grid = np.log(floats(self.data["energy"]))
            rows = np.array([np.interp(np.log(ENERGIES), grid, row) for row in logs])
            factor = np.exp([np.interp(times, self.times[records], each) for each in rows.T]).T
            for spectra in (seen.flux, *seen.outside, seen.raised):
                if spectra is not None:
                    spectra /= factor
        return seen

    def in_mean_belt(self, positions: Floats, utc_s: float, kp: float, span: Floats) -> Seen:
        """In the mean of some records that are spread evenly between two times."""
        ends = np.searchsorted(self.times, span).clip(max=self.times.size - 1)
        records = np.unique(np.linspace(ends[0], ends[-1], 60).astype(int))
        mean = sum(self._read("flux", slice(at, at + 1)) / records.size for at in records)
        times, kps = np.full(len(positions), utc_s), np.full(len(positions), kp)
        return self._seen(positions, times, kps, floats([0, 1]), np.repeat(mean, 2, axis=0), None)

    def _read(self, name: str, records: slice) -> Singles:
        values = self.data[name].variable.isel(time=records).compute()
        ordered = values.transpose("time", "l_star", "pitch_angle", "energy").to_numpy()
        return np.ascontiguousarray(ordered, dtype=np.float32)

    def _seen(
        self,
        positions: Floats,
        times: Floats,
        kp: Floats,
        record_times: Floats,
        flux: Singles,
        spread: Singles | None,
    ) -> Seen:
        def spectra(log_flux: Singles) -> tuple[dict[str, Any], Singles]:
            out = np.zeros((3, times.size, ENERGIES.size), np.float32)
            grid = (record_times.tolist(), self._axes, log_flux)
            return field_map().spectra(positions, times, kp, *grid, ENERGIES, out), out

        if not np.isfinite(flux).all():
            raise InputError(f"{name_of(self.data)}: some of its flux is not a number.")
        logs = np.log(flux, out=np.full_like(flux, -np.inf), where=flux > 0)
        place, (total, beyond_shells, beyond_energies) = spectra(logs)
        l_star = place["l_star"]
        cases = [l_star < self.shells[0], l_star > self.shells[1], np.isnan(l_star)]
        inner = np.zeros_like(total)
        if cases[0].any() and has_irbem():
            inner[cases[0]] = self._inner(positions[cases[0]])
        return Seen(
            l_star,
            place["b_over_beq"],
            np.select(cases, [1, 2, 3]).astype(np.int8),
            total + inner,
            (inner, beyond_shells, beyond_energies),
            None if spread is None else spectra(logs + np.nan_to_num(spread))[1][0] + inner,
        )
