"""Flies a satellite through a result."""

import json
import logging
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from beltsim.analysis.dipole import Floats, floats
from beltsim.analysis.field import kp_of_run
from beltsim.errors import InputError
from beltsim.io.files import PathLike, Source, as_dataset, name_of, title_of
from beltsim.io.units import parse_date, to_dates, to_seconds
from beltsim.orbits import caveats, layout, shielding
from beltsim.orbits.effects import Effects, Totals
from beltsim.orbits.exposure import Exposure, Seen, has_irbem
from beltsim.orbits.trajectories import (
    GEOSTATIONARY_RE,
    Orbit,
    Trajectory,
    date_text,
    trajectory_of,
)
from beltsim.program import package_version

_LOG = logging.getLogger("beltsim")

SHIELDS_MM = (1.0, 2.0, 3.0, 5.0, 10.0)
MIN_ENERGIES = (0.1, 0.8, 2.0, 4.0)
_MOST_SAMPLES = 50_000_000
# How many of the samples stand for the orbit in the static models.
_STATIC_SAMPLES = 12_000
# Positions further apart than this, and than three of their usual steps, have a gap between them.
_GAP_S = 1800.0
_Block = tuple[slice, dict[str, Any]]


def orbit(
    data: Source,
    orbit: Orbit | Trajectory,
    *,
    shields: ArrayLike = SHIELDS_MM,
    min_energy: ArrayLike = (),
    geometry: shielding.Geometry = "sphere",
    current: shielding.CurrentMethod = "range",
    limit: float = shielding.DESIGN_LIMIT_FA_CM2,
    step: float = 60.0,
    start: Any = None,
    end: Any = None,
    satellite: str | None = None,
    kp: float | None = None,
    output: PathLike | None = None,
) -> xr.Dataset:
    """Electron flux, dose and charging current on an orbit, through the time of a result.

    `orbit` is a name such as "geo:-75" or "gps", a file of elements or positions, or a track.
    `shields` are depths of aluminium [mm], `min_energy` adds thresholds [MeV] of integral flux,
    `limit` is for the current's 10-hour mean [fA/cm²], and `step` [s] is for all but positions.
    `kp` replaces the run's in T89. With `output`, the values go to that netCDF file as they come,
    and take little memory. Without SpacePy there is no dose and no AE8.
    """
    if not 0 < limit < np.inf:
        raise InputError(f"limit: {limit:g} fA/cm² is not a positive number.")
    if kp is not None and not 0 <= kp <= 9:
        raise InputError("kp: T89 takes a Kp from 0 to 9.")
    shielding.require_geometry(geometry)
    result = as_dataset(data)
    exposure = Exposure(result)
    trajectory = trajectory_of(orbit, satellite)
    thresholds = np.union1d(MIN_ENERGIES, floats(min_energy))
    effects = Effects(thresholds, shields, geometry if has_irbem() else None, current)
    times, weights, warnings = sample_times(exposure, trajectory, step, start, end)
    attributes = {
        "title": f"{trajectory.name}: {title_of(result)}",
        "orbit": trajectory.name,
        "result": title_of(result),
        "source": f"beltsim {package_version()}",
        "start_time": f"{to_dates(times[0]).astype('datetime64[s]')}Z",
        "geometry": geometry,
        "current_method": current,
        "design_limit": float(limit),
        "shells": floats(exposure.shells),
    }
    usual = _stand_ins(trajectory, times, weights)
    with ExitStack() as stack:
        store = layout.InMemory(times) if output is None else layout.InFile(times, output, stack)
        totals = fly(exposure, trajectory, times, weights, effects, kp, store)
        summary = totals.summary(usual).assign_attrs(attributes)
        warnings += caveats.warnings_of(result, summary)
        notes = caveats.notes_of(summary, on_goes_scale(result, usual))
        summary.attrs |= {"warnings": json.dumps(warnings), "notes": json.dumps(notes)}
        store.finish(summary)
    for warning in warnings:
        _LOG.warning(warning)
    del times, weights  # Opening the file takes as much memory again.
    return store.dataset()


def sample_times(
    exposure: Exposure, trajectory: Trajectory, step: float, start: Any = None, end: Any = None
) -> tuple[Floats, Floats, list[str]]:
    """UTC seconds, how many seconds each stands for, and warnings."""
    first, last = exposure.times[[0, -1]]
    covers = f"{name_of(exposure.data)} covers {date_text(first)} to {date_text(last)}"
    first = first if start is None else max(first, seconds_of(start, "start"))
    last = last if end is None else min(last, seconds_of(end, "end"))
    if first >= last:
        raise InputError(f"start and end: they leave no time. {covers}.")
    if not 1 <= step <= 3600:
        raise InputError(f"step: {step:g} s is not between 1 s and 1 h.")
    warnings = []
    if trajectory.times is None:
        if (last - first) / step > _MOST_SAMPLES:
            raise InputError(f"step: {step:g} s makes over {_MOST_SAMPLES:,} samples. Lengthen it.")
        times = np.append(np.arange(first, last - 1e-3, step), last)
        spans = np.diff(times)
    else:
        times = trajectory.times[(trajectory.times >= first) & (trajectory.times <= last)]
        if times.size < 2:
            ends = " to ".join(map(date_text, trajectory.times[[0, -1]]))
            raise InputError(f"{trajectory.name}: its positions are of {ends}, and {covers}.")
        spans = np.diff(times)
        usual = np.median(spans)
        if (gaps := spans > max(3 * usual, _GAP_S)).any():
            hours = (spans[gaps] - usual).sum() / 3600
            warnings.append(
                f"The positions have {gaps.sum():,} gaps, the first after "
                f"{date_text(times[:-1][gaps][0])}. Their {hours:,.1f} h count in no sum."
            )
        spans[gaps] = usual
        if (outside := trajectory.times.size - times.size) and start is None and end is None:
            warnings.append(f"{outside:,} positions lie outside the run's time, and are left out.")
    weights = np.append(spans, 0) / 2
    weights[1:] += spans / 2
    return times, weights, warnings + trajectory.check(times)


def seconds_of(time: Any, name: str) -> float:
    """A date or its text, as UTC seconds."""
    try:
        date = parse_date(time) if isinstance(time, str) else pd.Timestamp(time).to_datetime64()
    except ValueError as error:
        raise InputError(f"{name}: {error}") from error
    return float(to_seconds(date))


def fly(
    exposure: Exposure,
    trajectory: Trajectory,
    times: Floats,
    weights: Floats,
    effects: Effects,
    kp: float | None = None,
    store: layout.Store | None = None,
) -> Totals:
    """Sums the samples up, and hands each block of them to the store."""
    result = exposure.data
    totals = Totals(effects, times[0], times[-1])
    is_scaled = on_goes_scale(result, _stand_ins(trajectory, times, weights, 200))
    run_kp = kp_of_run(result) if kp is None else None

    def summed(rows: slice, positions: Floats, activity: Floats, seen: Seen) -> _Block:
        series = totals.add(times[rows], weights[rows], seen)
        series |= dict(zip(("x_geo", "y_geo", "z_geo"), positions.T, strict=True))
        series |= {"kp": activity, "l_star": seen.l_star, "b_over_beq": seen.b_over_beq}
        return rows, series | {"region": seen.region, "omnidirectional_flux": seen.flux}

    def keep(block: Future[_Block] | None) -> None:
        if block and (done := block.result()) and store:
            store.write(*done)

    # A block is summed while the next is found. The netCDF library serves this thread alone.
    with ThreadPoolExecutor(1) as pool:
        last = None
        for rows in exposure.blocks(times):
            some = times[rows]
            positions = trajectory.positions(some)
            activity = run_kp(to_dates(some)) if run_kp else np.full(some.size, kp, float)
            seen = exposure.at(positions, some, activity, is_scaled)
            keep(last)
            last = pool.submit(summed, rows, positions, activity, seen)
        keep(last)
    return totals


def is_geostationary(positions: Floats) -> bool:
    """Whether all are within 1,000 km of that orbit's height, and 16° of the equator."""
    near = np.abs(np.linalg.norm(positions, axis=1) - GEOSTATIONARY_RE) < 0.16
    return bool(np.all(near & (np.abs(positions[:, 2]) < 1.8)))


def on_goes_scale(result: xr.Dataset, positions: Floats) -> bool:
    """Whether this is geostationary orbit, in a run whose belt has another scale than GOES."""
    return "boundary_scale" in result and is_geostationary(positions)


def _stand_ins(
    trajectory: Trajectory, times: Floats, weights: Floats, count: int = _STATIC_SAMPLES
) -> Floats:
    """Positions that each stand for an equal time, and that do not beat with the orbit."""
    if times.size <= count and trajectory.times is None:
        return trajectory.positions(times)
    shares = (np.arange(count) + np.random.default_rng(0).random(count)) / count
    ends = np.cumsum(weights)
    return trajectory.positions(times[np.searchsorted(ends, shares * ends[-1])])
