"""A model's file: its fitted numbers are rewritten, and its comments and layout stay."""

import json
import re
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from beltsim import _core
from beltsim.analysis.dipole import Floats
from beltsim.errors import InputError
from beltsim.program import error_text, find_shipped, program_path, shipped_data_in_reach


def model_path(name: str) -> Path:
    """A shipped model, or a file."""
    path = find_shipped(name + ".json", "data") or Path(name)
    if not path.is_file():
        raise InputError(f"{name}: it is neither a shipped model nor a file.")
    return path.resolve()


@contextmanager
def _as_file(config: Mapping[str, Any] | Path) -> Iterator[Path]:
    if isinstance(config, Path):
        yield config
        return
    with TemporaryDirectory() as folder:
        file = Path(folder, "run.json")
        file.write_text(json.dumps(config), encoding="utf-8")
        yield file


def keys_of(config: Mapping[str, Any] | Path, changes: Mapping[str, Any]) -> dict[str, Any]:
    """A run's keys with the model's filled in, after changes as --set makes them."""
    options = [f"--set={key}={json.dumps(value)}" for key, value in changes.items()]
    with _as_file(config) as file:
        command = [str(program_path()), "check", *options, "--", str(file)]
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        raise InputError(error_text(done.stderr))
    keys: dict[str, Any] = json.JSONDecoder().raw_decode(done.stdout)[0]
    return keys


def model_of(config: Path) -> str:
    """The model that a run's configuration names."""
    name = keys_of(config, {}).get("model")
    if name is None:
        raise InputError(f"{config}: it names no model. Give one with --model.")
    return str(name if find_shipped(name + ".json", "data") else config.parent / name)


def inspect(config: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Floats]]:
    """A run's keys with the model's filled in, and its variables hour by hour."""
    with _as_file(config) as file, shipped_data_in_reach():
        keys, columns = keys_of(file, {}), _core.run_columns(file)
    return keys, {name: np.asarray(values) for name, values in columns.items()}


def _replaced(text: str, before: str, old: str, new: str, what: str) -> str:
    text, count = re.subn(f"({before}){old}", lambda found: found[1] + new, text, count=1)
    if count == 0:
        raise InputError(
            f"{what} was not found in the model. Lay it out as the standard model does."
        )
    return text


def with_value(text: str, name: str, value: float) -> str:
    """The text with another value of a parameter."""
    before = rf'"{re.escape(name)}"\s*:\s*\{{\s*"value"\s*:\s*'
    return _replaced(text, before, r"[^,}]+", f"{value:.4g}", f"the value of {name}")


def with_estimate(text: str, name: str, formula: str) -> str:
    """The text with another estimate of an index."""
    before = rf'"{re.escape(name)}"\s*:\s*\{{\s*"estimate"\s*:\s*'
    return _replaced(text, before, r'"[^"]*"', json.dumps(formula), f"the estimate of {name}")


def with_weights(text: str, kind: str, terms: Sequence[Mapping[str, Any]]) -> str:
    """The text with other weights of the empirical boundary's supply, loss or factor."""
    for index, term in enumerate(terms):
        before = rf'(?s:"{kind}"\s*:\s*\[(?:.*?"weights"\s*:\s*){{{index + 1}}})'
        weights = "[" + ", ".join(f"{weight:.3f}" for weight in term["weights"]) + "]"
        text = _replaced(text, before, r"\[[^]]*\]", weights, f"{kind}.{index}.weights")
    return text
