"""The cost of 2013 with GOES-13, and standard-3's numerical error."""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measuring import OURS, SHARED, Targets, median, megabytes, parser_with_release, simulate

# isort: split
from storm_error import SHELLS, distance, log_psd, with_floor

from beltsim.calibration.model_text import keys_of
from beltsim.skill.measured import Measured

REFINEMENT = 3
# A tenth of the least flux that Van Allen Probe A reports at 1 MeV.
FLOOR = 100
ROUNDS = 5


def write_year(folder: Path, model: str) -> Path:
    config = Measured(SHARED / "data").config(model, "2013-01-01", "2014-01-01", goes=True)
    folder.mkdir()
    (folder / "run.json").write_text(json.dumps(config | {"output": {}}))
    return folder / "run.json"


def finer(config: Path) -> list[str]:
    """The settings that part each cell on each axis, and the model's step of 4 h."""
    keys = keys_of(config, {})
    edges = keys["l_star"]["edges"]
    places = np.arange(REFINEMENT * (len(edges) - 1) + 1) / REFINEMENT
    return [
        f"l_star.edges={np.interp(places, range(len(edges)), edges).tolist()}",
        *(
            f"grid.{axis}.cells={REFINEMENT * keys['grid'][axis]['cells']}"
            for axis in ("energy", "pitch_angle")
        ),
        f"time.step={240 / REFINEMENT} min",
        "output.precision=single",
    ]


def check_cost(folder: Path, release, threads: int, targets: Targets) -> None:
    runs = {"standard-2": ("standard-2", OURS), "standard-3": ("standard-3", OURS)}
    runs |= {"the release": ("standard-2", release)} if release else {}
    configs = {name: write_year(folder / name, model) for name, (model, _) in runs.items()}
    costs, results = {name: [] for name in runs}, {}
    # In turns, so that a slow minute of the machine costs all alike.
    for name, (_, build) in list(runs.items()) * ROUNDS:
        cost, results[name] = simulate(
            configs[name], folder / name, (), threads, program=build.program
        )
        costs[name].append(cost)
    for name in runs:
        print(f"     {name}: {median(costs[name])}, {megabytes(results[name]):.1f} MB of disk")
    targets.at_most("standard-3, MB of disk", megabytes(results["standard-3"]), 30)
    targets.at_most("standard-3, MB of memory", median(costs["standard-3"]).memory_mb, 500)
    if release:
        two, three, theirs = (median(each).wall_s for each in costs.values())
        targets.at_least("the release's time over standard-2's", theirs / two, 2)
        moved = log_psd(results["standard-2"]) - log_psd(results["the release"])
        targets.at_most("median change of its ln(flux)", np.median(np.abs(moved)), 0.1)
        targets.at_most("standard-3's time over the release's", three / theirs, 1)


def check_error(folder: Path, threads: int, targets: Targets) -> None:
    config = write_year(folder / "error", "standard-3")
    sparse = ["output.every=12 h", "output.omit=[]", "output.keep_checkpoint=false"]
    ours, reference = (
        log_psd(simulate(config, config.parent, sparse + more, threads)[1])
        for more in ([], finer(config))
    )
    print(f"     with no floor: error {distance(ours, reference):.3f}")
    ours, reference = with_floor(ours, FLOOR), with_floor(reference, FLOOR)
    print(f"     median difference {np.median(np.abs(ours - reference)):.3f}")
    for n, shell in enumerate(SHELLS):
        print(f"     error at L* = {shell:g}: {distance(ours[:, n], reference[:, n]):.3f}")
    targets.at_most(
        f"error where less flux than {FLOOR} counts as that", distance(ours, reference), 0.1
    )


def main() -> int:
    parser = parser_with_release(__doc__)
    parser.add_argument("--only", choices=["cost", "error"])
    arguments = parser.parse_args()
    targets = Targets()
    with TemporaryDirectory() as folder:
        if arguments.only != "error":
            check_cost(Path(folder), arguments.release, arguments.threads, targets)
        if arguments.only != "cost":
            check_error(Path(folder), arguments.threads, targets)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
