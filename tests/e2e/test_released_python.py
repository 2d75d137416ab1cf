"""Scripts that were written against an earlier release's Python package still import and call."""

import inspect
import pickle
import subprocess
import sys
from importlib import import_module, metadata
from pathlib import Path

import pytest

import beltsim

LINES = (Path(__file__).parent / "released/f5e609b_python.txt").read_text().splitlines()
NAMES = [line for line in LINES if not line.startswith("#")]


@pytest.mark.parametrize("line", NAMES, ids=lambda line: line.split()[1])
def test_a_name_is_where_it_was_and_takes_its_arguments(line):
    module, name, *parameters = line.split()
    found = getattr(import_module(module), name)
    if module not in ("beltsim.hiss_lifetimes", "beltsim.program"):
        assert name in beltsim.__all__
        assert getattr(beltsim, name) is found
    if parameters:
        signature = inspect.signature(found)
        placed = [each.rstrip("=") for each in " ".join(parameters).partition("*")[0].split()]
        named = {each.rstrip("="): None for each in parameters if each != "*"}
        assert list(signature.bind(*placed).arguments) == placed
        signature.bind(**named)
        signature.bind(**{each: None for each in named if each in parameters})


@pytest.mark.parametrize(
    "name", ["cdf", "coordinates", "interpolation", "reporting", "text", "track"]
)
def test_a_module_that_moved_is_the_same_by_either_name(name):
    module = import_module(f"beltsim.{name}")
    assert module is getattr(beltsim, name) is import_module(module.__name__)


def test_pictures_are_reached_as_ever_though_they_load_late():
    script = """
import sys, beltsim, beltsim.cli.forecast
assert "matplotlib" not in sys.modules and "plot" in dir(beltsim)
assert beltsim.plots.KINDS and beltsim.reporting.report is beltsim.report
from beltsim import *
assert plot is beltsim.plots.plot and not hasattr(beltsim, "plotting")
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_other_ways_to_reach_the_public_names():
    assert beltsim.open is beltsim.open_dataset
    assert beltsim.track.read_track is beltsim.read_track
    assert pickle.loads(b"cbeltsim.scores\nScores\n.") is beltsim.Scores


@pytest.mark.parametrize(
    "name", ["calibrate", "convert", "forecast", "plot", "report", "run", "skill", "sweep"]
)
def test_a_command_keeps_its_hyphenated_name(name):
    (script,) = metadata.entry_points(group="console_scripts", name=f"beltsim-{name}")
    assert callable(script.load())
