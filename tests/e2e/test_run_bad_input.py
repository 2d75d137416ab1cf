"""Bad input ends with status 2 and a message that names its place, and touches no output."""

import netCDF4
import pytest
from runs import SHELLS, read_result, write_run

FAULTS = [
    ("grid.energy.cels=5", ["grid.energy.cels", "unknown key", 'Did you mean "cells"?']),
    ("Solver={}", ["Solver", 'Did you mean "solver"?']),
    ("solver.scheme=rnlmpfa", ["solver.scheme", 'Did you mean "r-nlmpfa"?']),
    ("boundaries.low_energy=zeroflux", ["boundaries.low_energy", 'Did you mean "zero_flux"?']),
    ("boundaries.low_energy.pds=1", ["boundaries.low_energy.pds", 'Did you mean "psd"?']),
    ("grid.energy.max=5 s", ["grid.energy.max", "not a unit of an energy", "keV"]),
    ("grid.energy.max=5", ["grid.energy.max", "with its unit"]),
    ("grid.energy.max=2,5 MeV", ["grid.energy.max", "comma"]),
    ("grid.energy.max=nan MeV", ["grid.energy.max", "nan"]),
    ("grid.energy.max=50 keV", ["grid.energy.min", "not below grid.energy.max"]),
    ("grid.energy.max=null", ["grid.energy", '"max" is missing']),
    ("grid.energy.max=0.1000000000001 MeV", ["grid.energy", "narrower"]),
    ('grid.energy.edges=["1 MeV","3 MeV","2 MeV"]', ["grid.energy.edges.2", "below"]),
    ('grid.energy.edges=["1 MeV","1000 keV","2 MeV"]', ["grid.energy.edges.1", "repeats"]),
    ("grid.pitch_angle.min=95 deg", ["grid.pitch_angle.min", "at most 90"]),
    ("grid.energy.cells=2.5", ["grid.energy.cells", "whole number"]),
    ("grid.energy.cells=1e12", ["grid.energy.cells", "limit", "10000"]),
    ("time.step=1e-9 s", ["time.step", "limit"]),
    ("output.every=1 ms", ["output.every", "limit"]),
    ('output.times=["2 h","1 h"]', ["output.times.1", "not after"]),
    ('output.times=["2 d"]', ["output.times.0", "outside the run"]),
    ("time.duration=-1 d", ["time.duration", "negative"]),
    ("time.end=2020-01-01", ["time.end", "time.start"]),
    ("time.start=2021-02-30", ["time.start", "2021-02-30"]),
    ("l_star=0.5", ["l_star", "above 1"]),
    ("format=2", ["format", "newer"]),
    ("initial.psd=-1", ["initial.psd", "negative"]),
    ("initial.psd=1 - E", ["initial.psd", "gives -0.", "E = 1."]),
    ("initial.psd=sqrt(1 - E)", ["initial.psd", "NaN"]),
    ("initial.psd=exp(1000 * E)", ["initial.psd", "inf"]),
    ("initial.psd=1,5", ["initial.psd", "comma"]),
    ("initial.psd=E = 2", ["initial.psd", "assign"]),
    ("initial.psd=E**2", ["initial.psd", "^"]),
    ("initial.psd=alpha", ["initial.psd", 'Did you mean "alpha_deg"?']),
    ("initial.psd=kp", ["initial.psd", "depends on Kp"]),
    ("initial.file=absent.nc", ["initial.file", "absent.nc"]),
    ("initial=steady", ["boundaries.low_energy", "steady"]),
    ("boundaries.low_energy.psd=4e4 - t", ["boundaries.low_energy.psd", "t = 40"]),
    ("coefficients.0.formula.D_ap=1", ["coefficients.0.formula", "semi-definite"]),
    ("coefficients.0.scale=E", ["coefficients.0.scale", '"E"']),
    ("coefficients.0.scale=1 - t / 4e4", ["coefficients.0.scale", "not negative"]),
    ("coefficients.0.repair=true", ["coefficients.0.repair", "only to a table"]),
    ("coefficients.0.file=absent.nc", ["coefficients.0.file", "absent.nc"]),
    ('lifetimes=[{"formula": "E - 1"}]', ["lifetimes.0.formula", "above zero"]),
    ("grid.level_l_star=4", ["grid.level_l_star", "several shells"]),
    ("radial_diffusion=ozeke", ["radial_diffusion", "several shells"]),
    ('l_star={"min": 3, "max": 6, "cells": 4}', ["radial_diffusion"]),
    ("kp=[1,2]", ["kp", "21600"]),
    ('kp=[1,2,"x",3]', ["values.2"]),
]


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def refused(cli, tmp_path):
    """Runs over an earlier result, which must stay as it is, and returns the message."""
    (tmp_path / "run.nc").write_text("an earlier result")

    def run(*arguments):
        before = files_in(tmp_path)
        done = cli("run", "run.json", "--overwrite", *arguments, status=2)
        assert files_in(tmp_path) == before
        assert done.stdout == ""
        return done.stderr[done.stderr.index("error: ") :]

    return run


@pytest.mark.parametrize(("assignment", "phrases"), FAULTS, ids=[fault[0] for fault in FAULTS])
def test_a_bad_value(refused, tmp_path, assignment, phrases):
    write_run(tmp_path)
    message = refused("--set", assignment)
    assert [phrase for phrase in ["run.json", *phrases] if phrase not in message] == [], message


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("", "empty"),
        ('{\n"l_star": 4,\n"grid": {', "line 3: the file ends too soon"),
        ('{\n"l_star": 4,\n}', "line 3: a comma"),
        ('{\n"l_star": NaN}', "line 2: NaN"),
        ('{"l_star": 1e999}', "l_star: the number is too large"),
        ('{"time": {"step": 1, "step": 2}}', "time.step: the key is given twice"),
        ("{\n  l_star: 4\n}", "line 2: syntax error"),
        ("[]", "expected an object"),
        ("[" * 1000, "nested deeper"),
    ],
    ids=range(9),
)
def test_a_bad_file(refused, tmp_path, text, phrase):
    (tmp_path / "run.json").write_text(text)
    message = refused()
    assert "run.json" in message
    assert phrase in message


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("energy,flux\n0.1,1\n2,1\n", "line 1: the heading"),
        ("energy (MeV),flux\n0.1,1\n2,-1\n", "line 3: flux: -1 is negative"),
        ("energy (MeV),flux\n0.1,1\n2,NaN\n", "line 3"),
        ("energy (MeV),flux\n0.1,1\n2,1\n2,3\n", "line 4: this repeats the point of line 3"),
        ("energy (MeV),pitch_angle,flux\n0.1,9,1\n0.1,90,1\n2,9,1\n", "do not fill a grid"),
        ("energy (MeV),flux\n0.1,1\n1,1\n", "initial.outside"),
    ],
    ids=range(6),
)
def test_a_bad_table_of_flux(refused, tmp_path, text, phrase):
    (tmp_path / "j.csv").write_text(text)
    write_run(tmp_path, initial={"file": "j.csv"})
    message = refused()
    assert "j.csv" in message
    assert phrase in message


def test_a_bad_earlier_result(cli, refused, tmp_path):
    cli("run", write_run(tmp_path, "first.json"))
    first = tmp_path / "first.nc"
    write_run(tmp_path, initial={"file": "first.nc"})
    assert "The nearest is at" in refused("--set", "initial.time=4 h")
    assert "covers L*" in refused("--set", "l_star=5")
    assert "one of the run's inputs" in refused("-o", "first.nc")
    with netCDF4.Dataset(first, "a") as data:
        data.beltsim_format = 4
    assert "newer" in refused()
    first.write_bytes(first.read_bytes()[:-5000])
    assert "cut off" in refused()


def test_sizes_are_refused_before_any_work(refused, cli, tmp_path):
    write_run(tmp_path, **SHELLS, kp=1)
    sides = ["--set=grid.energy.cells=9000", "--set=grid.pitch_angle.cells=9000"]
    assert "past the limit of 20000000" in refused(*sides)
    sides = ["--set=grid.energy.cells=500", "--set=grid.pitch_angle.cells=500"]
    assert "past the limit of 1 TB" in refused(*sides, "--set=output.every=0.5 s")


def test_bad_usage(refused, cli, tmp_path):
    write_run(tmp_path)
    assert "KEY=VALUE" in refused("--set", "l_star")
    assert "no place in a list" in refused("--set", "coefficients.5.scale=1")
    assert "does not exist" in refused("-o", "absent/run.nc")
    assert "one of the run's inputs" in refused("-o", "run.json")
    assert "not an earlier summary" in refused("--summary", "run.json")
    assert "itself writes" in refused("-o", "new.nc", "--summary", "new.nc")
    assert "absent.json" in cli("run", "absent.json", status=2).stderr
    cli("run", "run.json", "--threads", 0, status=2)


def test_a_result_is_replaced_only_on_request(cli, tmp_path):
    run = write_run(tmp_path)
    cli("run", run)
    before = files_in(tmp_path)
    assert "--overwrite" in cli("run", run, "--set", "l_star=5", status=2).stderr
    assert files_in(tmp_path) == before
    cli("run", run, "--set", "l_star=5", "--overwrite")
    assert read_result(tmp_path / "run.nc")["l_star"] == 5


def test_a_fault_between_the_samples_keeps_the_records(cli, tmp_path):
    side = {"low_energy": {"psd": "abs(t - 21700) < 50 ? -1 : 1e27"}}
    run = write_run(tmp_path, boundaries=side, time={"duration": "12 h", "step": "100 s"})
    assert "boundaries.low_energy.psd" in cli("run", run, status=2).stderr
    result = read_result(tmp_path / "run.nc")
    assert (result["status"], result["time"][-1]) == ("failed", 21600)
