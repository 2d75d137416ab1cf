"""Reads mean elements, as two lines or as OMM in CSV or JSON."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from sgp4.api import WGS72, Satrec
from sgp4.io import compute_checksum

from beltsim import _core
from beltsim.errors import InputError, choices_hint
from beltsim.io.text import read_json, read_text

DAY_S = 86400.0
JULIAN_DATE_OF_1970 = 2440587.5
_SGP4_DAYS_AT_1970 = 7306
# Of OMM: what SGP4 needs, each with its range.
_RANGES = {
    "MEAN_MOTION": (0.01, 18.0),
    "ECCENTRICITY": (0.0, 0.999),
    "INCLINATION": (0.0, 180.0),
    "RA_OF_ASC_NODE": (-360.0, 360.0),
    "ARG_OF_PERICENTER": (-360.0, 360.0),
    "MEAN_ANOMALY": (-360.0, 360.0),
    "BSTAR": (-10.0, 10.0),
}
_WORDS = ("OBJECT_NAME", "NORAD_CAT_ID", "MEAN_ELEMENT_THEORY", "EPHEMERIS_TYPE", "TIME_SYSTEM")
_LINE = re.compile(r"[12]\s+[0-9A-Z]\d{0,4}[A-Z]?\s.*\d\.\d{4}")
_NUMBER, _ANGLES = r"[ 0-9A-Z][ \d]{3}\d", r"( [ \d]{3}\.\d{4}){2}"
_LAYOUTS = {
    "1": "1 " + _NUMBER + r". .{8} \d\d[ \d]{3}\.\d{8} .{10} .{8} [ +-][ \d]{5}[ +-]\d . .{4}\d",
    "2": "2 " + _NUMBER + _ANGLES + r" [ \d]{7}" + _ANGLES + r" [ \d]\d\.\d{8}.{5}\d",
}


@dataclass(frozen=True)
class Elements:
    """One set, ready for SGP4."""

    name: str
    number: str
    epoch_s: float
    record: Any


def record_of(epoch_s: float, values: dict[str, float]) -> Any:
    """SGP4's record, from values with OMM's names and units."""
    angles = {name: np.radians(value) for name, value in values.items()}
    record = Satrec()
    record.sgp4init(
        *(WGS72, "i", 0, epoch_s / DAY_S + _SGP4_DAYS_AT_1970, values.get("BSTAR", 0.0), 0, 0),
        *(values["ECCENTRICITY"], angles["ARG_OF_PERICENTER"], angles["INCLINATION"]),
        *(angles["MEAN_ANOMALY"], values["MEAN_MOTION"] * np.pi / 720, angles["RA_OF_ASC_NODE"]),
    )
    return record


def read_elements(path: Path, satellite: str | None) -> list[Elements] | None:
    """One satellite's sets in order of their epochs, or None for a file of another kind."""
    with path.open("rb") as stream:
        raw = stream.read(1 << 16)
    if raw.startswith((b"CDF", b"\x89HDF", b"\xcd\xf3")):
        return None
    head = raw.replace(b"\0", b"").replace(b"\xa0", b" ").decode("ascii", errors="ignore")
    if re.search(r"(?i)mean[ _-]?motion", head):
        if re.search(r"CCSDS_OMM_VERS\s*=|<omm", head):
            raise InputError(f"{path}: this is OMM as XML or KVN. Download it as CSV or JSON.")
        is_json = re.search(r'"\s*:', head)
        sets = _from_json(path) if is_json else _from_csv(path)
    elif any(_LINE.match(line.strip(" \t\"'")) for line in head.splitlines()):
        sets = _from_lines(path)
    elif re.match(r"\s*([\[{<]|No GP data)", head):
        raise InputError(f"{path}: it holds no elements. OMM has the field MEAN_MOTION.")
    else:
        return None
    by_epoch = {each.epoch_s: each for each in _of_one_satellite(path, sets, satellite)}
    return [by_epoch[epoch] for epoch in sorted(by_epoch)]


def _of_one_satellite(path: Path, sets: list[Elements], wanted: str | None) -> list[Elements]:
    # Names change, so the number says which satellite it is.
    names = {each.number or each.name: each.name for each in sets}
    chosen = set(names)
    if wanted is not None:
        word = wanted.strip().casefold()
        chosen = {
            each.number or each.name
            for each in sets
            if word == each.name.casefold() or word.lstrip("0") == each.number.casefold()
        }
        if not chosen:
            hint = choices_hint(wanted.upper(), list(names.values())[:200])
            raise InputError(f'{path}: it has no satellite "{wanted}". {hint}')
    if len(chosen) > 1:
        some = [f"{name} ({key})" for key, name in names.items() if key in chosen]
        raise InputError(
            f"{path}: it has {len(some)} satellites, such as {' and '.join(some[:2])}.\n"
            "Choose one with --satellite, by its name or its catalogue number."
        )
    return [each for each in sets if (each.number or each.name) in chosen]


def _from_lines(path: Path) -> list[Elements]:
    sets, title = [], ""
    first: tuple[int, str] | None = None
    for number, raw in enumerate(read_text(path).replace("\xa0", " ").splitlines(), 1):
        line = raw.strip(" \t\"'")
        if not line or line.startswith("#"):
            continue
        kind = line[0] if _LINE.match(line) else ""
        if kind:
            _check_line(f"{path}: line {number}", line)
        if (kind == "2") != (first is not None):
            lacking = "second" if first else "first"
            raise InputError(f"{path}: line {number}: the elements' {lacking} line is missing.")
        if first is None:
            title, first = (title, (number, line)) if kind else (line.removeprefix("0 "), None)
            continue
        if first[1][2:7] != line[2:7]:
            raise InputError(f"{path}: line {number}: it is of another satellite than the first.")
        _require_sgp4(f"{path}: line {first[0]}", {"EPHEMERIS_TYPE": first[1][62]})
        record = Satrec.twoline2rv(first[1], line[:69])
        epoch_s = (record.jdsatepoch - JULIAN_DATE_OF_1970 + record.jdsatepochF) * DAY_S
        name = title or f"Satellite {record.satnum}"
        sets.append(Elements(name, str(record.satnum), epoch_s, record))
        title, first = "", None
    if first or not sets:
        raise InputError(f"{path}: it is cut off before the elements' second line.")
    return sets


def _check_line(place: str, line: str) -> None:
    if not re.fullmatch(_LAYOUTS[line[0]] + r"(\s.*)?", line, re.ASCII):
        raise InputError(
            f"{place}: it has {len(line)} characters, which are not the 69 columns of two-line "
            "elements.\nCopy it again, whole and with every space."
        )
    if (expected := compute_checksum(line)) != int(line[68]):
        raise InputError(
            f"{place}: its checksum is {line[68]}, and its digits give {expected}.\n"
            "The line was changed or damaged. Download it again."
        )


def _from_csv(path: Path) -> list[Elements]:
    table = _core.read_delimited(path, ["EPOCH", *(name for name in _RANGES if name != "BSTAR")])
    words, numbers = ([name for name in names if table.has(name)] for names in (_WORDS, _RANGES))
    return [
        _from_omm(
            f"{path}: line {line}",
            epoch_s,
            {name: table.number(row, name) for name in numbers},
            {name: table.cell(row, name) for name in words},
        )
        for row, (line, epoch_s) in enumerate(zip(table.lines, table.dates("EPOCH"), strict=True))
    ]


def _from_json(path: Path) -> list[Elements]:
    content = read_json(path)
    sets = []
    for index, item in enumerate(content if isinstance(content, list) else [content], 1):
        place = f"{path}: item {index}"
        if not isinstance(item, dict):
            raise InputError(f"{place}: it is not an object with the fields of OMM.")
        fields = {
            key.upper(): str(value).strip() for key, value in item.items() if value is not None
        }
        fields.setdefault("BSTAR", "0")
        numbers = {name: _field(place, fields, name) for name in _RANGES}
        sets.append(_from_omm(place, _field(place, fields, "EPOCH"), numbers, fields))
    return sets


def _field(place: str, fields: dict[str, str], name: str) -> float:
    if name not in fields:
        raise InputError(f"{place}: it has no {name}.")
    try:
        return _core.parse_utc(fields[name]) if name == "EPOCH" else float(fields[name])
    except ValueError as error:
        kind = "date" if name == "EPOCH" else "number"
        raise InputError(f'{place}: {name}: "{fields[name]}" is not a {kind}.') from error


def _from_omm(
    place: str, epoch_s: float, numbers: dict[str, float], words: dict[str, str]
) -> Elements:
    for name, value in numbers.items():
        low, high = _RANGES[name]
        if not low <= value <= high:
            raise InputError(f"{place}: {name}: {value:g} is not between {low:g} and {high:g}.")
    _require_sgp4(place, words)
    number = words.get("NORAD_CAT_ID", "").removesuffix(".0").lstrip("0")
    name = words.get("OBJECT_NAME") or f"Satellite {number}".strip()
    return Elements(name, number, epoch_s, record_of(epoch_s, numbers))


def _require_sgp4(place: str, words: dict[str, str]) -> None:
    theory = words.get("MEAN_ELEMENT_THEORY", "").upper()
    theory = "SGP4-XP" if words.get("EPHEMERIS_TYPE") == "4" else theory
    if theory not in ("", "SGP", "SGP4", "SDP4", "SGP/SGP4"):
        raise InputError(f"{place}: these are elements for {theory}, and not for SGP4.")
    if (clock := words.get("TIME_SYSTEM", "").upper()) not in ("", "UTC"):
        raise InputError(f"{place}: TIME_SYSTEM is {clock}, and SGP4's is UTC.")
