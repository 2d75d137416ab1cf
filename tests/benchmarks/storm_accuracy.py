"""The numerical error of the storm example, against its time and as its grid is doubled."""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import ROOT, Targets, release_storm, simulate

# isort: split
from storm_error import distance, log_psd

# Shells, energies, pitch angles, and minutes in a step.
QUICK = (36, 40, 24, 60)
COARSE = (30, 28, 16, 60)
DOUBLED = (60, 56, 32, 30)
REFERENCE = (120, 112, 64, 15)


def run(folder, grid, repeats=1, threads=2, more=()):
    """The cost of a run, and its values for the measure."""
    shells, energies, angles, minutes = grid
    settings = [
        f"l_star.cells={shells}",
        f"grid.energy.cells={energies}",
        f"grid.pitch_angle.cells={angles}",
        f"time.step={minutes} min",
        "grid.level_l_star=7",
        "solver.tolerance=1e-4",
        "output.every=12 h",
        *more,
    ]
    config = ROOT / "config" / "storm_2013_03.json"
    cost, result = simulate(config, folder, settings, threads, repeats)
    return cost, log_psd(result)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help="the program of release b451bfd")
    arguments = parser.parse_args()
    targets = Targets()
    errors, seconds = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        _, reference = run(folder, REFERENCE)
        for grid in (QUICK, COARSE, DOUBLED):
            cost, values = run(folder, grid, repeats=3)
            errors[grid], seconds[grid] = distance(values, reference), cost.wall_s
            print(f"     {grid}: error {errors[grid]:.4f} in {cost.wall_s:.2f} s", flush=True)
        if arguments.release:
            release_s = release_storm(arguments.release, folder).wall_s
            name = f"the release's {release_s:.1f} s over the time of {QUICK}"
            targets.at_least(name, release_s / seconds[QUICK], 10)
    targets.at_most(f"error of {QUICK}", errors[QUICK], 0.06)
    targets.at_least("error over that of the doubled grid", errors[COARSE] / errors[DOUBLED], 3)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
