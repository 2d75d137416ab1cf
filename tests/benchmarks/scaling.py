"""How CPU time and memory grow with the cells and the steps, on the Albert and Young case."""

import sys
import tempfile
from itertools import pairwise
from statistics import median

from measuring import SHARED, Targets, simulate, square_grid

CASE = SHARED / "cases" / "albert_young.json"
STEP_S = 172.8


def run_steps(folder, cells, steps):
    duration = f"{steps * STEP_S} s"
    settings = [*square_grid(cells), f"time.duration={duration}", f"output.every={duration}"]
    return simulate(CASE, folder, settings)[0]


def main():
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        costs = []
        for cells, repeats in [(100, 25), (316, 7), (1000, 3)]:
            # The difference of two runs leaves out reading, set-up and writing.
            pairs = [[run_steps(folder, cells, n) for n in (5, 45)] for _ in range(repeats)]
            step_s = median(long.cpu_s - short.cpu_s for short, long in pairs) / 40
            costs.append((cells, step_s, pairs[0][1].memory_mb))
            print(f"{cells}² cells: {1e3 * step_s:.2f} ms a step, {costs[-1][2]:.0f} MB")
        for (small, step_s, memory), (large, next_step_s, next_memory) in pairwise(costs):
            targets.at_most(f"{small}² to {large}², time per step", next_step_s / step_s, 15)
            targets.at_most(f"{small}² to {large}², memory", next_memory / memory, 12)
        targets.at_most("a million cells, MB", costs[-1][2], 1000)
        few, many = (run_steps(folder, 8, steps).memory_mb for steps in (100_000, 1_000_000))
        targets.at_most("1e5 to 1e6 steps, memory", many / few, 1.1)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
