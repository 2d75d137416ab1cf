"""Results and checkpoints that earlier releases wrote.

released/b451bfd.tar.xz holds two configurations, on one shell and on several. f20b107.tar.xz holds
two on several shells, with an error estimate and with a filter, and dc7d99b.tar.xz one that writes
a small file. NAME.nc and its checkpoint are from `beltsim run NAME.json`, and NAME_12h.nc from a
run of twice the duration.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from runs import assert_same_values, read_result

import beltsim

LONGER = "--set=time.duration=12 h"


@pytest.fixture(autouse=True)
def released(tmp_path):
    for archive in (Path(__file__).parent / "released").glob("*.tar.xz"):
        shutil.unpack_archive(archive, tmp_path)


def resume(cli, folder, name, *arguments):
    cli("run", f"{name}.json", "--resume", "--threads=1", "--summary=s.json", *arguments)
    return json.loads((folder / "s.json").read_text())["resumed_from_s"]


def assert_starts_with(result, old):
    for name, values in old.items():
        if isinstance(values, np.ndarray) and values.ndim > 0:
            np.testing.assert_array_equal(result[name][: len(values)], values, err_msg=name)


@pytest.mark.parametrize("name", ["shell", "shells"])
def test_a_released_result_opens_whole_and_starts_a_run(cli, tmp_path, name):
    old = read_result(tmp_path / f"{name}.nc")
    with beltsim.open(tmp_path / f"{name}.nc") as data:
        assert data.load().beltsim_format == 1
        np.testing.assert_array_equal(data.flux, old["flux"])
    initial = json.dumps({"file": f"{name}.nc", "time": "6 h"})
    cli("run", f"{name}.json", "-o", "next.nc", f"--set=initial={initial}", "--threads=1")
    assert read_result(tmp_path / "next.nc")["status"] == "complete"


@pytest.mark.parametrize("name", ["shell", "shells", "estimated", "filtered"])
def test_a_released_checkpoint_resumes(cli, tmp_path, name):
    old = read_result(tmp_path / f"{name}.nc")
    assert resume(cli, tmp_path, name, "--set=time.duration=9 h") == 6 * 3600
    assert resume(cli, tmp_path, name, LONGER) == 9 * 3600
    result = read_result(tmp_path / f"{name}.nc")
    assert (result["status"], result["beltsim_format"]) == ("complete", 2)
    assert_starts_with(result, old)
    assert np.abs(result["budget_imbalance"]).max() < 1e-3 * result["budget_content"].max()
    # A later scheme may differ by the error of so coarse a grid, but a misread state by far more.
    expected = read_result(tmp_path / f"{name}_12h.nc")["psd"][-1]
    assert np.median(np.abs(np.log(result["psd"][-1] / expected))) < 0.1


def test_a_released_small_file_opens_whole_and_resumes(cli, tmp_path):
    old = read_result(tmp_path / "small.nc")
    assert resume(cli, tmp_path, "small", LONGER) == 6 * 3600
    assert_starts_with(read_result(tmp_path / "small.nc"), old)
    with (
        beltsim.open(tmp_path / "small.nc") as data,
        beltsim.open(tmp_path / "small_12h.nc") as was,
    ):
        assert data.beltsim_format == was.beltsim_format == 3
        assert np.median(np.abs(np.log(data.psd[-1] / was.psd[-1]))) < 0.1


def test_a_released_state_keeps_its_cells_through_later_checkpoints(cli, tmp_path):
    name = "estimated"
    resume(cli, tmp_path, name, LONGER)
    direct = (tmp_path / f"{name}.nc").rename(tmp_path / "direct.nc")
    shutil.unpack_archive(Path(__file__).parent / "released/f20b107.tar.xz", tmp_path)
    resume(cli, tmp_path, name, "--set=time.duration=9 h")
    assert resume(cli, tmp_path, name, LONGER) == 9 * 3600
    assert_same_values(direct, tmp_path / f"{name}.nc")


@pytest.mark.parametrize("name", ["shell", "shells"])
def test_a_released_checkpoint_alone_gives_the_result_again(cli, tmp_path, name):
    old = read_result(tmp_path / f"{name}.nc")
    (tmp_path / f"{name}.nc").unlink()
    assert resume(cli, tmp_path, name) == 6 * 3600
    result = read_result(tmp_path / f"{name}.nc")
    assert_starts_with(result, old)
    for total in ("non_convergence_rate", "picard_iterations_mean", "rejected_steps"):
        assert result[total] == old[total]


def test_a_released_checkpoint_rewinds_before_and_after_its_migration(cli, tmp_path):
    before = (tmp_path / "shells.nc.checkpoint").read_bytes()
    revised = ("--set=kp.1=7", LONGER)
    assert "Kp was 3 and is 7" in cli("run", "shells.json", "--resume", *revised, status=2).stderr
    assert (tmp_path / "shells.nc.checkpoint").read_bytes() == before
    assert resume(cli, tmp_path, "shells", "--rewind", *revised) == 3 * 3600
    direct = (tmp_path / "shells.nc").rename(tmp_path / "direct.nc")

    (tmp_path / "shells.nc.checkpoint").write_bytes(before)
    resume(cli, tmp_path, "shells", LONGER)
    assert resume(cli, tmp_path, "shells", "--rewind", *revised) == 3 * 3600
    assert_same_values(direct, tmp_path / "shells.nc")
