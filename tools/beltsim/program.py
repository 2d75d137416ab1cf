"""Finds the beltsim program, and the files that are installed with it."""

import os
import re
import shutil
import signal
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any, Literal

from beltsim.errors import RunError

Shipped = Literal["data", "config"]


def program_path() -> Path:
    """The program that BELTSIM_PROGRAM names, else this package's own, else the one on PATH."""
    if named := os.environ.get("BELTSIM_PROGRAM"):
        if found := shutil.which(named):
            return Path(found).resolve()
        raise RunError(f"BELTSIM_PROGRAM names {named}, which is not a program.")
    in_checkout = Path(__file__).resolve().parents[2] / "build" / "beltsim"
    for candidate in (in_checkout, *_installed_programs(), Path("beltsim")):
        if found := shutil.which(candidate):
            return Path(found).resolve()
    raise RunError(
        "the beltsim program was not found.\n"
        "Build it with tools/setup, put it on PATH, or name it in BELTSIM_PROGRAM."
    )


def _installed_programs() -> list[Path]:
    try:
        files = metadata.files("beltsim") or []
    except metadata.PackageNotFoundError:
        return []
    return [Path(file.locate()) for file in files if file.parts[-2:] == ("bin", "beltsim")]


def _installed_folders(kind: Shipped) -> list[Path]:
    try:
        prefix = program_path().parents[1]
    except RunError:
        return []
    return [prefix / "share" / "beltsim" / kind, prefix / kind]


def _newest_model() -> str:
    files = (file for folder in _installed_folders("data") for file in folder.glob("*.json"))
    numbers = (re.fullmatch(r"standard-(\d+)", file.stem) for file in files)
    # Without a program nothing runs, but the package must still be imported.
    return f"standard-{max((int(number[1]) for number in numbers if number), default=2)}"


# The standard model with the highest number among those installed with the program.
NEWEST_MODEL = _newest_model()


def find_shipped(name: str, kind: Shipped) -> Path | None:
    """The shipped table or configuration of that name, looked for as the program does."""
    if Path(name).name != name:
        return None
    folders = [Path(folder) for folder in os.environ.get("BELTSIM_PATH", "").split(":") if folder]
    folders += _installed_folders(kind)
    suffixes = ("", ".nc", ".json") if kind == "data" else ("", ".json")
    candidates = (folder / (name + suffix) for folder in folders for suffix in suffixes)
    return next((path for path in candidates if path.is_file()), None)


@contextmanager
def shipped_data_in_reach() -> Iterator[None]:
    """Lets `_core` read a run. It looks for shipped files beside its program, which is Python."""
    before = os.environ.get("BELTSIM_PATH", "")
    model = find_shipped("standard-1.json", "data")
    os.environ["BELTSIM_PATH"] = f"{before}:{model.parent}" if model else before
    try:
        yield
    finally:
        os.environ["BELTSIM_PATH"] = before


def error_text(log: str) -> str:
    """The last error in what the program wrote to standard error, or else the last line."""
    _, found, message = ("\n" + log).rpartition("\nerror: ")
    lines = message.strip().splitlines() if found else log.strip().splitlines()[-1:]
    return "\n".join(line.strip() for line in lines)


def package_version() -> str:
    """The release that this package belongs to."""
    try:
        return metadata.version("beltsim")
    except metadata.PackageNotFoundError:
        return "unknown"


def call_interruptibly(command: Sequence[str | Path], **options: Any) -> int:
    """Runs a command. SIGINT, SIGTERM or SIGHUP here becomes one SIGINT to it and to all that it
    started, and the wait goes on, so that runs can write their checkpoints."""
    process: subprocess.Popen[bytes] | None = None

    def pass_on(_number: int, _frame: object) -> None:
        if process is None:
            raise KeyboardInterrupt
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGINT)

    numbers = [signal.SIGINT, signal.SIGTERM]
    numbers += [signal.SIGHUP] * (signal.getsignal(signal.SIGHUP) != signal.SIG_IGN)  # nohup
    # Set before the start, or a command in the background would inherit an ignored SIGINT.
    before = {number: signal.signal(number, pass_on) for number in numbers}
    try:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, process_group=0, **options)
        return process.wait()
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
