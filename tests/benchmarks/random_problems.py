"""Whether seeded random problems all converge, and keep their bounds to the last bit.

The problems are those of tests/fv/random_problem.hpp, solved by the test program on every core.
"""

import argparse
import os
import subprocess
import sys

import numpy as np
from measuring import PROGRAM, Targets


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    arguments = parser.parse_args()
    edges = arguments.first + np.linspace(0, arguments.count, arguments.jobs + 1).astype(int)
    jobs = [
        subprocess.Popen(
            [PROGRAM.parent / "tests" / "test_fv", "[random]"],
            env=os.environ | {"BELTSIM_FIRST_SEED": str(first), "BELTSIM_SEEDS": str(count)},
            stdout=subprocess.PIPE,
            text=True,
        )
        for first, count in zip(edges[:-1], np.diff(edges), strict=True)
    ]
    rows = []
    for job in jobs:
        printed = job.communicate()[0]
        if job.returncode != 0:
            print(printed)
        (line,) = (line for line in printed.splitlines() if line.startswith("figures"))
        rows.append([float(word) for word in line.split()[1:]])
    unconverged, unbounded, long_ones, most, total, imbalance = np.transpose(rows)
    print(
        f"{arguments.count} problems: {total.sum() / arguments.count:.1f} linear solves each, "
        f"{long_ones.sum():.0f} with more than 300, and at most {most.max():.0f}."
    )
    targets = Targets()
    targets.at_most("problems that did not converge", unconverged.sum(), 0)
    targets.at_most("problems that left their bounds", unbounded.sum(), 0)
    targets.at_most("tolerances by which a closed box changes its particles", imbalance.max(), 10)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
