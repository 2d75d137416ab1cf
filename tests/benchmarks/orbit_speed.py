"""The cost of `beltsim orbit` for a year and for ten years of minutes, page and tables included."""

import argparse
import sys
import tempfile
from pathlib import Path

import netCDF4
import numpy as np
from measuring import PROGRAM, Targets, measure

YEAR_S = 365 * 86400


def repeat(source, target, years):
    """A result whose records and steps are those of the source, over and over."""
    with netCDF4.Dataset(source) as old, netCDF4.Dataset(target, "w") as new:
        old.set_auto_mask(False)
        new.setncatts({name: old.getncattr(name) for name in old.ncattrs()})
        sizes = {name: len(dimension) for name, dimension in old.dimensions.items()}
        spans = {"time": np.median(np.diff(old["time"][:])), "step": np.ptp(old["time"][:])}
        spans["step"] /= sizes["step"]
        counts = {name: round(years * YEAR_S / span) + 1 for name, span in spans.items()}
        for name, size in (sizes | counts).items():
            new.createDimension(name, size)
        for name, values in old.variables.items():
            along = next(iter(values.dimensions), None)
            if along in counts and name not in ("flux", "time", "kp", "step_time", "step_kp"):
                continue
            form = {}
            if name == "flux":
                form = {key: values.filters()[key] for key in ("zlib", "shuffle", "complevel")}
                form["chunksizes"] = values.chunking()
            copy = new.createVariable(name, values.dtype, values.dimensions, **form)
            copy.setncatts(
                {key: values.getncattr(key) for key in values.ncattrs() if key[0] != "_"}
            )
            if name.endswith("time"):
                copy[:] = spans[along] * (np.arange(counts[along]) + (along == "step"))
            elif along in counts:
                some = values[: round(60 * 86400 / spans[along])]
                for start in range(0, counts[along], len(some)):
                    copy[start : start + len(some)] = some[: counts[along] - start]
            else:
                copy[...] = values[...]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="a run of a standard model; 60 days of it count")
    parser.add_argument("--orbit", default="gto")
    parser.add_argument("--years", type=int, default=10, help="of the longer case")
    arguments = parser.parse_args()
    targets, costs = Targets(), []
    with tempfile.TemporaryDirectory() as folder:
        for years in sorted({1, arguments.years}):
            repeat(arguments.result, Path(folder, "run.nc"), years)
            costs.append(measure([PROGRAM, "orbit", "run.nc", "--orbit", arguments.orbit], folder))
            size = sum(path.stat().st_size for path in Path(folder).glob("run_orbit.*")) / 1e6
            cost = costs[-1]
            print(
                f"{years} years: {cost.wall_s:.1f} s, {cost.cpu_s:.1f} s of CPU, {size:.0f} MB out"
            )
            targets.at_most("MB of memory", cost.memory_mb, 500)
    targets.at_most("seconds for a year", costs[0].wall_s, 10)
    targets.at_most(
        "times as long for all years", costs[-1].wall_s / costs[0].wall_s, arguments.years
    )
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
