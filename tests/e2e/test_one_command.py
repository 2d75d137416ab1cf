"""`beltsim NAME` runs the Python package's beltsim-NAME."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

NO_PATH = {"PATH": "/nowhere"}


@pytest.fixture(scope="module")
def names(root):
    scripts = tomllib.loads((root / "pyproject.toml").read_text())["project"]["scripts"]
    return {name.removeprefix("beltsim-") for name in scripts} - {"run"}


@pytest.fixture
def alone(program, tmp_path):
    """The program as `cmake --install` leaves it, with no Python beside it."""
    (tmp_path / "bin").mkdir()
    return Path(shutil.copy(program, tmp_path / "bin"))


def call(*command, env):
    return subprocess.run(command, env=env, capture_output=True, text=True, check=False)


def add_script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


def test_the_help_lists_every_command(cli, names):
    assert names <= set(re.findall(r"^  (\w+)  +\w", cli("--help").stdout, re.MULTILINE))


def test_each_command_gets_its_arguments_untouched_and_gives_its_status(alone, names):
    arguments = ["--help", "a b", "", "--", "run", "--version", "-o=[1,2]"]
    for name in names:
        add_script(alone.with_name(f"beltsim-{name}"), '#!/bin/sh\nprintf "%s|" "$@"\nexit 7\n')
        done = call(alone, name, *arguments, env=NO_PATH)
        assert (done.returncode, done.stdout) == (7, "|".join([*arguments, ""]))


def test_its_own_python_comes_before_the_one_on_path(alone, tmp_path):
    on_path = {"PATH": str(tmp_path / "other")}
    add_script(tmp_path / "other/beltsim-plot", "#!/bin/sh\necho other\n")
    assert call(alone, "plot", env=on_path).stdout == "other\n"
    add_script(alone.with_name("beltsim-plot"), "#!/bin/sh\necho own\n")
    assert call(alone, "plot", env=on_path).stdout == "own\n"


def test_a_missing_or_broken_python_part_is_named(alone):
    done = call(alone, "plot", "a.nc", env=NO_PATH)
    assert done.returncode == 1
    assert "`beltsim plot` is part of the Python package" in done.stderr
    assert "pip" in done.stderr
    add_script(alone.with_name("beltsim-plot"), "#!/gone/python\n")
    done = call(alone, "plot", env=NO_PATH)
    assert done.returncode == 1
    assert "beltsim-plot: it cannot be started" in done.stderr


def test_the_usage_shows_the_name_that_was_typed(cli):
    refused = cli("report", status=2, env=os.environ | NO_PATH).stderr
    assert refused.startswith("usage: beltsim report ")
    assert "beltsim-report" not in refused
    hyphenated = call(Path(sys.executable).with_name("beltsim-report"), env=os.environ)
    assert hyphenated.stderr.startswith("usage: beltsim-report ")


def test_a_warning_is_printed_once(cli, tmp_path):
    done = cli("run", "march_2013", "--set=time.end=2013-02-26", "--threads=1", "--summary=s.json")
    warnings = json.loads((tmp_path / "s.json").read_text())["warnings"]
    assert len(warnings) == 5
    assert all((done.stdout + done.stderr).count(warning) == 1 for warning in warnings)
    assert "warnings     5, " in done.stdout


def test_the_newest_model_is_the_highest_that_is_installed(alone, tmp_path):
    data = tmp_path / "share/beltsim/data"
    data.mkdir(parents=True)
    for name in ("standard-9", "standard-10", "standard-11-draft"):
        (data / f"{name}.json").touch()
    script = "from beltsim.program import NEWEST_MODEL; print(NEWEST_MODEL)"
    done = call(sys.executable, "-c", script, env=os.environ | {"BELTSIM_PROGRAM": str(alone)})
    assert done.stdout == "standard-10\n"
