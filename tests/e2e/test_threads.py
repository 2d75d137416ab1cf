"""Runs where a batch system limits or binds the threads."""

import os
import resource

import pytest
from runs import SHELLS, assert_same_values, write_run


def allow_no_thread():
    """A thread's stack is as large as the limit, and that is more than all memory may be."""
    if resource.getrlimit(resource.RLIMIT_STACK)[1] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_STACK, (64 << 30, resource.RLIM_INFINITY))
    resource.setrlimit(resource.RLIMIT_AS, (8 << 30, 8 << 30))


@pytest.mark.parametrize(
    "options",
    [{"preexec_fn": allow_no_thread}, {"env": os.environ | {"OMP_PROC_BIND": "true"}}],
    ids=["no threads", "bound"],
)
def test_the_result_is_that_of_one_thread(cli, tmp_path, options):
    write_run(tmp_path, **SHELLS | {"kp": 3})
    cli("run", "run.json", "-o", "one.nc", "--threads=1")
    cli("run", "run.json", "-o", "three.nc", "--threads=3", **options)
    assert_same_values(tmp_path / "one.nc", tmp_path / "three.nc")
