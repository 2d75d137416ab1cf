"""beltsim-forecast"""

import argparse
import atexit
import gc
import json
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from beltsim.cli.common import changes_of, exit_status, new_parser
from beltsim.cli.orbit import shields_of
from beltsim.errors import InputError
from beltsim.forecast import odds, replay
from beltsim.forecast.issue import issue_forecast
from beltsim.forecast.outlook import Question
from beltsim.forecast.schedule import Drivers, Schedule, date_text
from beltsim.io.files import locked, replacing
from beltsim.io.units import parse_date
from beltsim.orbits.trajectories import trajectory_of

MOST_DAYS = 10


def _parser() -> argparse.ArgumentParser:
    parser = new_parser(
        "beltsim-forecast",
        "Brings a run up to now, and forecasts from there. It keeps analysis.nc in FOLDER, and\n"
        "replaces forecast.nc, forecast.json and forecast.html. It is safe to repeat.",
        "examples:\n"
        "  beltsim-forecast --live -o site\n"
        "  beltsim-forecast belt.json -o site --kp-forecast 3-day-geomag-forecast.txt\n"
        "  beltsim-forecast belt.json -o scores --replay 2013-02-20 2013-03-16",
    )
    add = parser.add_argument
    add("config", metavar="CONFIG", type=Path, nargs="?", help="a run; its own end is not used")
    add("--live", action="store_true", help="fetch the inputs into FOLDER first; needs no CONFIG")
    add("-o", "--output", metavar="FOLDER", type=Path, default=Path("forecast"))
    add("--now", metavar="DATE", help="in UTC; nothing measured later is used (default: the clock)")
    add(
        "--kp-forecast", metavar="FILE", type=Path, action="append", default=[], help="predicted Kp"
    )
    add("--days", type=int, default=3, help="how far ahead (default: 3)")
    add("--alert", metavar="PFU", type=float, help="the alert level above 2 MeV (default: 1000)")
    add("--longitude", metavar="DEG", type=float, help="east (default: the run's satellite's)")
    add(
        "--drivers",
        choices=get_args(Drivers),
        help="after now: Kp as predicted (the default), as expected from its past (a replay's "
        "default), or held; or the indices as they were later measured",
    )
    add("--orbit", help="also forecast for this satellite, as beltsim orbit takes it")
    add("--satellite", metavar="NAME", help="which one, of a file with several")
    add("--shield", metavar="DEPTH", action="append", help="as for beltsim orbit")
    add("--replay", nargs=2, metavar=("FROM", "TO"), help="score a forecast of each past day")
    add("--orbit-only", action="store_true", help="replay the outer boundary alone: quick")
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="as for beltsim run")
    add("--threads", metavar="N", type=int)
    add("--overwrite", action="store_true", help="start afresh if the analysis cannot go on")
    add("--verbose", action="store_true", help="show the runs' logs and progress")
    return parser


def _date(flag: str, text: str) -> pd.Timestamp:
    try:
        return pd.Timestamp(parse_date(text)).floor("s")
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _check(arguments: argparse.Namespace) -> None:
    if arguments.config is None and not arguments.live:
        raise InputError("name a run's configuration, or give --live.")
    if arguments.live and arguments.replay:
        raise InputError("--live does not go with --replay. Replay the run.json that it left.")
    if not 1 <= arguments.days <= MOST_DAYS:
        raise InputError(f"--days: {arguments.days} is not between 1 and {MOST_DAYS}.")
    if arguments.alert is not None and not 0 < arguments.alert < math.inf:
        raise InputError(f"--alert: {arguments.alert:g} is not a positive flux.")
    if arguments.longitude is not None and not -180 <= arguments.longitude <= 360:
        raise InputError(f"--longitude: {arguments.longitude:g} is not between −180 and 360.")
    if arguments.kp_forecast and arguments.drivers not in (None, "predicted"):
        raise InputError(f"--kp-forecast is of no use with --drivers {arguments.drivers}.")
    if (arguments.satellite or arguments.shield) and arguments.orbit is None:
        raise InputError("--satellite and --shield go with --orbit.")
    if arguments.orbit_only and not arguments.replay:
        raise InputError("--orbit-only goes with --replay.")
    for name in ("now", "kp_forecast", "alert", "longitude", "orbit") if arguments.replay else ():
        if getattr(arguments, name) not in (None, []):
            raise InputError(f"--{name.replace('_', '-')} is of no use with --replay.")
    if arguments.replay and arguments.drivers == "predicted":
        raise InputError(
            "--drivers: a replay has no past forecasts of Kp. Choose expected, held or known."
        )


def _schedule(config: Path, changes: dict[str, Any], arguments: argparse.Namespace) -> Schedule:
    schedule = Schedule(config, changes, threads=arguments.threads, quiet=not arguments.verbose)
    if arguments.drivers == "expected":
        schedule.borrow_expected_kp()
    return schedule


def _forecast(arguments: argparse.Namespace) -> None:
    clock = pd.Timestamp.now("UTC").tz_localize(None).floor("s")
    now = clock if arguments.now is None else _date("--now", arguments.now)
    config, changes, kp_files = arguments.config, changes_of(arguments.set), arguments.kp_forecast
    drivers: Drivers = arguments.drivers or "predicted"
    longitude, missing = arguments.longitude, []
    orbit = None if arguments.orbit is None else trajectory_of(arguments.orbit, arguments.satellite)
    shields = shields_of(arguments.shield)
    if arguments.live:
        from beltsim.forecast.live import fetch_for

        fetched, config, changes = fetch_for(
            config, changes, arguments.output, now, quiet=not arguments.verbose
        )
        if fetched.kp_forecast and drivers == "predicted":
            kp_files = [*kp_files, fetched.kp_forecast]
        longitude, missing = fetched.longitude if longitude is None else longitude, fetched.missing
    for sentence in missing:
        print("warning:", sentence, file=sys.stderr)
    schedule = _schedule(config, changes, arguments)
    question = Question(
        now,
        arguments.days,
        drivers,
        arguments.alert or odds.SWPC_ALERT_PFU,
        schedule.longitude if longitude is None else longitude,
        tuple(missing),
        orbit,
        shields,
    )
    summary = issue_forecast(
        schedule, question, arguments.output, kp_files, overwrite=arguments.overwrite
    )
    from beltsim.plots.pages import percent, two_digits

    for warning in [] if arguments.verbose else summary["warnings"]:
        print("warning:", warning, file=sys.stderr)
    print(f"issued {summary['issued']}: {arguments.output / 'forecast.html'}")
    for day in summary["days"]:
        low, mean, high = (
            two_digits(day["geostationary_flux"][x]) for x in ("low", "median", "high")
        )
        print(
            f"  day {day['day']}: {mean} pfu ({low} to {high}) at geostationary orbit; "
            f"chance of passing {question.alert_pfu:g} pfu: {percent(day['alert_chance'])}"
        )


def _replay(arguments: argparse.Namespace) -> None:
    schedule = _schedule(arguments.config, changes_of(arguments.set), arguments)
    first, last = (_date("--replay", text) for text in arguments.replay)
    drivers: Drivers = arguments.drivers or ("expected" if schedule.expects else "held")
    with locked(arguments.output):
        method = replay.replay_orbit if arguments.orbit_only else replay.replay
        rows = method(schedule, first, last, arguments.days, drivers)
        scores = replay.scores_of(rows)
        rows["issued"] = rows["issued"].map(date_text)
        document = {
            "format": 1,
            "drivers": drivers,
            "orbit_only": arguments.orbit_only,
            "scores": json.loads(scores.to_json(orient="records")),
            "forecasts": json.loads(rows.to_json(orient="records")),
        }
        with replacing(arguments.output / "replay.json") as file:
            file.write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")
    print(scores.to_string(index=False, float_format="{:.2f}".format))


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    arguments = _parser().parse_args(argv)
    if argv is None:
        # The process is short, so collecting garbage as it goes and at its end only costs time.
        gc.freeze()
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        sys.setswitchinterval(2e-4)  # or each read of a file waits for the thread that imports

    def command() -> None:
        _check(arguments)
        (_replay if arguments.replay else _forecast)(arguments)

    return exit_status(command)


if __name__ == "__main__":
    sys.exit(main())
