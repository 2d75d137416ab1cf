"""Starting runs and opening files, and the derived quantities of real runs."""

import shutil
from datetime import datetime

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose
from small_runs import SHELL

import beltsim

pytestmark = pytest.mark.usefixtures("program")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_dict_runs_with_paths_from_the_working_directory(runs, tmp_path):
    shutil.copy(runs / "shell.nc", "earlier.nc")
    config = SHELL | {"initial": {"file": "earlier.nc"}}
    settings = {"time.start": datetime(2024, 5, 10, 6), "grid.energy.cells": np.int64(16)}
    with beltsim.run(config, set=settings, quiet=True) as result:
        assert result.time[-1] == np.datetime64("2024-05-10T18:00")
        assert_allclose(result.psd[0], beltsim.open("earlier.nc").psd[-1], rtol=1e-12)
    assert (tmp_path / "beltsim.nc").exists()
    assert not list(tmp_path.glob(".beltsim-*"))


def test_a_result_is_replaced_only_on_request():
    first = beltsim.run(SHELL, "a.nc", quiet=True)
    with pytest.raises(beltsim.InputError, match="overwrite"):
        beltsim.run(SHELL, "a.nc", quiet=True)
    assert beltsim.run(SHELL, "a.nc", resume=True, quiet=True).psd.equals(first.psd)
    second = beltsim.run(SHELL, "a.nc", set={"initial.flux": 1}, overwrite=True, quiet=True)
    assert_allclose(second.flux[0], 1)


def test_errors_carry_the_programs_message():
    with pytest.raises(beltsim.InputError, match=r"^the configuration: .*solvr(?s:.*)solver"):
        beltsim.run(SHELL | {"solvr": {}}, quiet=True)
    solver = {"max_iterations": 1, "tolerance": 1e-14, "on_non_convergence": "stop"}
    with pytest.raises(beltsim.RunError, match="converge") as failure:
        beltsim.run(SHELL | {"solver": solver}, set={"time.step": "2 h"}, quiet=True)
    assert failure.value.exit_status == 3


@pytest.mark.parametrize("name", ["shell", "belt"])
def test_content_and_precipitation_agree_with_the_programs_budget(runs, name):
    data = beltsim.open(runs / f"{name}.nc")
    size = data.energy_bounds.diff("bounds").squeeze()
    if name == "belt":
        size = size * data.l_star_bounds.diff("bounds").squeeze()
    assert_allclose((beltsim.content(data) * size).sum(size.dims), data.budget_content, rtol=0.03)
    lost = (beltsim.precipitation(data).rate * size).sum(size.dims).cumsum() * 7200
    assert_allclose(lost, -data.budget_low_pitch_angle[1:], rtol=0.03)


def test_the_lifetime_that_was_set_is_recovered():
    settings = {"coefficients": [], "lifetimes": ["5 h"], "time.step": "2 min"}
    data = beltsim.run(SHELL, set=settings, quiet=True)
    assert_allclose(beltsim.lifetime(data), 5 * 3600, rtol=1e-4)


def test_the_verdict_finds_each_fault(runs):
    def failed(source):
        return [check.name for check in beltsim.verdict(source) if not check.passed]

    assert failed(runs / "shell.nc") == failed(runs / "belt.nc") == failed(runs / "empty.nc") == []
    assert failed(runs / "interrupted.nc") == ["Status"]
    assert "Convergence" in failed(runs / "zeros.nc")
    data = beltsim.open(runs / "shell.nc")
    assert failed(data.assign(psd_min=data.psd_min * 0 - 1e-30)) == ["Bounds"]
    assert failed(data.assign(budget_imbalance=data.budget_content / 100)) == ["Particle budget"]


def test_tables_open_by_name_and_from_other_formats(shared):
    table = beltsim.open(shared / "data/albert_young/AlbertYoung_chorus.dat")
    assert table.D_yy.dims == beltsim.open("chorus").D_yy.dims == ("l_star", "energy", "y")
    assert table.sizes["energy"] == 49


@pytest.mark.parametrize(
    ("source", "attribute"), [("result", "beltsim_format"), ("table", "format_version")]
)
def test_a_later_format_is_refused(runs, root, source, attribute):
    shutil.copy(runs / "shell.nc" if source == "result" else root / "data/chorus.nc", "later.nc")
    with netCDF4.Dataset("later.nc", "a") as file:
        assert file.getncattr(attribute) == (2 if source == "result" else 1)
        file.setncattr(attribute, 4)
    with pytest.raises(beltsim.InputError, match=r"later\.nc: its format is version 4"):
        beltsim.open("later.nc")


def test_files_that_cannot_be_opened_are_named(runs, tmp_path):
    (tmp_path / "cut.nc").write_bytes((runs / "shell.nc").read_bytes()[:5000])
    (tmp_path / "notes.txt").write_text("Nothing to see\n")
    causes = {"cut.nc": "cut off", "notes.txt": "not a result", "absent.nc": "no such file"}
    for name, cause in causes.items():
        with pytest.raises(beltsim.InputError, match=f"^{name}: .*{cause}"):
            beltsim.open(name)
