"""Sweep files, and sweeps run on Snakemake's local executor."""

import errno
import json
import os
import re
import shutil
import subprocess
import sys
import time

import jsonschema
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from small_runs import BELT, SHELL, SWEEP

import beltsim
from beltsim.cli.sweep import main
from beltsim.sweep.spec import list_members, read_sweep

DRAWS = {"members": 400, "seed": 3, "keys": {"a": {"log_normal": [2, 3]}}}


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "base.json").write_text(json.dumps(SHELL))

    def sweep_file(content, encoding="utf-8"):
        text = content if isinstance(content, str) else json.dumps({"base": "base.json"} | content)
        (tmp_path / "sweep.json").write_text(text, encoding=encoding)
        return tmp_path / "sweep.json"

    return sweep_file


@pytest.fixture
def schema(capsys):
    assert main(["--schema"]) == 0
    return jsonschema.Draft202012Validator(json.loads(capsys.readouterr().out))


def test_a_failed_member_does_not_stop_the_rest(ensemble):
    data = beltsim.open(ensemble)
    assert list(data.member_status) == ["refused"] * 2 + ["complete"] * 4
    assert "grid.energy.max" in data.member_message[0].item()
    assert_array_equal(data.non_convergence_rate, [np.nan] * 2 + [0] * 4)
    assert_array_equal(data.varied_coefficients_0_scale, [0.5, 2] * 3)
    assert (data.status, data.beltsim_format) == ("incomplete", 1)
    assert not list(ensemble.parent.rglob("x"))


def test_the_gathered_fields_are_those_of_single_runs(ensemble, tmp_path):
    data = beltsim.open(ensemble)
    settings = {"coefficients.0.scale": 2}
    alone = beltsim.run(SHELL, tmp_path / "alone.nc", set=settings, quiet=True)
    assert_array_equal(data.psd[5], alone.psd)
    assert_array_equal(beltsim.integral_flux(data)[5], beltsim.integral_flux(alone))
    assert data.flux[0].isnull().all()
    # The short event ends early, and has a coarser grid.
    assert list(data.regridded) == [0, 0, 1, 1, 0, 0]
    assert list(data.flux[3].notnull().all(["energy", "pitch_angle"])) == [1, 1, 1, 0, 0, 0, 0]
    assert_allclose(data.flux[3, 0, :8], alone.flux[0, :8], rtol=0.05)


def test_only_new_and_changed_members_run_again(write, runs, tmp_path, capsys):
    def sweep(*scales):
        events = [{"name": "file", "set": {"initial": {"file": "earlier.nc"}}}, {"name": "own"}]
        write({"events": events, "vary": {"coefficients.0.scale": scales}})
        assert main(["sweep.json"]) == 0
        logs = sorted(tmp_path.glob("sweep.members/*/log.txt"))
        return {log.parent.name[:-11]: log.stat().st_mtime_ns for log in logs}

    (tmp_path / "base.json").write_text(json.dumps(BELT))
    shutil.copy(runs / "belt.nc", "earlier.nc")
    first = sweep(1)
    assert sweep(1) == first
    assert "2 of 2 members complete, 2 of them from before" in capsys.readouterr().out

    beltsim.run(BELT, "earlier.nc", set={"initial.flux": 7}, overwrite=True, quiet=True).close()
    again = [name for name, written in sweep(1, 2).items() if first.get(name) != written]
    assert again == [
        f"{a}_coefficients.0.scale_{b}" for a, b in (("file", 1), ("file", 2), ("own", 2))
    ]
    data = beltsim.open("sweep.nc")
    assert data.flux.dims == ("member", "time", "l_star", "energy", "pitch_angle")
    assert data.time[-1] == np.datetime64("2013-03-17T12:00")
    assert data.flux[0, 0].max() < 1000 < data.flux[2, 0].max()


def test_a_signal_stops_the_members_at_a_checkpoint(write, root, tmp_path, capsys):
    write({"set": {"time": {"duration": "1000 d", "step": "1 s"}}, "vary": {"l_star": [4, 5]}})
    command = [sys.executable, "-m", "beltsim.cli.sweep", "sweep.json", "--cores", "1"]
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(root / "tools")}) as sweep:
        try:
            while sweep.poll() is None and not list(tmp_path.glob("sweep.members/*/result.nc")):
                time.sleep(0.1)
            assert main(["sweep.json"]) == 2
            assert "another beltsim-sweep" in capsys.readouterr().err
        finally:
            sweep.terminate()
        assert sweep.wait(timeout=120) == 1
    assert sorted(beltsim.open("sweep.nc").member_status) == ["interrupted", "not run"]
    (summary,) = tmp_path.glob("sweep.members/*/summary.json")
    assert json.loads(summary.read_text())["status"] == "interrupted"
    assert summary.with_name("result.nc.checkpoint").exists()


def test_a_sweep_needs_no_locks(write, cli, faults):
    write({"vary": {"l_star": [4]}})
    for number in (errno.ENOSYS, 524):
        done = cli("sweep", "sweep.json", "--cores=1", env=faults(FLOCK_ERRNO=number))
        assert "1 of 1 members complete" in done.stdout
        assert beltsim.open("sweep.nc").flux.notnull().all()


def test_another_file_is_not_overwritten(write, runs, capsys):
    shutil.copy(runs / "shell.nc", "sweep.nc")
    assert main([str(write(SWEEP))]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert "member" not in beltsim.open("sweep.nc").dims


def test_draws_follow_their_distributions_and_stay_when_more_are_added(write, schema):
    keys = DRAWS["keys"] | {"b": {"uniform": [1, 3], "template": "{} d"}}
    keys["c"] = {"log_uniform": [0.01, 1]}

    def draw(count):
        path = write({"random": DRAWS | {"keys": keys, "members": count}})
        schema.validate(json.loads(path.read_text()))
        return list_members(read_sweep(path), path)

    members = draw(2000)
    assert draw(5) == members[:5]
    a, b, c = np.array([list(member.varied.values()) for member in members]).T
    assert_allclose([np.median(a), np.exp(np.log(a).std())], [2, 3], rtol=0.08)
    assert_allclose([b.min(), b.mean(), b.max(), np.median(c)], [1, 2, 3, 0.1], rtol=0.12)
    assert abs(np.corrcoef(b, c)[0, 1]) < 0.07
    assert members[0].settings["b"] == f"{b[0]} d"


def test_comments_and_encodings_change_nothing(write):
    clean = read_sweep(write(SWEEP | {"title": "a // b"}))
    text = "// Notes\r\n/* more */" + json.dumps(SWEEP | {"title": "a // b"}, indent=1)
    for encoding in ("utf-8-sig", "utf-16"):
        assert read_sweep(write(text, encoding)) == clean
    assert read_sweep(write({"resources": {"threads": 2.0}})).resources.threads == 2
    with pytest.raises(beltsim.InputError, match="line 2: it is not UTF-8"):
        read_sweep(write('{\n"title": "Меде"}', "cp1251"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"varry": {}}, 'varry: unknown key. Did you mean "vary"'),
        ({"events": [{"nam": "a"}]}, 'events.0.nam: unknown key. Did you mean "name"'),
        ({"events": [{}]}, "events.0.name: this key is required"),
        ({"vary": {"a": []}}, "vary.a: .*at least 1"),
        ({"vary": {"a": 3}}, "vary.a: .*list; found 3"),
        ({"vary": {"a=b": [3]}}, "vary.a=b: "),
        ({"resources": {"threads": 0}}, "resources.threads: .*found 0"),
        ({"resources": {"partition": "a; b"}}, "resources.partition: "),
        ({"random": DRAWS | {"keys": {"a": {"log_uniform": [0, 1]}}}}, "log_uniform.0: .*than 0"),
        ({"random": DRAWS | {"keys": {"a": {}}}}, "keys.a: give one of"),
        ({"format": 2}, "format: it is version 2"),
    ],
)
def test_the_parser_and_the_schema_refuse_alike(write, schema, capsys, content, message):
    assert main([str(write(content))]) == 2
    assert re.search(f"sweep.json: .*{message}", capsys.readouterr().err)
    assert not schema.is_valid(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({}, "it lists no members"),
        ({"vary": {"a": [1, 1]}}, 'vary.a: "1" stands twice'),
        ({"vary": {"a": [1]}, "base": "absent.json"}, "base: absent.json is neither"),
        ({"vary": {"b": list(range(99))}, "random": DRAWS}, "it makes 39600 members"),
        ('{"vary": {"a": [1,]}}', "line 1, column 19: A comma"),
        ('{"vary": {"a": [1], "a": [2]}}', 'the key "a" stands twice'),
        ('{"vary":\n {"a": [1', "line 2, .*ends too early"),
    ],
)
def test_a_bad_sweep_writes_nothing(write, tmp_path, capsys, content, message):
    assert main([str(write(content))]) == 2
    assert re.search(f"sweep.json: {message}", capsys.readouterr().err)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["base.json", "sweep.json"]
