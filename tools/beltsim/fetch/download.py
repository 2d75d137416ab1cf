"""Downloads that never put a bad reply in the place of a good one."""

import json
import os
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar
from urllib.parse import urljoin, urlsplit

import requests
from tqdm import tqdm

from beltsim.errors import InputError
from beltsim.io.files import replacing
from beltsim.program import package_version

T = TypeVar("T")

# The largest true reply, a year of OMNI2 or a day of the solar wind, has about 3 MB.
MOST_BYTES = 64 << 20
# For connecting, and for each wait for more.
TIMEOUTS_S = (10.0, 30.0)
MOST_SECONDS = 300.0
# Before each attempt.
PAUSES_S = (0.0, 0.5, 2.0)
MOST_REDIRECTS = 5
# A host is given up for this call after so many of its addresses in a row have failed.
MOST_FAILURES = 3


class FeedError(Exception):
    """An address gave nothing of use. The message says why."""


class AbsentError(FeedError):
    """The server has no such address."""


class _PassingError(FeedError):
    """Another attempt may succeed."""


class Downloader:
    """Fetches addresses into files, and remembers in `notebook` what tells whether they changed."""

    def __init__(self, notebook: Path, *, quiet: bool) -> None:
        self._notebook = notebook
        self._quiet = quiet
        self._failures: Counter[str] = Counter()
        self._mirror = os.environ.get("BELTSIM_MIRROR", "").strip().rstrip("/")
        if self._mirror and not self._mirror.lower().startswith(("http://", "https://")):
            raise InputError(f"BELTSIM_MIRROR: {self._mirror} does not start with http(s)://.")
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"beltsim/{package_version()}"
        if self._mirror:  # Not even a proxy is contacted.
            self._session.trust_env = False
            self._session.verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
        try:
            self._marks: dict[str, dict[str, str]] = dict(json.loads(notebook.read_bytes()))
        except (OSError, ValueError, TypeError):
            self._marks = {}

    def close(self) -> None:
        """Writes the notebook."""
        self._session.close()
        with replacing(self._notebook) as file:
            file.write_text(json.dumps(self._marks, indent=1, sort_keys=True), encoding="utf-8")

    def can_ask_for_changes(self, file: Path) -> bool:
        """Whether the server said, as it sent the file, how to tell a later version from it."""
        return len(self._marks.get(file.name, {})) > 1

    def get(self, url: str, file: Path, read: Callable[[Path], T]) -> T:
        """What `read` makes of the reply, which replaces `file` only if `read` accepts it.

        Where the address has not changed since it gave `file`, it reads that.
        """
        host = urlsplit(url).netloc
        if self._failures[host] >= MOST_FAILURES:
            raise FeedError(f"{host} does not answer")
        file.parent.mkdir(parents=True, exist_ok=True)
        failure = FeedError()
        for pause_s in PAUSES_S:
            time.sleep(pause_s)
            try:
                result = self._attempt(url, file, read)
            except _PassingError as error:
                failure = error
            except requests.Timeout:
                failure = FeedError(f"{host} did not answer in time")
                self._failures[host] += 1
            except requests.exceptions.SSLError:
                raise FeedError(f"the certificate of {host} could not be verified") from None
            except requests.ConnectionError:
                failure = FeedError(f"the connection to {host} failed")
            except requests.RequestException:
                failure = FeedError("the reply was cut off or garbled")
            else:
                self._failures[host] = 0
                return result
        self._failures[host] += 1
        raise FeedError(str(failure))

    def _attempt(self, url: str, file: Path, read: Callable[[Path], T]) -> T:
        headers = dict(self._marks.get(file.name, {}))
        if headers.pop("url", None) != url or not file.exists():
            headers = {}
        with self._open(url, headers) as reply:
            status = reply.status_code
            if status == requests.codes.not_modified and headers:
                try:
                    return read(file)
                except InputError:
                    del self._marks[file.name]
                    raise _PassingError(f"{file} is damaged") from None
            if status != requests.codes.ok:
                passes = status >= 500 or status in (408, 429)
                kind = AbsentError if status == 404 else _PassingError if passes else FeedError
                raise kind(f"the server answered with status {status}")
            with replacing(file) as pending:
                self._save(reply, pending, file.name)
                try:
                    result = read(pending)
                except InputError as error:
                    cause = str(error).replace(f"{pending}: ", "").splitlines()[0].rstrip(".")
                    if pending.read_bytes()[:500].lstrip().startswith(b"<"):
                        cause = "it is a web page"
                    raise FeedError(f"the reply is of no use ({cause})") from None
        marks = {"If-None-Match": "ETag", "If-Modified-Since": "Last-Modified"}
        self._marks[file.name] = {"url": url} | {
            ours: reply.headers[theirs] for ours, theirs in marks.items() if theirs in reply.headers
        }
        return result

    def _through_mirror(self, url: str) -> str:
        if self._mirror and url.startswith(self._mirror + "/"):
            return url
        if not url.startswith("https://"):
            raise FeedError(f"it leads on to {url[:100]}, which is not followed")
        return f"{self._mirror}/{url.removeprefix('https://')}" if self._mirror else url

    def _open(self, url: str, headers: dict[str, str]) -> requests.Response:
        for _ in range(MOST_REDIRECTS):
            url = self._through_mirror(url)
            # The adapter alone, as a session would read the whole body of a redirection.
            request = self._session.prepare_request(requests.Request("GET", url, headers=headers))
            settings = self._session.merge_environment_settings(url, {}, True, None, None)
            reply = self._session.get_adapter(url).send(
                request, True, TIMEOUTS_S, settings["verify"] or True, proxies=settings["proxies"]
            )
            if not reply.is_redirect:
                return reply
            reply.close()
            try:
                url = urljoin(url, reply.headers["Location"])
            except ValueError:
                raise FeedError("it leads on to something that is no address") from None
        raise FeedError("it leads on to other addresses without end")

    def _save(self, reply: requests.Response, target: Path, name: str) -> None:
        stated = reply.headers.get("Content-Length", "")
        length = int(stated) if stated.isdecimal() else None
        too_large = FeedError(f"the reply is larger than the limit of {MOST_BYTES >> 20} MB")
        if length is not None and length > MOST_BYTES:
            raise too_large
        deadline = time.monotonic() + MOST_SECONDS
        hidden = self._quiet or None  # None hides it from all but a terminal
        with (
            target.open("wb") as stream,
            tqdm(desc=name, total=length, unit="B", unit_scale=True, disable=hidden) as bar,
        ):
            for block in reply.iter_content(1 << 12):
                stream.write(block)
                bar.update(max(reply.raw.tell() - bar.n, 0) if length else len(block))
                if stream.tell() > MOST_BYTES:
                    raise too_large
                if time.monotonic() > deadline:
                    raise FeedError(f"the reply took more than {MOST_SECONDS:g} s")
            stream.flush()
            os.fsync(stream.fileno())
        if length is not None and reply.raw.tell() < length:
            raise _PassingError("the reply was cut off")
