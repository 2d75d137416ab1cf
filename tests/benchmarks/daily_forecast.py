"""One day's analysis, forecast and page, with GOES-13 as the only measurements."""

import json
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import OURS, SHARED, Build, Cost, Targets, measure, median, parser_with_release

DAYS = 7


def daily_costs(runs: dict[str, tuple[Build, str]], threads: int) -> dict[str, Cost]:
    """Of each run's median call that follows the day before's, after ten days of hourly flux."""
    config = {
        "time": {"start": "2013-02-19"},
        "indices": {"file": str(SHARED / "data/omni2/omni2_2013.dat")},
        "geostationary": {"file": str(SHARED / "data/goes13/hourly.csv"), "longitude": "-75 deg"},
    }
    costs = {name: [] for name in runs}
    with TemporaryDirectory() as folder:
        # In turns, so that a slow minute of the machine costs all alike.
        for day, (name, (build, model)) in product(range(1, DAYS + 2), runs.items()):
            Path(folder, "run.json").write_text(json.dumps(config | {"model": model}))
            command = [*build.forecast, "run.json", "-o", name, "--threads", threads]
            costs[name].append(measure([*command, "--now", f"2013-03-{day:02}"], folder))
    return {name: median(each[1:]) for name, each in costs.items()}


def main() -> int:
    arguments = parser_with_release(__doc__).parse_args()
    runs = {model: (OURS, model) for model in ("standard-2", "standard-3")}
    runs |= {"the release": (arguments.release, "standard-2")} if arguments.release else {}
    costs = daily_costs(runs, arguments.threads)
    for name, cost in costs.items():
        print(f"     {name}: {cost}")
    targets = Targets()
    if theirs := costs.pop("the release", None):
        for model, cost in costs.items():
            targets.at_most(f"{model}'s time over it", cost.wall_s / theirs.wall_s, 1 / 3)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
