"""The README's command and the tutorials', as a reader types them."""

import json
import os
import re
import subprocess

import numpy as np
import pytest
import xarray as xr


@pytest.fixture
def shell(root, tmp_path):
    """Runs a script in a folder that stands for the top of the checkout."""
    for name in ("tools", "config"):
        (tmp_path / name).symlink_to(root / name)
    (tmp_path / ".venv").symlink_to(os.environ.get("BELTSIM_VENV", root / ".venv"))

    def call(script):
        command = ["bash", "-e", "-o", "pipefail", "-c", script]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return call


def follow(page, shell, folder):
    """Runs a page's commands, and checks that the files which its text names are there."""
    text = page.read_text()
    blocks = re.findall(r"```sh\n(.*?)```", text, flags=re.DOTALL)
    done = shell("source .venv/bin/activate\n" + "".join(blocks))
    assert done.returncode == 0, done.stdout + done.stderr
    for name in re.findall(r"`([\w/-]+\.(?:png|html|nc))`", text):
        assert (folder / name).stat().st_size > 1000
    return done.stdout


def test_the_tutorial(root, shared, shell, tmp_path):
    (tmp_path / "omni2_2013.dat").symlink_to(shared / "data/omni2/omni2_2013.dat")
    (tmp_path / "goes.csv").symlink_to(shared / "data/goes13/daily.csv")
    (tmp_path / "probe.csv").symlink_to(shared / "cases/probe.csv")
    printed = follow(root / "docs/tutorial.md", shell, tmp_path)
    assert float(re.search(r"median_symmetric_accuracy=([\d.]+)", printed)[1]) < 150
    assert (tmp_path / "above_2_mev.csv").stat().st_size > 1000
    assert json.loads((tmp_path / "site/forecast.json").read_text())["issued"].startswith(
        "2013-03-19"
    )


def test_the_page_on_ones_own_physics(root, shell, tmp_path):
    assert "grid error" in follow(root / "docs/own-physics.md", shell, tmp_path)
    for name in ("hiss.png", "compared.png", "models.png"):
        assert (tmp_path / name).stat().st_size > 1000
    with xr.open_dataset(tmp_path / "my_storm.nc") as storm:
        assert storm.time[-1] == np.datetime64("2024-05-13")
        assert storm.non_convergence_rate == 0
        assert "Kp" in storm.warnings


def test_the_readmes_command_and_the_same_again(shell, tmp_path):
    closing = "Result:   paper_transient.nc\nOverview: paper_transient.png\n"
    assert shell("tools/run config/paper_transient.json").stdout.endswith(closing)
    # A finished result is named again, and one of other settings is never replaced unasked.
    before = xr.load_dataset(tmp_path / "paper_transient.nc")
    again = shell("tools/run config/paper_transient.json")
    assert (again.returncode, again.stdout.endswith(closing)) == (0, True)
    changed = shell("tools/run config/paper_transient.json --set grid.energy.cells=20")
    assert (changed.returncode, "--overwrite" in changed.stderr) == (2, True)
    assert xr.load_dataset(tmp_path / "paper_transient.nc").equals(before)


@pytest.mark.parametrize("name", ["README.md", "tools/README.md"])
def test_links_from_outside_the_manual_lead_to_its_pages_and_headings(root, name):
    page = root / name
    links = re.findall(r"\]\((?!https?:)([^)#]+)#?([^)]*)\)", page.read_text())
    assert links
    for file, anchor in links:
        target = page.parent / file
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
