"""How time and memory grow with the cells and the steps, on the Albert and Young case."""

import sys
import tempfile
from itertools import pairwise
from statistics import median

from measuring import SHARED, Targets, simulate, square_grid

CASE = SHARED / "cases" / "albert_young.json"
STEP_S = 172.8


def run_steps(folder, cells, steps, threads=1):
    duration = f"{steps * STEP_S} s"
    settings = [*square_grid(cells), f"time.duration={duration}", f"output.every={duration}"]
    return simulate(CASE, folder, settings, threads)[0]


def check_cells(folder, threads, targets):
    # The difference of two runs leaves out reading, set-up and writing. The sizes take turns.
    sizes = 100, 316, 1000
    times, memory = {cells: [] for cells in sizes}, {}
    for cells in ([100] * 9 + [316] * 3 + [1000]) * 3:
        # A second thread would only write the smallest one's file, and hide its steps.
        own = threads if cells > sizes[0] else 1
        short, long = (run_steps(folder, cells, n, own) for n in (5, 45))
        times[cells].append((long.wall_s - short.wall_s) / 40)
        memory[cells] = long.memory_mb
    step_s = {cells: median(each) for cells, each in times.items()}
    for cells in sizes:
        cost = f"{1e3 * step_s[cells]:.2f} ms a step, {memory[cells]:.0f} MB"
        print(f"     {cells}² cells on {threads} threads: {cost}")
    for small, large in pairwise(sizes):
        rise = f"{small}² to {large}²"
        targets.at_most(f"{rise}, time per step", step_s[large] / step_s[small], 15)
        targets.at_most(f"{rise}, memory", memory[large] / memory[small], 12)
    targets.at_most("a million cells, MB", memory[1000], 1000)


def main():
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        for threads in 1, 2:
            check_cells(folder, threads, targets)
        few, many = (run_steps(folder, 8, steps).memory_mb for steps in (100_000, 1_000_000))
        targets.at_most("1e5 to 1e6 steps, memory", many / few, 1.1)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
