"""Electron flux at geostationary orbit: SWPC's last week, and NCEI's archives for the rest.

Each month has a table whose rows keep their own interval and their satellite's longitude. Spikes
stay in it, for a run's screen to judge among their neighbours.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from beltsim import _core
from beltsim.errors import InputError
from beltsim.fetch.archive import (
    DATE_LAYOUT,
    DAY,
    SWPC,
    Archive,
    dates_of,
    read_table,
    write_table,
)
from beltsim.fetch.download import AbsentError, FeedError

GOES_R = (
    "https://data.ngdc.noaa.gov/platforms/solar-space-observing-satellites/goes/"
    "goes{number}/l2/data/mpsh-l2-avg5m_science/{month:%Y/%m}/"
)
GOES_N = (
    "https://www.ncei.noaa.gov/data/goes-space-environment-monitor/access/avg/"
    "{month:%Y/%m}/goes{number}/netcdf/"
)
# A day with fewer hours of flux is looked for in the archives.
ENOUGH_HOURS = 22
PLACE = ["end_time", "longitude"]


@dataclass(frozen=True)
class Goes:
    """A satellite, and the days on which it stood in its usual place."""

    number: int
    first: str
    until: str = "2200"


# In the order of preference: East, where the model was fitted, before West.
SATELLITES = (
    Goes(19, "2025-04-07"),
    Goes(16, "2017-12-18", "2025-04-07"),
    Goes(13, "2010-05-01", "2017-12-14"),
    Goes(18, "2022-08-01"),
    Goes(17, "2018-12-01", "2023-01-04"),
    Goes(15, "2012-01-01", "2018-10-23"),
)


def _rows_of(file: Path) -> pd.DataFrame:
    """By the start of each row: its end, its longitude, and a column for each channel."""
    if _core.has_no_rows(file):
        raise InputError("it has no rows")
    table = _core.read_measurements([file])[0][0]
    parts = []
    for integral in {channel.integral for channel in table.channels}:
        points = pd.DataFrame(table.points(integral))
        if not table.dated or not {"energy", "measured"} <= set(points):
            raise InputError("it has no electron flux")
        heading = ">{:.5g} MeV (cm-2 s-1 sr-1)" if integral else "{:.5g} MeV (cm-2 s-1 sr-1 MeV-1)"
        parts.append(points.assign(channel=points["energy"].map(heading.format)))
    points = pd.concat(parts).reindex(columns=["start", "end", "longitude", "channel", "measured"])
    rows = points.groupby(["start", "channel"])["measured"].mean().unstack().dropna(how="all")
    places = points.groupby("start")[["end", "longitude"]].first().loc[rows.index]
    rows = rows.assign(end_time=dates_of(places["end"]), longitude=places["longitude"])
    return rows.set_axis(dates_of(rows.index))


def _month_file(archive: Archive, month: pd.Period) -> Path:
    return archive.inputs / "geostationary" / f"{month}.csv"


def _merge(archive: Archive, new: pd.DataFrame, *, replaces: bool) -> None:
    """Rows that `replace` take the place of all in their hours. Others only add to those of the
    same satellite or revise them, so that a new primary does not rewrite the past."""
    new = new[new["end_time"] <= archive.now]
    new = new.assign(end_time=new["end_time"].dt.strftime(DATE_LAYOUT))
    months = pd.DatetimeIndex(new.index).to_period("M")
    for month in months.unique():
        rows, old = new[months == month], read_table(_month_file(archive, month))
        if replaces:
            hours = pd.DatetimeIndex(rows.index).floor("h")
            old = old[~pd.DatetimeIndex(old.index).floor("h").isin(hours)]
        elif len(old):
            held = old[PLACE].reindex(rows.index)
            rows = rows[held["end_time"].isna() | (held == rows[PLACE]).all(axis=1)]
        table = rows.combine_first(old)
        channels = sorted(table.columns.drop(PLACE), key=_channel_order)
        write_table(_month_file(archive, month), table[PLACE + channels])


def _channel_order(heading: str) -> tuple[bool, float]:
    number = re.search(r"[\d.]+", heading)
    return heading.startswith(">"), float(number[0]) if number else 0


def last_longitude(archive: Archive) -> float:
    """Of the satellite that gave the newest row; GOES-East's if there is none."""
    files = sorted((archive.inputs / "geostationary").glob("????-??.csv"))
    for file in reversed([file for file in files if file.stem <= f"{archive.last:%Y-%m}"]):
        if len(known := read_table(file)["longitude"].loc[: archive.last].dropna()):
            return float(known.iloc[-1])
    return _core.goes_longitude("east")


def _months(archive: Archive) -> pd.PeriodIndex:
    return pd.period_range(archive.first, archive.last - pd.Timedelta(seconds=1), freq="M")


def flux_hours_lacking(archive: Archive, months: list[pd.Period] | None = None) -> pd.DatetimeIndex:
    """The wanted hours without any flux."""
    hours = archive.hours()
    for month in months or _months(archive):
        rows = pd.DatetimeIndex(read_table(_month_file(archive, month)).index)
        hours = hours.difference(rows.floor("h"))
    return hours


def _fetch_swpc(archive: Archive, kind: str) -> None:
    def get(span: str) -> pd.DataFrame:
        name = f"{kind}-electrons-{span}.json"
        return archive.web.get(f"{SWPC}json/goes/primary/{name}", archive.reply(name), _rows_of)

    with archive.feed(f"SWPC's {kind} electron flux"):
        try:
            rows = get("7-day")
        except FeedError as error:
            try:
                rows = get("1-day")
            except FeedError:
                raise error from None
        if rows["longitude"].isna().any():
            rows = rows.fillna({"longitude": (longitude := last_longitude(archive))})
            archive.failures.append(
                f"SWPC's {kind} electron flux comes from a satellite whose place is not known. "
                f"It is taken to stand at {longitude:g} degrees east, as the one before it did."
            )
        _merge(archive, rows, replaces=False)


def _listed(archive: Archive, url: str, pattern: str) -> dict[str, str]:
    """The newest version of each file in a folder, by the date that its name starts with."""
    page = archive.web.get(url, archive.reply("listing.html"), Path.read_bytes)
    found = [(m[1], m[0]) for m in re.finditer(pattern, page.decode("latin-1"))]
    return dict(sorted(found, key=lambda each: [int(n) for n in re.findall(r"\d+", each[1])]))


def _fetch_month(archive: Archive, goes: Goes, month: pd.Period, days: pd.DatetimeIndex) -> None:
    """Takes the files of those days, and later versions of any that were taken before."""
    is_daily = goes.number >= 16
    url = (GOES_R if is_daily else GOES_N).format(number=goes.number, month=month.start_time)
    pattern = (
        rf"sci_mpsh-l2-avg\dm_g{goes.number}_d(\d{{8}})_v\d{{1,3}}-\d{{1,3}}-\d{{1,3}}\.nc"
        if is_daily
        else rf"g{goes.number}_epead_e13ew_5m_(\d{{8}})_\d{{8}}\.nc"
    )
    taken = {
        match[1]: file
        for file in archive.reply("goes").glob(f"*_{'d' * is_daily}{month.start_time:%Y%m}*.nc")
        if (match := re.fullmatch(pattern, file.name))
    }
    if not len(days) and not (taken and is_daily):
        return
    for date, name in _listed(archive, url, pattern).items():
        file = archive.reply("goes") / name
        is_wanted = date in days.strftime("%Y%m%d") if is_daily else True
        if not is_wanted and taken.get(date, file) == file:
            continue
        with archive.feed(f"GOES-{goes.number}'s archive"):
            rows = None
            with suppress(InputError):
                rows = _rows_of(file) if file.exists() else None
            rows = archive.web.get(url + name, file, _rows_of) if rows is None else rows
            if not is_daily:
                rows = rows[pd.DatetimeIndex(rows.index).floor("D").isin(days)]
            longitude = _core.goes_longitude(str(goes.number))
            _merge(archive, rows.fillna({"longitude": longitude}), replaces=True)
            if taken.get(date, file) != file:
                taken[date].unlink()


def fetch_flux(archive: Archive) -> None:
    """Brings inputs/geostationary up to date."""
    if archive.reaches(7 * DAY):
        for kind in ("integral", "differential"):
            _fetch_swpc(archive, kind)
    for month in _months(archive):
        most_lacking = 24 - ENOUGH_HOURS
        for goes in SATELLITES:
            first = max(pd.Timestamp(goes.first), month.start_time)
            until = min(pd.Timestamp(goes.until), month.end_time, archive.now.floor("D"))
            if first >= until:
                continue
            hours = flux_hours_lacking(archive, [month])
            lacks = hours[(hours >= first) & (hours < until)].floor("D").value_counts()
            days = pd.DatetimeIndex(lacks.index[lacks > most_lacking])
            with archive.feed(f"GOES-{goes.number}'s archive"), suppress(AbsentError):
                _fetch_month(archive, goes, month, days)
            # A second satellite is another instrument, and stands in only for most of a day.
            most_lacking = ENOUGH_HOURS
