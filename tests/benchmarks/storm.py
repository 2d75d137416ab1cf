"""The time, memory and use of two threads of the storm example."""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import ROOT, Targets, median, release_storm, simulate

# isort: split
from runs import read_result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help="the program of release b451bfd")
    arguments = parser.parse_args()
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        config = ROOT / "config" / "storm_2013_03.json"
        # In turns, so that a slow minute of the machine costs both alike.
        runs = [simulate(config, folder, threads=threads) for threads in (1, 2) * 5]
        costs, paths = zip(*runs, strict=True)
        one, two = median(costs[::2]), median(costs[1::2])
        result = read_result(paths[-1])
        print(f"     {one.wall_s:.2f} s on one thread, and {two.wall_s:.2f} s on two")
        print(f"     of which the machine's host took {one.stolen_s:.2f} and {two.stolen_s:.2f} s")
        if arguments.release:
            release_s = release_storm(arguments.release, folder).wall_s
            name = f"the release's {release_s:.1f} s over the time on two threads"
            targets.at_least(name, release_s / two.wall_s, 2.5)
    targets.at_most("seconds on two threads", two.wall_s, 60)
    targets.at_most("MB", two.memory_mb, 1000)
    targets.at_least("one thread's time over two threads'", one.wall_s / two.wall_s, 1.8)
    targets.at_most("non-convergence rate", result["non_convergence_rate"], 0)
    targets.at_least("least psd", result["psd"].min(), 0)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
