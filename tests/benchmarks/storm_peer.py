"""The storm example's first three days in beltsim and in VERB-4D, each refined, on one core.

The error is storm_error's distance from beltsim's finest run. Times are CPU times. The peer's
leave out the interpolation of the tables to its grid, and beltsim's include it.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import storm_accuracy
import verb4d
from measuring import Targets, measure, median

# isort: split
from storm_error import ENERGIES_MEV, SHELLS, distance

DAYS = 3
# Shells, energies, pitch angles, and minutes in a step. Each code's first grid is the cheapest that
# a search found to have an error below 0.1.
REFERENCE = (144, 112, 64, 15)
OURS = ((27, 24, 16, 90), (36, 56, 32, 30), (72, 112, 64, 15))
THEIRS = ((18, 36, 20, 36), (36, 56, 32, 30), (36, 56, 32, 7.5), (72, 112, 64, 15))


def run_beltsim(grid: tuple, repeats: int) -> tuple[float, np.ndarray]:
    more = [f"time.end=2013-03-{16 + DAYS}", "output.keep_checkpoint=false"]
    with TemporaryDirectory() as folder:
        cost, values = storm_accuracy.run(folder, grid, repeats, threads=1, more=more)
    return cost.cpu_s, values


def run_peer(program: Path, grid: tuple, repeats: int) -> tuple[float, np.ndarray]:
    with TemporaryDirectory() as name:
        verb4d.write_input(Path(name), grid[:3], DAYS, grid[3])
        costs = [measure([program.resolve()], name, one_core=True) for _ in range(repeats)]
        return median(costs).cpu_s, verb4d.log_psd(Path(name), grid[:3])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path, help="the program VERB4D_Solver")
    peer = parser.parse_args().peer
    reference = run_beltsim(REFERENCE, 1)[1]
    targets, seconds = Targets(), {}
    for name, grids in ("beltsim", OURS), ("VERB-4D", THEIRS):
        for grid in grids:
            repeats = 5 if grid == grids[0] else 1
            cpu_s, values = (
                run_beltsim(grid, repeats) if grids is OURS else run_peer(peer, grid, repeats)
            )
            error = distance(values, reference)
            print(f"     {name} {grid}: error {error:.4f} in {cpu_s:.2f} s", flush=True)
            if grid == grids[0]:
                targets.at_most(f"error of {name}'s first grid", error, 0.1)
                seconds[name] = cpu_s
    differences = values - reference
    for label, axis, places in ("L*", 1, SHELLS), ("MeV", 2, ENERGIES_MEV):
        parts = (distance(part, 0) for part in np.moveaxis(differences, axis, 0))
        print(
            f"     by {label}:", *(f"{a:g}: {b:.3f}," for a, b in zip(places, parts, strict=True))
        )
    print(f"     median {np.median(abs(differences)):.3f}, largest {abs(differences).max():.3f}")
    targets.at_most("distance between the finest runs", error, 0.1)
    ratio = seconds["VERB-4D"] / seconds["beltsim"]
    targets.at_least("the peer's time to an error of 0.1 over beltsim's", ratio, 100)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
