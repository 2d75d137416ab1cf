"""What the commands share: their parser, and how errors become exit statuses."""

import argparse
import json
import os
import sys
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from beltsim.errors import InputError, RunError
from beltsim.program import package_version


def new_parser(name: str, description: str, epilog: str = "") -> argparse.ArgumentParser:
    """A parser that takes no abbreviations, since a later option could make one ambiguous.

    `name` is beltsim-NAME. Where the user typed `beltsim NAME`, the help says that instead.
    """
    spaced = name.replace("-", " ", 1)
    typed = spaced if os.environ.pop("BELTSIM_COMMAND", "") == spaced else name
    parser = argparse.ArgumentParser(
        prog=typed,
        description=description.replace(name, typed),
        epilog=epilog.replace(name, typed),
        allow_abbrev=False,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"{name} {package_version()}")
    return parser


def changes_of(assignments: Sequence[str]) -> dict[str, Any]:
    """The options --set KEY=VALUE, where a value is JSON or a bare string."""
    changes = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: write KEY=VALUE.")
        try:
            changes[key] = json.loads(value)
        except ValueError:
            changes[key] = value
    return changes


def exit_status(command: Callable[[], int | None]) -> int:
    """Runs a command, and reports an error as the program does: status 2 for bad input."""
    try:
        return command() or 0
    except InputError as error:
        message, status = str(error), 2
    except RunError as error:
        message, status = str(error), 1
    except OSError as error:
        message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
        status = 1
    except KeyboardInterrupt:
        message, status = "interrupted.", 1
    print("error:", textwrap.indent(message, " " * 7).lstrip(), file=sys.stderr)
    return status
