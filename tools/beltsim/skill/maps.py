"""Maps of measured flux over L and time, and a result beside them. docs/skill.md has the method."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from beltsim import _core
from beltsim.analysis import dipole
from beltsim.analysis.dipole import Floats, floats
from beltsim.errors import InputError
from beltsim.io.files import PathLike

# Each band's name and least energy [MeV].
BANDS = {"54 keV": 0.0, "0.2 to 0.9 MeV": 0.1, "1.8 MeV and above": 1.0}
# A value this near a floor or a ceiling is only a bound, in decades.
AT_BOUND = 0.05
LEAST_IN_CELL = 30
# At 10 degrees of magnetic latitude, where the Van Allen Probes usually were.
B_OVER_BEQ = 1.145
# The sines of the local pitch angles that each view averages.
_VIEWS = {"mean": np.sqrt(1 - ((np.arange(20) + 0.5) / 20) ** 2), "90": np.ones(1)}
_RECORDS_AT_ONCE = 500


def is_map(file: PathLike) -> bool:
    """Whether a file is a table with the heading log_flux."""
    try:
        _core.read_delimited(file, ["log_flux"])
    except InputError:
        return False
    return True


def read_maps(files: Iterable[PathLike]) -> pd.DataFrame:
    """The points of CSV files: time, L, energy_mev, view, log_flux, floor and ceiling."""
    return pd.concat(map(_read_map, files), ignore_index=True)


def _read_map(file: PathLike) -> pd.DataFrame:
    table = _core.read_delimited(file, ["log_flux"])
    lines = table.lines
    points = pd.DataFrame({"time": pd.to_datetime(table.dates("time"), unit="s")})
    points["L"], points["energy_mev"] = table.values("L"), table.values("energy", "MeV")
    points["view"] = "mean"
    if table.has("view"):
        points["view"] = [table.cell(row, "view").lower() or "mean" for row in range(len(lines))]
    points["log_flux"] = table.values("log_flux")
    for name, unbounded in ("floor", -np.inf), ("ceiling", np.inf):
        values = floats(table.values(name) if table.has(name) else np.nan)
        points[name] = np.where(np.isnan(values), unbounded, values)
    for name, good, wanted in (
        ("L", points["L"] > 0, "positive"),
        ("energy", points["energy_mev"] > 0, "positive"),
        ("view", points["view"].isin(_VIEWS), " or ".join(_VIEWS)),
        ("log_flux", ~(points["log_flux"].abs() > 20), "a logarithm"),
    ):
        if not good.all():
            row = int(good.to_numpy().argmin())
            cell = table.cell(row, name)
            raise InputError(f"{file}: line {lines[row]}: {name}: '{cell}' is not {wanted}.")
    return points.dropna()


def quiet_l_star(shell: Floats) -> Floats:
    """L* at McIlwain's L in a quiet field."""
    return shell * (1 - 0.023 * np.maximum(shell - 2.2, 0))


def _weights(grid: Floats, places: Floats) -> Floats:
    """The matrix that interpolates linearly from a grid to the places, and holds its ends."""
    return np.stack([np.interp(places, grid, unit) for unit in np.eye(grid.size)], axis=-1)


def courses_at(result: xr.Dataset, probes: pd.DataFrame) -> Floats:
    """log10 of the flux at each record and each `L`, `energy_mev` and `view`."""
    l_star = quiet_l_star(floats(probes["L"]))
    # Of the square of the momentum, from the real field to the dipole.
    stretch = (floats(probes["L"]) / l_star) ** 3
    invariants = dipole.to_invariants(probes["energy_mev"], 90, probes["L"])
    image, _ = dipole.from_invariants(*invariants, l_star)
    shells = _weights(floats(result["l_star"]), l_star)
    energies = _weights(np.log(floats(result["energy"])), np.log(image))
    place = (shells[:, :, None] * energies[:, None]).reshape(len(probes), -1)
    # Each probe lies between two shells and two energies.
    cells = np.argsort(place, axis=1)[:, -4:]
    shares = np.take_along_axis(place, cells, axis=1).astype(np.float32)

    flux = np.empty((result.sizes["time"], len(probes)))
    for first in range(0, len(flux), _RECORDS_AT_ONCE):
        records = slice(first, first + _RECORDS_AT_ONCE)
        block = result["flux"][records].to_numpy()
        block = block.reshape(len(block), -1, block.shape[-1])[:, cells].astype(np.float32)
        by_angle = np.einsum("tpca,pc->tpa", np.log(block + np.float32(1e-20)), shares)
        for view, sines in _VIEWS.items():
            angles = np.degrees(np.arcsin(sines / np.sqrt(B_OVER_BEQ)))
            seen = _weights(floats(result["pitch_angle"]), angles).astype(np.float32)
            chosen = (probes["view"] == view).to_numpy()
            logs = np.einsum("tpa,va->tpv", by_angle[:, chosen], seen)
            flux[records, chosen] = np.exp(logs).mean(axis=-1)
    inside = l_star >= float(result["l_star"][0]) - 0.1
    return np.where(inside, np.log10(flux / stretch + 1e-9), np.nan)


def modelled(result: xr.Dataset, points: pd.DataFrame) -> Floats:
    """log10 of the flux at each point, as a mean over the 36 h around it; NaN outside the run."""
    groups = points.groupby(["L", "energy_mev", "view"])
    times = pd.DatetimeIndex(result["time"].to_numpy())
    courses = pd.DataFrame(courses_at(result, groups.size().reset_index()), times)
    means = courses.rolling("36h", center=True).mean().to_numpy()
    wanted = pd.DatetimeIndex(points["time"])
    record = times.get_indexer(wanted, "nearest", tolerance=pd.Timedelta(hours=12))
    return np.where(record >= 0, means[record, groups.ngroup().to_numpy()], np.nan)


def band_of(energy: Floats) -> np.typing.NDArray[np.intp]:
    """The place in BANDS of each energy [MeV]."""
    return np.searchsorted(list(BANDS.values()), energy) - 1


def half_shell(shell: Floats) -> Floats:
    """L to the nearest half."""
    return np.floor(2 * shell + 0.5) / 2


def compared(result: xr.Dataset, points: pd.DataFrame) -> pd.DataFrame:
    """The points with the model's `miss` in decades, but for those where both are at a bound."""
    floor, ceiling, theirs = (floats(points[name]) for name in ("floor", "ceiling", "log_flux"))
    ours = np.clip(modelled(result, points), floor, ceiling)
    counts = (np.maximum(ours, theirs) > floor + AT_BOUND) & (
        np.minimum(ours, theirs) < ceiling - AT_BOUND
    )
    return points.assign(miss=ours - theirs)[counts]


def by_band(points: pd.DataFrame) -> pd.DataFrame:
    """The median `factor` in each band, and the `PE` about each energy's own mean."""
    spread = points["log_flux"] - points.groupby("energy_mev")["log_flux"].transform("mean")
    names = np.array(list(BANDS))[band_of(floats(points["energy_mev"]))]
    factor = 10 ** points["miss"].abs().groupby(names).median()
    efficiency = 1 - (points["miss"] ** 2).groupby(names).sum() / (spread**2).groupby(names).sum()
    return pd.DataFrame({"factor": factor, "PE": efficiency}).reindex(list(BANDS))


def by_cell(points: pd.DataFrame) -> pd.DataFrame:
    """The median of model over measured, by energy and half unit of L."""
    cells = points.groupby(["energy_mev", half_shell(floats(points["L"]))])["miss"]
    medians = cells.median()[cells.size() >= LEAST_IN_CELL]
    return 10 ** medians.unstack().sort_index(axis=1)
