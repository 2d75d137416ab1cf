"""Opens results, tables and ensembles, and writes files whole or not at all."""

import fcntl
import mmap
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import netCDF4
import numpy as np
import xarray as xr
from xarray.core import indexing

from beltsim.errors import InputError, NotApplicableError, RunError
from beltsim.program import error_text, find_shipped, program_path

PathLike = str | os.PathLike[str]
Source = xr.Dataset | PathLike
Kind = Literal["result", "table", "ensemble", "orbit"]

# The latest version of each layout that this release reads, and the attribute that holds it.
FORMATS: dict[Kind, tuple[str, int]] = {
    "result": ("beltsim_format", 3),
    "table": ("format_version", 1),
    "ensemble": ("beltsim_format", 1),
    "orbit": ("beltsim_format", 1),
}
NOMINAL_START = "1970-01-01"
_ARTICLES: dict[Kind, str] = {
    "result": "a run's result",
    "table": "a coefficient table",
    "ensemble": "an ensemble",
    "orbit": "an orbit's file",
}
_NETCDF_SIGNATURES = (b"CDF", b"\x89HDF")
_PSD_PARTS = ("flux", "flux_per_psd", "psd_min", "psd_max")


def open_dataset(file: PathLike) -> xr.Dataset:
    """Opens a result, an ensemble or a coefficient table. Values are read when they are used.

    A shipped table may be given by name, and a table may be in any format that the program reads.
    """
    path = Path(file)
    if not path.exists():
        shipped = find_shipped(os.fspath(file), "data")
        if shipped is None:
            raise InputError(f"{path}: there is no such file, and no shipped table of that name.")
        path = shipped
    data = _open_netcdf(path) if _is_netcdf(path) else None
    if data is not None and _kind(data) is None:
        data.close()
        data = None
    if data is None:
        data = _convert_table(path)
    data.encoding["source"] = str(path)

    attribute, latest = FORMATS[kind_of(data)]
    if (found := int(data.attrs.get(attribute, 1))) > latest:
        data.close()
        raise InputError(
            f"{path}: its format is version {found}, and this release reads up to {latest}.\n"
            "Open it with a later release of beltsim."
        )
    return _with_psd(data)


class _PsdOfFlux(xr.backends.BackendArray):
    """The psd that a result has left out, computed from the part of its flux that is asked for."""

    def __init__(self, data: xr.Dataset) -> None:
        self.parts = [data[name].variable for name in _PSD_PARTS]
        self.shape, self.dtype = data["flux"].shape, data["flux"].dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> Any:
        places = dict(zip(self.parts[0].dims, key, strict=True))
        flux, factor, low, high = (each.isel(places, missing_dims="ignore") for each in self.parts)
        # Rounding may have carried the flux past the range that psd had.
        return (flux / factor).clip(low, high).transpose(*flux.dims).to_numpy()


def _with_psd(data: xr.Dataset) -> xr.Dataset:
    if "psd" not in data and all(name in data for name in _PSD_PARTS):
        attributes = data["flux"].attrs | {"long_name": "phase space density", "units": "MeV-3 s-3"}
        values = indexing.LazilyIndexedArray(_PsdOfFlux(data))
        data["psd"] = xr.Variable(data["flux"].dims, values, attributes)
    return data


def _is_netcdf(path: Path) -> bool:
    if path.is_dir():
        return False
    with path.open("rb") as stream:
        return stream.read(4).startswith(_NETCDF_SIGNATURES)


def _store_of(path: Path) -> xr.backends.NetCDF4DataStore:
    opener: Any = netCDF4.Dataset
    manager = xr.backends.CachingFileManager(opener, str(path.absolute()), mode="r")
    return xr.backends.NetCDF4DataStore(manager, mode="r")


def _dataset_in(store: xr.backends.NetCDF4DataStore, path: Path, **options: Any) -> xr.Dataset:
    data = xr.open_dataset(store, **options)
    data.encoding["source"] = str(path.absolute())
    return data


def open_anew(path: Path, **options: Any) -> xr.Dataset:
    """As xr.open_dataset, which may share the handle of a file that has since been replaced."""
    return _dataset_in(_store_of(path), path, **options)


def _store_despite_locks(path: Path) -> xr.backends.NetCDF4DataStore:
    try:
        return _store_of(path)
    except OSError:
        pass
    # HDF5 opens no file that it cannot lock.
    with path.open("rb") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(0.1)  # a run locks its result for an instant as it extends it
        except OSError:  # the file system has no locks, and memory needs none
            memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
            return xr.backends.NetCDF4DataStore(netCDF4.Dataset(path.name, memory=memory))
    return _store_of(path)


def _open_netcdf(path: Path) -> xr.Dataset:
    try:
        store = _store_despite_locks(path)
        dated = "start_time" in store.ds.ncattrs()
        # Without the cache, a field that was read whole does not stay in memory.
        data = _dataset_in(store, path, cache=False, decode_timedelta=False, decode_times=dated)
        return data if dated else _without_dates(data)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        message = f"{path}: it is damaged or cut off ({cause})."
        if Path(f"{path}.checkpoint").exists():
            message += "\nRepeat its run with --resume, which mends it."
        raise InputError(message) from error


def _without_dates(data: xr.Dataset) -> xr.Dataset:
    """Puts seconds in the place of the nominal dates that CF demands of a run with no start."""
    for name in {"time", "step_time"} & data.variables.keys():
        values = data[name].to_numpy()
        if values.dtype.kind == "M":
            values = (values - np.datetime64(NOMINAL_START)) / np.timedelta64(1, "s")
        attributes = {"long_name": data[name].attrs.get("long_name", name), "units": "s"}
        data.coords[name] = (data[name].dims, values, attributes)
    return data


def _convert_table(path: Path) -> xr.Dataset:
    with tempfile.TemporaryDirectory(prefix="beltsim-") as folder:
        table = Path(folder) / "table.nc"
        command = [str(program_path()), "table", "convert", str(path.absolute()), "-o", str(table)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode != 0:
            raise InputError(
                f"{path}: it is not a result or an ensemble, and it cannot be read as a table:\n"
                + error_text(done.stderr)
            )
        with _open_netcdf(table) as data:
            return data.load()


def as_dataset(source: Source) -> xr.Dataset:
    """The dataset itself, or the file opened."""
    if not isinstance(source, xr.Dataset):
        return open_dataset(source)
    undated = "beltsim_kind" in source.attrs and "start_time" not in source.attrs
    if undated:
        source = _without_dates(source.copy())
    return source if "psd" in source or "flux_per_psd" not in source else _with_psd(source.copy())


def name_of(data: xr.Dataset) -> str:
    """What messages call the dataset."""
    return str(data.encoding.get("source", "the dataset"))


def title_of(data: xr.Dataset) -> str:
    """The dataset's title, or else its file's name."""
    return str(data.attrs.get("title") or Path(name_of(data)).name)


def _kind(data: xr.Dataset) -> Kind | None:
    if "member" in data.dims:
        return "ensemble" if "non_convergence_rate" in data else None
    if "psd" in data or "flux" in data:
        return "result" if {"energy", "pitch_angle"} <= set(data.coords) else None
    if "D_yy" in data and data["D_yy"].dims[-2:] == ("energy", "y"):
        return "table"
    # A later layout may hold none of those, yet deserves the message about its version.
    return next((kind for kind in FORMATS if kind == data.attrs.get("beltsim_kind")), None)


def kind_of(data: xr.Dataset) -> Kind:
    """Which of beltsim's layouts the dataset has."""
    kind = _kind(data)
    if kind is None:
        raise InputError(f"{name_of(data)}: it is not a result, a table or an ensemble of beltsim.")
    return kind


def require_kind(data: xr.Dataset, purpose: str, *kinds: Kind, hint: str = "") -> None:
    """Refuses a dataset of any other kind."""
    kind = kind_of(data)
    if kind not in kinds:
        wanted = " or ".join(_ARTICLES[each] for each in kinds)
        message = f"{name_of(data)}: {purpose} needs {wanted}, and this is {_ARTICLES[kind]}."
        raise NotApplicableError(f"{message}\n{hint}".strip())


def require_writable(path: Path) -> None:
    """Refuses an output's name before any work is done for it."""
    if path.is_dir():
        raise InputError(f"{path}: it is a folder. Name a file to write.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")


@contextmanager
def replacing(file: PathLike) -> Iterator[Path]:
    """Yields a path to write to, which takes the file's place if the block succeeds."""
    path = Path(file)
    require_writable(path)
    if path.exists() and not path.is_file():
        yield path  # a pipe or a device, such as /dev/stdout
        return
    path = path.resolve()
    pending = path.with_name(f".{path.stem}.{os.getpid()}{path.suffix}")
    try:
        yield pending
        pending.replace(path)
    finally:
        pending.unlink(missing_ok=True)


@contextmanager
def locked(folder: Path, job: str = "forecast") -> Iterator[None]:
    """Makes the folder, and keeps a second such job out of it."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: it is a file. Name a folder for the {job}.")
    folder.mkdir(parents=True, exist_ok=True)
    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RunError(f"{folder}: another {job} is at work in it.") from None
        except OSError:
            pass  # The file system has no locks.
        yield
    finally:
        os.close(handle)


def refuse_to_replace_data(file: PathLike) -> None:
    """Keeps a mistyped output name from putting a page or a table in the place of a result."""
    path = Path(file)
    if path.is_file() and _is_netcdf(path):
        raise InputError(f"{path}: it is a netCDF file, which would be lost. Name another file.")
