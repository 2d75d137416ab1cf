"""How far a run is from measured flux, as one vector. docs/calibration.md has the weights."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.track import read_track, sample_track
from beltsim.errors import InputError
from beltsim.io.files import PathLike
from beltsim.skill import maps
from beltsim.skill.comparisons import heart_peaks, heart_series

# The miss that counts as one, in decades: of a point in each of maps.BANDS, a cell and a peak.
_POINT = np.log10([1.5, 1.65, 2.3])
_CELL, _PEAK = 0.3, 0.2
# Beside a band's points, which together weigh one.
_WEIGHT_OF_CELLS, _WEIGHT_OF_PEAKS = 0.5, 0.25
# Where the belt was above the floor, this share of the model's depth below it counts.
_BELOW_FLOOR = 0.15


class Misfit:
    """Against files of maps or tracks, and storm peaks in the layout of Measured.heart."""

    def __init__(
        self, files: Sequence[PathLike], heart: pd.DataFrame | None, leave_out: int | None
    ) -> None:
        mapped = [file for file in files if maps.is_map(file)]
        self._map = maps.read_maps(mapped) if mapped else None
        self._tracks = [read_track(file) for file in files if file not in mapped]
        for track in self._tracks:
            if "measured" not in track:
                raise InputError(f"{track.encoding.get('source', 'a track')}: it has no flux.")
        self._peaks = None if heart is None else heart[heart["kind"] == "peak"]
        self._leave_out = leave_out

    def points(self, result: xr.Dataset) -> pd.DataFrame:
        """Every measurement in the layout of a map, with log10 of the run's flux as `model`."""
        parts = [_as_map(sample_track(result, track)) for track in self._tracks]
        if self._map is not None:
            parts.append(self._map.assign(model=maps.modelled(result, self._map)))
        return pd.concat(parts, ignore_index=True)

    def of(self, result: xr.Dataset) -> Floats:
        """The weighted misses. Their number depends on the measurements alone."""
        # Unpacking the file is most of the cost, so it is done once.
        result = result.assign(flux=result["flux"].compute())
        points = self.points(result)
        points = points[points["time"].dt.year != self._leave_out]
        names = ("model", "log_flux", "floor", "ceiling", "energy_mev")
        ours, theirs, floor, ceiling, energy = (floats(points[name]) for name in names)
        inside, seen = ~np.isnan(ours), theirs > floor + maps.AT_BOUND
        if not (inside & seen).any():
            raise InputError("no measurement lies within the run's dates, shells and energies.")
        depth = np.minimum(ours - floor, 0)
        miss = np.clip(ours, floor, ceiling) + _BELOW_FLOOR * seen * depth - theirs

        band = maps.band_of(energy)
        scaled = miss / _POINT[band]
        counts = np.maximum(np.bincount(band, inside & seen), 1)
        # The square of a far miss grows only in proportion to it, so that no spike rules the fit.
        parts = [scaled / (1 + scaled**2 / 4) ** 0.25 / np.sqrt(counts[band])]
        channel = np.round(20 * np.log10(energy))
        cells = pd.Series(miss).groupby([channel, maps.half_shell(floats(points["L"]))])
        means = cells.mean()[cells.size() >= maps.LEAST_IN_CELL]
        parts.append(_weighted(floats(means) / _CELL, _WEIGHT_OF_CELLS))
        if self._peaks is not None:
            peaks = self._peaks[self._peaks["date"].dt.year != self._leave_out]
            ratio = heart_peaks(heart_series(result), peaks["date"]) / floats(peaks["flux"])
            parts.append(_weighted(np.log10(ratio) / _PEAK, _WEIGHT_OF_PEAKS))
        return floats(np.nan_to_num(np.concatenate(parts)))


def _weighted(misses: Floats, weight: float) -> Floats:
    weighted: Floats = misses * np.sqrt(weight / max(misses.size, 1))
    return weighted


def _as_map(track: xr.Dataset) -> pd.DataFrame:
    track = track.isel(point=floats(track["measured"]) > 0)
    columns = {
        "time": track["time"].to_numpy(),
        "L": floats(track["l_star"]) if "l_star" in track else 0.0,
        "energy_mev": floats(track["energy" if "energy" in track else "min_energy"]),
        "log_flux": np.log10(floats(track["measured"])),
        "model": np.log10(floats(track["model"]) + 1e-9),
    }
    return pd.DataFrame(columns).assign(floor=-np.inf, ceiling=np.inf)
