"""Interpolation of fields that span many decades, with bounded use of memory."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from beltsim.analysis.coordinates import elapsed, is_inside
from beltsim.analysis.dipole import Floats, floats

_BLOCK_VALUES = 1_000_000
# Between the outermost centre and the grid's edge, a value may grow by this factor at most.
_LARGEST_RISE = 10.0


def interpolate(
    data: xr.Dataset, field: xr.DataArray, targets: Mapping[str, xr.DataArray]
) -> xr.DataArray:
    """The field at the targets, which broadcast by their dimensions; NaN outside the grid.

    The logarithm of the field is linear in time [s], L*, ln E and pitch angle; next to a value
    that is not positive, the field itself is. Only the cells around the targets are read.
    """
    brackets = {name: _bracket(data, name, target) for name, target in targets.items()}
    window = {
        name: slice(int(below.min()), int(above.max()) + 1)
        for name, (below, above, _) in brackets.items()
    }
    block = field.variable[window].compute()

    def blend(names: list[str], corner: dict[Hashable, xr.Variable]) -> xr.Variable:
        if not names:
            return block[corner]
        name, *rest = names
        *sides, weight = brackets[name]
        low, high = (blend(rest, corner | {name: side - window[name].start}) for side in sides)
        mixed: xr.Variable = xr.apply_ufunc(_mix, low, high, weight)
        return mixed

    values = blend(list(targets), {})
    coords = {
        name: coord.variable
        for source in (field, *targets.values())
        for name, coord in source.coords.items()
        if source is not field or not set(coord.dims) & set(targets)
    }
    return xr.DataArray(values, coords=coords)


def _bracket(
    data: xr.Dataset, name: str, target: xr.DataArray
) -> tuple[xr.Variable, xr.Variable, xr.Variable]:
    """The indices on either side of each target, and the weight of the second."""
    centres = elapsed(data) if name == "time" else floats(data[name])
    inside = is_inside(data, name, target)
    position = floats(target)
    # Targets outside borrow a place inside, so that they do not widen what is read.
    position = np.where(inside, position, position[inside][0] if inside.any() else centres[0])
    if name == "energy":
        centres, position = np.log(centres), np.log(position)
    elif name == "pitch_angle":
        # The distribution is symmetric about 90 degrees, and so flat there.
        position = np.minimum(position, centres[-1])
    below = np.clip(np.searchsorted(centres, position) - 1, 0, max(centres.size - 2, 0))
    above = np.minimum(below + 1, centres.size - 1)
    width = np.where(above > below, centres[above] - centres[below], np.inf)
    weight = np.where(inside, (position - centres[below]) / width, np.nan)
    dims = target.dims
    return xr.Variable(dims, below), xr.Variable(dims, above), xr.Variable(dims, weight)


def _mix(low: Floats, high: Floats, weight: Floats) -> Floats:
    with np.errstate(all="ignore"):
        geometric = np.exp((1 - weight) * np.log(low) + weight * np.log(high))
        geometric = np.minimum(geometric, _LARGEST_RISE * np.maximum(low, high))
        linear = low + np.clip(weight, 0, 1) * (high - low)
    mixed = np.where((low > 0) & (high > 0), geometric, linear)
    return np.where(weight == 0, low, np.where(weight == 1, high, mixed))


def as_target(name: str, values: Any) -> xr.DataArray:
    """A number as a scalar coordinate, and a sequence as a dimension."""
    array = floats(values)
    dims = (name,) * array.ndim
    return xr.DataArray(array, dims=dims, coords={name: (dims, array)})


def by_blocks(field: xr.DataArray, reduce: Callable[[xr.DataArray], xr.DataArray]) -> xr.DataArray:
    """Applies `reduce` to a few records at a time, so that a large file is never read whole."""
    for dim in ("member", "time"):
        count = field.sizes.get(dim, 1)
        if count > 1 and field.size > _BLOCK_VALUES:
            step = max(1, count * _BLOCK_VALUES // field.size)
            blocks = (field.isel({dim: slice(at, at + step)}) for at in range(0, count, step))
            parts = [by_blocks(block, reduce) for block in blocks]
            return xr.concat(parts, dim, coords="minimal", compat="override", join="override")
    return reduce(field)
