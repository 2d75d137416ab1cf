"""The cost of a year of the standard model with GOES-13, and its numerical error."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import SHARED, Targets, release_storm, simulate

# isort: split
from storm_error import SHELLS, distance, log_psd, with_floor

CASE = SHARED / "cases" / "hindcast.json"
YEAR = ["time.end=2014-01-01"]
FINER = ["l_star.cells=48", "grid.energy.cells=56", "grid.pitch_angle.cells=32", "time.step=1 h"]
SPARSE = ["output.every=12 h", "output.keep_checkpoint=false"]
# A tenth of the least flux that Van Allen Probe A reports at 1 MeV.
FLOOR = 100


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help="the program of release b451bfd")
    arguments = parser.parse_args()
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        cost, result = simulate(CASE, folder, YEAR, threads=2, repeats=3)
        print(f"     a year takes {cost.wall_s:.2f} s on two threads")
        print(f"     of which the machine's host took {cost.stolen_s:.2f} s")
        disk = result.stat().st_size + Path(f"{result}.checkpoint").stat().st_size
        targets.at_most("MB of disk", disk / 1e6, 150)
        targets.at_most("MB of memory", cost.memory_mb, 500)
        if arguments.release:
            release_s = release_storm(arguments.release, folder).wall_s
            name = f"its time over the {release_s:.1f} s of the release's storm"
            targets.at_most(name, cost.wall_s / release_s, 1)
        ours = log_psd(result)
        finer = log_psd(simulate(CASE, folder, YEAR + SPARSE + FINER, threads=2)[1])
    outer = SHELLS >= 4
    print(f"     median difference {np.median(np.abs(ours - finer)):.3f}")
    print(f"     error from L* = 4 out {distance(ours[:, outer], finer[:, outer]):.3f}")
    floored = distance(with_floor(ours, FLOOR), with_floor(finer, FLOOR))
    print(f"     error where less flux than {FLOOR} counts as that {floored:.3f}")
    targets.at_most("error", distance(ours, finer), 0.1)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
