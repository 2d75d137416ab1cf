"""Each way to install runs the main job in an empty folder, once its checkout is gone.

Nothing is compiled in full. CMake and CPack install the build that is under test, and pip builds
once, in a folder named as in the checkout, so that ccache finds the objects of that build.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
import xarray as xr
import yaml

from manylinux.__main__ import repair

PIP = [sys.executable, "-m", "pip"]
OWN_VARIABLES = ("BELTSIM_", "PYTHON", "VIRTUAL_ENV")


def call(*command, cwd, **variables):
    """Runs a command that can find nothing of the real checkout, and returns what it printed."""
    env = {name: text for name, text in os.environ.items() if not name.startswith(OWN_VARIABLES)}
    env["PATH"] = os.pathsep.join(
        folder for folder in os.get_exec_path() if not shutil.which("beltsim", path=folder)
    )
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=env | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    return tmp_path_factory.mktemp("packages")


@pytest.fixture(scope="module")
def prefix(program, packages):
    """What `cmake --install` makes of the build, moved to another place."""
    call("cmake", "--install", program.parent, "--prefix", "first place", cwd=packages)
    return (packages / "first place").rename(packages / "prefix")


@pytest.fixture(scope="module")
def plain_wheel(root, packages):
    """The wheel that pip builds from a git URL, which is then removed."""
    checkout = packages / "checkout"
    listed = call("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=root)
    for name in filter(None, listed.split("\0")):
        if (root / name).exists():
            (checkout / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(root / name, checkout / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    call(*git, "init", cwd=checkout)
    call(*git, "add", ".", cwd=checkout)
    call(*git, "commit", "--no-gpg-sign", "--no-verify", "-m", "Copy", cwd=checkout)

    cache = {"CCACHE_BASEDIR": str(packages), "CMAKE_CXX_COMPILER_LAUNCHER": "ccache"}
    # pip would call the same compiler g++, which ccache takes for another.
    cache |= {"TMPDIR": str(packages), "CXX": os.environ.get("CXX", "c++")}
    options = ["--no-deps", "--config-settings", "build-dir=build", "--wheel-dir", "plain"]
    call(*PIP, "wheel", *options, f"git+{checkout.as_uri()}", cwd=packages, **cache)
    shutil.rmtree(checkout)
    (wheel,) = packages.glob("plain/*.whl")
    return wheel


@pytest.fixture(scope="module")
def manylinux_wheel(plain_wheel, packages):
    if os.confstr("CS_GNU_LIBC_VERSION") != "glibc 2.36":
        pytest.skip("the wheel is built on Debian 12, whose libraries its licences describe")
    return repair(plain_wheel, packages / "dist")


def installed(wheel, folder, *options):
    """A new environment with the wheel."""
    call(sys.executable, "-m", "venv", "--without-pip", folder, cwd=folder.parent)
    pip = [*PIP, "--python", folder / "bin/python"]
    call(*pip, "install", "--no-compile", *options, wheel, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def from_wheel(manylinux_wheel, packages):
    """The manylinux wheel and what it asks for, and nothing else."""
    return installed(manylinux_wheel, packages / "my belts")


def assert_runs_the_main_job(prefix, folder):
    call(prefix / "bin/beltsim", "run", "paper_transient", "-o", "result.nc", cwd=folder)
    with xr.open_dataset(folder / "result.nc") as result:
        assert result.status == "complete"
        assert result.non_convergence_rate == 0
        assert 0 <= result.psd.min() < result.psd.max() <= 1e30 * (1 + 1e-12)
        assert str(prefix.resolve() / "share/beltsim/data") in result.input_checksums


def test_cmake_install(prefix, tmp_path):
    assert_runs_the_main_job(prefix, tmp_path)


def test_the_debian_package(program, packages, tmp_path):
    call("cpack", "--config", program.parent / "CPackConfig.cmake", "-B", "deb", cwd=packages)
    (deb,) = packages.glob("deb/beltsim_*.deb")
    call("dpkg-deb", "--extract", deb, packages / "unpacked", cwd=tmp_path)
    assert_runs_the_main_job(packages / "unpacked/usr", tmp_path)
    depends = call("dpkg-deb", "--field", deb, "Depends", cwd=tmp_path)
    assert all(library in depends for library in ("libnetcdf", "libklu", "libmuparser"))
    assert list(packages.glob("unpacked/usr/lib/**/cmake/beltsim/beltsimConfig.cmake"))


def test_the_example_links_to_the_installed_library(prefix, tmp_path):
    assert (
        "find_package(beltsim 0.1 " in (prefix / "share/beltsim/example/CMakeLists.txt").read_text()
    )
    call("cmake", prefix / "share/beltsim/example", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    call("cmake", "--build", ".", cwd=tmp_path)
    linear, bounded = (line.split() for line in call("./hot_wall", cwd=tmp_path).splitlines())
    assert float(linear[2]) < -1e-3
    assert bounded == ["r-nlmpfa:", "min", "0", "max", "1", "unconverged", "0"]


def test_the_wheel(from_wheel, tmp_path):
    assert_runs_the_main_job(from_wheel, tmp_path)
    assert call(from_wheel / "bin/beltsim-plot", "result.nc", cwd=tmp_path) == "result.png\n"
    assert call(from_wheel / "bin/beltsim", "report", "emic", cwd=tmp_path) == "emic.html\n"
    assert '"vary"' in call(from_wheel / "bin/beltsim-sweep", "--schema", cwd=tmp_path)
    (package,) = from_wheel.glob("lib/*/site-packages/beltsim")
    assert (package / "py.typed").exists()
    assert (package / "sweep/Snakefile").exists()


def test_the_wheel_runs_and_draws_with_one_command(from_wheel, tmp_path):
    printed = call(from_wheel / "bin/beltsim-run", "hiss_decay", cwd=tmp_path)
    assert printed.endswith("Result:   hiss_decay.nc\nOverview: hiss_decay.png\n")
    assert (tmp_path / "hiss_decay.png").stat().st_size > 1000


def test_the_wheel_asks_the_system_only_for_what_manylinux_promises(manylinux_wheel, from_wheel):
    assert "-cp311-abi3-manylinux_" in manylinux_wheel.name
    assert "manylinux_2_34_" in manylinux_wheel.name
    promised = {"c", "m", "mvec", "resolv", "stdc++", "gcc_s", "z", "expat"}
    (site,) = from_wheel.glob("lib/*/site-packages")
    for binary in ("beltsim.scripts/beltsim", "beltsim/_core.abi3.so"):
        listed = call("ldd", "-r", binary, cwd=site)
        outside = [line for line in listed.splitlines() if "beltsim.libs" not in line]
        assert set(re.findall(r"lib(\S+)\.so\S* =>", "\n".join(outside))) <= promised
        assert all(
            name.lstrip("_").startswith("Py") for name in re.findall(r"symbol: (\S+)", listed)
        )


def test_each_bundled_library_has_its_licence(manylinux_wheel):
    wheel = zipfile.Path(manylinux_wheel)
    (info,) = (each for each in wheel.iterdir() if each.name.endswith(".dist-info"))
    named = re.findall(r"^License-File: (.*)", (info / "METADATA").read_text(), re.MULTILINE)
    texts = {name: (info / "licenses" / name).read_text() for name in named}
    rows = re.findall(r"^\| (\S+) \| .* \| (\S+\.txt) \|", texts["bundled/README.md"], re.MULTILINE)
    assert all("copyright" in texts[f"bundled/{file}"].lower() for _, file in rows)
    libraries = [each.name for each in (wheel / "beltsim.libs").iterdir()]
    assert libraries
    assert all(any(library.startswith(f"{name}-") for name, _ in rows) for library in libraries)
    assert "LESSER GENERAL PUBLIC LICENSE" in texts["bundled/common-licenses/LGPL-2.1"]


@pytest.mark.parametrize("order", [("netCDF4", "beltsim._core"), ("beltsim._core", "netCDF4")])
def test_the_module_works_beside_the_package_netcdf4(from_wheel, order, tmp_path):
    script = Path(__file__).with_name("beside_netcdf4.py")
    loaded = call(from_wheel / "bin/python", script, *order, cwd=tmp_path).splitlines()
    assert [Path(path).parent.name.lower() for path in loaded] == ["beltsim.libs", "netcdf4.libs"]


def test_pip_from_a_git_url(plain_wheel, packages, tmp_path):
    env = installed(plain_wheel, packages / "git", "--no-deps")
    assert_runs_the_main_job(env, tmp_path)
    # It borrows the tests' dependencies, which come after its own packages.
    (own,) = env.glob("lib/*/site-packages")
    (own / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    script = "import beltsim; print(beltsim.__file__, beltsim.run('hiss_decay').input_checksums)"
    printed = call(env / "bin/python", "-c", script, cwd=tmp_path)
    assert printed.startswith(str(own))
    assert str(env / "share/beltsim/data") in printed
    assert call(env / "bin/beltsim", "plot", "result.nc", cwd=tmp_path) == "result.png\n"


def test_the_citation_credits_the_scheme_and_names_this_release(root, cli):
    citation = yaml.safe_load((root / "CITATION.cff").read_text())
    authors = [author["family-names"] for author in citation["references"][0]["authors"]]
    assert authors == ["Dahmen", "Droniou", "Rogier"]
    assert citation["version"] == re.search(r"\d+\.\d+\.\d+", cli("--version").stdout)[0]
