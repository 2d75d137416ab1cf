"""Drawing in a copy of the process."""

import os
import signal

import pytest

from beltsim.plots.beside import beside


def test_the_copy_hands_back_a_large_result():
    with beside(lambda: (os.getpid(), "x" * 10**6)) as result:
        process, text = result()
    assert process != os.getpid()
    assert text == "x" * 10**6


def test_the_caller_meets_the_error_of_the_drawing(capfd):
    with beside(lambda: 1 / 0) as result, pytest.raises(ZeroDivisionError):
        result()
    assert capfd.readouterr().err == ""


def test_the_caller_draws_if_the_copy_is_killed():
    caller = os.getpid()

    def draw():
        if os.getpid() != caller:
            os.kill(os.getpid(), signal.SIGKILL)
        return "drawn"

    with beside(draw) as result:
        assert result() == "drawn"


def test_a_caller_that_fails_does_not_wait_for_the_copy():
    with pytest.raises(KeyError), beside(signal.pause):
        raise KeyError
