"""Fixtures for every pytest folder."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def root():
    """The top folder of the checkout."""
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """The folder ../shared, with other groups' data. Skips the test where it is absent."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def program():
    """The path of build/beltsim, or of the program that BELTSIM_PROGRAM names."""
    path = Path(os.environ.get("BELTSIM_PROGRAM", ROOT / "build" / "beltsim")).resolve()
    if not path.is_file():
        pytest.fail(f"{path} is not built; tools/test builds it")
    return path


@pytest.fixture
def cli(program, tmp_path):
    """cli("run", config, status=0) runs the program in tmp_path and checks its exit status.

    Returns the CompletedProcess, with text. status=None accepts any status, and other keywords
    go to subprocess.run.
    """

    def call(*arguments, status=0, **options):
        options = {"cwd": tmp_path, "timeout": 600, "capture_output": True, "text": True} | options
        done = subprocess.run([program, *map(str, arguments)], check=False, **options)
        assert status in (None, done.returncode), f"exit status {done.returncode}\n{done.stderr}"
        return done

    return call


@pytest.fixture(scope="session")
def faults(root, tmp_path_factory):
    """faults(DIE_AT=3) is an environment that loads support/faults.c."""
    library = tmp_path_factory.mktemp("faults") / "faults.so"
    source = root / "tests/support/faults.c"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    return lambda **settings: (
        os.environ | {"LD_PRELOAD": str(library)} | {k: str(v) for k, v in settings.items()}
    )
