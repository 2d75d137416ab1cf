"""Unconverged steps of the default solver on every table, grid size and fixed step."""

import argparse
import sys
import tempfile
from itertools import product

from measuring import ROOT, SHARED, Targets, simulate

# isort: split
from table_runs import STEPS_S, fixed_steps, outcome, shared_tables, shipped_tables


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, nargs="+", default=[40, 80, 160, 320])
    parser.add_argument("--methods", nargs="+", default=["backward-euler", "sdirk2"])
    arguments = parser.parse_args()
    tables = [
        *shipped_tables(ROOT, [2.5, 4.49, 6.5]),
        *shared_tables(SHARED, [3.5, 4.5, 5.5], [1.5, 2.5, 5, 7.5, 10]),
    ]
    unconverged = unbounded = 0
    print(f"The most linear solves in a step, at {arguments.cells} cells on each axis:")
    with tempfile.TemporaryDirectory() as folder:
        for name, config, settings in tables:
            most = dict.fromkeys(arguments.cells, 0)
            for cells, step_s, method in product(arguments.cells, STEPS_S, arguments.methods):
                _, path = simulate(config, folder, settings + fixed_steps(cells, step_s, method))
                failures, solves, bounded = outcome(path)
                if failures:
                    print(f"{name}: {failures} unconverged at {cells}², {step_s} s, {method}")
                unconverged += failures
                unbounded += not bounded
                most[cells] = max(most[cells], solves)
            print(f"{name}: {list(most.values())}", flush=True)
    targets = Targets()
    targets.at_most("unconverged steps", unconverged, 0)
    targets.at_most("runs outside their bounds", unbounded, 0)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
