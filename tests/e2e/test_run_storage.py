"""Results that grow in place, that are small, and that are never lost."""

import errno
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import netCDF4
import numpy as np
import pytest
import xarray as xr
from runs import CLOSED, SHELLS, assert_same_values, read_result, write_run

import beltsim

DAY_S = 86400
# Its 40 days make a result that is large enough to be extended in place.
LONG = SHELLS | {
    "l_star": {"min": 3, "max": 6, "cells": 5},
    "kp": [2, 3, 5, 4, 3, 1, 2] * 80,
    "time": {"start": "2020-01-01", "duration": "40 d", "step": "3 h"},
    "output": {"every": "3 h"},
}
OTHER_GROUP = 4242 if os.geteuid() == 0 else max([os.getegid(), *os.getgroups()])
EXTENDED = ("--set=time.duration=966 h",)
REWOUND = (*EXTENDED, "--rewind", "--set=kp.318=7")
RESUME = ("run", "run.json", "--resume", "--threads=1")


@pytest.fixture(scope="module")
def finished(program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    write_run(folder, **LONG)
    subprocess.run([program, *RESUME], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def result(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    return tmp_path / "run.nc"


def resume(cli, folder, *arguments, **options):
    cli(*RESUME, "--summary=s.json", *arguments, **options)
    return json.loads((folder / "s.json").read_text())["resumed_from_s"]


def files_of_run(folder):
    return {path.name for path in folder.iterdir() if "run." in path.name} - {"run.json"}


def unbroken(cli, folder, *arguments):
    cli(*RESUME, "-o", "whole.nc", *arguments)
    return folder / "whole.nc"


def test_an_extension_leaves_the_past_where_it_lies(cli, result, tmp_path):
    before, inode = np.fromfile(result, np.uint8), result.stat().st_ino
    assert resume(cli, tmp_path, *EXTENDED) == 40 * DAY_S
    assert result.stat().st_ino == inode
    assert np.count_nonzero(np.fromfile(result, np.uint8)[: len(before)] != before) < 20_000
    assert (tmp_path / "run.nc.checkpoint").stat().st_size < len(before) / 2
    alone = shutil.copy(result, tmp_path / "alone.nc")
    assert_same_values(unbroken(cli, tmp_path, *EXTENDED), alone)
    assert xr.load_dataset(alone).time[-1] == np.datetime64("2020-02-10T06")
    if shutil.which("ncdump"):
        subprocess.run(["ncdump", alone], stdout=subprocess.DEVNULL, check=True)


@pytest.mark.parametrize(
    ("fault", "status", "stride", "change"),
    [
        ("DIE_AT", -signal.SIGKILL, 2, EXTENDED),
        ("FAIL_AT", 1, 7, EXTENDED),
        ("DIE_AT", -signal.SIGKILL, 71, REWOUND),
        ("FAIL_AT", 1, 101, REWOUND),
    ],
)
def test_a_fault_at_any_write_loses_nothing(
    cli, finished, result, faults, tmp_path, fault, status, stride, change
):
    whole = read_result(unbroken(cli, tmp_path, *change))
    for count in itertools.count(1, stride):
        shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
        done = cli(*RESUME, *change, env=faults(**{fault: count}), status=None)
        if done.returncode == 0:
            break
        assert done.returncode == status, done.stderr
        assert fault == "DIE_AT" or "No space left" in done.stderr
        assert resume(cli, tmp_path, *change) >= 318 * 3 * 3600, count
        np.testing.assert_equal(
            read_result(result) | {"configuration": ""}, whole | {"configuration": ""}
        )
    assert count > 50
    assert files_of_run(tmp_path) == {"run.nc", "run.nc.checkpoint"}


@pytest.mark.parametrize(
    ("change", "stride"), [(EXTENDED, 19), ((*EXTENDED, "--overwrite"), 67), (REWOUND, 307)]
)
def test_a_failed_read_loses_nothing(cli, finished, result, faults, tmp_path, change, stride):
    """CI takes a sample of the reads. With EVERY_READ set, this fails each in turn."""
    whole = unbroken(cli, tmp_path, *change)
    stops = 0
    for count in itertools.count(1, 1 if "EVERY_READ" in os.environ else stride):
        shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
        done = cli(*RESUME, *change, env=faults(READ_FAILS_AT=count), status=None)
        if "a read fails here" not in done.stderr:
            break
        assert done.returncode in (0, 1, 2), (count, done.stderr)
        assert "from the start" not in done.stderr, count
        stops += done.returncode != 0
        assert resume(cli, tmp_path, *change) >= 318 * 3 * 3600, count
        assert_same_values(whole, result)
        assert files_of_run(tmp_path) == {"run.nc", "run.nc.checkpoint"}, count
    assert stops > 5


def test_a_rewind_never_changes_what_a_reader_without_a_lock_sees(cli, result, tmp_path):
    content = result.read_bytes()
    with result.open("rb") as reader:
        resume(cli, tmp_path, *REWOUND)
        assert reader.read() == content


@pytest.mark.parametrize("how", ["rewound", "linked"])
def test_a_copy_keeps_the_mode_and_the_group(cli, result, tmp_path, how):
    os.chown(result, -1, OTHER_GROUP)
    result.chmod(0o640)
    (tmp_path / "link").hardlink_to(result)
    resume(cli, tmp_path, *(REWOUND if how == "rewound" else EXTENDED))
    assert not result.samefile(tmp_path / "link")
    assert (result.stat().st_mode & 0o777, result.stat().st_gid) == (0o640, OTHER_GROUP)


def test_an_empty_checkpoint_blocks_nothing(cli, tmp_path):
    write_run(tmp_path)
    (tmp_path / "run.nc.checkpoint").touch()
    assert resume(cli, tmp_path) is None
    assert files_of_run(tmp_path) == {"run.nc", "run.nc.checkpoint"}
    (tmp_path / "run.nc.checkpoint").write_bytes(b"")
    assert resume(cli, tmp_path) is None
    assert_same_values(tmp_path / "run.nc", tmp_path / "run.kept-1.nc")


def test_records_past_an_older_checkpoint_are_kept(cli, finished, result, tmp_path):
    resume(cli, tmp_path, *EXTENDED)
    content = result.read_bytes()
    os.chown(result, -1, OTHER_GROUP)
    result.chmod(0o640)
    shutil.copy(finished / "run.nc.checkpoint", tmp_path)
    assert resume(cli, tmp_path) == 40 * DAY_S
    assert_same_values(finished / "run.nc", result)
    kept = tmp_path / "run.kept-1.nc"
    assert kept.read_bytes() == content
    assert (kept.stat().st_mode & 0o777, kept.stat().st_gid) == (0o640, OTHER_GROUP)


def test_a_checkpoint_that_was_put_aside_serves_when_its_result_is_back(cli, result, tmp_path):
    away = result.rename(tmp_path / "away")
    (tmp_path / "run.kept-1.nc").write_text("taken")
    resume(cli, tmp_path, "--set=time.duration=3 h")
    away.rename(tmp_path / "run.kept-2.nc")
    assert resume(cli, tmp_path, *EXTENDED, "-o", "run.kept-2.nc") == 40 * DAY_S
    assert (tmp_path / "run.kept-1.nc").read_text() == "taken"


def test_a_kill_at_any_write_leaves_a_small_result_whole(cli, faults, tmp_path):
    write_run(tmp_path)
    longer = "--set=time.duration=15 h"
    whole = unbroken(cli, tmp_path, longer)
    for count in itertools.count(1, 3):
        cli("run", "run.json", "--overwrite", "--threads=1")
        if cli(*RESUME, longer, env=faults(DIE_AT=count), status=None).returncode == 0:
            break
        assert len(read_result(tmp_path / "run.nc")["psd"]) in (5, 6)
        assert resume(cli, tmp_path, longer) >= 12 * 3600
        assert_same_values(whole, tmp_path / "run.nc")
    assert count > 20


def test_a_reader_and_a_linked_backup_keep_what_they_had(cli, finished, result, tmp_path):
    old = read_result(finished / "run.nc")
    with netCDF4.Dataset(result) as reader:
        resume(cli, tmp_path, *REWOUND)
        np.testing.assert_array_equal(reader["psd"][:], old["psd"])
        assert_same_values(unbroken(cli, tmp_path, *REWOUND), result)
    backup = tmp_path / "backup.nc"
    backup.hardlink_to(result)
    content = backup.read_bytes()
    resume(cli, tmp_path, *REWOUND, "--set=time.duration=41 d")
    assert backup.read_bytes() == content
    assert read_result(result)["time"][-1] == 41 * DAY_S


@pytest.mark.parametrize(("day", "from_day"), [(33.125, 33.125), (30, 28), (23, 21), (3, None)])
def test_a_rewind_goes_to_the_last_kept_state(cli, result, tmp_path, day, from_day):
    revised = ("--rewind", f"--set=kp.{round(8 * day)}=7")
    assert "rerunning from" in cli(*RESUME, *revised, "--summary=s.json").stderr
    summary = json.loads((tmp_path / "s.json").read_text())
    assert summary["resumed_from_s"] == (from_day and from_day * DAY_S)
    assert_same_values(unbroken(cli, tmp_path, *revised), result)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_daily_rewinds_waste_little_disk(cli, tmp_path, precision):
    write_run(tmp_path, **LONG | {"output": {"every": "3 h", "precision": precision}})
    settings = []
    for day in range(40, 70):
        settings = [*settings, f"--set=kp.{8 * (day - 4)}=6"]
        resume(cli, tmp_path, "--rewind", *settings, f"--set=time.duration={day} d")
    whole = unbroken(cli, tmp_path, *settings, "--set=time.duration=69 d")
    assert_same_values(whole, tmp_path / "run.nc")
    assert (tmp_path / "run.nc").stat().st_size < 1.25 * whole.stat().st_size
    sizes = [(tmp_path / f"{name}.nc.checkpoint").stat().st_size for name in ("run", "whole")]
    assert sizes[0] < 1.7 * sizes[1]


@pytest.mark.parametrize("damage", ["removed", "cut", "foreign", "older"])
def test_a_result_that_is_not_the_checkpoints_is_computed_again(
    cli, finished, result, tmp_path, damage
):
    resume(cli, tmp_path, *EXTENDED)
    whole = shutil.copy(result, tmp_path / "whole.nc")
    if damage == "removed":
        result.unlink()
    elif damage == "cut":
        os.truncate(result, 100_000)
    elif damage == "foreign":
        cli(*RESUME, *EXTENDED, "-o", "other.nc", "--set=kp.0=7")
        shutil.copy(tmp_path / "other.nc", result)
    else:
        shutil.copy(finished / "run.nc", result)
    before = {path.name: path.read_bytes() for path in tmp_path.glob("run.nc*")}
    assert resume(cli, tmp_path, *EXTENDED) == (40 * DAY_S if damage == "older" else None)
    assert_same_values(whole, result)
    kept = {path.name.replace(".kept-1", ""): path.read_bytes() for path in tmp_path.glob("*kept*")}
    assert kept == ({} if damage == "older" else before)


def test_a_result_that_another_program_saved_is_extended(cli, result, tmp_path):
    data = xr.load_dataset(result, decode_times=False).drop_vars(["kp", "budget_source"])
    data.drop_encoding().assign(mine=data.psd_max * 2).to_netcdf(result)
    assert resume(cli, tmp_path, *EXTENDED) == 40 * DAY_S
    assert_same_values(unbroken(cli, tmp_path, *EXTENDED), result)


@pytest.mark.parametrize(
    "changes",
    [
        SHELLS | {"kp": 3, "output": {"every": "3 h", "error_estimate": True, "extrapolate": True}},
        {"initial": {"psd": "1e60 * exp(-170 * E)"}},
        # Rounding would carry the one past its upper bound, and the other past its lower.
        {"initial": {"psd": 0.1}, "boundaries": CLOSED},
        {"initial": {"psd": 0.7}, "boundaries": CLOSED},
    ],
)
def test_single_precision_keeps_the_range_and_the_bounds(cli, tmp_path, changes):
    write_run(tmp_path, **changes)
    double = read_result(unbroken(cli, tmp_path))
    resume(cli, tmp_path, "--set=output.precision=single", "--set=time.duration=6 h")
    resume(cli, tmp_path, "--set=output.precision=single")
    single = read_result(tmp_path / "run.nc")
    for name, values in double.items():
        if isinstance(values, np.ndarray):
            roundings = 2 if name == "flux" else 1
            np.testing.assert_allclose(single[name], values, rtol=roundings * 6e-8, err_msg=name)
    psd = single["psd"].reshape(5, -1)
    np.testing.assert_array_equal([psd.min(1), psd.max(1)], [single["psd_min"], single["psd_max"]])
    assert np.all(single["psd_lower_bound"] <= single["psd_min"])
    assert np.all(single["psd_max"] <= single["psd_upper_bound"])
    assert np.all(single["flux"].view(np.uint64) % 2**29 == 0)
    assert "output.precision was single" in cli(*RESUME, status=2).stderr


@pytest.mark.parametrize("digits", [1, 1.5, 2, 4, 15])
@pytest.mark.parametrize("changes", [{"initial": {"psd": 0.7}, "boundaries": CLOSED}, LONG])
def test_a_small_result_keeps_its_digits_and_bounds(cli, tmp_path, digits, changes):
    write_run(tmp_path, **changes | {"time": {"duration": "12 h", "step": "3 h"}})
    exact = beltsim.open(unbroken(cli, tmp_path))
    small = (f"--set=output.digits={digits}", '--set=output.omit=["psd"]')
    resume(cli, tmp_path, *small, "--set=time.duration=6 h")
    resume(cli, tmp_path, *small)
    cli(*RESUME, *small, "-o", "once.nc")
    assert_same_values(tmp_path / "once.nc", tmp_path / "run.nc")

    with xr.open_dataset(tmp_path / "run.nc") as plain:
        assert "psd" not in plain
        assert (plain.beltsim_format, exact.beltsim_format) == (3, 2)
        np.testing.assert_allclose(plain.flux, exact.flux, rtol=10.0**-digits)
        np.testing.assert_allclose(plain.precipitated, exact.precipitated, rtol=6e-8)
        psd = beltsim.open(tmp_path / "run.nc").psd
        np.testing.assert_array_equal(beltsim.psd_at(plain), psd)
    np.testing.assert_allclose(psd, exact.psd, rtol=10.0**-digits + 3e-16)
    assert (psd.dims, psd.units) == (exact.psd.dims, exact.psd.units)
    assert ((exact.psd_lower_bound <= psd) & (psd <= exact.psd_upper_bound)).all()
    for part in ({"time": -1}, {"energy": [5, 1], "time": slice(None, None, -2), "pitch_angle": 3}):
        np.testing.assert_array_equal(psd.isel(part), psd.compute().isel(part))


def test_a_model_makes_results_small_until_the_run_says_otherwise(cli, tmp_path):
    small = {"every": "3 h", "digits": 2, "omit": ["psd", "precipitated"]}
    write_run(tmp_path, "model.json", **LONG | {"output": small})
    (tmp_path / "run.json").write_text('{"model": "model.json"}')
    resume(cli, tmp_path)
    whole = unbroken(cli, tmp_path, "--set=output.precision=double", "--set=output.omit=null")
    assert read_result(whole)["beltsim_format"] == 2
    assert (tmp_path / "run.nc").stat().st_size < whole.stat().st_size / 4
    if shutil.which("ncdump"):
        subprocess.run(["ncdump", tmp_path / "run.nc"], stdout=subprocess.DEVNULL, check=True)
    with pytest.raises(beltsim.NotApplicableError, match=r"output\.omit"):
        beltsim.precipitation(tmp_path / "run.nc")
    assert "output.digits was 2" in cli(*RESUME, "--set=output.digits=3", status=2).stderr

    later = ("--set=initial.file=run.nc", "--set=time.start=2020-02-10", "--set=time.duration=3 h")
    cli("run", "run.json", *later, "--set=output.precision=double", "-o", "later.nc")
    start = read_result(tmp_path / "later.nc")["flux"][0]
    cli("run", "run.json", *later, "--set=initial.file=whole.nc", "-o", "exact.nc")
    np.testing.assert_allclose(start, read_result(tmp_path / "exact.nc")["flux"][0], rtol=0.02)


def test_the_writing_thread_changes_nothing(cli, finished, tmp_path):
    write_run(tmp_path, **LONG)
    cli("run", "run.json", "--threads=2", "--set=output.checkpoint_every=10 ms")
    assert_same_values(finished / "run.nc", tmp_path / "run.nc")


@pytest.mark.parametrize("number", [errno.ENOSYS, 524])
def test_runs_exclude_each_other_without_flock(cli, program, faults, result, tmp_path, number):
    environment = faults(FLOCK_ERRNO=number)
    assert resume(cli, tmp_path, *EXTENDED, env=environment) == 40 * DAY_S
    # Here HDF5 has started before netCDF opens a file.
    assert resume(cli, tmp_path, *REWOUND, env=environment) == 318 * 3 * 3600
    script = "import beltsim; assert beltsim.open('run.nc').load().flux.shape[0] == 323"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)

    write_run(tmp_path, "endless.json", time={"duration": "1000 d", "step": "1 s"}, output=None)
    endless = [program, "run", "endless.json", "--threads=1"]
    short = ("run", "endless.json", "--overwrite", "--set=time.duration=1 min")
    with subprocess.Popen(endless, cwd=tmp_path, env=environment, stderr=subprocess.PIPE) as first:
        try:
            while first.poll() is None and not (tmp_path / "endless.nc.checkpoint").exists():
                time.sleep(0.01)
            assert "another run is writing" in cli(*short, env=environment, status=1).stderr
        finally:
            first.kill()
    cli(*short, env=environment)

    claim = tmp_path / "endless.nc.lock.node7.example.123"
    claim.touch()
    assert claim.name in cli(*short, env=environment, status=1).stderr
    os.utime(claim, (time.time() - 600,) * 2)
    cli(*short, env=environment)
    assert not list(tmp_path.glob("*.lock*"))
