"""beltsim-fetch"""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from beltsim.cli.common import exit_status, new_parser
from beltsim.errors import InputError
from beltsim.fetch import SPIN_UP, fetch
from beltsim.io.units import parse_date

MOST_SPIN_UP_DAYS = 3650


def _date(name: str, text: str | None) -> pd.Timestamp | None:
    try:
        return None if text in (None, "now") else pd.Timestamp(parse_date(str(text))).floor("s")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _fetch(arguments: argparse.Namespace) -> None:
    start, end = _date("START", arguments.start), _date("END", arguments.end)
    if start is None:
        raise InputError("START must be a date before now.")
    if not 0 <= arguments.spin_up <= MOST_SPIN_UP_DAYS:
        raise InputError(f"--spin-up: {arguments.spin_up} is not from 0 to {MOST_SPIN_UP_DAYS}.")
    spin_up = pd.Timedelta(days=arguments.spin_up)
    fetched = fetch(arguments.output, start, end, spin_up=spin_up, quiet=arguments.quiet)
    for sentence in fetched.missing:
        print("warning:", sentence, file=sys.stderr)
    print(fetched.config)
    if not arguments.quiet:
        print(
            f"It spans {fetched.start:%Y-%m-%d %H:%M} to {fetched.end:%Y-%m-%d %H:%M} UTC. Run and "
            f"draw it with:\n  beltsim-run {shlex.quote(str(fetched.config))}",
            file=sys.stderr,
        )


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    parser = new_parser(
        "beltsim-fetch",
        "Downloads the indices and geostationary flux between two dates and for the spin-up\n"
        "before them, and writes FOLDER/run.json, which runs the newest standard model on them.\n"
        "A second call fetches only what is new or revised.",
        "example:\n"
        "  beltsim fetch 2013-03-01 2013-04-01 -o march\n\n"
        "With BELTSIM_MIRROR=BASE, https://HOST/PATH is fetched from BASE/HOST/PATH.",
    )
    add = parser.add_argument
    add("start", metavar="START", help="a date, in UTC")
    add("end", metavar="END", nargs="?", help="where the run ends (default: now)")
    add("-o", "--output", metavar="FOLDER", type=Path, default=Path("belt"), help="default: belt")
    add("--spin-up", metavar="DAYS", type=int, default=SPIN_UP.days, help="default: %(default)s")
    add("-q", "--quiet", action="store_true", help="show no progress")
    arguments = parser.parse_args(argv)
    return exit_status(lambda: _fetch(arguments))


if __name__ == "__main__":
    sys.exit(main())
