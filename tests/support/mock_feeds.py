"""The public feeds on the loopback address, made from the measurements in ../shared/data.

    with MockFeeds(shared, now="2013-03-20") as feeds:   # sets BELTSIM_MIRROR
        feeds.faults["kp.gfz.de"] = "down"

OMNI2 and the GOES-16 files are served as they are. The other feeds have their services' layouts,
with OMNI2's indices and GOES-13's hourly flux in them, up to `now`.
"""

import gzip
import hashlib
import json
import os
import re
import threading
from contextlib import suppress
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import netCDF4
import numpy as np
import pandas as pd

HOUR = pd.Timedelta(hours=1)
DAY = pd.Timedelta(days=1)
ERROR_PAGE = b"<!DOCTYPE html>\n<html><body>\n<h1>Down for maintenance</h1>\n</body></html>\n"
# What `faults` may hold for any part of an address.
FAULTS = (
    "down",  # status 503
    "absent",  # status 404
    "dropped",  # the connection ends without a reply
    "error page",  # a web page with status 200
    "empty",  # no bytes, or an empty array
    "cut",  # half of the length that it states
    "cut unannounced",  # half, up to the end of a line, and no length is stated
    "silent",  # no reply until the client gives up
    "endless",  # no end to the bytes
    "packed",  # a small reply that unpacks to a huge one
    "loop",  # a redirection to itself
)


@cache
def _omni2_lines(shared, year):
    file = shared / "data" / "omni2" / f"omni2_{year}.dat"
    return file.read_bytes().splitlines(keepends=True) if file.exists() else []


@cache
def omni2(shared, year):
    """The hourly indices of a year, with NaN for fill values."""
    fields = {16: "bz", 23: "density", 24: "v_sw", 28: "p_dyn", 38: "kp", 40: "dst"}
    lines = _omni2_lines(shared, year)
    values = np.loadtxt(lines, usecols=list(fields)) if lines else np.empty((0, len(fields)))
    hours = pd.date_range(str(year), periods=len(values), freq="h")
    table = pd.DataFrame(values, hours, list(fields.values()))
    table = table.mask(table >= pd.Series([999, 999, 9999, 99.9, 99, 99999], table.columns))
    return table.assign(kp=(table["kp"] * 0.3).round() / 3)


@cache
def goes13(shared):
    """The flux above 0.8 and 2 MeV, by the start of each hour."""
    files = sorted((shared / "data" / "goes13").glob("hourly*.csv"))
    table = pd.concat(pd.read_csv(file, index_col=0) for file in files).set_axis([0.8, 2.0], axis=1)
    return table.set_axis(pd.to_datetime(table.index).tz_localize(None).floor("h"))


def _json(items):
    return json.dumps(items).replace("NaN", "null").encode()


def _page(names):
    links = "".join(f'<a href="{name}">{name}</a>\n' for name in names)
    return f"<html><body>\n{links}</body></html>\n".encode()


class MockFeeds:
    """Change its attributes between calls."""

    def __init__(self, shared, now="2016-06-01"):
        self.shared = shared
        self.now = now
        # OMNI2's running year ends in fill values this long before now, and NCEI's archives end.
        self.omni2_delay = 14 * DAY
        self.archive_delay = 3 * DAY
        # By any part of an address: one of FAULTS, a list of them and None for successive
        # requests, an address to redirect to, or the bytes of a reply.
        self.faults = {}
        # The primary GOES, in all rows; or several, by the date from which each is.
        self.satellite = 13
        # By time: a flux that takes the place of a five-minute row's, and a revised Kp.
        self.spikes = {}
        self.revised_kp = {}
        # Of the GOES-16 files, as their folder lists them.
        self.version = "2-0-3"
        self.tells_changes = True
        # The address and the status of each request, and the bytes sent in all.
        self.requests = []
        self.bytes_sent = 0

    @property
    def now(self):
        return self._now

    @now.setter
    def now(self, date):
        self._now = pd.Timestamp(date)

    def __enter__(self):
        self._ended = threading.Event()
        handler = type("Handler", (_Handler,), {"feeds": self})
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), handler)
        self._thread = threading.Thread(target=self._server.serve_forever, args=(0.01,))
        self._thread.start()
        self.base = f"http://127.0.0.1:{self._server.server_port}"
        self._before = os.environ.get("BELTSIM_MIRROR")
        os.environ["BELTSIM_MIRROR"] = self.base
        return self

    def __exit__(self, *_):
        del os.environ["BELTSIM_MIRROR"]
        os.environ.update({"BELTSIM_MIRROR": self._before} if self._before else {})
        self._ended.set()
        self._server.shutdown()
        self._server.server_close()
        self._thread.join()

    def indices(self, first, last):
        """The hours that start from `first` on and before `last`."""
        table = pd.concat(omni2(self.shared, year) for year in range(first.year, last.year + 1))
        table = table[(table.index >= first) & (table.index < last)].copy()
        for date, kp in self.revised_kp.items():
            table.loc[table.index.floor("3h") == pd.Timestamp(date), "kp"] = kp
        return table

    def _kp(self, first, last):
        kp = self.indices(first, last)["kp"].dropna().round(3)
        return kp[kp.index.hour % 3 == 0]

    def body(self, address):
        """The reply to HOST/PATH?QUERY: bytes, or a status."""
        query = {key: values[0] for key, values in parse_qs(urlsplit(address).query).items()}
        for pattern, serve in {
            r"spdf.gsfc.nasa.gov/pub/data/omni/low_res_omni/omni2_(\d+).dat": self._omni2,
            r"kp.gfz.de/app/json/\?.*index=Kp": lambda: self._gfz(query),
            r"kp.gfz.de/fileadmin/files_for_gfz_cms/Kp_ap_nowcast.txt": self._gfz_nowcast,
            r"wdc.kugi.kyoto-u.ac.jp/hapi/(info|data)\?id=hour_dst.*": lambda kind: self._kyoto(
                kind, query
            ),
            r"services.swpc.noaa.gov/products/(.*).json": self._swpc_index,
            r"services.swpc.noaa.gov/json/rtsw/rtsw_(wind|mag)_1m.json": self._rtsw,
            r"services.swpc.noaa.gov/json/goes/primary/(\w+)-electrons-(\d)-day.json": self._flux,
            r"data.ngdc.noaa.gov/platforms/solar-space-observing-satellites/goes/goes16/l2/data/"
            r"mpsh-l2-avg5m_science/2024/05/(.*)": self._goes_r,
            r"www.ncei.noaa.gov/data/goes-space-environment-monitor/access/avg/(\d+)/(\d+)/goes13/"
            r"netcdf/(.*)": self._goes_n,
        }.items():
            if match := re.fullmatch(pattern, address):
                return serve(*match.groups())
        return 404

    def _omni2(self, year):
        lines = _omni2_lines(self.shared, int(year))
        known = (self.now - self.omni2_delay - pd.Timestamp(year)) // DAY * 24
        if not lines or known <= 0:
            return 404
        fills = b" ".join(b"99" if i == 35 else b"99999" for i in range(52))
        filled = [line[:11] + b" " + fills + b"\n" for line in lines[known:]]
        return b"".join(lines[:known] + filled)

    def _gfz(self, query):
        first, last = (pd.Timestamp(query[key].rstrip("Z")) for key in ("start", "end"))
        kp = self._kp(first, max(first, min(last + HOUR, self.now)))
        dates = [f"{date:%Y-%m-%dT%H:%M:%S}Z" for date in kp.index]
        meta = {"source": "GFZ Potsdam", "license": "CC BY 4.0"}
        return _json({"meta": meta, "datetime": dates, "Kp": list(kp), "status": ["pre"] * len(kp)})

    def _gfz_nowcast(self):
        rows = ["#YYY MM DD hh.h hh._m        days      days_m     Kp   ap D"]
        for date, kp in self._kp(self.now.floor("D") - 30 * DAY, self.now).items():
            days = (date - pd.Timestamp("1932")) / DAY
            rows.append(
                f"{date:%Y %m %d %H}.0 {date.hour + 1.5:05.2f} {days:11.5f} {days + 0.0625:11.5f} "
                f"{kp:6.3f}    0 0"
            )
        return "\n".join([*rows, ""]).encode()

    def _kyoto(self, kind, query):
        stop = self.now.floor("h") - pd.Timedelta(seconds=1830)
        if kind == "info":
            return _json({"startDate": "1957-01-01T00:29:30Z", "stopDate": f"{stop.isoformat()}Z"})
        first, last = (pd.Timestamp(query[key].rstrip("Z")) for key in ("start", "stop"))
        if last > stop:
            return 400
        dst = self.indices(first, last)["dst"].fillna(99999)
        return "".join(f"{t:%Y-%m-%dT%H}:29:30Z,{x:.0f},0\n" for t, x in dst.items()).encode()

    def _swpc_index(self, name):
        first = self.now.floor("D") - 7 * DAY
        if name == "kyoto-dst":
            dst = self.indices(first, self.now)["dst"]
            return _json([{"time_tag": t.isoformat(), "dst": x} for t, x in dst.items()])
        if name == "noaa-planetary-k-index":
            kp = self._kp(first, self.now).round(2)
            return _json([{"time_tag": t.isoformat(), "Kp": x} for t, x in kp.items()])
        if name != "noaa-planetary-k-index-forecast":
            return 404
        # Its prediction is the Kp of a solar rotation before.
        ahead = self._kp(self.now - 27 * DAY, self.now - 24 * DAY).shift(freq=27 * DAY)
        kinds = {"observed": self._kp(first, self.now), "predicted": ahead}
        return _json(
            [
                {"time_tag": t.isoformat(), "kp": round(x, 2), "observed": kind}
                for kind, kp in kinds.items()
                for t, x in kp.items()
            ]
        )

    def _rtsw(self, kind):
        """Newest first, an hour before it arrives, and beside another craft's."""
        minutes = pd.date_range(end=self.now.floor("min"), periods=1440, freq="min")[::-1]
        hours = self.indices(self.now - DAY, self.now + 2 * HOUR)
        hours = hours.reindex((minutes + HOUR).floor("h"))
        names = {"proton_speed": "v_sw", "proton_density": "density"}
        names = names if kind == "wind" else {"bz_gsm": "bz"}
        items = []
        for time, row in zip(minutes, hours.to_dict("records"), strict=True):
            for source, factor in (("ACE", 0.5), ("SOLAR1", 1)):
                item = {"time_tag": time.isoformat(), "active": factor == 1, "source": source}
                items.append(item | {key: row[name] * factor for key, name in names.items()})
        return _json(items)

    def _five_minutes(self, first, last):
        times = pd.date_range(first.floor("5min"), last.floor("5min"), freq="5min")[:-1]
        rows = goes13(self.shared).reindex(times.floor("h")).set_axis(times)
        for date, flux in self.spikes.items():
            rows.loc[rows.index == pd.Timestamp(date), 2.0] = flux
        return rows

    def _flux(self, kind, days):
        rows = self._five_minutes(self.now - int(days) * DAY, self.now)
        primaries = self.satellite if isinstance(self.satellite, dict) else {"1970": self.satellite}
        numbers = pd.Series(list(primaries.values()), pd.DatetimeIndex(list(primaries)))
        flux, energy = rows[2.0], ">=2 MeV"
        if kind == "differential":  # per keV, of the exponential through both thresholds
            fall_kev = 1200 / np.log(rows[0.8] / rows[2.0].clip(lower=0.1))
            flux, energy = (rows[0.8] / fall_kev).where(fall_kev > 0), "800 keV"
        return _json(
            [
                {"time_tag": f"{t.isoformat()}Z", "satellite": n, "flux": x, "energy": energy}
                for (t, x), n in zip(flux.items(), numbers.asof(rows.index).tolist(), strict=True)
            ]
        )

    def _goes_r(self, name):
        files = {
            file.name.replace("avg1m", "avg5m").replace("2-0-3", self.version): file
            for file in sorted((self.shared / "data" / "goes16").glob("*.nc"))
        }
        return _page(files) if not name else files[name].read_bytes() if name in files else 404

    def _goes_n(self, year, month, name):
        first = pd.Timestamp(f"{year}-{month}")
        last = min(first + pd.offsets.MonthBegin(), (self.now - self.archive_delay).floor("D"))
        own = f"g13_epead_e13ew_5m_{first:%Y%m%d}_{last - DAY:%Y%m%d}.nc"
        if last <= first or name not in ("", own):
            return 404
        if not name:
            return _page([own, own.replace("e13ew", "p17ew"), own.replace("5m", "1m")])
        rows = self._five_minutes(first, last)
        file = netCDF4.Dataset(own, "w", format="NETCDF3_CLASSIC", memory=1)
        file.createDimension("record", len(rows))
        time = file.createVariable("time_tag", "f8", "record")
        time.units = "milliseconds since 1970-01-01 00:00:00.0 UTC"
        time[:] = (rows.index - pd.Timestamp(0)).total_seconds() * 1000
        for detector in ("E1W", "E1E", "E2W", "E2E"):
            flux = rows[0.8 if "1" in detector else 2.0]
            file.createVariable(f"{detector}_COR_FLUX", "f8", "record")[:] = flux.fillna(-99999)
            file.createVariable(f"{detector}_QUAL_FLAG", "i4", "record")[:] = flux.isna() * 99999
        return bytes(file.close())


class _Handler(BaseHTTPRequestHandler):
    feeds: MockFeeds

    def log_message(self, *_):
        pass

    def _reply(self, status, body=b"", **headers):
        self.feeds.requests.append((self.path[1:], status))
        self.feeds.bytes_sent += len(body)
        self.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            if value is not None:
                self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self):
        with suppress(ConnectionError):  # The client has had enough.
            self._serve(self.path[1:])

    def _serve(self, address):
        fault = next((f for part, f in self.feeds.faults.items() if part in address), None)
        if isinstance(fault, list):
            fault = fault.pop(0) if fault else None
        if fault in ("dropped", "silent"):
            self.feeds.requests.append((address, None))
            self.feeds._ended.wait(60 if fault == "silent" else 0)
        elif fault == "endless":
            self._reply(200, Content_Length=None)
            while not self.feeds._ended.is_set():
                self.wfile.write(b"1 2 3\n" * 10000)
        elif fault == "packed":
            self._reply(200, gzip.compress(b" " * (80 << 20), 1), Content_Encoding="gzip")
        elif isinstance(fault, str) and (fault == "loop" or "://" in fault):
            self._reply(302, Location=f"https://{address}" if fault == "loop" else fault)
        else:
            empty = b"[]" if ".json" in address else b""
            stand_ins = {"down": 503, "absent": 404, "error page": ERROR_PAGE, "empty": empty}
            body = fault if isinstance(fault, bytes) else stand_ins.get(fault)
            self._send(self.feeds.body(address) if body is None else body, fault)

    def _send(self, body, fault):
        if isinstance(body, int):
            self._reply(body, ERROR_PAGE)
        elif fault == "cut":
            self._reply(200, body[: len(body) // 2], Content_Length=len(body))
        elif fault == "cut unannounced":
            half = body[: len(body) // 2]
            self._reply(200, half[: half.rfind(b"\n") + 1] or half, Content_Length=None)
        else:
            tag = f'"{hashlib.sha256(body).hexdigest()[:16]}"' if self.feeds.tells_changes else None
            unchanged = tag and self.headers["If-None-Match"] == tag
            self._reply(304, ETag=tag) if unchanged else self._reply(200, body, ETag=tag)
