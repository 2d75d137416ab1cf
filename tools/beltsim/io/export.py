"""CSV export."""

import csv
from typing import Any

import numpy as np
import xarray as xr

from beltsim.errors import InputError
from beltsim.io.files import PathLike, refuse_to_replace_data, replacing

_ROWS_AT_ONCE = 100_000


def to_csv(data: xr.DataArray | xr.Dataset, file: PathLike) -> None:
    """Writes one row per point: the coordinates, then the values, with units in the headings.

    Numbers keep every digit, dates are ISO 8601 in UTC, and missing values are empty. Text that a
    spreadsheet would take for a formula gets an apostrophe in front.
    """
    table = data.to_dataset(name=data.name or "value") if isinstance(data, xr.DataArray) else data
    if not table.data_vars:
        raise InputError("there is no variable to export.")
    widest = max(table.data_vars.values(), key=lambda variable: variable.ndim)
    sizes = dict(widest.sizes)
    if others := [name for name, each in table.items() if not set(each.dims) <= set(sizes)]:
        raise InputError(
            f"{widest.name} and {others[0]} lie on different dimensions, so they make no table.\n"
            f'Choose the variables to export: data["{widest.name}"], or a list of names.'
        )
    coords = [name for name, each in table.coords.items() if set(each.dims) <= set(sizes)]
    names = [*(dim for dim in sizes if dim in coords), *coords, *table.data_vars]
    columns = {name: table[name].variable for name in names}

    refuse_to_replace_data(file)
    with replacing(file) as pending, pending.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow(_heading(str(name), column) for name, column in columns.items())
        _write_rows(writer, list(columns.values()), sizes)


def _write_rows(writer: Any, columns: list[xr.Variable], sizes: dict[Any, int]) -> None:
    if np.prod(list(sizes.values())) <= _ROWS_AT_ONCE:
        cells = (_cells(column.set_dims(sizes).values.ravel()) for column in columns)
        writer.writerows(zip(*cells, strict=True))
        return
    dim, count = next((dim, count) for dim, count in sizes.items() if count > 1)
    for part, size in ((slice(count // 2), count // 2), (slice(count // 2, None), -(-count // 2))):
        halves = [column.isel({dim: part}, missing_dims="ignore") for column in columns]
        _write_rows(writer, halves, sizes | {dim: size})


def _heading(name: str, column: xr.Variable) -> str:
    units = column.attrs.get("units", "1")
    return _as_text(name if units == "1" else f"{name} ({units})")


def _cells(values: np.typing.NDArray[Any]) -> list[Any]:
    if values.dtype.kind == "M":
        dates = np.datetime_as_string(values, unit="us").tolist()
        return ["" if date == "NaT" else date.removesuffix(".000000") + "Z" for date in dates]
    if values.dtype.kind in "OSU":
        return [_as_text(value) if isinstance(value, str) else value for value in values.tolist()]
    return np.where(np.isnan(values), "", values.astype(object)).tolist()  # type: ignore[no-any-return]


def _as_text(text: str) -> str:
    risky = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if risky else text
