"""A run that assimilates with the default settings, and the daily forecast after it.

Two synthetic probes, sampled hourly from a free run, give every analysis 24 points. That is more
work than real daily means are, which need one analysis in eight.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from measuring import OURS, SHARED, Build, Cost, Targets, measure, median, parser_with_release

import beltsim
from beltsim.skill.measured import Measured
from beltsim.skill.twin import write_probes

LAST = pd.Timestamp("2014-12-31")
FORECASTS = 3


def costs_of(build: Build, config: dict, threads: int) -> tuple[Cost, Cost]:
    """Of the long run, and of the median day that is then added with its forecast and page."""
    eve, *days = pd.date_range(end=LAST, periods=FORECASTS + 1)
    with TemporaryDirectory() as folder:
        Path(folder, "run.json").write_text(json.dumps(config))
        Path(folder, "site").mkdir()
        run = [build.program, "run", "run.json", "-o", "site/analysis.nc", "--threads", threads]
        long = measure([*run, "--set", f"time.end={eve:%F}"], folder)
        forecast = [*build.forecast, "run.json", "-o", "site", "--threads", threads]
        return long, median([measure([*forecast, "--now", f"{day:%F}"], folder) for day in days])


def main() -> int:
    parser = parser_with_release(__doc__)
    parser.add_argument("--days", type=int, default=120, help="of the long run")
    arguments = parser.parse_args()
    runs = {"standard-2": ("standard-2", OURS), "standard-3": ("standard-3", OURS)}
    runs |= {"the release": ("standard-2", arguments.release)} if arguments.release else {}
    first = LAST - pd.Timedelta(days=arguments.days + FORECASTS)
    config = Measured(SHARED / "data").config("standard-2", f"{first:%F}", f"{LAST:%F}", goes=True)
    costs = {}
    with TemporaryDirectory() as folder:
        with beltsim.run(config, Path(folder, "free.nc"), quiet=True) as free:
            config |= {"assimilate": write_probes(free, Path(folder)), "output": {}}
        for name, (model, build) in runs.items():
            costs[name] = long, daily = costs_of(
                build, config | {"model": model}, arguments.threads
            )
            print(f"     {name}, {arguments.days} days: {long}")
            print(f"     {name}, a day's analysis, forecast and page: {daily}", flush=True)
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
