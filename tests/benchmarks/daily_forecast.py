"""One day's analysis, forecast and page, with GOES-13 as the only measurements."""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import OURS, SHARED, Build, Cost, Targets, measure, median, parser_with_release


def daily_cost(build: Build, model: str, threads: int) -> Cost:
    """Of the median call that follows the day before's, after ten days of hourly flux."""
    config = {
        "model": model,
        "time": {"start": "2013-02-19"},
        "indices": {"file": str(SHARED / "data/omni2/omni2_2013.dat")},
        "geostationary": {"file": str(SHARED / "data/goes13/hourly.csv"), "longitude": "-75 deg"},
    }
    command = [*build.forecast, "run.json", "--threads", threads]
    with TemporaryDirectory() as folder:
        Path(folder, "run.json").write_text(json.dumps(config))
        costs = [measure([*command, "--now", f"2013-03-0{day}"], folder) for day in range(1, 5)]
    return median(costs[1:])


def main() -> int:
    arguments = parser_with_release(__doc__).parse_args()
    release, threads = arguments.release, arguments.threads
    ours = {model: daily_cost(OURS, model, threads) for model in ("standard-2", "standard-3")}
    for model, cost in ours.items():
        print(f"     {model}: {cost}")
    targets = Targets()
    if release:
        theirs = daily_cost(release, "standard-2", threads)
        print(f"     the release: {theirs}")
        for model, cost in ours.items():
            targets.at_most(f"{model}'s time over it", cost.wall_s / theirs.wall_s, 1 / 3)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
