"""Lays out a folder for each member, and has Snakemake run those that are not done."""

import fcntl
import functools
import hashlib
import importlib.util
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from beltsim.errors import InputError, RunError
from beltsim.io.files import open_dataset
from beltsim.io.text import read_json
from beltsim.program import call_interruptibly, program_path
from beltsim.sweep.member import checksum
from beltsim.sweep.spec import Member, Resources

_INPUTS = "inputs.json"
_STANDARD_ERROR = 2


def member_folders(members: Sequence[Member], workspace: Path) -> list[Path]:
    """Each member's folder. Its name holds a digest of the configuration, so that a member whose
    settings change gets a new folder, and the others keep theirs."""
    content = functools.cache(read_json)
    folders = []
    for member in members:
        identity = json.dumps([member.name, content(member.base), list(member.settings.items())])
        words = re.sub(r"[^A-Za-z0-9.]+", "_", member.name)[-60:].strip("._") or "member"
        folders.append(workspace / f"{words}-{hashlib.sha256(identity.encode()).hexdigest()[:10]}")
    return folders


def finished(folders: Sequence[Path]) -> list[bool]:
    """Which members are done, with their results in place and their input files unchanged."""
    current = functools.cache(checksum)

    def is_finished(folder: Path) -> bool:
        if not all((folder / name).exists() for name in ("done", "result.nc", "summary.json")):
            return False
        recorded = read_json(folder / _INPUTS) if (folder / _INPUTS).exists() else {"": "unknown"}
        return all(current(Path(file)) == then for file, then in recorded.items())

    return [is_finished(folder) for folder in folders]


def has_flock(folder: Path) -> bool:
    """Whether the folder's file system has the locks that HDF5 asks for."""
    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


@contextmanager
def locked(workspace: Path) -> Iterator[None]:
    """Makes the folder, and keeps other sweeps out. The lock ends with the process."""
    workspace.mkdir(exist_ok=True)
    with (workspace / "lock").open("w") as lock:
        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError) as error:
            raise InputError(f"{workspace}: another beltsim-sweep is using it.") from error
        except OSError:
            # The file system has no locks. Each member's run still keeps out a second one.
            pass
        yield


def run_members(
    members: dict[Path, Member],
    sweep_file: Path,
    resources: Resources,
    executor: str,
    options: Sequence[str],
) -> None:
    """Runs the members, given by their folders. Each folder then tells its outcome."""
    needed = ["snakemake"] + ["snakemake_executor_plugin_slurm"] * (executor == "slurm")
    if not all(importlib.util.find_spec(module) for module in needed):
        raise RunError(
            "sweeps need Snakemake. In a checkout, run tools/setup sweep; elsewhere:\n"
            f"{sys.executable} -m pip install snakemake snakemake-executor-plugin-slurm"
        )
    if executor == "slurm" and not shutil.which("sbatch"):
        raise RunError("sbatch is not on PATH. Start the sweep on the cluster's login node.")

    workspace, program = next(iter(members)).parent, str(program_path())
    for folder, member in members.items():
        folder.mkdir(exist_ok=True)
        for name in ("done", "summary.json", _INPUTS):
            (folder / name).unlink(missing_ok=True)
        job = {
            "program": program,
            "base": str(member.base),
            # Paths in --set are relative to the working directory.
            "directory": str(sweep_file.absolute().parent),
            "settings": member.settings,
        }
        (folder / "job.json").write_text(json.dumps(job, indent=2), encoding="utf-8")
    _write_plan(workspace, [folder.name for folder in members], resources, executor)

    # Snakemake's own lock outlives a killed process, and `locked` does its work.
    command = [sys.executable, "-m", "snakemake", "--executor", executor, "--nolock"]
    command += ["--keep-going", "--rerun-incomplete", "--scheduler", "greedy"]
    # The executor follows its jobs with sacct, which fails on a cluster that keeps no accounts.
    if executor == "slurm" and not _sacct_works():
        command += ["--slurm-status-command", "squeue"]
    command += ["--quiet", "rules", "host", *options]
    call_interruptibly(command, cwd=workspace, stdout=_STANDARD_ERROR)
    _record_inputs([folder for folder in members if (folder / "done").exists()])


def _sacct_works() -> bool:
    sacct = shutil.which("sacct")
    return sacct is not None and subprocess.run([sacct, "-X"], capture_output=True).returncode == 0


def _write_plan(workspace: Path, names: list[str], resources: Resources, executor: str) -> None:
    for_slurm = {
        "mem_mb": resources.memory_mb,
        "runtime": resources.minutes,
        "slurm_partition": resources.partition,
        "slurm_account": resources.account,
    }
    plan = {
        "members": names,
        "python": sys.executable,
        "threads": resources.threads,
        "resources": {
            key: value for key, value in for_slurm.items() if value and executor != "local"
        },
    }
    (workspace / "plan.json").write_text(json.dumps(plan, indent=2), encoding="utf-8")
    for name in ("Snakefile", "member.py"):
        shutil.copyfile(Path(__file__).with_name(name), workspace / name)


def _record_inputs(folders: list[Path]) -> None:
    current = functools.cache(checksum)
    for folder in folders:
        with open_dataset(folder / "result.nc") as result:
            files = json.loads(result.attrs["input_checksums"])
        # The run may not have seen a file that changed after the sweep began.
        began = (folder / "job.json").stat().st_mtime
        record = {
            file: "changed"
            if Path(file).exists() and Path(file).stat().st_mtime > began
            else current(Path(file))
            for file in files
        }
        (folder / _INPUTS).write_text(json.dumps(record, indent=2), encoding="utf-8")
