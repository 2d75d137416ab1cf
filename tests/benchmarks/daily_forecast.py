"""One day's analysis, forecast and page, beside another release's.

usage: daily_forecast.py [THAT_RELEASE'S_beltsim-forecast [THREADS]]
"""

import json
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import SHARED, Targets, measure


def daily_cost(command, model, threads):
    """Of the call that follows the day before's, on ten days of hourly flux."""
    config = {
        "model": model,
        "time": {"start": "2013-02-19"},
        "indices": {"file": str(SHARED / "data/omni2/omni2_2013.dat")},
        "geostationary": {"file": str(SHARED / "data/goes13/hourly.csv"), "longitude": "-75 deg"},
    }
    with TemporaryDirectory() as folder:
        Path(folder, "run.json").write_text(json.dumps(config))
        for now in "2013-03-01", "2013-03-02":
            cost = measure([*command, "run.json", "--threads", threads, "--now", now], folder)
    print(f"{model}: {cost.wall_s:.2f} s, {cost.cpu_s:.2f} s of CPU, {cost.memory_mb:.0f} MB")
    return cost


if __name__ == "__main__":
    threads = sys.argv[2] if len(sys.argv) > 2 else 2
    command = [sys.executable, "-m", "beltsim.cli.forecast"]
    ours = {model: daily_cost(command, model, threads) for model in ("standard-2", "standard-3")}
    targets = Targets()
    if len(sys.argv) > 1:
        print("The other release:")
        os.environ.pop("PYTHONPATH", None)
        theirs = daily_cost(["env", "-u", "BELTSIM_PROGRAM", sys.argv[1]], "standard-2", threads)
        for model, cost in ours.items():
            targets.at_most(f"{model} over it, in CPU time", cost.cpu_s / theirs.cpu_s, 1 / 3)
    sys.exit(targets.status)
