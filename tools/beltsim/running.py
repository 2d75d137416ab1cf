"""Starts runs."""

import json
import os
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Mapping
from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from beltsim.errors import InputError, RunError
from beltsim.io.files import PathLike, open_dataset
from beltsim.program import error_text, program_path


def run(
    config: Mapping[str, Any] | PathLike,
    output: PathLike | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    resume: bool = False,
    rewind: bool = False,
    overwrite: bool = False,
    quiet: bool = False,
) -> xr.Dataset:
    """Runs a configuration, given as a dict, a file or a shipped name, and opens the result.

    `set` maps dotted keys to values, as --set does. Paths in a dict are relative to the working
    directory. Raises InputError for bad input, and RunError for a run that did not complete.
    """
    with ExitStack() as stack:
        summary = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "summary.json"
        if isinstance(config, Mapping):
            if output is None and "file" not in config.get("output", {}):
                output = "beltsim.nc"
            # The program takes input paths as relative to the configuration's folder.
            folder = Path.cwd() if os.access(".", os.W_OK) else summary.parent
            file = stack.enter_context(
                tempfile.NamedTemporaryFile("w", dir=folder, prefix=".beltsim-", suffix=".json")
            )
            file.write(_to_json(dict(config)))
            file.flush()
            path, shown = file.name, "the configuration"
        else:
            path = shown = os.fspath(config)

        command = [str(program_path()), "run", "--summary", str(summary)]
        for key, value in (set or {}).items():
            command += ["--set", f"{key}={_to_json(value)}"]
        command += ["-o", str(Path(output).absolute())] if output is not None else []
        command += ["--threads", str(threads)] if threads is not None else []
        command += ["--resume"] * resume + ["--rewind"] * rewind + ["--overwrite"] * overwrite

        status, log = _call([*command, "--", path], quiet)
        if status == 0:
            return open_dataset(json.loads(summary.read_text(encoding="utf-8"))["output"])
        message = error_text(log).replace(path, shown)
        if status == 2:
            raise InputError(message)
        raise RunError(message or f"the program ended with status {status}.", status)


def _call(command: list[str], quiet: bool) -> tuple[int, str]:
    """The exit status and the end of the log, which goes through sys.stderr for notebooks' sake."""
    tail: deque[str] = deque(maxlen=100)
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, errors="replace"
    ) as process:
        try:
            for line in process.stderr or ():
                tail.append(line)
                if not quiet:
                    sys.stderr.write(line)
        except KeyboardInterrupt:
            # From a terminal the program has had the signal too, and is writing its checkpoint.
            try:
                process.communicate(timeout=2)
            except subprocess.TimeoutExpired:
                process.terminate()
                process.communicate()
            raise
    return process.returncode, "".join(tail)


def _to_json(value: Any) -> str:
    def plain(item: Any) -> Any:
        if isinstance(item, date):
            return item.isoformat()
        if isinstance(item, np.datetime64 | os.PathLike):
            return str(item)
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        raise TypeError(f"{item!r} has no JSON form")

    try:
        return json.dumps(value, default=plain, allow_nan=False, indent=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"the configuration: {error}.") from error
