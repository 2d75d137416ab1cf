"""The folder of inputs, and the tables in it that short feeds are merged into."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from beltsim.errors import InputError
from beltsim.fetch.download import Downloader, FeedError
from beltsim.io.files import replacing

HOUR = pd.Timedelta(hours=1)
DAY = pd.Timedelta(days=1)
DATE_LAYOUT = "%Y-%m-%dT%H:%M:%SZ"
SWPC = "https://services.swpc.noaa.gov/"


@dataclass
class Archive:
    """What one call wants of the folder `inputs`: the times from `first` to `last`."""

    inputs: Path
    web: Downloader
    first: pd.Timestamp
    last: pd.Timestamp
    # Nothing that ends later is taken, as it is unfinished.
    now: pd.Timestamp
    # A sentence for each feed that failed.
    failures: list[str] = field(default_factory=list)

    def hours(self) -> pd.DatetimeIndex:
        """The starts of the wanted hours, as far as they have ended."""
        return pd.date_range(self.first.floor("h"), self.last - HOUR, freq="h", unit="s")

    def reaches(self, span: pd.Timedelta) -> bool:
        """Whether a feed that holds so much of the recent past has any of the wanted times."""
        return self.last > self.now - span

    def reply(self, name: str) -> Path:
        """Where a feed's last good reply is kept."""
        return self.inputs / "replies" / name

    @contextmanager
    def feed(self, name: str) -> Iterator[None]:
        """Turns the failure of a feed into a sentence."""
        try:
            yield
        except FeedError as error:
            if (sentence := f"{name} could not be fetched: {error}.") not in self.failures:
                self.failures.append(sentence)


def read_table(file: Path) -> pd.DataFrame:
    """One of the archive's own tables, by time; an empty one where there is none yet."""
    if not file.exists():
        return pd.DataFrame(index=pd.DatetimeIndex([], name="time").as_unit("s"))
    try:
        table = pd.read_csv(file, index_col="time")
        table.index = pd.to_datetime(table.index, format=DATE_LAYOUT).as_unit("s")
        numbers = table.columns.drop("end_time", errors="ignore")
        return table.astype(dict.fromkeys(numbers, float))[~table.index.duplicated()]
    except ValueError as error:
        raise InputError(
            f"{file}: it is not as beltsim fetch wrote it ({str(error).splitlines()[0]}).\n"
            "Put it back, or move it out of the folder."
        ) from None


def write_table(file: Path, table: pd.DataFrame) -> None:
    """Leaves a file that would not change as it is."""
    text = table.sort_index().to_csv(
        index_label="time", date_format=DATE_LAYOUT, float_format="%.6g"
    )
    if len(table) and not (file.exists() and file.read_text(encoding="utf-8") == text):
        with replacing(file) as pending:
            pending.write_text(text, encoding="utf-8")


def dates_of(seconds: object) -> pd.DatetimeIndex:
    """UTC seconds, to the nearest one."""
    return pd.DatetimeIndex(pd.Series(seconds).round().to_numpy().astype("datetime64[s]"))
