"""Kp, Dst, AE and the solar wind: OMNI2, and faster feeds where that has none.

The files' names are in the order in which they count, as a run reads a folder.
"""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from beltsim import _core
from beltsim.errors import InputError
from beltsim.fetch.archive import (
    DATE_LAYOUT,
    DAY,
    HOUR,
    SWPC,
    Archive,
    dates_of,
    read_table,
    write_table,
)
from beltsim.io.measurements import files_named
from beltsim.io.units import parse_date

OMNI2 = "https://spdf.gsfc.nasa.gov/pub/data/omni/low_res_omni/omni2_{year}.dat"
GFZ = "https://kp.gfz.de/app/json/?start={start}&end={end}&index=Kp"
GFZ_NOWCAST = "https://kp.gfz.de/fileadmin/files_for_gfz_cms/Kp_ap_nowcast.txt"
KYOTO = "https://wdc.kugi.kyoto-u.ac.jp/hapi/"

KP_STEP = 3 * HOUR
# GFZ's and Kyoto's values are asked for again until they are this old, as they may be revised.
SETTLED = 40 * DAY
# From the monitors at the first Lagrange point to Earth.
UPSTREAM_KM = 1.5e6
USUAL_SPEED_KM_S = 400.0


def _intervals(file: Path) -> dict[str, pd.DataFrame]:
    """By index: the columns start, end, value and predicted. Times are in UTC seconds."""
    found = {} if _core.has_no_rows(file) else _core.read_indices(file)[0]
    return {name: pd.DataFrame(columns) for name, columns in found.items()}


def _observed(names: Sequence[str], file: Path) -> pd.DataFrame:
    """A column for each of those indices that the file has, by the start of each interval."""
    columns = {}
    for name, rows in _intervals(file).items():
        rows = rows[rows["predicted"] == 0]
        if name in names and len(rows):
            columns[name] = pd.Series(rows["value"].to_numpy(), index=dates_of(rows["start"]))
    if not columns:
        raise InputError(f"it has no value of {' or '.join(names)}")
    return pd.DataFrame({name: each[~each.index.duplicated()] for name, each in columns.items()})


def hours_lacking(archive: Archive, pattern: str = "") -> dict[str, pd.DatetimeIndex]:
    """By index: the wanted hours that have ended, and that the matching files have no value for."""
    hours = archive.hours()
    middles = (hours - pd.Timestamp(0)).total_seconds().to_numpy() + 1800
    lacks = {name: np.ones(len(hours), bool) for name in ("kp", "dst", "p_dyn", "bz", "v_sw")}
    years = {str(year) for year in range(archive.first.year, archive.last.year + 1)}
    for file in files_named(archive.inputs / "indices"):
        other_year = file.name.startswith("omni2_") and file.stem[-4:] not in years
        if other_year or pattern not in file.name:
            continue
        for name, rows in _intervals(file).items():
            rows = rows[rows["predicted"] == 0]
            if name in lacks and len(rows):
                before = np.searchsorted(rows["start"], middles, side="right") - 1
                lacks[name] &= (before < 0) | (rows["end"].to_numpy()[before] <= middles)
    return {name: hours[where] for name, where in lacks.items()}


def _merge(archive: Archive, feed: str, new: pd.DataFrame, step: pd.Timedelta) -> None:
    """A new value replaces an old one, unless it is the mean of fewer samples."""
    file = archive.inputs / "indices" / f"recent_{feed}.csv"
    old = read_table(file)
    new = new[new.index <= archive.now - step]
    if "samples" in old:
        new = new[~(new["samples"] < old["samples"].reindex(new.index))]
    table = new.combine_first(old).dropna(how="all")
    # An empty row after each stretch tells a reader how long its last value holds.
    write_table(file, table.reindex(table.index.union(pd.DatetimeIndex(table.index) + step)))


def _checked_omni2(year: int, kept: Path, reply: Path) -> None:
    def extent(file: Path) -> tuple[int, int]:
        kp = _observed(["kp"], file)
        if set(pd.DatetimeIndex(kp.index).year) != {year}:
            raise InputError(f"it is not of the year {year}")
        return len(kp), len(file.read_bytes().split())

    hours, values = extent(reply)
    try:
        hours_before, values_before = extent(kept) if kept != reply else (0, 0)
    except InputError:
        return
    if hours < hours_before or values < values_before:
        raise InputError("it holds less than the file that is there, and seems cut off")


def _fetch_omni2(archive: Archive) -> None:
    lacking = hours_lacking(archive, "omni2_")
    open_years = {*lacking["kp"].year, *lacking["dst"].year}
    for year in range(max(archive.first.year, 1963), (archive.last - HOUR).year + 1):
        file = archive.inputs / "indices" / f"omni2_{year}.dat"
        if year in open_years or archive.web.can_ask_for_changes(file):
            with archive.feed(f"OMNI2 of {year}"):
                archive.web.get(OMNI2.format(year=year), file, partial(_checked_omni2, year, file))


def _span_to_ask(
    archive: Archive, name: str, beyond_omni2: pd.DatetimeIndex, feed: str
) -> tuple[pd.Timestamp, pd.Timestamp] | None:
    """The days of the hours that the feed's own table lacks too, or that it may yet revise."""
    hours = beyond_omni2.intersection(hours_lacking(archive, feed)[name])
    hours = hours.union(beyond_omni2[beyond_omni2 > archive.now - SETTLED])
    return (hours[0].floor("D"), hours[-1].floor("D") + DAY) if len(hours) else None


def _fetch_short(archive: Archive, title: str, url: str, feed: str, name: str) -> None:
    with archive.feed(title):
        kept = archive.reply(f"{feed}{Path(url).suffix if '?' not in url else '.json'}")
        new = archive.web.get(url, kept, partial(_observed, [name]))
        _merge(archive, feed, new, KP_STEP if name == "kp" else HOUR)


def _fetch_kp(archive: Archive, beyond_omni2: pd.DatetimeIndex) -> None:
    if not (span := _span_to_ask(archive, "kp", beyond_omni2, "gfz_kp")):
        return
    start, end = (date.strftime(DATE_LAYOUT) for date in span)
    _fetch_short(archive, "GFZ's Kp", GFZ.format(start=start, end=end), "gfz_kp", "kp")

    def lacks_recent(span: pd.Timedelta) -> bool:
        hours = beyond_omni2.intersection(hours_lacking(archive, "gfz_kp")["kp"])
        return bool(((hours > archive.now - span) & (hours < archive.now.floor(KP_STEP))).any())

    if lacks_recent(30 * DAY):
        _fetch_short(archive, "GFZ's nowcast of Kp", GFZ_NOWCAST, "gfz_kp", "kp")
    if lacks_recent(7 * DAY):
        url = SWPC + "products/noaa-planetary-k-index.json"
        _fetch_short(archive, "SWPC's Kp", url, "swpc_kp", "kp")


def _kyoto_range(file: Path) -> list[pd.Timestamp]:
    try:
        about = json.loads(file.read_bytes())
        return [pd.Timestamp(parse_date(about[key])) for key in ("startDate", "stopDate")]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError("it does not give startDate and stopDate") from None


def _kyoto_dst(file: Path) -> pd.DataFrame:
    """Its rows have no header: the time, Dst and perhaps a version."""
    rows = file.read_bytes().lstrip()
    if not rows[:1].isdigit():
        return _observed(["dst"], file)
    columns = rows.split(maxsplit=1)[0].count(b",") + 1
    if columns < 3:  # The last value may have lost digits.
        rows = rows[: rows.rfind(b"\n") + 1]
    with TemporaryDirectory() as folder:
        named = Path(folder, "reply")
        named.write_bytes(b"time,dst" + b",version" * (columns - 2) + b"\n" + rows)
        table = _observed(["dst"], named)
    return table.groupby(pd.DatetimeIndex(table.index).floor("h")).last()


def _fetch_dst(archive: Archive, beyond_omni2: pd.DatetimeIndex) -> None:
    if not (span := _span_to_ask(archive, "dst", beyond_omni2, "kyoto_dst")):
        return
    with archive.feed("Kyoto's Dst"):
        info = archive.reply("kyoto_info.json")
        first, last = archive.web.get(KYOTO + "info?id=hour_dst", info, _kyoto_range)
        first, last = max(first, span[0]), min(last, span[1])
        if first < last:
            query = f"start={first.strftime(DATE_LAYOUT)}&stop={last.strftime(DATE_LAYOUT)}"
            url = f"{KYOTO}data?id=hour_dst&format=csv&{query}"
            new = archive.web.get(url, archive.reply("kyoto_dst.csv"), _kyoto_dst)
            _merge(archive, "kyoto_dst", new, HOUR)
    if (hours_lacking(archive, "kyoto_dst")["dst"] > archive.now - 7 * DAY).any():
        _fetch_short(archive, "SWPC's Dst", SWPC + "products/kyoto-dst.json", "swpc_dst", "dst")


def _hours_at_earth(minutes: pd.DataFrame, speed: "pd.Series[float] | None") -> pd.DataFrame:
    """Hourly means by the time of arrival, as in OMNI2, without the spikes of single minutes."""
    times = pd.DatetimeIndex(minutes.index)
    speeds = pd.Series(USUAL_SPEED_KM_S, index=times)
    if speed is not None:
        near = speed.dropna().rolling("30min", center=True).median()
        speeds = near.reindex(times, method="nearest", tolerance=3 * HOUR).fillna(speeds)
    arrival = times + pd.to_timedelta((UPSTREAM_KM / speeds).round().to_numpy(), unit="s")
    hours = minutes.rolling("5min", center=True).median().groupby(arrival.floor("h").as_unit("s"))
    return hours.mean().assign(samples=hours.size())


def _fetch_wind(archive: Archive) -> None:
    speed = None
    for title, feed, names in (
        ("SWPC's solar wind", "wind", ("v_sw", "p_dyn")),
        ("SWPC's interplanetary field", "mag", ("bz",)),
    ):
        with archive.feed(title):
            name = f"rtsw_{feed}_1m.json"
            minutes = archive.web.get(
                f"{SWPC}json/rtsw/{name}", archive.reply(name), partial(_observed, names)
            )
            speed = minutes.get("v_sw", speed)
            _merge(archive, f"swpc_{feed}", _hours_at_earth(minutes, speed), HOUR)


def fetch_indices(archive: Archive) -> None:
    """Brings inputs/indices up to date."""
    _fetch_omni2(archive)
    beyond_omni2 = hours_lacking(archive, "omni2_")
    _fetch_kp(archive, beyond_omni2["kp"])
    _fetch_dst(archive, beyond_omni2["dst"])
    if (beyond_omni2["v_sw"].union(beyond_omni2["bz"]) > archive.now - DAY).any():
        _fetch_wind(archive)


def fetch_kp_forecast(archive: Archive) -> Path | None:
    """SWPC's forecast, or the last one that came if it still reaches beyond now."""
    file = archive.inputs / "kp_forecast.json"

    def check(reply: Path) -> None:
        kp = _intervals(reply).get("kp")
        if kp is None or dates_of(kp["end"]).max() <= archive.now:
            raise InputError("it has no Kp for the time ahead")

    with archive.feed("SWPC's forecast of Kp"):
        archive.web.get(SWPC + "products/noaa-planetary-k-index-forecast.json", file, check)
    try:
        check(file)
    except InputError:
        return None
    return file
