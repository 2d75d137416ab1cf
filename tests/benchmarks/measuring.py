"""Runs commands, and measures their whole-process time and memory."""

import argparse
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("BELTSIM_PROGRAM", ROOT / "build" / "beltsim"))
SHARED = ROOT.parent / "shared"
# Python's commands are timed as users have them, with their byte code kept.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.path.insert(0, str(ROOT / "tests" / "support"))


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    memory_mb: float
    stolen_s: float

    def __str__(self) -> str:
        host = f"the host took {self.stolen_s:.2f} s"
        return f"{self.wall_s:.2f} s, {self.cpu_s:.2f} s of CPU, {self.memory_mb:.0f} MB ({host})"


@dataclass(frozen=True)
class Build:
    """The program of a checkout in which tools/setup has run, and its command for forecasts."""

    program: Path
    forecast: tuple


OURS = Build(PROGRAM, (sys.executable, "-m", "beltsim.cli.forecast"))


def build_in(checkout: str) -> Build:
    root = Path(checkout).resolve()
    program, forecast = root / "build/beltsim", root / ".venv/bin/beltsim-forecast"
    if not (program.exists() and forecast.exists()):
        raise argparse.ArgumentTypeError(f"{checkout} is no checkout in which tools/setup has run")
    return Build(program, ("env", "-u", "PYTHONPATH", f"BELTSIM_PROGRAM={program}", forecast))


def parser_with_release(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--release", type=build_in, help="a built checkout of release f5e609b")
    parser.add_argument("--threads", type=int, default=2)
    return parser


def stolen_s():
    """The time for which a virtual machine's host has kept the cores from it (proc_stat(5))."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def median(costs):
    return sorted(costs, key=lambda cost: cost.wall_s)[len(costs) // 2]


def measure(command, folder, one_core=False):
    """The cost of a command, which must succeed."""
    cores = os.sched_getaffinity(0)
    # The child inherits this process's cores.
    os.sched_setaffinity(0, {max(cores)} if one_core else cores)
    log = Path(folder) / "benchmark.log"
    memory = Path(folder) / "benchmark.memory"
    with log.open("w") as stream:
        start, stolen_before = time.perf_counter(), stolen_s()
        # A child of Python inherits Python's peak memory, and a child of time does not.
        timed = ["/usr/bin/time", "--format=%M", f"--output={memory}", *map(str, command)]
        process = subprocess.Popen(timed, cwd=folder, stdout=stream, stderr=stream)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - start
    os.sched_setaffinity(0, cores)
    if status != 0:
        sys.exit(f"{command} failed:\n{log.read_text()}")
    memory_mb = int(memory.read_text()) * 1024 / 1e6
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, memory_mb, stolen_s() - stolen_before)


def simulate(config, folder, settings=(), threads=1, repeats=1, program=PROGRAM):
    """The cost of the median of some runs, and the path of their result."""
    result = Path(folder) / "result.nc"
    command = [program, "run", config, "-o", result, "--overwrite", "--threads", threads]
    for setting in settings:
        command += ["--set", setting]
    costs = [measure(command, folder, one_core=threads == 1) for _ in range(repeats)]
    return median(costs), result


def release_storm(program, folder):
    """The cost of another release's storm example on two threads."""
    result = Path(folder) / "release.nc"
    config = ROOT / "config" / "storm_2013_03.json"
    return measure([program.resolve(), "run", config, "-o", result, "--threads", 2], folder)


def megabytes(result: Path) -> float:
    """Of a result and its checkpoint."""
    return sum(path.stat().st_size for path in (result, Path(f"{result}.checkpoint"))) / 1e6


def square_grid(cells):
    return [f"grid.pitch_angle.cells={cells}", f"grid.energy.cells={cells}"]


class Targets:
    """Prints each figure beside its target, and gives the exit status."""

    def __init__(self):
        self.status = 0

    def at_most(self, name, value, limit):
        self._note(name, value, f"at most {limit:g}", value <= limit)

    def at_least(self, name, value, limit):
        self._note(name, value, f"at least {limit:g}", value >= limit)

    def _note(self, name, value, target, met):
        print(f"{'ok  ' if met else 'MISS'} {name}: {value:.4g} ({target})", flush=True)
        self.status |= not met
