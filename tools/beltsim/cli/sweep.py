"""beltsim-sweep"""

import argparse
import json
import os
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path

from beltsim.cli.common import exit_status, new_parser
from beltsim.errors import InputError
from beltsim.io.files import open_dataset, require_writable
from beltsim.program import call_interruptibly
from beltsim.sweep import workflow
from beltsim.sweep.gather import Outcome, gather, read_outcome
from beltsim.sweep.spec import Sweep, list_members, read_sweep


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number from 1 up')
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = new_parser(
        "beltsim-sweep",
        "Runs a sweep's members on Snakemake, and gathers them in one netCDF file.\n"
        "Finished members are not run again, and a failed one does not stop the rest.",
        "Arguments after -- go to Snakemake.",
    )
    add = parser.add_argument
    add("file", metavar="SWEEP", type=Path, nargs="?", help="the sweep's JSON file")
    add("-o", "--output", type=Path, metavar="FILE", help="the gathered file (default: SWEEP.nc)")
    add("--executor", default="local", help="local (the default), slurm, or another of Snakemake's")
    add("--cores", type=_count, metavar="N", help="local cores to use (default: all)")
    add("--jobs", type=_count, default=100, metavar="N", help="cluster jobs at once (default: 100)")
    add("--dry-run", action="store_true", help="list the members, and run nothing")
    add("--overwrite", action="store_true", help="replace an output that is not this sweep's own")
    add("--schema", action="store_true", help="print the JSON Schema of sweep files")
    return parser


def _refuse_foreign(output: Path, sweep_file: Path) -> None:
    try:
        with open_dataset(output) as data:
            own = data.attrs.get("sweep_file") == sweep_file.name
    except InputError:
        own = False
    if not own:
        raise InputError(
            f"{output}: it exists, and is not the gathered file of {sweep_file.name}.\n"
            "Name another with -o, or pass --overwrite."
        )


def _print_outcomes(outcomes: list[Outcome], reused: int, output: Path) -> None:
    print(f"{'member':>6}  {'status':11}  {'no-conv':>7}  name")
    for index, outcome in enumerate(outcomes):
        rate = outcome.summary.get("non_convergence_rate")
        shown = "" if rate is None else f"{rate:.2%}"
        print(f"{index:6}  {outcome.status:11}  {shown:>7}  {outcome.member.name}")
        if outcome.message:
            print(textwrap.indent(f"{outcome.message}\nLog: {outcome.folder / 'log.txt'}", " " * 8))
    if any(outcome.status == "not run" for outcome in outcomes):
        print(f"Snakemake's logs, and Slurm's, are in {outcomes[0].folder.parent / '.snakemake'}")
    complete = sum(outcome.status == "complete" for outcome in outcomes)
    print(f"{complete} of {len(outcomes)} members complete, {reused} of them from before: {output}")


def _sweep(arguments: argparse.Namespace, words: list[str], for_snakemake: list[str]) -> int:
    sweep = read_sweep(arguments.file)
    members = list_members(sweep, arguments.file)
    output = arguments.output or Path(sweep.output or arguments.file.stem + ".nc")
    workspace = output.with_name(output.name.removesuffix(".nc") + ".members")
    folders = workflow.member_folders(members, workspace)
    if arguments.dry_run:
        for index, done in enumerate(workflow.finished(folders)):
            print(f"{index:6}  {'finished' if done else 'to run':8}  {members[index].name}")
        return 0

    require_writable(output)
    if "HDF5_USE_FILE_LOCKING" not in os.environ and not workflow.has_flock(output.parent):
        # HDF5 has read its setting already, and does so only once in a process.
        unlocked = os.environ | {"HDF5_USE_FILE_LOCKING": "FALSE"}
        status = call_interruptibly(
            [sys.executable, "-m", "beltsim.cli.sweep", *words], env=unlocked
        )
        return status if status >= 0 else 1
    if output.exists() and not arguments.overwrite:
        _refuse_foreign(output, arguments.file)
    if arguments.executor == "local":
        options = ["--cores", str(arguments.cores or "all")]
    else:
        options = ["--jobs", str(arguments.jobs), "--latency-wait", "60"]
    with workflow.locked(workspace):
        states = zip(folders, members, workflow.finished(folders), strict=True)
        waiting = {folder: member for folder, member, done in states if not done}
        if waiting:
            workflow.run_members(
                waiting,
                arguments.file,
                sweep.resources,
                arguments.executor,
                options + for_snakemake,
            )
        outcomes = [read_outcome(*pair) for pair in zip(members, folders, strict=True)]
        gather(outcomes, sweep, arguments.file, output)

    _print_outcomes(outcomes, len(members) - len(waiting), output)
    statuses = {outcome.status for outcome in outcomes}
    return 0 if statuses == {"complete"} else 2 if statuses == {"refused"} else 1


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 if every member completed, 2 if all were refused, else 1."""
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words else len(words)
    parser = _parser()
    arguments = parser.parse_args(words[:split])
    if arguments.schema:
        dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
        print(json.dumps(dialect | Sweep.model_json_schema(), indent=2))
        return 0
    if arguments.file is None:
        parser.error("name a sweep file")
    return exit_status(lambda: _sweep(arguments, words, words[split + 1 :]))


if __name__ == "__main__":
    sys.exit(main())
