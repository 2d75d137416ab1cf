"""The disk that runs take, and the cost of adding a day to a long one."""

import json
import statistics
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

from measuring import (
    PROGRAM,
    ROOT,
    SHARED,
    Targets,
    measure,
    megabytes,
    parser_with_release,
    simulate,
)

END = date(2014, 12, 24)
DAYS_ADDED = 7
# As many days as the indices of 2011 to 2014 allow.
FOUR_YEARS = 1451


def standard_run(folder, days, model="standard-3", program=PROGRAM):
    """Runs a standard model for so many days up to END, on the indices of those years."""
    start = END - timedelta(days)
    years = range((start - timedelta(2)).year, END.year + 1)
    indices = [SHARED / f"data/omni2/omni2_{year}.dat" for year in years]
    config = Path(folder) / f"{model}-{days}.json"
    run = {
        "model": model,
        "time": {"start": str(start), "end": str(END)},
        "indices": {"file": list(map(str, indices))},
    }
    config.write_text(json.dumps(run))
    measure([program, "run", config, "--overwrite", "--threads", 1], folder)
    return config


def seconds_to_extend(config, days):
    end = f"--set=time.end={END + timedelta(days)}"
    return measure([PROGRAM, "run", config, "--resume", end, "--threads", 1], config.parent).wall_s


def year_megabytes(folder: str, model: str, program: Path = PROGRAM) -> float:
    return megabytes(standard_run(folder, 365, model, program).with_suffix(".nc"))


def main():
    arguments = parser_with_release(__doc__).parse_args()
    release = arguments.release
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        _, result = simulate(ROOT / "config/storm_2013_03.json", folder, threads=arguments.threads)
        checkpoint = Path(f"{result}.checkpoint").stat().st_size / 1e6
        targets.at_most("MB of the storm's checkpoint", checkpoint, 50)

        large, small = (year_megabytes(folder, model) for model in ("standard-2", "standard-3"))
        targets.at_most("MB of a year of standard-2, with its checkpoint", large, 150)
        targets.at_most("MB of a year of standard-3, with its checkpoint", small, 30)
        if release:
            theirs = year_megabytes(folder, "standard-2", release.program)
            shares = f"{large / theirs:.3f} and {small / theirs:.3f}"
            print(f"     those are {shares} of the release's {theirs:.1f} MB")

        runs = [standard_run(folder, days) for days in (30, FOUR_YEARS)]
        costs = [[seconds_to_extend(run, 1 + day) for run in runs] for day in range(DAYS_ADDED)]
        short, long = map(statistics.median, zip(*costs, strict=True))
    print(f"     a day is added to a month in {short:.3f} s, and to four years in {long:.3f} s")
    targets.at_most("a day added to four years, over one added to a month", long / short, 2)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
