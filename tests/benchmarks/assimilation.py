"""A run that assimilates with the default settings, and the daily forecast after it.

Two synthetic probes, sampled hourly from a free run, give every analysis 24 points. That is more
work than real daily means are, which need one analysis in eight.
"""

import json
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from measuring import OURS, SHARED, Build, Cost, Targets, measure, median, parser_with_release

import beltsim
from beltsim.skill.measured import Measured
from beltsim.skill.twin import write_probes

LAST = pd.Timestamp("2014-12-31")
FORECASTS = 7


def costs_of(
    runs: dict[str, tuple[str, Build]], config: dict, folder: Path, threads: int
) -> dict[str, tuple[Cost, Cost]]:
    """Of each long run, and of the median day that is then added with its forecast and page."""
    eve, *days = pd.date_range(end=LAST, periods=FORECASTS + 1)
    long, daily = {}, {name: [] for name in runs}
    for name, (model, build) in runs.items():
        (folder / name / "site").mkdir(parents=True)
        (folder / name / "run.json").write_text(json.dumps(config | {"model": model}))
        run = [build.program, "run", "run.json", "-o", "site/analysis.nc", "--threads", threads]
        long[name] = measure([*run, "--set", f"time.end={eve:%F}"], folder / name)
    # In turns, so that a slow minute of the machine costs all alike.
    for day, (name, (_, build)) in product(days, runs.items()):
        forecast = [*build.forecast, "run.json", "-o", "site", "--threads", threads]
        daily[name].append(measure([*forecast, "--now", f"{day:%F}"], folder / name))
    return {name: (long[name], median(daily[name])) for name in runs}


def main() -> int:
    parser = parser_with_release(__doc__)
    parser.add_argument("--days", type=int, default=120, help="of the long run")
    arguments = parser.parse_args()
    runs = {"standard-2": ("standard-2", OURS), "standard-3": ("standard-3", OURS)}
    runs |= {"the release": ("standard-2", arguments.release)} if arguments.release else {}
    first = LAST - pd.Timedelta(days=arguments.days + FORECASTS)
    config = Measured(SHARED / "data").config("standard-2", f"{first:%F}", f"{LAST:%F}", goes=True)
    with TemporaryDirectory() as folder:
        with beltsim.run(config, Path(folder, "free.nc"), quiet=True) as free:
            config |= {"assimilate": write_probes(free, Path(folder)), "output": {}}
        costs = costs_of(runs, config, Path(folder), arguments.threads)
    for name, (long, daily) in costs.items():
        print(f"     {name}, {arguments.days} days: {long}")
        print(f"     {name}, a day's analysis, forecast and page: {daily}")
    targets = Targets()
    if arguments.release:
        long, daily = costs["standard-2"]
        their_long, their_daily = costs["the release"]
        targets.at_least("the release's long run over ours", their_long.wall_s / long.wall_s, 6)
        targets.at_most("our day over the release's", daily.wall_s / their_daily.wall_s, 1 / 3)
    targets.at_most("standard-3, seconds for a day", costs["standard-3"][1].wall_s, 10)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
