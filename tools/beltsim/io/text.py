"""Reads text and JSON files as people save them."""

import json
import re
from pathlib import Path
from typing import Any

from beltsim import _core
from beltsim.errors import InputError

_MOST_BYTES = 256 << 20
_DEEPEST = 100
_STRING = r'("(?:\\.|[^"\\\n])*")'


def read_text(path: Path) -> str:
    """The file's text with plain line ends, from UTF-8, UTF-16 or UTF-32."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: it cannot be read: {error.strerror}.") from error
    if len(raw) > _MOST_BYTES:
        raise InputError(f"{path}: it is larger than the limit of {_MOST_BYTES >> 20} MiB.")
    text, guessed = _core.decode(path, raw)
    if guessed:
        line = raw.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise InputError(f"{path}: line {line}: it is not UTF-8. Save it as UTF-8.")
    return text


def strip_comments(text: str) -> str:
    """JSON with spaces in the place of its comments, so that lines and columns stay as they are."""
    return re.sub(
        _STRING + r"|//[^\n]*|/\*[\s\S]*?\*/|\xa0",
        lambda match: match[1] or re.sub(r"[^\n]", " ", match[0]),
        text,
    )


def read_json(path: Path) -> Any:
    """JSON that may have comments. A repeated key is an error."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f'{path}: the key "{key}" stands twice. Keep one of them.')
            found[key] = value
        return found

    def refuse_constant(word: str) -> None:
        raise InputError(f"{path}: {word} is not a number that JSON allows.")

    text = strip_comments(read_text(path))
    depth = 0
    for match in re.finditer(_STRING + r"|[\[\]{}]", text):
        depth += (match[0] in "[{") - (match[0] in "]}")
        if depth > _DEEPEST:
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"{path}: line {line}: it is nested more than {_DEEPEST} deep.")
    try:
        return json.loads(text, object_pairs_hook=without_repeats, parse_constant=refuse_constant)
    except json.JSONDecodeError as error:
        if "trailing comma" in error.msg:  # From 3.13, Python points at the comma.
            place = len(text) - len(text[error.pos + 1 :].lstrip())
            error = json.JSONDecodeError(error.msg, text, place)
        before, after = text[: error.pos].rstrip(), text[error.pos :].lstrip()
        cause = error.msg if after else "The file ends too early"
        if before.endswith(",") and after.startswith(("]", "}")):
            cause = f"A comma stands before the closing {after[0]}. Remove it"
        raise InputError(f"{path}: line {error.lineno}, column {error.colno}: {cause}.") from error
    except InputError:
        raise
    except ValueError as error:  # an integer of thousands of digits
        raise InputError(f"{path}: it has a number that is too long.") from error
